"""The fractal dimension, from the largest cluster of L x L lattices."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gradlib.analysis.collapse import (
    Collapse,
    Curve,
    NoOverlapError,
    Term,
    collapse_quality,
    fit_collapse,
)
from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import fit_power_law
from gradlib.simulation.models import THE_FOUR
from gradlib.study.tasks import Results

# The open sides of a square change s_max by a share of order 1 / L.
EDGE_CORRECTION = 1.0


def largest_at(results: Results, model: str, size: int, g: float) -> Estimate:
    """The mean s_max, with its error from the scatter between independent lattices."""
    count, total, squares = 0, 0.0, 0.0
    for record in results.select("largest-cluster", model=model, size=size, g=g):
        snapshots = record.parameters["snapshots"]
        count += record.parameters["lattices"]
        total += record.data["sum"] / snapshots
        squares += record.data["sum_of_squares"] / snapshots**2
    if count < 2:
        raise ValueError(
            f"the results hold fewer than two lattices of {model} at L = {size}, g = {g}"
        )
    return Estimate(
        total / count, math.sqrt(max(0, squares / count - (total / count) ** 2) / (count - 1))
    )


def largest_curves(results: Results, model: str) -> list[Curve]:
    """s_max against g > 0: one curve for each L, which is its `scale`."""
    curves = []
    for size in results.values("largest-cluster", "size", model=model):
        if g := [
            g for g in results.values("largest-cluster", "g", model=model, size=size) if g > 0
        ]:
            points = [largest_at(results, model, size, each) for each in g]
            curves.append(
                Curve(size, np.array(g), *np.array([(p.value, p.error) for p in points]).T)
            )
    return curves


def largest_without_gradient(results: Results, model: str) -> tuple[list[int], list[Estimate]]:
    """Each L, and s_max there at g = 0."""
    sizes = results.values("largest-cluster", "size", model=model, g=0.0)
    return sizes, [largest_at(results, model, size, 0.0) for size in sizes]


def plateau_dimension(results: Results, model: str) -> Estimate:
    """d_f from the lattices with no gradient, which needs no guess about the length scale."""
    sizes, largest = largest_without_gradient(results, model)
    return fit_power_law(sizes, largest, correction=EDGE_CORRECTION, limit="infinity").exponent


def _bulk_term(model: str) -> Term | None:
    """The term in g L: far from p_c, the spanning cluster's density leaves its power law.

    For MV0.8, g L is the scaling variable itself and no correction.
    """
    return np.multiply if model in THE_FOUR else None


def collapse_exponents(curves: Sequence[Curve], model: str) -> tuple[Estimate, Estimate, float]:
    """The d_f and c that best collapse ``s_max / L**d_f`` against ``L g**c``, and the quality.

    To the bootstrap error is added, in quadrature, the largest shift on dropping the smallest
    L, or on changing the exponent of the edge correction by a factor of 1.5 either way.
    """

    def fit(curves: Sequence[Curve], correction: float, resamples: int = 2) -> Collapse:
        # The search starts between the rivals, and favours none of them.
        return fit_collapse(
            curves,
            guess=(1.4, -1.87),
            correction=correction,
            term=_bulk_term(model),
            resamples=resamples,
        )

    best = fit(curves, EDGE_CORRECTION, resamples=60)
    variants = [fit(curves, EDGE_CORRECTION * 1.5**power) for power in (-1, 1)]
    variants.append(fit(sorted(curves, key=lambda curve: curve.scale)[1:], EDGE_CORRECTION))
    x_error = math.hypot(
        best.x_power.error, max(abs(v.x_power.value - best.x_power.value) for v in variants)
    )
    y_error = math.hypot(
        best.y_power.error, max(abs(v.y_power.value - best.y_power.value) for v in variants)
    )
    c = 1 / best.x_power.value  # L g**c is a power of g L**(1 / c)
    return Estimate(-best.y_power.value, y_error), Estimate(c, x_error * c**2), best.quality


def fractal_dimension(results: Results, model: str) -> Estimate:
    """d_f from the lattices with no gradient, or from the collapse if the model has none.

    MV0.8 has none, because without a gradient it has two steady states.
    """
    if results.select("largest-cluster", model=model, g=0.0):
        return plateau_dimension(results, model)
    return collapse_exponents(largest_curves(results, model), model)[0]


def quality_map(
    curves: Sequence[Curve], model: str, dimensions: Iterable[float], powers: Iterable[float]
) -> NDArray[np.float64]:
    """The collapse quality ``[c, d_f]``, corrections allowed. NaN where the curves part."""
    dimensions, powers = list(dimensions), list(powers)
    quality = np.full((len(powers), len(dimensions)), np.nan)
    # The fit is linear in d_f, so chi-squared is a parabola, and three values fix a whole row.
    quality_at = partial(
        collapse_quality, curves, correction=EDGE_CORRECTION, term=_bulk_term(model)
    )
    known = (1.8, 1.9, 2.0)
    for row, c in zip(quality, powers, strict=True):
        with suppress(NoOverlapError):
            values = [quality_at(1 / c, -d_f) for d_f in known]
            row[:] = np.polynomial.Polynomial.fit(known, values, 2)(np.array(dimensions))
    return quality
