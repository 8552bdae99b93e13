"""The exponents of the cluster size distribution, from its moments."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gradlib._checks import Floats
from gradlib.analysis.distributions import SizeDistribution, moment_ratio, pool_histograms
from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.analysis.least_squares import fit_log_line
from gradlib.simulation.models import Model
from gradlib.study.tasks import Record, Results
from gradpaper.calibration import calibrated_power
from gradpaper.clusters.exponents import CUTOFF_EXPONENT
from gradpaper.evidence import REJECTED_BELOW, UNKNOWN, records_of
from gradpaper.hull.findings import FRACTAL_CORRECTIONS

# Corrections to scaling, as powers of the cutoff: the range of p in the stripe, the lattice
# spacing, the known one of small clusters, and the smooth background.
TAIL_CORRECTIONS = (36 / 91, 48 / 91, 72 / 91, 1)


def gradients(results: Results, model: str) -> list[float]:
    """The gradients at which this model's clusters were counted, gentlest first."""
    return results.values("cluster-sizes", "g", model=model)


def _records(results: Results, model: str, g: float) -> list[Record]:
    return records_of(results, "cluster-sizes", fewest=2, model=model, g=g)


def size_sums(results: Results, model: str, g: float) -> list[list[int]]:
    """The sums of s**0 to s**5, one row for each independent task."""
    return [record.data["power_sums"] for record in _records(results, model, g)]


def size_distribution(results: Results, model: str, g: float) -> SizeDistribution:
    """p_cs(s), in the bins that hold enough clusters for an error bar."""
    return pool_histograms([record.data["counts"] for record in _records(results, model, g)])


def size_distributions(results: Results, model: str) -> dict[float, SizeDistribution]:
    """The `size_distribution` at each gradient."""
    return {g: size_distribution(results, model, g) for g in gradients(results, model)}


def straight_part(found: SizeDistribution, g: float) -> tuple[Floats, list[Estimate]]:
    """The sizes between the lattice scale and the cutoff, where p_cs looks like a power law."""
    kept = np.flatnonzero((found.s > 30) & (found.s < 0.3 * g**-CUTOFF_EXPONENT))
    return found.s[kept], [found.p[index] for index in kept]


def apparent_exponent(x: ArrayLike, estimates: Sequence[Estimate]) -> Estimate:
    """Minus the slope of a straight line on logarithmic axes, with its statistical error only."""
    return -fit_log_line(x, estimates).coefficients[1]


def moment_ratios(results: Results, model: str, n: int) -> tuple[list[float], list[Estimate]]:
    """Each g, and the ratio of moment n + 1 to moment n there."""
    g = gradients(results, model)
    return g, [moment_ratio(size_sums(results, model, each), n) for each in g]


def stored_ratio(results: Results, model: Model | str, g: float) -> Estimate | None:
    """The moment ratio for n = 2, or None for a model and gradient that the results lack."""
    sums = [r.data["power_sums"] for r in results.select("cluster-sizes", model=model, g=g)]
    return moment_ratio(sums, 2) if len(sums) > 1 else None


def cutoff_exponent(results: Results, model: str, n: int) -> Estimate:
    """The power of 1 / g with which the moment ratio of order n grows: 13/12 in percolation."""
    return -calibrated_power(*moment_ratios(results, model, n), FRACTAL_CORRECTIONS, guarded=True)


def late_growth(results: Results, model: str, n: int) -> Estimate:
    """The same power as a straight line through the gentlest decade of g, for a flat curve."""
    g, ratios = moment_ratios(results, model, n)
    kept = sum(each <= 10.001 * g[0] for each in g)
    if kept < 3 or fit_log_line(g[:kept], ratios[:kept]).p_value < REJECTED_BELOW:
        return UNKNOWN
    return apparent_exponent(g[:kept], ratios[:kept])


def tail_exponent(results: Results, model: str) -> Estimate:
    """The power of 1 / s with which p_cs falls over its last three bins, at the gentlest g."""
    gentlest = min(gradients(results, model), default=0)
    found = size_distribution(results, model, gentlest)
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
    power = calibrated_power(*tail_weights(results, model), TAIL_CORRECTIONS, limit="infinity")
    return Estimate(2 - power.value, power.error)
