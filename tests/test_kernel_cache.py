"""The cache of compiled kernels. Each `load` makes new kernels, as a new process would."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import pytest

import toy_study as toy
from gradlib import _jit
from gradlib._fingerprint import Fingerprint

CALLEE = """
from typing import NamedTuple
import numpy as np
from numba import types
from numba.extending import intrinsic, overload
from gradlib._jit import kernel

RULES = ("a", "b")
PLACE = RULES.index("b")
TABLE = np.array([0, 10])
SCALE = 100

class Pair(NamedTuple):
    first: int
    second: int

@intrinsic
def combine(_, a, b):
    return types.int64(types.int64, types.int64), lambda _, builder, __, args: builder.add(*args)

def chosen(x): ...

@overload(chosen)
def _(x):
    return lambda x: x + 1000

@kernel
def inner(x, shift=0):
    return combine(x + PLACE + shift, TABLE[1]) + chosen(0)
"""
CALLER = """
import toy_callee
from toy_callee import inner, kernel

@kernel
def outer(pair):
    return inner(pair.first) + toy_callee.SCALE
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "gradlib"


@pytest.fixture
def load(monkeypatch):
    def load(old="", new=""):
        for name, source in {"toy_callee": CALLEE, "toy_caller": CALLER}.items():
            monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
            exec(source.replace(old, new), vars(module))
        return module

    return load


def answer(module):
    """What the kernel returns, and whether it came from the cache."""
    return module.outer(module.toy_callee.Pair(2, 3)), bool(module.outer.stats.cache_hits)


def test_code_is_reused_wherever_it_stands_in_its_file(load):
    assert answer(load()) == (1113, False)
    assert answer(load("RULES = ", "\nUNRELATED = 1\nRULES = ")) == (1113, True)


def test_no_edit_runs_stale_code(load):
    answer(load())
    assert answer(load('("a", "b")', '("b", "a")')) == (1112, False)
    assert answer(load("first: int\n    second", "second: int\n    first")) == (1114, False)


@pytest.mark.parametrize(
    "edit",
    [
        ("[0, 10]", "[0, 20]"),
        ("SCALE = 100", "SCALE = 100.0"),
        ("builder.add", "builder.sub"),
        ("x + 1000", "x - 1000"),
        ("shift=0", "shift=5"),
        ("@kernel\ndef inner", "@kernel(fastmath=True)\ndef inner"),
    ],
)
def test_the_hash_sees_every_kind_of_dependency(load, edit):
    first, again, edited = (Fingerprint(load(*change).outer).digest for change in [(), (), edit])
    assert first == again != edited


def test_a_constant_changed_in_a_session_spoils_no_later_one(load):
    module = load()
    module.inner(2)
    module.toy_callee.PLACE = 0  # too late for `inner`
    assert answer(module) == (1113, False)
    assert answer(load('("a", "b")', '("b", "a")')) == (1112, False)


def test_an_upgrade_or_a_setting_compiles_again(load, monkeypatch):
    inner = load().inner
    first = inner._cache._name((), inner.targetctx)
    monkeypatch.setattr(_jit, "_TOOLS", ("a later numba",))
    second = inner._cache._name((), inner.targetctx)
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    assert len({first, second, inner._cache._name((), inner.targetctx)}) == 3


def test_the_hash_reaches_the_operators_of_lanes():
    from gradlib.simulation import lanes

    for value in (lanes.load, lanes._lanes):
        spelled = repr(Fingerprint(None)._spell(value))
        assert "'lshr'" in spelled
        assert " at 0x" not in spelled  # an address would make every process compile


def test_a_spoiled_entry_is_compiled_again(load, folder):
    answer(load())
    [inner], [outer] = folder.glob("inner*"), folder.glob("outer*")
    sound = outer.read_bytes()
    for spoiled in (sound[:-9], sound[:999] + b"ruin" + sound[1003:], inner.read_bytes()):
        outer.write_bytes(spoiled)
        assert answer(load()) == (1113, False)
    assert answer(load()) == (1113, True)


def test_a_failed_write_stops_nothing_and_leaves_nothing(load, folder, monkeypatch):
    def too_large(path, content):
        path.write_text("half")
        raise OSError(errno.EFBIG, "File too large")

    monkeypatch.setattr(Path, "write_bytes", too_large)
    assert answer(load()) == (1113, False)
    assert not list(folder.iterdir())


def test_a_read_only_install_uses_the_next_folder(load, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(_jit, "_folders", lambda: [tmp_path / "file/cache", tmp_path / "home"])
    assert [answer(load())[1] for _ in range(2)] == [False, True]


def test_entries_unused_for_months_are_removed(load, folder):
    answer(load())
    for entry in folder.iterdir():
        os.utime(entry, (0, 0))
    answer(load("SCALE = 100", "SCALE = 200"))  # which still uses `inner`
    assert sorted(entry.name[:5] for entry in folder.iterdir()) == ["inner", "outer"]


RACE = """
import multiprocessing, pathlib
import numba, numpy as np
from gradlib._jit import kernel

numba.njit(lambda x: x * x)(1)  # start the compiler once, for all the children
square = kernel(lambda x: x * x)
context = multiprocessing.get_context("fork")
together, replace = context.Barrier(8, timeout=120), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: (together.wait(), replace(*paths))

def child(index, hits):
    value = [3, 1.5, np.float32(2), 2j][index % 4]
    assert square(value) == value * value and len(square.stats.cache_hits) == hits

for hits in (0, 1):
    children = [context.Process(target=child, args=(index, hits)) for index in range(8)]
    [process.start() for process in children]
    [process.join() for process in children]
    assert not any(process.exitcode for process in children)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_eight_cold_processes_that_write_at_the_same_moment(tmp_path):
    environment = toy.ENVIRONMENT | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", RACE], env=environment, check=True)


def test_without_the_compiler_there_is_one_clear_message(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(ValueError, match=r"NUMBA_DISABLE_JIT is set.*unset it"):
        _jit.kernel(lambda x: x)(np.uint64(1))
