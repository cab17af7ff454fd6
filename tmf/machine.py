"""What this process may use of the machine, within the control groups of a container or a batch job."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_PROCESS = Path("/proc/self")


@cache
def cores() -> int:
    """Those that the process may run on, or fewer if its quota of processor time, rounded up, is less."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            if len(numbers := _limits(group, *names)) == 2:
                counts.append(math.ceil(numbers[0] / numbers[1]))
    return min(counts)


@cache
def memory() -> float:
    """In bytes: all that the machine has, or the limit of a container or batch job. Swap does not count."""
    import psutil

    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [limit for group in _groups("memory") for limit in _limits(group, *names)]
    return float(min([psutil.virtual_memory().total, *limits]))


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's group, and of its ancestors, whose limits bind it too."""
    own = {"": "/", controller: "/"}  # cgroup v2 has one hierarchy, which names no controller
    for line in _text(_PROCESS / "cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        own |= dict.fromkeys(controllers.split(","), group)
    for hierarchy, top, folder in _mounts(controller):
        path = PurePosixPath(own[hierarchy])
        below = (
            path.relative_to(top) if path.is_relative_to(top) and ".." not in path.parts else PurePosixPath()
        )
        yield from (folder / each for each in (below, *below.parents))


def _mounts(controller: str) -> Iterator[tuple[str, str, Path]]:
    """Each mount's hierarchy, the group at its top (in a container, the container's own), and its folder."""
    yield from (("", "/", _CONTROL_GROUPS), (controller, "/", _CONTROL_GROUPS / controller))
    for line in _text(_PROCESS / "mountinfo").splitlines():
        mount, _, system = (part.split() for part in line.partition(" - "))
        if system[:1] == ["cgroup2"]:
            yield "", mount[3], Path(mount[4])
        elif system[:1] == ["cgroup"] and controller in system[-1].split(","):
            yield controller, mount[3], Path(mount[4])


def _limits(group: Path, *names: str) -> list[int]:
    """The positive numbers in a group's files. "max" and -1 are no limit."""
    words = (word for name in names for word in _text(group / name).split())
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(file.read_bytes())
    return ""
