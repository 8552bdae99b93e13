"""Measuring D, E and F from the way a front's Fourier modes forget their past.

Under Eq. 6 the covariance of a mode with itself a time s later is ``S exp(-rate s)``, with
``rate = D k**2 + E g`` and ``2 rate S = F**2``. The equal-time covariance is never used: on a
lattice it also holds the noise of the bulk, which is gone by the next snapshot.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib._checks import check_positive
from gradlib.analysis.estimates import Estimate, jackknife
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson

Floats = NDArray[np.float64]

LAGS = (0, 1, 2, 3, 5, 9, 17, 33)  # in snapshots
_DECAY = 0.8  # a mode is timed over the shortest span in which it falls to this share


def mode_covariances(amplitudes: ArrayLike) -> Floats:
    """The mean of ``Re(a(t + lag) conj(a(t)))`` as ``[lag, mode]``, from ``a[snapshot, mode]``."""
    series = np.asarray(amplitudes, dtype=complex)
    if series.ndim != 2 or len(series) <= LAGS[-1]:
        raise ValueError(f"amplitudes must be [snapshot, mode] with over {LAGS[-1]} snapshots")
    count = len(series) - LAGS[-1]  # the same starts for each lag, so that their noise cancels
    starts = series[:count].conj()
    return np.array([(series[lag : lag + count] * starts).real.mean(axis=0) for lag in LAGS])


@dataclass(frozen=True, eq=False)
class Modes:
    """Independent runs of one front at the gradient `g`.

    Attributes
    ----------
    k
        The wavenumbers, rising from 0.
    spacing
        The time between snapshots.
    covariances
        ``[run, lag, mode]``: `mode_covariances` of each run, times the front's length.
    """

    g: float
    k: Floats
    spacing: float
    covariances: Floats

    def __post_init__(self) -> None:
        check_positive("g", self.g)
        check_positive("spacing", self.spacing)
        shape = np.shape(self.covariances)
        if shape[1:] != (len(LAGS), len(self.k)) or shape[0] < 2 or len(self.k) < 6:
            raise ValueError(
                f"covariances must be [run, lag, mode] with 2 or more runs, {len(LAGS)} lags and "
                f"one mode for each of 6 or more k, got shape {shape}"
            )

    def _timer(self, first: int, band: slice) -> Callable[[Floats], tuple[Floats, Floats]]:
        """A function from mean covariances to rates and spectrum, with its lags fixed once."""
        mean = self.covariances.mean(axis=0)[:, band]
        fallen = mean[first + 1 :] < _DECAY * mean[first]
        fallen[-1] = True
        last, lags = first + 1 + fallen.argmax(axis=0), self.spacing * np.array(LAGS)

        def time_modes(covariances: Floats) -> tuple[Floats, Floats]:
            early, late = covariances[first, band], covariances[:, band][last, range(len(last))]
            if not np.all((late > 0) & (late < early)):
                raise ValueError("covariances must decay and stay above 0: the runs are too short")
            rates = np.log(early / late) / (lags[last] - lags[first])
            return rates, early * np.exp(rates * lags[first])

        return time_modes

    def _one_mode(self, mode: int, which: int) -> Estimate:
        timer = self._timer(1, slice(mode, mode + 1))
        return jackknife(lambda mean: timer(mean)[which][0], self.covariances)

    @cached_property
    def rates(self) -> list[Estimate]:
        """Each mode's relaxation rate, with its statistical error."""
        return [self._one_mode(mode, 0) for mode in range(len(self.k))]

    @cached_property
    def spectrum(self) -> list[Estimate]:
        """The structure factor: each mode's covariance, extrapolated back to equal times."""
        return [self._one_mode(mode, 1) for mode in range(len(self.k))]

    def _fitter(self, first: int, count: int) -> Callable[[Floats], EdwardsWilkinson]:
        timer, k = self._timer(first, slice(count)), self.k[:count]
        design = np.column_stack([k**2, np.full(count, self.g)])
        freedom = np.where(k == 0, 1, 2)  # the mean height is real, the other modes complex

        def fit(covariances: Floats) -> EdwardsWilkinson:
            rates, spectrum = timer(covariances)
            # A rate's variance is proportional to the rate. Weights from the fitted line, unlike
            # those from the data, do not favour the modes that happen to be slow.
            expected = rates
            for _ in range(3):
                weights = np.sqrt(freedom / expected)
                D, E = np.linalg.lstsq(design * weights[:, None], rates * weights)[0]
                expected = np.abs(design @ (D, E))
            return EdwardsWilkinson(D, E, np.average(2 * rates * spectrum, weights=freedom))

        return fit

    def fit(self, quantity: Callable[[EdwardsWilkinson], Any]) -> Estimate:
        """A function of the fitted equation, such as ``lambda equation: equation.D``.

        The error is a jackknife over the runs, combined with the larger shift on halving the
        range of k or on doubling the first lag.
        """
        count, mean = len(self.k), self.covariances.mean(axis=0)
        best = self._fitter(1, count)
        found = jackknife(lambda covariances: quantity(best(covariances)), self.covariances)
        # A doubled lag leaves too little of the fastest modes, so it goes with the halved range.
        variants = [self._fitter(first, (count + 1) // 2)(mean) for first in (1, 2)]
        shift = max(abs(quantity(variant) - quantity(best(mean))) for variant in variants)
        return Estimate(found.value, math.hypot(found.error, shift))
