"""Argument checks shared by the public functions."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib._limits import check_memory


def check_int(name: str, value: Any, *, minimum: int = 0, maximum: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    number = int(value)
    if number < minimum or (maximum is not None and number > maximum):
        allowed = f"at least {minimum}" if maximum is None else f"from {minimum} to {maximum}"
        raise ValueError(f"{name} must be {allowed}, got {number}")
    return number


def _check_real(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    return float(value)


def check_positive(name: str, value: Any) -> float:
    number = _check_real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, got {number}")
    return number


def check_probability(name: str, value: Any) -> float:
    number = _check_real(name, value)
    if not 0 <= number <= 1:
        raise ValueError(f"{name} must be in [0, 1], got {number}")
    return number


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def check_opinions(opinions: ArrayLike) -> NDArray[np.bool_]:
    """Return the lattice as a 2-D bool array, without a copy where it already is one."""
    if np.ma.is_masked(opinions):
        raise ValueError("opinions must have no masked sites")
    try:
        array = np.asarray(opinions)
    except ValueError:
        raise ValueError("opinions must be a 2-D array [y, x] with rows of one length") from None
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"opinions must be a non-empty 2-D array [y, x], got shape {array.shape}")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"opinions must hold booleans or 0 and 1, got dtype {array.dtype}")
    check_memory(array.size, f"a lattice of shape {array.shape}")
    if array.dtype == bool:
        return array
    black = array == 1
    if np.count_nonzero(array) != np.count_nonzero(black):
        stray = array[~black & (array != 0)][0]
        raise ValueError(f"opinions must hold only 0 (white) and 1 (black), found {stray}")
    return black
