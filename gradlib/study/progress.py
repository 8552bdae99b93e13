"""The line that tells how far a run has come, for a terminal or for a batch job's log."""

import sys
import time

from gradlib._parallel import can_redraw
from gradlib.study.tasks import Task

_SECONDS_BETWEEN_LOG_LINES = 10  # at first; a long run writes them less often
_FEWEST_FOR_ESTIMATE = 5


def log(message: str) -> None:
    """Write one line to stderr."""
    print(" ".join(message.splitlines()), file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    """A time as people say it.

    >>> duration(42), duration(200), duration(7500)
    ('42 s', '3 min 20 s', '2 h 05 min')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02d} min"
    return f"{minutes} min {rest:02d} s" if minutes else f"{rest} s"


class Progress:
    """Counts finished tasks on stderr. The time left assumes the pace so far, in planned cost."""

    def __init__(self, tasks: list[Task], enabled: bool = True) -> None:
        self._enabled = enabled
        self._tasks, self._cost = len(tasks), sum(task.cost for task in tasks)
        self._finished, self._finished_cost = 0, 0.0
        self._start = self._shown = time.monotonic()
        self._terminal = can_redraw()
        self._width = 0

    def finish(self, task: Task) -> None:
        self._finished += 1
        self._finished_cost += task.cost
        self.show()

    def __str__(self) -> str:
        gone, share = time.monotonic() - self._start, min(1, self._finished_cost / self._cost)
        text = f"{share:4.0%}  {self._finished}/{self._tasks} tasks, {duration(gone)} gone"
        if min(_FEWEST_FOR_ESTIMATE, self._tasks / 2) <= self._finished < self._tasks:
            text += f", about {duration(gone * (1 - share) / share)} left"
        return text

    def show(self) -> None:
        now = time.monotonic()
        pause = 0.3 if self._terminal else max(_SECONDS_BETWEEN_LOG_LINES, (now - self._start) / 20)
        if not self._enabled or now - self._start < 2 or now - self._shown < pause:
            return
        self._shown, text = now, str(self)
        if self._terminal:
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(text)
        else:
            print(text, file=sys.stderr, flush=True)

    def log(self, message: str) -> None:
        """Write a line of its own, whether or not progress is shown."""
        self._clear()
        log(message)

    def _clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown > self._start:
            self.log(str(self))
