"""Repeating a run on several threads until its result is precise enough."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from gradlib._checks import check_int
from gradlib._parallel import check_workers, thread_map
from gradlib._progress import Progress
from gradlib.analysis.estimates import Estimate
from gradlib.measurement.front import Front
from gradlib.measurement.planning import work, workers_that_fit
from gradlib.measurement.survey import survey
from gradlib.measurement.window import Run
from gradlib.simulation.models import Model
from gradlib.simulation.streams import stream_key

Sample = TypeVar("Sample")
Result = TypeVar("Result")

_MOST_LATTICES = 10**7
_TOP_UP = 1.05  # so that a further round is usually the last


class Job(Progress):
    """The seed and the threads of one call. Its progress is counted in `work`."""

    def __init__(self, title: str, seed: int, workers: int | None, progress: bool) -> None:
        super().__init__(0, title, progress)
        self._seed, self._workers = check_int("seed", seed), check_workers(workers)

    def survey(self, model: Model, g: float) -> Front:
        """A brief survey, made in a thread so that the progress line stays alive."""
        fronts = thread_map(lambda g: survey(model, g, brief=True), [g], 1, heartbeat=self.advance)
        return dict(fronts)[g]

    def repeat(
        self,
        run: Run,
        sample: Callable[[Run, np.uint64], Sample],
        pool: Callable[[list[Sample]], tuple[Result, Estimate]],
        *,
        runs: int,
        precision: float,
    ) -> Result:
        """Take `runs` samples, and then more until the estimate that `pool` names is precise."""
        front, workers = run.front, workers_that_fit(run, self._workers)
        each = work(run) * run.lattices
        labels = sample.__name__, front.model, front.g, run.height

        def take(index: int) -> Sample:
            return sample(run, stream_key(self._seed, *labels, index))

        samples: dict[int, Sample] = {}
        while True:
            if runs * run.lattices > _MOST_LATTICES:
                raise ValueError(
                    f"precision = {precision:g} would take over {_MOST_LATTICES:.0e} lattices, "
                    "which is the limit: ask for less"
                )
            missing = range(len(samples), runs)
            self.total = max(self.total, self.done + len(missing) * each)
            for index, taken in thread_map(take, missing, workers, heartbeat=self.advance):
                samples[index] = taken
                self.advance(each)
            result, estimate = pool([samples[index] for index in range(runs)])
            if estimate.error <= precision * abs(estimate.value):
                return result
            shortfall = min(estimate.error / abs(estimate.value) / precision, _MOST_LATTICES)
            runs = math.ceil(_TOP_UP * runs * shortfall**2)
