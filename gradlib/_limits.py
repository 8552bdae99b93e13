"""The memory and cores that this process may use."""

from pathlib import Path

import psutil


def available_memory() -> int:
    available = int(psutil.virtual_memory().available)
    try:  # a container's limit, which the machine's figure does not show
        return min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return available


def check_memory(nbytes: float, what: str) -> None:
    """Refuse work that cannot fit, before anything is allocated."""
    if nbytes > 2**24 and nbytes > (available := available_memory()):
        raise ValueError(
            f"{what} needs {nbytes / 2**30:.3g} GiB of memory, "
            f"but only {available / 2**30:.3g} GiB is available"
        )
