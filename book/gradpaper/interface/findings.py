"""From the records of the Edwards-Wilkinson experiments to estimates."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.study.tasks import Record, Results
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.experiments import spacing
from gradpaper.interface.modes import Modes

Floats = NDArray[np.float64]
Curve = tuple[Floats, list[Estimate]]

SMALL_G = 2.5e-4  # from here down, Eq. 6 is held to 5%


def _records(results: Results, experiment: str, **parameters: Any) -> list[Record]:
    if not (records := results.select(experiment, **parameters)):
        raise ValueError(f"the results hold no {experiment!r} record with {parameters}")
    return records


def _alike(records: list[Record]) -> list[Record]:
    for record in records:
        if record.parameters != records[0].parameters:
            raise ValueError(f"unlike runs cannot be pooled: {records[0].task} and {record.task}")
    return records


def _column(records: list[Record], name: str) -> Floats:
    return np.array([record.data[name] for record in records], dtype=float)


def _hull_width(sums: Floats) -> float:
    length, sum_x, sum_xx = sums[:3]
    return math.sqrt(sum_xx / length - (sum_x / length) ** 2)


def weighted_mean(estimates: Sequence[Estimate]) -> Estimate:
    """The best common value of independent estimates."""
    weights = np.array([estimate.error**-2 for estimate in estimates])
    values = [estimate.value for estimate in estimates]
    return Estimate(np.average(values, weights=weights), weights.sum() ** -0.5)


def divided(estimates: Sequence[Estimate], divisors: ArrayLike) -> list[Estimate]:
    """Each estimate over an exact positive number: one for all, or one for each."""
    pairs = zip(estimates, np.broadcast_to(divisors, len(estimates)), strict=True)
    return [Estimate(each.value / divisor, each.error / divisor) for each, divisor in pairs]


def census(results: Results, name: str, q: float = 0.8) -> Estimate:
    """One of the counts of the experiment ``"lattice-census"``, such as ``"minority_sites"``."""
    return jackknife(float, _column(_records(results, "lattice-census", q=q), name))


def front_modes(results: Results, system: str, g: float, **parameters: Any) -> Modes:
    """The runs of ``"lattice"``, ``"solid-on-solid"`` or ``"equation"`` at this gradient.

    The lattice's row balances are turned into heights by the contrast of its two phases, so
    `results` must also hold its census. The contrast's error, some 1e-4, is neglected.
    """
    records = _alike(_records(results, f"{system}-modes", g=g, **parameters))
    covariances = _column(records, "covariances")
    if system == "lattice":
        covariances /= (1 - 2 * census(results, "minority_sites").value) ** 2
    k = 2 * np.pi * np.arange(covariances.shape[2]) / records[0].parameters["length"]
    return Modes(g, k, spacing(g), covariances)


def lattice_fits(results: Results, quantity: Callable[[EdwardsWilkinson], Any]) -> Curve:
    """A function of the equation fitted to the lattice, at each gradient."""
    gradients = results.values("lattice-modes", "g")
    return np.array(gradients), [
        front_modes(results, "lattice", g).fit(quantity) for g in gradients
    ]


def lattice_value(results: Results, quantity: Callable[[EdwardsWilkinson], Any]) -> Estimate:
    """The weighted mean of `lattice_fits` over the gradients up to `SMALL_G`."""
    gradients, fits = lattice_fits(results, quantity)
    return weighted_mean([fit for g, fit in zip(gradients, fits, strict=True) if g <= SMALL_G])


def lattice_equation(results: Results) -> EdwardsWilkinson:
    """The one equation that stands for the MV0.8 front at every small gradient."""
    quantities = (lambda e: e.D), (lambda e: e.E), (lambda e: e.F2)
    return EdwardsWilkinson(*(lattice_value(results, each).value for each in quantities))


def hull_widths(results: Results) -> Curve:
    """The hull's width in the runs whose modes were watched."""
    gradients = results.values("lattice-modes", "g")
    sums = (_column(results.select("lattice-modes", g=g), "hull") for g in gradients)
    return np.array(gradients), [jackknife(_hull_width, rows) for rows in sums]


def skewness(results: Results, system: str, g: float, **parameters: Any) -> Estimate:
    """The skewness of the heights, smoothed to the recorded modes."""

    def from_moments(moments: Floats) -> float:
        mean, square, cube = moments[:3]
        return (cube - 3 * mean * square + 2 * mean**3) / (square - mean**2) ** 1.5

    records = _alike(_records(results, f"{system}-modes", g=g, **parameters))
    return jackknife(from_moments, _column(records, "moments"))


def solid_on_solid_widths(results: Results, r: float = 0.2) -> Curve:
    """The root mean square height, which is the width of an infinite front."""
    gradients = results.values("solid-on-solid-modes", "g", r=r)
    runs = (results.select("solid-on-solid-modes", g=g, r=r) for g in gradients)
    return np.array(gradients), [jackknife(np.sqrt, _column(run, "mean_square")) for run in runs]


def equation_widths(results: Results, g: float) -> Curve:
    """The simulated width of Eq. 6 against the front's length."""
    records = sorted(_records(results, "equation-width", g=g), key=lambda r: r.parameters["length"])
    widths = np.sqrt(_column(records, "mean"))
    snapshots = np.array([record.parameters["snapshots"] for record in records])
    errors = _column(records, "spread") / np.sqrt(snapshots) / (2 * widths)
    lengths = np.array([record.parameters["length"] for record in records])
    return lengths, [Estimate(*pair) for pair in zip(widths, errors, strict=True)]


def growing_widths(results: Results, g: float) -> Curve:
    """The hull's width against the time since a flat start. Each time has runs of its own."""
    times = results.values("lattice-release", "steps", g=g, offset=0)
    runs = (results.select("lattice-release", g=g, offset=0, steps=steps) for steps in times)
    hulls = (np.concatenate(_column(run, "hulls")) for run in runs)
    return np.array(times), [jackknife(_hull_width, rows) for rows in hulls]


def restoring_forces(results: Results) -> Curve:
    """E at each gradient, from how far a displaced front returns: ``offset * exp(-E g t)``."""
    pushed = [record for record in results.select("lattice-release") if record.parameters["offset"]]

    def force(g: float) -> Estimate:
        records = _alike([record for record in pushed if record.parameters["g"] == g])
        offset, steps = records[0].parameters["offset"], records[0].parameters["steps"]
        hulls = _column(records, "hulls")
        centres = hulls[..., 1] / hulls[..., 0]
        # The hull lies a little to the black side. That cancels between the two directions.
        shares = (centres[:, ::2] - centres[:, 1::2]).ravel() / (2 * offset)
        return jackknife(lambda share: -math.log(share) / (g * steps), shares)

    gradients = sorted({record.parameters["g"] for record in pushed})
    return np.array(gradients), [force(g) for g in gradients]


def intrinsic_variance(results: Results) -> Estimate:
    """The hull's squared width less that of Eq. 7, fitted to the same runs, averaged over g.

    The two errors are combined as if independent, which overstates them.
    """
    _, smooth = lattice_fits(results, lambda equation: equation.width(1) ** 2)
    excesses = []
    for g, hull, part in zip(*hull_widths(results), smooth, strict=True):
        error = math.hypot(2 * hull.value * hull.error, part.error / math.sqrt(g))
        excesses.append(Estimate(hull.value**2 - part.value / math.sqrt(g), error))
    return weighted_mean(excesses)
