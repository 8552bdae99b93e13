"""The hull's width, length and centre, to a requested precision."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradlib._checks import check_positive
from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.measurement.front import Front
from gradlib.measurement.job import Job
from gradlib.measurement.planning import fewest_runs, plan
from gradlib.measurement.window import Sums, watch_hulls
from gradlib.simulation.models import Model, as_model

_FIRST_ROUND = 0.8  # of the runs that the plan expects


@dataclass(frozen=True)
class HullStatistics:
    """The hull of an infinitely tall lattice in its steady state.

    Attributes
    ----------
    width
        The standard deviation of x along the hull.
    length_per_row
        The number of steps of the walk for each row of the lattice.
    centre
        The value of p at the hull's mean x. It tends to p_c as g tends to 0.
    samples
        The number of independent lattices.
    rows
        The number of rows that were walked, over all hulls of all lattices.
    """

    width: Estimate
    length_per_row: Estimate
    centre: Estimate
    samples: int
    rows: int


def pool_samples(samples: Sequence[Sequence[int]], *, origin: float, g: float) -> HullStatistics:
    """Combine the results of `sample_hull`, with errors from the scatter between them.

    The sums are pooled before the variance is taken. Averaging each lattice's own width
    would lose the wandering of its mean, a bias of order 1/height.
    """
    sums = np.array(samples, dtype=float)
    return HullStatistics(
        width=jackknife(lambda m: math.sqrt(max(m[3] / m[1] - (m[2] / m[1]) ** 2, 0)), sums),
        length_per_row=jackknife(lambda m: m[1] / m[0], sums),
        centre=jackknife(lambda m: origin + g * m[2] / m[1], sums),
        samples=len(sums),
        rows=sum(sample[0] for sample in samples),
    )


def hull_of(front: Front, precision: float, job: Job) -> HullStatistics:
    """`measure_hull` for a front that has been surveyed."""
    run, expected = plan(front, precision)

    def pool(runs: list[list[Sums]]) -> tuple[HullStatistics, Estimate]:
        samples = [sums for lattices in runs for sums in lattices]
        hull = pool_samples(samples, origin=front.centre, g=front.direction * front.g)
        return hull, hull.width

    runs = max(fewest_runs(run), int(_FIRST_ROUND * expected))
    return job.repeat(run, watch_hulls, pool, runs=runs, precision=precision)


def measure_hull(
    model: Model | str,
    g: float,
    *,
    precision: float = 0.01,
    seed: int = 1,
    workers: int | None = None,
    progress: bool = True,
) -> HullStatistics:
    """Measure the steady-state hull, adding independent lattices until it is precise enough.

    The front is found, and the window, height and burn-in are chosen, by a short survey.
    Errors come from the scatter between independent lattices, so they allow for every
    correlation along the hull and in time.

    Parameters
    ----------
    model
        A `Model`, or a name such as ``"MV0.8"``.
    g
        The gradient: the change of p from one column to the next.
    precision
        The relative standard error of the width to reach.
    seed
        The result depends on the seed, and not on the number of workers.
    workers
        The number of threads. The default is every core.
    progress
        Show a bar on a terminal or in a notebook, once the work has taken two seconds.
    """
    model, g = as_model(model), check_positive("g", g)
    precision = check_positive("precision", precision)
    with Job(f"{model}, g = {g:g}", seed, workers, progress) as job:
        return hull_of(job.survey(model, g), precision, job)
