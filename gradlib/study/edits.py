"""Notice an experiment that was edited after it stored results, but kept its version."""

import hashlib
import inspect
import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from gradlib.simulation.models import Model
from gradlib.study import store
from gradlib.study.records import read_records
from gradlib.study.tasks import EXPERIMENTS


def _outline(value: Any, module: str, seen: set[Any]) -> Iterator[object]:
    """Code of this module and the constants it reads. Lists and the like change as a run goes."""
    parts: Any = ()
    if isinstance(value, FunctionType) and value.__module__ == module and value not in seen:
        seen.add(value)
        codes, names = [value.__code__], list[str]()
        for code in codes:
            codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
            names += code.co_names
            yield code.co_code, code.co_names
        constants = [item for code in codes for item in code.co_consts if item != value.__doc__]
        parts = [*constants, value.__defaults__, *(value.__kwdefaults__ or {}).values()]
        parts += [value.__globals__.get(name) for name in names]
        with suppress(ValueError):  # a variable that is not yet set
            parts += inspect.getclosurevars(value).nonlocals.values()
    elif isinstance(value, tuple):
        parts = value
    elif isinstance(value, int | float | str | Model):
        yield value
    for part in parts:
        yield from _outline(part, module, seen)


def check_for_edits(folder: Path, names: set[str]) -> None:
    """Warn of each of these experiments whose code is not that which stored its results."""
    path, known = folder / "experiments.json", {}
    with suppress(OSError, ValueError, TypeError):
        known = dict(json.loads(path.read_bytes()))
    stored = {r.experiment for r in read_records(store.record_files(folder))[0] if r.is_current}
    for name in sorted(names):
        function, version = EXPERIMENTS[name]
        outline = list(_outline(function, function.__module__, set()))
        digest = hashlib.sha256(repr(outline).encode()).hexdigest()[:16]
        key = f"{name} {version} {sys.implementation.cache_tag}"  # bytecode varies with Python
        if name not in stored or key not in known:
            known[key] = digest
        elif known[key] != digest:
            warnings.warn(
                f"experiment {name!r} has been edited since it stored results in {folder}, and "
                f"those are reused. Give it version={version + 1} to compute them again, or "
                f"delete {path} if the edit changes no result",
                RuntimeWarning,
                stacklevel=3,
            )
    store.replace(path, json.dumps(known, indent=2).encode())
