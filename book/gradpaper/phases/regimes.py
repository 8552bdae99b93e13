"""The hull's exponents and threshold across q, and under sequential updates."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import Floats, fit_linear
from gradlib.measurement.hull_statistics import pool_samples
from gradlib.simulation.models import Model, as_model
from gradlib.simulation.replicas import GROUPS, REPLICAS
from gradlib.study.tasks import Record, Results
from gradpaper.hull.findings import HullCurve, hull_at, hull_curve, hull_exponents
from gradpaper.phases.ordering import group_moments, ordering_point
from gradpaper.phases.tasks import CRITICAL_MODEL

# The exponents (a, b) that scaling arguments give in each regime.
REGIMES = {"percolation": (4 / 7, 3 / 7), "critical": (8 / 23, 3 / 23), "smooth": (1 / 4, 0.0)}
FRACTIONS = {"percolation": ("4/7", "3/7"), "critical": ("8/23", "3/23"), "smooth": ("1/4", "0")}


def critical_exponents(results: Results) -> tuple[Estimate, Estimate]:
    """The exponents a and b at the ordering point. Their errors include that of q_c itself.

    Runs on either side of q_c show how fast ln w and ln l change with q. That rate, which grows
    as g^(-8/23), moves the critical curve to the far end of q_c's error bar for a second fit.
    """
    curve, q_c = hull_curve(results, CRITICAL_MODEL), ordering_point(results, "synchronous").q
    doubt = math.hypot(q_c.error, q_c.value - as_model(CRITICAL_MODEL).q)
    below, above = (hull_at(results, f"MV{q}", 1e-3) for q in (0.72, 0.74))

    def moved(quantity: str) -> list[Estimate]:
        rate = math.log(getattr(above, quantity).value / getattr(below, quantity).value) / 0.02
        factors = np.exp(rate * doubt * (curve.g / 1e-3) ** (-8 / 23))
        points = zip(getattr(curve, quantity), factors, strict=True)
        return [Estimate(y.value * factor, y.error * factor) for y, factor in points]

    shifted = replace(curve, width=moved("width"), length_per_row=moved("length_per_row"))
    a, b = (
        Estimate(best.value, math.hypot(best.error, other.value - best.value))
        for best, other in zip(hull_exponents(curve), hull_exponents(shifted), strict=True)
    )
    return a, b


def limiting_centre(curve: HullCurve) -> Estimate:
    """The threshold p_c: the hull's centre at g <= 0.002, extrapolated linearly to g = 0.

    The error includes the shift on leaving out the steepest of those gradients.
    """
    values, errors = np.array([(c.value, c.error) for c in curve.centre]).T
    count = max(3, int(np.sum(curve.g <= 2e-3)))
    best, fewer = (
        fit_linear([1.0, curve.g[:n]], values[:n], errors[:n]).coefficients[0]
        for n in (count, count - 1)
    )
    return Estimate(best.value, math.hypot(best.error, fewer.value - best.value))


def _group_sums(record: Record) -> NDArray[np.int64]:
    """For each group of replicas: its rows, steps, sum of x and sum of x²."""
    rows = record.parameters["height"] * record.parameters["samples"] * REPLICAS // GROUPS
    return np.column_stack([np.full(GROUPS, rows), np.sum(record.data["sums"], axis=0)])


def replica_curve(results: Results, model: Model | str) -> HullCurve:
    """As `hull_curve`, from the replica engine. Each group of replicas counts as one sample."""
    name = as_model(model).name
    gradients = results.values("replica-hull", "g", model=name)
    if not gradients:
        raise ValueError(f"the results hold no replica hull of {name}")
    points = []
    for g in gradients:
        records = results.select("replica-hull", model=name, g=g)
        sums = np.vstack([_group_sums(record) for record in records]).tolist()
        points.append(pool_samples(sums, origin=records[0].parameters["origin"], g=g))
    return HullCurve(
        name,
        np.array(gradients),
        [point.width for point in points],
        [point.length_per_row for point in points],
        [point.centre for point in points],
        [point.samples * REPLICAS // GROUPS for point in points],
    )


def scatter_ratio(tables: Iterable[Floats]) -> Estimate:
    """The variance between runs over what the groups within a run predict: 1 if independent.

    Each table holds one quantity as ``[run, group]``. Tables of a single run are skipped.
    """
    ratios, freedoms = [], []
    for table in tables:
        runs, groups = table.shape
        if runs > 1:
            within = runs * (groups - 1)
            ratio = groups * table.mean(axis=1).var(ddof=1) / table.var(axis=1, ddof=1).mean()
            ratios.append(ratio * (within - 2) / within)  # Fisher's ratio has a mean above 1
            freedoms.append(1 / (1 / (runs - 1) + 1 / within))
    if not ratios:
        raise ValueError("tables must hold at least one quantity that was run twice")
    mean = np.average(ratios, weights=freedoms)
    return Estimate(mean, mean * math.sqrt(2 / sum(freedoms)))


def shared_order_effect(results: Results) -> dict[str, Estimate]:
    """The `scatter_ratio` of each sequential measurement whose replicas share a site order."""

    def repeats(experiment: str) -> list[list[Record]]:
        found: dict[str, list[Record]] = {}
        for record in results.select(experiment):
            if as_model(record.parameters["model"]).update == "sequential":
                found.setdefault(record.task.key[1], []).append(record)
        return list(found.values())

    hulls = [np.array([_group_sums(r) for r in runs], float).T for runs in repeats("replica-hull")]
    tori = [np.array([group_moments(r)[:, 2] for r in runs]) for runs in repeats("ordering")]
    return {
        "width": scatter_ratio((xx / n - (x / n) ** 2).T for _, n, x, xx in hulls),
        "length": scatter_ratio(n.T for _, n, _, _ in hulls),
        "magnetisation": scatter_ratio(tori),
    }
