"""Run tasks, on threads or a cluster, picking up wherever an earlier run stopped."""

import hashlib
import random
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from gradlib._checks import check_positive
from gradlib._parallel import check_workers, thread_map
from gradlib._progress import Progress, log
from gradlib.study import dask_backend, store
from gradlib.study.edits import check_for_edits
from gradlib.study.records import encode
from gradlib.study.tasks import (
    Record,
    Results,
    Task,
    find_experiment,
    global_random_state,
    plainest_first,
    run_task,
    warn_of_global_randomness,
)

# Yields each task with its record, or with the reason that it has none.
Outcomes = Generator[tuple[Task, Record | Exception], None, None]
Backend = Callable[[list[Task], Progress], Outcomes]

_OWN_TOPIC = "own"


def attempt(task: Task) -> Record | Exception:
    """The task's record or its error, since one failure should not stop the other tasks."""
    try:
        return run_task(task)
    except CancelledError:
        raise
    except Exception as error:
        return error


def _on_threads(workers: int, tasks: list[Task], progress: Progress) -> Outcomes:
    before = global_random_state(), random.getstate()
    yield from thread_map(attempt, tasks, workers, heartbeat=progress.advance)
    if (global_random_state(), random.getstate()) != before:
        warn_of_global_randomness(tasks)


@contextmanager
def open_backend(workers: int | None, scheduler: Any, wait: float | None) -> Iterator[Backend]:
    """This machine's cores, or a scheduler's workers."""
    workers = check_workers(workers)
    wait = None if wait is None else check_positive("wait", wait)
    if scheduler is None:
        yield partial(_on_threads, workers)
    else:
        with dask_backend.connect(scheduler) as client:
            yield partial(dask_backend.on_cluster, client, wait)


def _mixed_order(task: Task) -> bytes:
    """With the kinds of task mixed, the pace so far is a fair guide to the time left."""
    return hashlib.sha256(repr(task.key).encode()).digest()


def _outcomes(tasks: list[Task], backend: Backend, verbose: bool, listed: int = 0) -> Outcomes:
    """The backend's outcomes, with progress in planned cost. The first `listed` errors are told."""
    with (
        Progress(sum(t.cost for t in tasks), f"0/{len(tasks)} tasks", verbose, logged=True) as line,
        closing(backend(tasks, line)) as outcomes,
    ):
        for finished, (task, outcome) in enumerate(outcomes, start=1):
            if verbose and isinstance(outcome, Exception) and (listed := listed - 1) >= 0:
                line.log(f"failed: {task}: {type(outcome).__name__}: {outcome}")
            yield task, outcome
            line.title = f"{finished}/{len(tasks)} tasks"
            line.advance(task.cost)


def run_plans(
    plans: dict[str, list[Task]],
    folder: Path,
    backend: Backend,
    *,
    keep_others: bool = False,
    verbose: bool = True,
) -> tuple[dict[Task, Record], dict[Task, Exception]]:
    """Compute and store what each topic lacks. Returns the tasks' records, and their failures.

    The caller holds the folder's lock.
    """
    stored, records = {}, {}
    lacking: dict[Task, list[str]] = {}  # two topics may plan the same task
    for topic, tasks in plans.items():
        stored[topic] = store.resume_topic(folder, topic, None if keep_others else set(tasks))
        found = {record.task: record for record in stored[topic]}
        for task in tasks:
            if task in found:
                records[task] = found[task]
            else:
                lacking.setdefault(task, []).append(topic)
    if verbose:
        total = len(records.keys() | lacking.keys())
        log(f"{total} tasks: {total - len(lacking)} stored, {len(lacking)} to compute")

    failures: dict[Task, Exception] = {}
    if tasks := sorted(lacking, key=_mixed_order):
        with closing(_outcomes(tasks, backend, verbose, store.MOST_LISTED)) as outcomes:
            for task, outcome in outcomes:
                if isinstance(outcome, Exception):
                    failures[task] = outcome
                    traceback.clear_frames(outcome.__traceback__)  # or it would keep its lattices
                else:
                    records[task] = outcome
                    for topic in lacking[task]:
                        store.append(store.record_file(folder, topic, outcome), encode([outcome]))
                        stored[topic].append(outcome)
        for topic in plans:
            store.write_topic(folder, topic, stored[topic])
    return records, failures


def compute(
    tasks: Iterable[Task],
    *,
    workers: int | None = None,
    progress: bool = False,
    folder: store.Folder | None = None,
    scheduler: Any = None,
    wait: float | None = None,
) -> Results:
    """Run tasks, and return their results. These do not depend on where the tasks ran.

    Parameters
    ----------
    tasks
        A task that is listed twice, in any spelling, runs once.
    workers
        The number of threads, without a scheduler. The default is every core.
    progress
        Show on stderr how far the work has come, once it has taken two seconds.
    folder
        Store each result here as it arrives, and compute only what earlier calls did not store.
        `load_results` reads all that they stored. If a task raises an error, the others finish
        and are stored before it is raised. Without a folder it is raised at once.
    scheduler
        Compute on a Dask cluster: its scheduler's address or ``.json`` file, or a
        ``distributed.Client``. Experiments and rules that a notebook or script defines are sent
        to the workers.
    wait
        The seconds for which the cluster may have no worker before `ConnectionError` is raised.
        The default is an hour for the first to come, and a minute after the last has gone.

    Warns
    -----
    RuntimeWarning
        If an experiment uses a global random generator, which threads share. Or if it has been
        edited since it stored results in `folder`, and its version has not been raised.
    """
    tasks = [tasks] if isinstance(tasks, Task) else list(tasks)
    for task in tasks:
        if not isinstance(task, Task):
            raise TypeError(f"tasks must hold Task objects, got {type(task).__name__}")
        find_experiment(task.experiment)
    distinct = list(dict.fromkeys(sorted(tasks, key=lambda task: plainest_first(task.key))))
    with open_backend(workers, scheduler, wait) as backend:
        if folder is None:
            return _in_memory(sorted(distinct, key=lambda task: -task.cost), backend, progress)
        path = store.make_folder("folder", folder)
        with store.locked(path):
            check_for_edits(path, {task.experiment for task in distinct})
            records, failures = run_plans(
                {_OWN_TOPIC: distinct}, path, backend, keep_others=True, verbose=progress
            )
    for task, error in failures.items():
        error.add_note(f"In {task}. {len(failures)} task(s) failed; the others are in {path}.")
        raise error
    return Results(records.values())


def _in_memory(tasks: list[Task], backend: Backend, verbose: bool) -> Results:
    records = []
    with closing(_outcomes(tasks, backend, verbose)) as outcomes:
        for task, outcome in outcomes:
            if isinstance(outcome, Exception):
                outcome.add_note(f"In {task}.")
                raise outcome
            records.append(outcome)
    return Results(records)
