"""A critical point and its exponents, by finite-size scaling of a magnetisation's moments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import curve_fit

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import Floats, fit_linear

# The smooth background of a two-dimensional Ising susceptibility falls off with this power.
_CORRECTION = 7 / 4
_CORRECTION_DOUBT = 1.5
_FEWEST_SIZES = 3


@dataclass(frozen=True)
class CriticalPoint:
    """Where order sets in. Each error includes its systematic part.

    Attributes
    ----------
    binder
        The Binder cumulant of an infinite torus at the critical point.
    inverse_nu, beta_over_nu
        The powers of 1/L by which the critical region and the magnetisation shrink.
    """

    q: Estimate
    binder: Estimate
    inverse_nu: Estimate
    beta_over_nu: Estimate


def fit_critical_point(
    size: ArrayLike, q: ArrayLike, binder: Sequence[Estimate], square: Sequence[Estimate]
) -> CriticalPoint:
    r"""Fit the Binder cumulant :math:`U` and :math:`\langle m^2\rangle` near their crossing.

    With :math:`z = (q - q_c) L^{1/\nu}`, both :math:`U` and
    :math:`\ln \langle m^2\rangle + (2\beta/\nu) \ln L` are fitted by a cubic in z plus
    corrections in :math:`L^{-\omega}`, :math:`z L^{-\omega}` and :math:`z^2 / L`. No exponent
    but :math:`\omega = 7/4` is assumed. The systematic error is the largest shift on dropping the
    smallest size, or on changing :math:`\omega` by a factor of 1.5 either way. For each
    quantity, small sizes are left out as far as that lowers its whole error.

    Parameters
    ----------
    size, q, binder, square
        One entry for each independent run. There must be four sizes or more, and four runs or
        more for each on average.
    """
    size, q = np.asarray(size, dtype=float), np.asarray(q, dtype=float)
    if not size.shape == q.shape == (len(binder),) == (len(square),):
        raise ValueError("size, q, binder and square must have one entry each for every run")
    sizes = len(set(size))
    if sizes <= _FEWEST_SIZES or len(size) < 4 * sizes:
        raise ValueError("size must hold four values or more, each with four runs or more")
    runs = np.array(
        [
            (*point, u.value, u.error, math.log(m.value), m.error / m.value)
            for *point, u, m in zip(size, q, binder, square, strict=True)
        ]
    )
    ranges = [runs[size >= smallest] for smallest in np.unique(size)[:-_FEWEST_SIZES]]
    candidates = zip(*map(_fit_with_doubts, ranges), strict=True)
    return CriticalPoint(*(min(each, key=lambda found: found.error) for each in candidates))


def _fit_with_doubts(runs: Floats) -> list[Estimate]:
    best = _fit(runs, _CORRECTION)
    variants = [
        _fit(runs[runs[:, 0] > runs[:, 0].min()], _CORRECTION),
        _fit(runs, _CORRECTION * _CORRECTION_DOUBT),
        _fit(runs, _CORRECTION / _CORRECTION_DOUBT),
    ]
    shifts = [max(abs(v[i].value - found.value) for v in variants) for i, found in enumerate(best)]
    return [Estimate(e.value, math.hypot(e.error, s)) for e, s in zip(best, shifts, strict=True)]


def _fit(runs: Floats, omega: float) -> list[Estimate]:
    size, q, binder, binder_error, log_square, log_square_error = runs.T

    def terms(q_c: float, inverse_nu: float) -> list[Floats]:
        z = (q - q_c) * size**inverse_nu
        return [z**0, z, z**2, z**3, size**-omega, z * size**-omega, z**2 / size]

    def cumulant(_: None, q_c: float, inverse_nu: float, *coefficients: float) -> Floats:
        return np.dot(coefficients, terms(q_c, inverse_nu))

    middle = np.median(q[size == size.max()])
    start = [c.value for c in fit_linear(terms(middle, 1), binder, binder_error).coefficients]
    found, covariance = curve_fit(
        cumulant, None, binder, [middle, 1, *start], binder_error, absolute_sigma=True, maxfev=20000
    )
    chi_squared = np.sum(((cumulant(None, *found) - binder) / binder_error) ** 2)
    errors = np.sqrt(np.diag(covariance) * max(1, chi_squared / (len(q) - len(found))))
    q_c, inverse_nu, crossing = map(Estimate, found[:3], errors[:3])

    def beta_over_nu(at: float) -> Estimate:
        all_terms = [-2 * np.log(size), *terms(at, inverse_nu.value)]
        return fit_linear(all_terms, log_square, log_square_error).coefficients[0]

    central, moved = beta_over_nu(q_c.value), beta_over_nu(q_c.value + q_c.error)
    error = math.hypot(central.error, moved.value - central.value)
    return [q_c, crossing, inverse_nu, Estimate(central.value, error)]
