"""The hull's exponents and threshold across q, and under sequential updates."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gradlib._checks import Floats
from gradlib.analysis.estimates import Estimate, FitWarning, values_and_errors
from gradlib.analysis.least_squares import fit_linear
from gradlib.analysis.power_law import fit_power_law
from gradlib.measurement.hull_statistics import pool_samples
from gradlib.simulation.models import Model, as_model
from gradlib.simulation.replicas import REPLICAS
from gradlib.study.tasks import Record, Results
from gradpaper.evidence import (
    REJECTED_BELOW,
    UNKNOWN,
    NoEvidence,
    exponent_of,
    records_of,
    scaled,
    with_guard,
    with_shift,
)
from gradpaper.hull.findings import (
    FRACTAL_CORRECTIONS,
    SMOOTH_CORRECTIONS,
    HullCurve,
    hull_at,
    hull_curve,
)
from gradpaper.phases.experiments import GROUPS
from gradpaper.phases.ordering import group_moments, ordering_point
from gradpaper.phases.tasks import CRITICAL_MODEL, SENSITIVITY_G, SENSITIVITY_Q

#: The exponents (a, b) that scaling arguments give in each regime.
REGIMES = {"percolation": (4 / 7, 3 / 7), "critical": (8 / 23, 3 / 23), "smooth": (1 / 4, 0.0)}
FRACTIONS = {"percolation": ("4/7", "3/7"), "critical": ("8/23", "3/23"), "smooth": ("1/4", "0")}

#: The powers of g in the corrections to the width and to the length. The lattice adds a constant
#: to each, which is of relative size 1/w or 1/l. The rest are products of those two.
CORRECTIONS = {
    "percolation": (FRACTAL_CORRECTIONS, FRACTAL_CORRECTIONS),
    "critical": (with_guard((8 / 23, 16 / 23, 1)), (3 / 23, 8 / 23, 16 / 23, 1)),
    "smooth": (SMOOTH_CORRECTIONS, SMOOTH_CORRECTIONS),
}
#: The regime of each model whose exponents we quote, as the tori without a gradient show it.
REGIME_OF = {
    "MV0.6": "percolation",
    CRITICAL_MODEL: "critical",
    "MV0.9": "smooth",
    "MV1 sequential": "percolation",
    "UR1 sequential": "percolation",
    "UR0.8 sequential": "percolation",
    "MV0.8 sequential": "percolation",
    "MV0.9 sequential": "smooth",
}
#: The exponents for which mocks of the archive give the fit under a prior a root mean square pull
#: outside 0.7 to 1.3. They get the fit with one correction, whose pulls there are below 1.3.
UNCALIBRATED = {
    (CRITICAL_MODEL, "b"),
    ("MV0.9", "a"),
    ("MV0.9 sequential", "b"),
    ("MV1 sequential", "a"),
    ("MV1 sequential", "b"),
    ("UR1 sequential", "a"),
    ("UR1 sequential", "b"),
    ("UR0.8 sequential", "a"),
}
ONE_CORRECTION = 1 / 2
_SLOWER = 2 / 3
_FEWEST_GRADIENTS = 4
_STEEPEST_FOR_CENTRE = 2e-3


def slope_with_prior(g: Floats, values: Sequence[Estimate], powers: Sequence[float]) -> Estimate:
    """The limiting slope. Its error includes the shift if the corrections fade more slowly."""
    best = fit_power_law(g, values, correction=powers)
    other = fit_power_law(g, values, correction=[_SLOWER * power for power in powers])
    return with_shift(exponent_of(best), other.exponent)


def curve_exponents(curve: HullCurve) -> tuple[Estimate, Estimate]:
    """The limits of a and b, with the corrections to scaling of the model's regime.

    The exponents themselves are free. One whose fit is rejected is `UNKNOWN`.
    """
    if len(curve.g) < _FEWEST_GRADIENTS:
        raise NoEvidence(f"{curve.model} has fewer than {_FEWEST_GRADIENTS} gradients")

    def slope(name: str, values: Sequence[Estimate], powers: Sequence[float]) -> Estimate:
        if (curve.model, name) in UNCALIBRATED:
            return exponent_of(fit_power_law(curve.g, values, correction=ONE_CORRECTION))
        return slope_with_prior(curve.g, values, powers)

    corrections = CORRECTIONS[REGIME_OF[curve.model]]
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        a, b = map(slope, "ab", (curve.width, curve.length_per_row), corrections)
        return -a, -b


def curve_of(results: Results, model: str) -> HullCurve:
    """The model's hull, from the engine that reaches the smallest gradients."""
    if as_model(model).update == "sequential":
        return replica_curve(results, model)
    return hull_curve(results, model)


def exponents_of(results: Results, model: str) -> tuple[Estimate, Estimate]:
    """The exponents a and b of one of the models in `REGIME_OF`."""
    return curve_exponents(curve_of(results, model))


