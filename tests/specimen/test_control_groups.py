"""The limits of containers and batch jobs, in file trees like those of Linux's cgroup v1 and v2."""

import os
from types import SimpleNamespace

import pytest

from tmf import machine

JOB = "slurm/uid_7/job_9"
V1 = f"11:memory:/{JOB}/step_0\n4:cpu,cpuacct:/{JOB}/step_0\n1:name=systemd:/other\n0::/other\n"
UNLIMITED = "9223372036854771712"
QUOTA = {"cpu.cfs_quota_us": 300000, "cpu.cfs_period_us": 100000}


@pytest.fixture
def limits(tmp_path, monkeypatch):
    """The cores and GB that a process sees, on a machine of 64 GB where it may run on 8 cores."""
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", tmp_path / "sys")
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _process: set(range(8)), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=64e9))

    def seen(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        return machine.cores.__wrapped__(), machine.memory.__wrapped__() / 1e9

    return seen


@pytest.mark.parametrize(
    ("quota", "cores"),
    [("max 100000", 8), ("200000 100000", 2), ("150000 100000", 2), ("5000 100000", 1), ("32 1", 8), ("", 8)],
)
def test_a_containers_quota_and_the_affinity_both_count(limits, quota, cores):
    assert limits({"cgroup": "0::/", "sys/cpu.max": quota, "sys/memory.max": "max"}) == (cores, 64)


def test_an_ancestor_holds_the_limit_in_v2(limits):
    own = {"sys/a/b:c/d/cpu.max": "max 100000", "sys/a/b:c/d/memory.max": "max", "sys/e/memory.max": 1}
    above = {"sys/a/cpu.max": "400000 100000", "sys/a/b:c/memory.max": 4 * 10**9}
    assert limits({"cgroup": "0::/a/b:c/d"} | own | above) == (4, 4)
    assert limits({"sys/a/memory.high": 3 * 10**9}) == (4, 3)


def test_a_slurm_job_holds_the_limit_in_v1(limits):
    files = {f"sys/memory/{group}/memory.limit_in_bytes": UNLIMITED for group in (".", f"{JOB}/step_0")}
    files |= {f"sys/cpu/{JOB}/step_0/cpu.cfs_quota_us": -1, f"sys/cpu/{JOB}/step_0/cpu.cfs_period_us": 100000}
    assert limits({"cgroup": V1} | files) == (8, 64)
    files = {f"sys/cpu/{JOB}/{name}": value for name, value in QUOTA.items()}
    assert limits(files | {f"sys/memory/{JOB}/memory.limit_in_bytes": 2 * 10**9}) == (3, 2)


def test_a_hierarchy_may_be_mounted_elsewhere_and_from_a_group_down(limits, tmp_path):
    mounts = [
        f"30 25 0:26 /slurm/uid_7 {tmp_path}/{name} rw shared:9 - cgroup cgroup rw,{name}"
        for name in ("memory", "cpu,cpuacct")
    ]
    files = {f"cpu,cpuacct/job_9/{name}": value for name, value in QUOTA.items()}
    files |= {"cgroup": V1, "mountinfo": "\n".join(mounts), "memory/job_9/memory.limit_in_bytes": 10**9}
    assert limits(files) == (3, 1)


def test_a_system_without_control_groups_has_the_whole_machine(limits):
    assert limits({}) == (8, 64)
