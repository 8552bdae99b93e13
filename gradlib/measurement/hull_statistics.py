"""The hull's width, length and centre, to a requested precision."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradlib._checks import check_int, check_positive
from gradlib._limits import check_memory
from gradlib._parallel import core_count, progress_bar, thread_map
from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.measurement.survey import survey
from gradlib.measurement.window import Front, sample_hull
from gradlib.simulation.dynamics import strip_bytes
from gradlib.simulation.models import Model, as_model
from gradlib.simulation.streams import stream_key

_FIRST_SAMPLES = 32  # enough to know the error bar itself to 13%
_MAX_SAMPLES = 10**7
_MAX_WALK = 1e13  # steps in one sample: days on one core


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


def _choose_height(front: Front, precision: float) -> int:
    """Tall enough to be unbiased, and taller where more rows are needed in any case."""
    # The relative variance of the width is about 0.03 correlation lengths over the rows.
    rows_each = 0.03 * front.correlation_length / min(max(precision, 1e-6), 1) ** 2 / _FIRST_SAMPLES
    efficient = 4096 if front.relaxation else 32768
    return max(front.least_height, min(efficient, 256 * math.ceil(rows_each / 256)))


def _workers_that_fit(front: Front, height: int, workers: int) -> int:
    if front.model.independent:
        if height * front.width**0.75 > _MAX_WALK:
            raise ValueError(f"g = {front.g:g} is too small: one hull would take days to walk")
        return workers
    columns = len(front.window())
    front.check_size(height, columns)
    for count in range(workers, 1, -1):
        try:
            check_memory(count * strip_bytes(height, columns), "lattices")
        except ValueError:
            continue
        return count
    return 1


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
        Show a bar on stderr once the work has taken two seconds.
    """
    model, g = as_model(model), check_positive("g", g)
    precision, seed = check_positive("precision", precision), check_int("seed", seed)
    workers = core_count() if workers is None else check_int("workers", workers, minimum=1)

    with progress_bar(_FIRST_SAMPLES, f"{model}, g = {g:g}", progress) as bar:

        def heartbeat() -> None:
            bar.update(0)

        [(_, front)] = thread_map(lambda _: survey(model, g), [None], 1, heartbeat=heartbeat)
        height = _choose_height(front, precision)
        workers = _workers_that_fit(front, height, workers)

        def sample(index: int) -> tuple[int, ...]:
            key = stream_key(seed, "measure_hull", model, g, height, index)
            return sample_hull(front, height=height, key=key)

        samples: dict[int, tuple[int, ...]] = {}
        wanted = _FIRST_SAMPLES
        while True:
            missing = range(len(samples), wanted)
            for index, sums in thread_map(sample, missing, workers, heartbeat=heartbeat):
                samples[index] = sums
                bar.update()
            hull = pool_samples([samples[i] for i in range(wanted)], origin=front.centre, g=g)
            if hull.width.error <= precision * abs(hull.width.value):
                return hull
            shortfall = min(hull.width.error / abs(hull.width.value) / precision, 1e9)
            bar.total = wanted = math.ceil(1.1 * wanted * shortfall**2)
            if wanted > _MAX_SAMPLES:
                raise ValueError(
                    f"precision = {precision:g} would take {wanted:.0e} lattices, and the limit "
                    f"is {_MAX_SAMPLES:.0e}: ask for less"
                )