def critical_exponents(results: Results, q_c: Estimate | None = None) -> tuple[Estimate, Estimate]:
    """The exponents a and b at the ordering point. Their errors include that of q_c itself.

    Runs on either side of q_c show how fast ln w and ln l change with q. That rate, which grows
    as g^(-8/23), moves the critical curve to the far end of q_c's error bar for a second fit.
    """
    curve = curve_of(results, CRITICAL_MODEL)
    q_c = q_c or ordering_point(results, "synchronous").q
    if not math.isfinite(q_c.value):
        raise NoEvidence("the ordering point is not known")
    doubt = math.hypot(q_c.error, q_c.value - as_model(CRITICAL_MODEL).q)
    below, above = (hull_at(results, f"MV{q}", SENSITIVITY_G) for q in SENSITIVITY_Q)
    growth = (curve.g / SENSITIVITY_G) ** -REGIMES["critical"][0]

    def moved(quantity: str) -> list[Estimate]:
        change = math.log(getattr(above, quantity).value / getattr(below, quantity).value)
        rate = change / (SENSITIVITY_Q[1] - SENSITIVITY_Q[0])
        return scaled(getattr(curve, quantity), np.exp(rate * doubt * growth))

    shifted = replace(curve, width=moved("width"), length_per_row=moved("length_per_row"))
    a, b = map(with_shift, curve_exponents(curve), curve_exponents(shifted))
    return a, b


def limiting_centre(curve: HullCurve) -> Estimate:
    """The threshold p_c: the hull's centre at g <= 0.002, extrapolated linearly to g = 0.

    The steepest gradients are left out until chi-squared accepts the line, and the error includes
    the shift on leaving out one more. If it accepts none, the result is `UNKNOWN`.
    """
    values, errors = values_and_errors(curve.centre)
    most = max(3, int(np.sum(curve.g <= _STEEPEST_FOR_CENTRE)))
    fits = [fit_linear([1.0, curve.g[:n]], values[:n], errors[:n]) for n in range(most, 1, -1)]
    for best, fewer in pairwise(fits):
        if best.p_value >= REJECTED_BELOW:
            return with_shift(best.coefficients[0], fewer.coefficients[0])
    return UNKNOWN


def _group_sums(record: Record) -> NDArray[np.int64]:
    """For each group of replicas: its rows, steps, sum of x and sum of x²."""
    rows = record.parameters["height"] * record.parameters["samples"] * REPLICAS // GROUPS
    return np.column_stack([np.full(GROUPS, rows), np.sum(record.data["sums"], axis=0)])


def replica_curve(results: Results, model: Model | str) -> HullCurve:
    """As `hull_curve`, from the replica engine. Each group of replicas counts as one sample."""
    name = as_model(model).name
    runs = records_of(results, "replica-hull", model=name)
    gradients = sorted({record.parameters["g"] for record in runs})
    points = []
    for g in gradients:
        records = [record for record in runs if record.parameters["g"] == g]
        sums = np.vstack([_group_sums(record) for record in records]).tolist()
        points.append(pool_samples(sums, origin=records[0].parameters["origin"], g=g))
    return HullCurve.of(name, gradients, points, lattices_in_sample=REPLICAS // GROUPS)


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
        raise NoEvidence("tables must hold at least one quantity that was run twice")
    mean = np.average(ratios, weights=freedoms)
    # Sharing can only raise the true ratio above 1, so a low draw must not shrink its own error.
    return Estimate(mean, max(mean, 1) * math.sqrt(2 / sum(freedoms)))


def _sequential_repeats(results: Results, experiment: str) -> list[list[Record]]:
    """The sequential runs, in sets that differ only in their seeds."""
    found: dict[str, list[Record]] = {}
    for record in results.select(experiment):
        if as_model(record.parameters["model"]).update == "sequential":
            found.setdefault(record.key[1], []).append(record)
    return list(found.values())


def shared_order_in_tori(results: Results) -> Estimate:
    """The `scatter_ratio` of the squared magnetisation under sequential updates."""
    repeats = _sequential_repeats(results, "ordering")
    return scatter_ratio(np.array([group_moments(r)[:, 2] for r in runs]) for runs in repeats)


def shared_order_effect(results: Results) -> dict[str, Estimate]:
    """The `scatter_ratio` of each sequential measurement whose replicas share a site order."""
    repeats = _sequential_repeats(results, "replica-hull")
    hulls = [np.array([_group_sums(r) for r in runs], float).T for runs in repeats]
    return {
        "width": scatter_ratio((xx / n - (x / n) ** 2).T for _, n, x, xx in hulls),
        "length": scatter_ratio(n.T for _, n, _, _ in hulls),
        "magnetisation": shared_order_in_tori(results),
    }
