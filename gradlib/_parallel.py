"""Threads that stop promptly, and the progress bar that watches them."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from tqdm import tqdm

from gradlib._checks import check_int
from gradlib._limits import core_count

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()


def checkpoint() -> None:
    """Call between kernel chunks: Ctrl-C reaches only the main thread, and this passes it on."""
    abandoned = getattr(_worker, "abandoned", None)
    if abandoned is not None and abandoned.is_set():
        raise CancelledError


def thread_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    workers: int | None = None,
    *,
    heartbeat: Callable[[], object] = lambda: None,
) -> Iterator[tuple[Item, Result]]:
    """Yield ``(item, function(item))`` in the order they finish.

    An error, a Ctrl-C or closing the iterator stops every worker at its next `checkpoint`.
    `heartbeat` is called several times a second, to keep a progress bar alive.
    """
    workers = core_count() if workers is None else check_int("workers", workers, minimum=1)
    abandoned = threading.Event()
    waiting = iter(items)
    running: dict[Future[Result], Item] = {}
    pool = ThreadPoolExecutor(
        workers, initializer=setattr, initargs=(_worker, "abandoned", abandoned)
    )
    try:
        while True:
            for item in islice(waiting, 2 * workers - len(running)):
                running[pool.submit(function, item)] = item
            if not running:
                return
            # The timeout lets Windows deliver Ctrl-C.
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            checkpoint()
            heartbeat()
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)


def can_redraw() -> bool:
    """Whether stderr is a terminal or a notebook. In a file, every redrawing would stay."""
    notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return notebook or (sys.stderr is not None and sys.stderr.isatty())


class _Bar(tqdm):
    @property
    def format_dict(self) -> Any:
        fields = super().format_dict  # sums of floats, and estimates, can overshoot the total
        return fields | {"n": min(max(fields["n"], 0), fields["total"] or 0)}


def progress_bar(total: float, description: str, enabled: bool = True) -> Any:
    """A bar on stderr that appears only once the work has taken two seconds."""
    return _Bar(
        total=total,
        desc=description,
        disable=not (enabled and can_redraw()),
        delay=2,
        leave=False,
        smoothing=0,
        miniters=0,
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left",
    )
