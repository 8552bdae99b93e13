"""What a long run writes to stderr, which leaves stdout for results."""

import shutil
import sys
import time
from typing import Self

_SILENT_SECONDS = 2
_SECONDS_BETWEEN_DRAWINGS = 0.3
_SECONDS_BETWEEN_LOG_LINES = 10  # at first; a long run writes them less often
_ENOUGH_PIECES, _ENOUGH_SHARE = 5, 0.25  # either is enough to estimate the time left


def log(message: object) -> None:
    """Write one line."""
    print(" ".join(str(message).splitlines()), file=sys.stderr, flush=True)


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
    """How much of `total` is done, and the time left at the pace so far.

    A terminal or a notebook gets one line that is redrawn, and wiped at the end. A file would
    keep every drawing, so it gets nothing, or with `logged` a line now and then.
    """

    def __init__(self, total: float, title: str, enabled: bool, *, logged: bool = False) -> None:
        self.total, self.done, self.title = total, 0.0, title
        notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self._redraws = notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._enabled, self._logged = enabled and (self._redraws or logged), logged
        self._start = self._shown = time.monotonic()
        self._pieces, self._width, self._last_line = 0, 0, ""

    @property
    def _share(self) -> float:
        return min(1, round(self.done / (self.total or 1), 9))  # sums of floats miss the total

    def __str__(self) -> str:
        gone, share = time.monotonic() - self._start, self._share
        text = f"{share:4.0%}  {self.title}, {duration(gone)} gone"
        if 0 < share < 1 and (self._pieces >= _ENOUGH_PIECES or share >= _ENOUGH_SHARE):
            text += f", about {duration(gone * (1 - share) / share)} left"
        return text

    def advance(self, piece: float = 0) -> None:
        """Count a piece of the work as done. Without one, only show a sign of life."""
        self.done, self._pieces = self.done + piece, self._pieces + (piece > 0)
        now = time.monotonic()
        pause = max(_SECONDS_BETWEEN_LOG_LINES, (now - self._start) / 20)
        due = now - self._shown >= (_SECONDS_BETWEEN_DRAWINGS if self._redraws else pause)
        if self._enabled and due and now - self._start >= _SILENT_SECONDS:
            self._shown, self._last_line = now, str(self)
            if self._redraws:
                self._draw(f"[{'#' * int(10 * self._share):10}]{self._last_line}")
            else:
                log(self._last_line)

    def log(self, message: object) -> None:
        """Write a line of its own, whether or not progress is shown."""
        self._draw("")
        log(message)

    def _draw(self, text: str) -> None:
        text = text[: shutil.get_terminal_size((100, 0)).columns - 1]  # a wrapped line would stay
        if text or self._width:
            back = "" if text else "\r"
            print(f"\r{text.ljust(self._width)}", end=back, file=sys.stderr, flush=True)
        self._width = len(text)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")
        if self._logged and self._last_line and (self._redraws or self._last_line != str(self)):
            log(self)
