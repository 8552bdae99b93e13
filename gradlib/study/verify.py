"""Check stored results by computing a random choice of them again from their seeds."""

import math
import random
import time
from collections import Counter
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from gradlib._parallel import thread_map
from gradlib._progress import Progress
from gradlib.study.runner import attempt
from gradlib.study.tasks import EXPERIMENTS, Record

_FLOAT_TOLERANCE = 1e-9  # relative: processors and libraries differ in the last bits of a float


class _OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Verification:
    """How many records of each experiment were computed again, and what was wrong."""

    checked: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)


def first_difference(stored: Any, fresh: Any, where: str = "data") -> str | None:
    """Where two results differ, if they do. Only floats have a tolerance."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        if stored.keys() != fresh.keys():
            return f"{where} has the keys {sorted(stored)}, recomputed {sorted(fresh)}"
        parts = [(stored[key], fresh[key], f"{where}.{key}") for key in stored]
    elif isinstance(stored, list) and isinstance(fresh, list):
        if len(stored) != len(fresh):
            return f"{where} has {len(stored)} entries, recomputed {len(fresh)}"
        parts = [(stored[i], fresh[i], f"{where}[{i}]") for i in range(len(stored))]
    else:
        if isinstance(stored, float) and isinstance(fresh, float):
            same = math.isclose(stored, fresh, rel_tol=_FLOAT_TOLERANCE)
        else:
            same = type(stored) is type(fresh) and stored == fresh
        return None if same else f"{where} is {stored!r:.60}, recomputed {fresh!r:.60}"
    return next(filter(None, (first_difference(*part) for part in parts)), None)


def _random_order(records: list[Record], seconds: float, seed: int) -> list[Record]:
    """The experiments take turns, so that a short check reaches as many as it can."""
    shuffled = random.Random(seed).sample(records, len(records))
    queues: dict[str, list[Record]] = {}
    for record in shuffled:
        queues.setdefault(record.experiment, []).append(record)
    for queue in queues.values():
        # Each starts with a record that fits its share of the time, or else with its cheapest.
        share = seconds / (2 * len(queues))
        first = min(range(len(queue)), key=[max(r.seconds, share) for r in queue].__getitem__)
        queue.insert(0, queue.pop(first))
    return [record for turn in zip_longest(*queues.values()) for record in turn if record]


def verify(
    records: list[Record], *, seconds: float, seed: int, workers: int | None, progress: bool = False
) -> Verification:
    """Compute records again, in an order drawn from `seed`, until the time is up."""
    deadline = time.monotonic() + seconds
    outcome = Verification()
    usable, unusable = [], Counter[tuple[str, int]]()
    for record in records:
        if record.experiment in EXPERIMENTS and record.is_current:
            usable.append(record)
        else:
            unusable[record.experiment, record.version] += 1
    outcome.problems.extend(
        f"{count} record(s) come from version {version} of {name!r}, which this gradlib lacks"
        for (name, version), count in unusable.items()
    )

    def recompute(record: Record) -> Record | Exception | None:
        # Allow for a machine half as fast as the one that made the record.
        fits = 2 * record.seconds < deadline - time.monotonic()
        return attempt(record.task) if fits else None

    def heartbeat() -> None:
        left = deadline - time.monotonic()
        if left < 0:
            raise _OutOfTime
        bar.advance(seconds - left - bar.done)

    order = _random_order(usable, seconds, seed)
    with (
        Progress(seconds, "verifying", progress) as bar,
        suppress(_OutOfTime),
        closing(thread_map(recompute, order, workers, heartbeat=heartbeat)) as answers,
    ):
        for record, fresh in answers:
            if fresh is not None:
                outcome.checked[record.experiment] += 1
                if isinstance(fresh, Exception):
                    outcome.problems.append(f"{record.task}: {type(fresh).__name__}: {fresh}")
                elif wrong := first_difference(record.data, fresh.data):
                    outcome.problems.append(f"{record.task}: {wrong}")
    return outcome
