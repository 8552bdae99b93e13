"""A hash of everything that numba will read when it compiles a kernel.

It follows the objects in memory and not their files, which may have changed since the import.
"""

import hashlib
import sys
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import imputils
from numba.core.datamodel import default_manager
from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry

# What these hold is known by its name, since their versions are part of every cache key.
_TOOLCHAIN = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}


def _is_ours(value: Any) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return bool(module) and module.partition(".")[0] not in _TOOLCHAIN


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that a piece of code names, in its inner functions too."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for constant in inner for name in names_in(constant))]


def read_by(function: FunctionType) -> list[Any]:
    """The present values of a function's globals and of the variables that it closes over."""
    known, cells = function.__globals__, function.__closure__ or ()
    found = [known[name] for name in names_in(function.__code__) if name in known]
    return found + [cell.cell_contents for cell in cells if cell != CellType()]


class Fingerprint:
    """`digest` changes with any code or constant that `value` leads to, such as its `kernels`."""

    def __init__(self, value: Any) -> None:
        self.kernels: list[Any] = []
        self._seen: dict[object, int] = {}
        found = [(t.key, getattr(t, "_overload_func", None)) for t in builtin_registry.functions]
        found += [(target, function) for function, target, _ in imputils.builtin_registry.functions]
        self._overloads = [
            (target, function, inner.__module__)
            for target, function in found
            if _is_ours(inner := getattr(function, "func", function))
        ]
        self.digest = hashlib.sha256(repr(self._spell(value)).encode()).hexdigest()

    def _spell(self, value: Any) -> Any:
        """Nested lists whose repr is the same in every process."""
        if isinstance(value, np.ndarray):
            return [repr(value.dtype), value.shape, value.strides, value.tobytes().hex()]
        if isinstance(value, tuple | list):
            return [self._spell(part) for part in (type(value), *value)]
        if isinstance(value, dict):
            return self._spell(list(value.items()))
        if isinstance(value, set | frozenset):
            return sorted(repr(self._spell(part)) for part in value)
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            names = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
            return [value.co_code, shape, names, self._spell(value.co_consts)]
        if isinstance(value, partial):
            return self._spell([value.func, value.args, value.keywords])
        if isinstance(value, Dispatcher):
            self.kernels.append(value)
            return self._spell([value.py_func, value.targetoptions, value.locals])
        if isinstance(value, types.Type):
            return self._spell([type(value), value.key])
        if isinstance(value, FunctionType | type):
            name = f"{value.__module__}.{value.__qualname__}"
            if not _is_ours(value):
                return name
            if value in self._seen:
                return self._seen[value]
            self._seen[value] = len(self._seen)
            return [name, self._spell(self._parts(value))]
        if isinstance(value, ModuleType):
            return value.__name__
        if hasattr(value, "__wrapped__") and _is_ours(value):  # such as an intrinsic
            return self._spell([type(value), value.__wrapped__])
        if isinstance(value, np.generic):  # its repr depends on NumPy's print options
            return [repr(value.dtype), value.tobytes()]
        return repr(value)

    def _parts(self, value: FunctionType | type) -> list[Any]:
        # Overloads and lowerings are found by their target, such as `+`, and not by name.
        parts: list[Any] = [
            (target, function)
            for target, function, module in self._overloads
            if target is value or (module == value.__module__ and not _is_ours(target))
        ]
        if isinstance(value, type):
            plain = FunctionType | int | float | str | tuple
            members = {k: v for k, v in vars(value).items() if isinstance(v, plain)}
            for place in ("__doc__", "__firstlineno__", "__orig_bases__"):
                members.pop(place, None)
            return [*parts, members, default_manager._handlers.get(value)]
        names, used, opened = names_in(value.__code__), read_by(value), set()
        for found in used:  # which grows, to take in `module.name`
            if isinstance(found, ModuleType) and _is_ours(found) and found not in opened:
                opened.add(found)
                used += [vars(found)[name] for name in names if name in vars(found)]
        return [*parts, value.__code__, value.__defaults__, value.__kwdefaults__, used]
