"""Limits on memory and cores, read from mock trees of control groups."""

import os
import sys
from types import SimpleNamespace

import psutil
import pytest

import gradlib as gl
from gradlib import _limits

MB = 2**20
MACHINE = 64_000


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=MACHINE * MB))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(_limits, "_CGROUPS", tmp_path)

    def build(membership, files):
        for name, content in ({"membership": membership} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    return build


MEMORY = {
    "no limit": ("0::/", {"memory.max": "max", "memory.current": MB}, MACHINE),
    "nearly full": ("0::/", {"memory.max": 900 * MB, "memory.current": 880 * MB}, 20),
    "over full": ("0::/", {"memory.max": 900 * MB, "memory.current": 901 * MB}, 0),
    "full of cached files": (
        "0::/",
        {
            "memory.max": 900 * MB,
            "memory.current": 880 * MB,
            "memory.stat": f"anon 5\nactive_file {100 * MB}\ninactive_file {300 * MB}",
        },
        420,
    ),
    "a step of a job": (
        "0::/slurm/job:7/step/task",
        {
            "slurm/job:7/memory.max": 500 * MB,
            "slurm/job:7/memory.current": 100 * MB,
            "slurm/job:7/step/memory.max": 450 * MB,
            "slurm/job:7/step/task/memory.max": "max",
            "slurm/job:8/memory.max": MB,
        },
        400,
    ),
    "version 1": (
        "5:cpu,cpuacct:/other\n4:memory:/job\n0::/",
        {
            "memory/memory.limit_in_bytes": 9223372036854771712,
            "memory/job/memory.limit_in_bytes": 300 * MB,
            "memory/job/memory.usage_in_bytes": 200 * MB,
            "memory/job/memory.stat": f"inactive_file 0\ntotal_inactive_file {50 * MB}",
            "memory/other/memory.limit_in_bytes": MB,
        },
        150,
    ),
    "the host's path": ("4:memory:/docker/a1", {"memory/memory.limit_in_bytes": 70 * MB}, 70),
    "unreadable": ("nonsense", {"memory.max": "?"}, MACHINE),
}


@pytest.mark.parametrize("name", MEMORY)
def test_memory(tree, name):
    membership, files, expected = MEMORY[name]
    tree(membership, files)
    assert _limits.available_memory() == expected * MB


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "20000 100000"}, 1),
        ("0::/pod/box", {"pod/cpu.max": "250000 100000", "pod/box/cpu.max": "800000 100000"}, 3),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 1000}, 64),
        ("3:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": 4000, "cpu/a/cpu.cfs_period_us": 1000}, 4),
    ],
)
def test_cores(tree, membership, files, expected):
    tree(membership, files)
    assert _limits.core_count() == expected


def test_a_lattice_beyond_the_limit_is_refused(tree):
    tree(*MEMORY["nearly full"][:2])
    with pytest.raises(ValueError, match=r"only 0.0195 GiB is available"):
        gl.simulate("MV1", 1e-4, height=2**16)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce it")
def test_ulimit(tree):
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(
        resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 500 * MB, before[1])
    )
    try:
        available = _limits.available_memory()
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    assert available == pytest.approx(500 * MB, rel=0.3)
