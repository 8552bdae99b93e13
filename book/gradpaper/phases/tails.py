"""The tail of a size distribution: a power law, a stretched exponential or an exponential."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.analysis.power_law import Floats

_BINS_PER_OCTAVE = 4  # a steep tail spans few octaves
_FEWEST_IN_BIN = 30
_FEWEST_BINS = 5


@dataclass(frozen=True, eq=False)
class Binned:
    """Counts in logarithmic bins: `counts[sample, k]` holds sizes from `edges[k]` to the next."""

    edges: np.ndarray
    counts: Floats

    @property
    def sizes(self) -> Floats:
        """The geometric middle of each bin."""
        return np.sqrt(self.edges[:-1] * (self.edges[1:] - 1))

    @property
    def per_size(self) -> list[Estimate]:
        """A sample's mean count of each single size in each bin."""
        return [jackknife(float, column) for column in (self.counts / np.diff(self.edges)).T]


def bin_sizes(counts: ArrayLike) -> Binned:
    """Bin `counts[sample, s]`, up to the first bin that holds too few to have an error bar."""
    counts = np.asarray(counts)
    if counts.ndim != 2 or len(counts) < 2:
        raise ValueError(f"counts must have a row for each of two or more samples: {counts.shape}")
    octaves = np.arange(0, counts.shape[1].bit_length() + 2, 1 / _BINS_PER_OCTAVE)
    edges = np.unique(np.ceil(2**octaves).astype(np.int64))
    binned = np.array([counts[:, a:b].sum(axis=1) for a, b in pairwise(edges)])
    kept = int(np.argmax(binned.sum(axis=1) < _FEWEST_IN_BIN))
    return Binned(edges[: kept + 1], binned[:kept].T.astype(float))


@dataclass(frozen=True)
class Tail:
    r"""The fit :math:`n_s = A s^{-\theta} \exp(-c s^\zeta)`, and its chi-squared per freedom."""

    log_amplitude: float
    theta: float
    c: float
    zeta: float
    misfit: float

    def __call__(self, s: ArrayLike) -> Floats:
        """A sample's expected count of size s."""
        s = np.asarray(s, dtype=float)
        return np.exp(self.log_amplitude - self.c * s**self.zeta) * s**-self.theta


def fit_tail(binned: Binned, *, smallest: int, zeta: float | None = None) -> Tail:
    """Fit the bins from size `smallest` on. `zeta` is fitted if None, and 0 is a pure power law.

    The form is summed over the sizes in each bin, so that wide bins do not bend it.
    """
    first = int(np.searchsorted(binned.edges, smallest))
    edges, counts = binned.edges[first:], binned.counts[:, first:]
    if counts.shape[1] < _FEWEST_BINS:
        raise ValueError(f"smallest must leave {_FEWEST_BINS} bins or more, got {smallest}")
    s, mean = np.arange(edges[0], edges[-1]), counts.mean(axis=0)
    # A few samples can scatter too little by chance, but never truly less than Poisson counts.
    errors = np.sqrt(np.maximum(counts.var(axis=0, ddof=1), mean) / len(counts)) / mean

    def tail(free: Floats, misfit: float = math.nan) -> Tail:
        c = 0.0 if zeta == 0 else free[2]
        return Tail(free[0], free[1], c, free[3] if zeta is None else zeta, misfit)

    def residuals(free: Floats) -> Floats:
        fit = tail(free)
        log_n = fit.log_amplitude - fit.theta * np.log(s) - fit.c * s**fit.zeta
        return (np.logaddexp.reduceat(log_n, edges[:-1] - edges[0]) - np.log(mean)) / errors

    start = [math.log(mean[0]), 1.5, 0.2, 0.7][: 4 if zeta is None else 2 if zeta == 0 else 3]
    best = least_squares(residuals, start, x_scale="jac")
    return tail(best.x, 2 * best.cost / (len(mean) - len(start)))


def stretch_exponent(binned: Binned, *, smallest: int) -> Estimate:
    """The fitted zeta. Its error is a jackknife over samples, joined in quadrature with the
    largest shift on starting the fit one or two bins later."""

    def zeta(counts: Floats, start: int = smallest) -> float:
        return fit_tail(Binned(binned.edges, counts), smallest=start).zeta

    whole, n = zeta(binned.counts), len(binned.counts)
    without_one = np.array([zeta(np.delete(binned.counts, i, axis=0)) for i in range(n)])
    later = binned.edges[binned.edges >= smallest][:-_FEWEST_BINS][1:3]
    shift = max((abs(zeta(binned.counts, start) - whole) for start in later), default=math.inf)
    return Estimate(whole, math.hypot(math.sqrt((n - 1) * without_one.var()), shift))
