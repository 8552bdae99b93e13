"""The one way gradlib compiles a kernel, and the cache of compiled code.

numba's own cache watches only a kernel's own file, and processes race for its index. Here each
entry is one file, named by a hash of all that went into it, written whole and checksummed.
"""

import hashlib
import itertools
import logging
import os
import pickle
import secrets
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import bytecode, caching, compiler, serialize
from numba.misc.appdirs import AppDirs

from gradlib._fingerprint import Fingerprint

_KEEP_UNUSED_SECONDS = 60 * 86400
_TOOLS = sys.version, numba.__version__, llvmlite.__version__, np.__version__
_HARMLESS_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")

# numba tells the symbols of two closures apart by a count. Cached code from several processes
# meets in one, so each must count from a start of its own.
bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "gradlib")]
    user = AppDirs(appname="gradlib", appauthor=False).user_cache_dir
    return [Path(__file__).parent / "__pycache__", Path(user)]


def _seal(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{secrets.token_hex(8)}.draft.nbc")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    for entry in path.parent.glob("*.nbc"):  # or each edit and upgrade would leave its own
        with suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEEP_UNUSED_SECONDS:
                entry.unlink()


@cache
def _announce() -> None:
    """The command line shows this. A notebook does not, since it would stay in the page."""
    logging.getLogger("gradlib").info("compiling for this processor, which takes some seconds")


class _KernelCache(caching.NullCache):
    """numba calls these methods under its compiler's lock."""

    def __init__(self, dispatcher: Any, *, stored: bool) -> None:
        self._dispatcher, self._stored = dispatcher, stored
        self.first_digest: str | None = None

    def _name(self, signature: Any, context: Any) -> str:
        settings = {
            name: value
            for name, value in sorted(os.environ.items())
            if name.startswith("NUMBA_") and name not in _HARMLESS_SETTINGS
        }
        processor = context.codegen().magic_tuple()
        key = Fingerprint([self._dispatcher, signature, processor, settings, _TOOLS])
        return f"{self._dispatcher.__name__}-{key.digest[:32]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        self.first_digest = self.first_digest or Fingerprint(self._dispatcher).digest
        if not self._stored:
            return None
        name = self._name(signature, context)
        for path in (folder / name for folder in _folders()):
            with suppress(Exception):  # whatever is wrong with an entry, compiling mends it
                content = path.read_bytes()
                if content[:32] == _seal(name, content[32:]):
                    with suppress(OSError):
                        os.utime(path)
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[32:]))
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._stored:
            return
        # After a reload, code compiled earlier may hold constants that the hash no longer sees.
        changed = any(
            getattr(callee._cache, "first_digest", None) not in (None, Fingerprint(callee).digest)
            for callee in set(Fingerprint(self._dispatcher).kernels)
        )
        if changed or compiled.library.has_dynamic_globals:
            return
        name = self._name(signature, compiled.target_context)
        payload = serialize.dumps(compiled._reduce())
        for folder in _folders():
            with suppress(OSError):
                return _write(folder / name, _seal(name, payload) + payload)


def _refuse(*_: Any, **__: Any) -> None:
    raise ValueError(
        "NUMBA_DISABLE_JIT is set, but gradlib's kernels use vector instructions and "
        "cannot run as plain Python: unset it"
    )


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile with numba, releasing the GIL and caching on disk where a folder is writable."""
    if function is None:
        return partial(kernel, **options)
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return _refuse
    defaults: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**defaults | options)(function)
    dispatcher._cache = _KernelCache(dispatcher, stored=not options.get("no_cpython_wrapper"))
    return dispatcher


#: For a piece that only other kernels call. It has no entry from Python, and is cached in them.
inlined = kernel(forceinline=True, no_cpython_wrapper=True, _nrt=False)
