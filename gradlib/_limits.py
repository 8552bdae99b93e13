"""The memory and cores that this process may use, which may be far less than the machine has."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
# The files of the limit and the usage, and the prefix in memory.stat, for cgroups v2 and v1.
_MEMORY_FILES = [
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _groups(controller: str) -> Iterator[Path]:
    """Our control group and those above it, since the limit of each applies.

    A container may see only the top one, under its host's name for it. So some do not exist.
    """
    for line in _read(_MEMBERSHIP).splitlines() or ["0::/"]:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            mount = _CGROUPS / controller if controllers else _CGROUPS
            group = Path(name.lstrip("/"))
            yield from (mount / folder for folder in (group, *group.parents))


def _memory_left() -> Iterator[int]:
    yield psutil.virtual_memory().available
    for group in _groups("memory"):
        for limit, usage, prefix in _MEMORY_FILES:
            with suppress(ValueError):  # no such file, or "max"
                left = int(_read(group / limit)) - int(_read(group / usage) or 0)
                stat = dict(line.split() for line in _read(group / "memory.stat").splitlines())
                # The usage counts cached files, which the system drops when memory is wanted.
                cached = (stat.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive"))
                yield left + sum(map(int, cached))
    if psutil.LINUX:  # ulimit -v and -d
        process = psutil.Process()
        used = process.memory_info()
        for kind, size in [(psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)]:
            if (allowed := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield allowed - size


def available_memory() -> int:
    """The bytes that can still be had, under the tightest limit."""
    return max(0, min(_memory_left()))


def check_memory(nbytes: float, what: str) -> None:
    """Refuse work that cannot fit, before anything is allocated."""
    if nbytes > 2**24 and nbytes > (available := available_memory()):
        raise ValueError(
            f"{what} needs {nbytes / 2**30:.3g} GiB of memory, "
            f"but only {available / 2**30:.3g} GiB is available"
        )


def core_count() -> int:
    """The cores that this process may run on, or fewer if its CPU quota cannot fill them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    counts = [cores or 1]
    for group in _groups("cpu"):
        v1 = " ".join(_read(group / f"cpu.cfs_{name}_us") for name in ("quota", "period"))
        with suppress(ValueError):  # no such file, or "max"
            quota, period = map(int, (_read(group / "cpu.max") or v1).split())
            if quota > 0:
                counts.append(math.ceil(quota / period))
    return min(counts)
