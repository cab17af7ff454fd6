"""What this process may use of the machine."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_CONTROL_GROUPS = Path("/sys/fs/cgroup")


@cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def memory() -> float:
    """In bytes: all that the machine has, or the limit of a container or batch job. Swap does not count."""
    import psutil

    limits = [psutil.virtual_memory().total]
    files = [_CONTROL_GROUPS / "memory" / "memory.limit_in_bytes"]
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text(encoding="utf-8").rpartition(":/")[2].strip())
        files += [_CONTROL_GROUPS / group / "memory.max" for group in (own, *own.parents)]
    for file in files:
        with suppress(OSError, ValueError):  # "max" is no limit
            limits.append(int(file.read_text(encoding="utf-8")))
    return float(min(limits))
