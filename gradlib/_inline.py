"""Pieces of kernels, which only other kernels call."""

from collections.abc import Callable
from typing import Any

from gradlib._fingerprint import Fingerprint
from gradlib._jit import kernel


def inlined(function: Callable[..., Any]) -> Any:
    """Like `kernel`, with no entry from Python and no cache file: it is cached in its callers."""
    piece = kernel(function, forceinline=True, no_cpython_wrapper=True, _nrt=False)

    def note_source(*_: Any) -> None:  # so that a caller can tell if the piece has gone stale
        piece._cache.first_digest = piece._cache.first_digest or Fingerprint(piece).digest

    if hasattr(piece, "_cache"):  # it has none if compiling is turned off
        piece._cache.load_overload, piece._cache.save_overload = note_source, lambda *_: None
    return piece
