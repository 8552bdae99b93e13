"""Numbers with honest error bars."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from gradlib._checks import Floats, check_numbers, unmasked_columns

_WINDOW_IN_TIMES = 6  # Sokal's rule: sum the autocorrelation over this many correlation times
_TRUSTED_LENGTH_IN_TIMES = 50


class FitWarning(RuntimeWarning):
    """A fit is rejected by its own chi-squared, so its values and errors are probably wrong."""


@dataclass(frozen=True)
class Estimate:
    """A measured value and its standard error. It prints as ``0.5714(12)``."""

    value: float
    error: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(self.value))
        object.__setattr__(self, "error", float(self.error))
        if self.error < 0:
            raise ValueError(f"error must not be negative, got {self.error}")

    def sigmas_from(self, other: "Estimate | float") -> float:
        """The distance from a number or an independent estimate, in combined standard errors."""
        other = other if isinstance(other, Estimate) else Estimate(other, 0)
        gap, error = abs(self.value - other.value), math.hypot(self.error, other.error)
        if error == 0:
            return math.inf if gap else 0.0
        return gap / error

    def __str__(self) -> str:
        if not (0 < self.error < math.inf and math.isfinite(self.value)):
            return f"{self.value:.6g}" + ("" if self.error == 0 else f" ± {self.error:g}")
        # Two digits of the error if it starts with 1 or 2, since rounding those loses most.
        decimals = -math.floor(math.log10(self.error / 2.95))
        if decimals <= 0:
            return f"{round(self.value, decimals):.0f}({round(self.error, decimals):.0f})"
        error = f"{self.error:.1f}" if self.error >= 1 else f"{self.error * 10**decimals:.0f}"
        return f"{round(self.value, decimals) + 0.0:.{decimals}f}({error})"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


def check_points(x: Any, estimates: Any) -> tuple[Floats, Floats, Floats]:
    """The x, values and errors of the points that are not masked. Plain numbers have error 0."""
    x, items = unmasked_columns(x=x, estimates=estimates)
    with_errors = [isinstance(item, Estimate) for item in items]
    if not any(with_errors):
        values, errors = check_numbers("estimates", items, finite=False), np.zeros(len(items))
    elif all(with_errors):
        values, errors = np.array([(item.value, item.error) for item in items]).T
    else:
        stray = items[with_errors.index(False)]
        raise TypeError(f"estimates must be all Estimate or all plain numbers, found {stray!r}")
    return check_numbers("x", x, finite=False), values, errors


def _finite(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    array = array.astype(float)
    if array.ndim == 0 or len(array) < 2:
        raise ValueError(f"{name} must hold at least two values, got shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def estimate_mean(series: ArrayLike) -> Estimate:
    r"""The mean of a stationary series, with an error that allows for autocorrelation.

    The error is :math:`\sqrt{\sigma^2 \tau / n}`, where :math:`\tau = 1 + 2 \sum_t \rho(t)` is
    summed up to the first lag beyond :math:`6 \tau` (Sokal's window). It is never taken below
    the error of independent values.

    Parameters
    ----------
    series
        At least two finite numbers, in the order they were measured.

    Warns
    -----
    RuntimeWarning
        If the series is shorter than 50 correlation times, so that the error is itself rough.
    """
    values = _finite("series", series)
    if values.ndim != 1:
        raise ValueError(f"series must be 1-D, got shape {values.shape}")
    n, mean, scale = len(values), values.mean(), np.ptp(values)
    if scale == 0:
        return Estimate(values[0], 0)
    deviations = (values - mean) / scale
    size = fft.next_fast_len(2 * n)
    covariance = fft.irfft(np.abs(fft.rfft(deviations, size)) ** 2, size)[:n]
    # Summing lags in pairs keeps an alternating part from closing the window early.
    times = (2 * covariance.cumsum() / covariance[0] - 1)[1::2]
    lags = np.arange(1, n, 2)
    window = int(np.argmax(lags >= _WINDOW_IN_TIMES * np.maximum(times, 0.5)))
    # Subtracting the sample mean lowers every lag by the very variance that is sought.
    time = max(1.0, times[window] * (1 + 2 * lags[window] / n))
    if n < _TRUSTED_LENGTH_IN_TIMES * time:
        time = max(time, times[: window + 1].max())
        warnings.warn(
            f"series is too short to trust its error bar: {n} values span only "
            f"{n / time:.0f} correlation times, and {_TRUSTED_LENGTH_IN_TIMES} are needed",
            RuntimeWarning,
            stacklevel=2,
        )
    return Estimate(mean, scale * math.sqrt(deviations.var(ddof=1) * time / n))


def jackknife(statistic: Callable[[Any], Any], rows: ArrayLike) -> Estimate:
    """A smooth function of means, with its error, and with its bias of order 1/n removed.

    Parameters
    ----------
    statistic
        Takes the mean of the rows and returns a number.
    rows
        One row for each independent sample.
    """
    samples = _finite("rows", rows)
    n, mean = len(samples), samples.mean(axis=0)
    whole = statistic(mean)
    without_one = np.array([statistic(mean + (mean - row) / (n - 1)) for row in samples])
    return Estimate(
        whole + (n - 1) * np.mean(whole - without_one), math.sqrt((n - 1) * without_one.var())
    )
