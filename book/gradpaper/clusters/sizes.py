"""The exponents of the cluster size distribution, from its moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib.analysis.distributions import log_bin_edges, moment_ratio
from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.analysis.power_law import fit_linear, fit_power_law
from gradlib.study.tasks import Record, Results
from gradpaper.clusters.experiments import add_counts

# The lattice spacing and the range of p in the stripe give corrections of order 1 / w and g w.
# Both are close to this power of g.
STRIPE_CORRECTION = 0.5
# As powers of the cutoff those two are 48/91 and 36/91, and small clusters add one of 72/91.
# The fit varies this exponent from 0.4 to 0.9, which spans the three.
TAIL_CORRECTION = 0.6
# At steeper gradients the tail weight's correction is too large for one term to describe.
STEEPEST_FOR_TAU = 1e-3

_FEWEST_IN_BIN = 30


@dataclass(frozen=True, eq=False)
class SizeDistribution:
    """The fraction `p` of clusters that have size `s`, averaged over logarithmic bins."""

    s: NDArray[np.float64]
    p: list[Estimate]
    clusters: int


def gradients(results: Results, model: str) -> list[float]:
    """The gradients at which this model's clusters were counted, gentlest first."""
    return results.values("cluster-sizes", "g", model=model)


def _records(results: Results, model: str, g: float) -> list[Record]:
    records = results.select("cluster-sizes", model=model, g=g)
    if len(records) < 2:
        raise ValueError(f"the results hold fewer than two cluster counts of {model} at g = {g}")
    return records


def size_sums(results: Results, model: str, g: float) -> list[list[int]]:
    """The sums of s**0 to s**5, one row for each independent task."""
    return [record.data["power_sums"] for record in _records(results, model, g)]


def size_distribution(results: Results, model: str, g: float) -> SizeDistribution:
    """p_cs(s), in the bins that hold enough clusters for an error bar."""
    histograms = [record.data["counts"] for record in _records(results, model, g)]
    total = add_counts(histograms)
    counts = np.array([add_counts([each, 0 * total]) for each in histograms])
    edges, fractions = log_bin_edges(len(total)), total / total.sum()
    widths, kept = np.diff(edges), np.flatnonzero(total >= _FEWEST_IN_BIN)
    scatter = np.std(counts - np.outer(counts.sum(axis=1), fractions), axis=0, ddof=1)
    errors = scatter * np.sqrt(len(counts)) / total.sum()
    return SizeDistribution(
        s=np.sqrt(edges[:-1] * (edges[1:] - 1.0))[kept],
        p=[Estimate(fractions[k] / widths[k], errors[k] / widths[k]) for k in kept],
        clusters=int(total.sum()),
    )


def size_distributions(results: Results, model: str) -> dict[float, SizeDistribution]:
    """The `size_distribution` at each gradient."""
    return {g: size_distribution(results, model, g) for g in gradients(results, model)}


def apparent_exponent(x: ArrayLike, estimates: Sequence[Estimate]) -> Estimate:
    """Minus the slope of a straight line on logarithmic axes, with its statistical error only."""
    values, errors = np.array([(point.value, point.error) for point in estimates]).T
    slope = fit_linear([1.0, np.log(x)], np.log(values), errors / values).coefficients[1]
    return Estimate(-slope.value, slope.error)


def moment_ratios(results: Results, model: str, n: int) -> tuple[list[float], list[Estimate]]:
    """Each g, and the ratio of moment n + 1 to moment n there."""
    g = gradients(results, model)
    return g, [moment_ratio(size_sums(results, model, each), n) for each in g]


def cutoff_exponent(results: Results, model: str, n: int) -> Estimate:
    """The power of 1 / g with which the moment ratio of order n grows: 13/12 in percolation."""
    slope = fit_power_law(*moment_ratios(results, model, n), correction=STRIPE_CORRECTION).exponent
    return Estimate(-slope.value, slope.error)


def late_growth(results: Results, model: str, n: int) -> Estimate:
    """The same power as a straight line through the gentlest decade of g, for a flat curve."""
    g, ratios = moment_ratios(results, model, n)
    kept = max(2, sum(each <= 10.001 * g[0] for each in g))
    return apparent_exponent(g[:kept], ratios[:kept])


def tail_exponent(results: Results, model: str) -> Estimate:
    """The power of 1 / s with which p_cs falls over its last three bins, at the gentlest g."""
    found = size_distribution(results, model, gradients(results, model)[0])
    return apparent_exponent(found.s[-3:], found.p[-3:])


def tail_weights(results: Results, model: str) -> tuple[list[float], list[Estimate]]:
    """The cutoff ``<s^3> / <s^2>`` at each g, and ``<s^2>^2 / <s^3>``, its power 2 - tau."""
    cutoffs, weights = [], []
    for g in gradients(results, model):
        sums = size_sums(results, model, g)
        cutoffs.append(moment_ratio(sums, 2).value)
        weights.append(
            jackknife(lambda mean: mean[2] ** 2 / (mean[0] * mean[3]), np.array(sums, float))
        )
    return cutoffs, weights


def size_exponent(results: Results, model: str) -> Estimate:
    """tau, from how the weight of the distribution's tail changes as its cutoff grows.

    The fitted power is near 0, so the cutoff's own error does not matter.
    """
    cutoffs, weights = tail_weights(results, model)
    kept = sum(g <= STEEPEST_FOR_TAU for g in gradients(results, model))
    fit = fit_power_law(
        cutoffs[:kept], weights[:kept], correction=TAIL_CORRECTION, limit="infinity"
    )
    return Estimate(2 - fit.exponent.value, fit.exponent.error)
