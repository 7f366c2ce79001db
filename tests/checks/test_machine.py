"""Limits of containers and jobs, on synthetic copies of the files in which Linux states them."""

import gc
import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

import cystiagent as ca
from cystiagent.batch import Batch
from cystiagent.checks import machine
from tests.common import command

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")

CASES = {
    "a container, version 2": (
        "0::/",
        ["/ {} rw - cgroup2 cgroup2 rw"],
        {"cpu.max": "250000 100000", "memory.max": 900, "memory.current": 400},
        (3, 500),
    ),
    "a job whose parent holds the limits, version 2": (
        "0::/job/step",
        ["/ {} rw shared:4 - cgroup2 cgroup2 rw"],
        {
            "job/step/cpu.max": "max 100000",
            "job/step/memory.max": "max",
            "job/step/memory.current": 100,
            "job/cpu.max": "50000 100000",
            "job/memory.max": 900,
            "job/memory.current": 800,
            "job/memory.stat": "anon 300\nactive_file 200\ninactive_file 300",
        },
        (1, 600),
    ),
    "a container that sees only its branch, version 1": (
        "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/",
        [
            "/docker/a {}/c rw - cgroup cgroup rw,cpu,cpuacct",
            "/docker/a {}/m rw - cgroup cgroup rw,memory",
        ],
        {
            "c/cpu.cfs_quota_us": 400000,
            "c/cpu.cfs_period_us": 100000,
            "m/memory.limit_in_bytes": 900,
            "m/memory.usage_in_bytes": 700,
            "m/memory.stat": "inactive_file 1\ntotal_inactive_file 50",
        },
        (4, 250),
    ),
    "no limits, version 1": (
        "4:memory:/\n2:cpu:/",
        ["/ {}/c rw - cgroup cgroup rw,cpu", "/ {}/m rw - cgroup cgroup rw,memory"],
        {
            "c/cpu.cfs_quota_us": -1,
            "c/cpu.cfs_period_us": 100000,
            "m/memory.limit_in_bytes": 2**63 - 4096,
            "m/memory.usage_in_bytes": 700,
        },
        (64, 10**12),
    ),
    "no control groups": ("", ["/ {} rw - ext4 /dev/sda rw"], {"cpu.max": "1 1"}, (64, 10**12)),
}


@pytest.fixture(autouse=True)
def large_host(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**12))
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)


@pytest.mark.parametrize(("groups", "mounts", "files", "expected"), CASES.values(), ids=CASES)
def test_control_groups_limit_cores_and_memory(groups, mounts, files, expected, tmp_path):
    mountinfo = "\n".join(f"33 32 0:30 {mount.format(tmp_path)}" for mount in mounts)
    for name, text in (files | {"cgroup": groups, "mountinfo": mountinfo}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n" if text else "")
    assert (Batch().threads, machine.available_memory()) == expected


@pytest.mark.parametrize(("kind", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_limit_on_address_space_limits_threads_and_requests(kind, used):
    import resource

    simulate, kind = ca.simulate, getattr(resource, kind)
    usual = resource.getrlimit(kind)
    gc.collect()  # or garbage of earlier tests could be freed later, and leave more room
    resource.setrlimit(kind, (getattr(psutil.Process().memory_info(), used) + 10**9, usual[1]))
    try:
        assert Batch().threads == 6
        with pytest.raises(ca.InputError, match=r"and (0\.\d|1\.0) GB is free"):
            simulate(runs=100_000)
    finally:
        resource.setrlimit(kind, usual)


def test_too_little_address_space_for_the_libraries_is_one_error(tmp_path):
    import resource

    refused = subprocess.run(
        command("run"),
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (450_000_000, 450_000_000)),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "ulimit" in refused.stderr
