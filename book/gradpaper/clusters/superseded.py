"""Fits with one correction, which downloaded chapters of the first release call by these names.

Their choice of range makes their errors unsteady, so no verdict rests on them.
"""

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import fit_power_law
from gradlib.study.tasks import Results
from gradpaper.clusters import sizes, squares

_STEEPEST_FOR_TAU = 1e-3


def cutoff_exponent(results: Results, model: str, n: int) -> Estimate:
    """The power of 1 / g with which the moment ratio of order n grows."""
    return -fit_power_law(*sizes.moment_ratios(results, model, n), correction=0.5).exponent


def size_exponent(results: Results, model: str) -> Estimate:
    """tau, from the tail weights at gentle gradients."""
    cutoffs, weights = sizes.tail_weights(results, model)
    kept = sum(g <= _STEEPEST_FOR_TAU for g in sizes.gradients(results, model))
    power = fit_power_law(cutoffs[:kept], weights[:kept], correction=0.6, limit="infinity").exponent
    return Estimate(2 - power.value, power.error)


def plateau_dimension(results: Results, model: str) -> Estimate:
    """d_f from the lattices with no gradient, which needs no guess about the length scale."""
    lengths, largest = squares.largest_without_gradient(results, model)
    return fit_power_law(
        lengths, largest, correction=squares.EDGE_CORRECTION, limit="infinity"
    ).exponent
