"""No option can ask for more memory than the process or its container may have."""

import ctypes
import os
import struct
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import extremal as ex
from extremal._base import memory, running

MIB = 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
@pytest.mark.parametrize("part", ["refusals", "sweep"])
def test_under_a_cap_nothing_aborts_or_runs_out_of_memory(part):
    """The calls are in capped.py."""
    process = subprocess.run(
        [sys.executable, "-m", "tests.capped", part],
        cwd=Path(__file__).parents[1],
        # With a thread for each core, the linear algebra alone could fill the cap.
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    lines = process.stdout.splitlines()
    assert (process.returncode, lines[-1:]) == (0, ["finished"]), process.stderr
    assert [line for line in lines if line.startswith("FAULT")] == []


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Gives a process that uses 100 MiB the control groups and the limits that are passed to it."""

    def build(groups, limits):
        files = {"proc/cgroup": groups, "proc/status": "Name:\tpython\nVmRSS:\t  102400 kB\n"}
        for name, content in (files | {f"cgroup/{name}": limit for name, limit in limits.items()}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        monkeypatch.setattr(memory, "_PROCESS", tmp_path / "proc")
        monkeypatch.setattr(memory, "_CGROUPS", tmp_path / "cgroup")

    return build


@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        ("0::/", {"memory.max": 300 * MIB}),
        ("0::/jobs/7", {"jobs/7/memory.max": 300 * MIB, "jobs/memory.max": 900 * MIB}),
        ("0::/jobs/7", {"jobs/7/memory.max": "max", "jobs/memory.max": 300 * MIB}),
        ("5:cpu,cpuacct:/a\n4:memory:/a", {"memory/a/memory.limit_in_bytes": 300 * MIB}),
        # A container sees its own group at the root, whatever the host calls it.
        ("4:memory:/docker/0f3a", {"memory/memory.limit_in_bytes": 300 * MIB}),
        ("4:cpuset,memory:/a", {"cpuset,memory/a/memory.limit_in_bytes": 300 * MIB}),
    ],
)
def test_the_containers_limit_counts(container, groups, limits):
    container(groups, limits)
    assert memory.available_memory() == 200 * MIB
    series = np.random.default_rng(0).gamma(2, size=3650)
    with pytest.raises(ex.DataError, match="r=1000000 would need .* can have 0.195 GiB"):
        ex.block_maxima(series, block=365, r=10**6)
    assert ex.block_maxima(series, block=365, r=3).values.shape == (10, 3)


@pytest.mark.parametrize("groups", ["0::/", "", "not a group"])
def test_no_limit_or_an_unreadable_one_leaves_the_machines(container, groups):
    container(groups, {"memory.max": "max"})
    assert memory.available_memory() > 300 * MIB


def test_fewer_workers_run_where_each_needs_much(container):
    container("0::/", {"memory.max": 300 * MIB})
    run = running.resampling(10, 0, 8)
    assert [running.within_memory(run, size * MIB // 8).workers for size in (1, 60, 150)] == [8, 3, 1]


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """Stands in for GlobalMemoryStatusEx. It writes raw bytes, so the structure's layout is checked too."""

    def build(physical, committable, addressable, *, works=True):
        def status(pointer):
            address = ctypes.addressof(pointer.contents)
            # Windows refuses a structure that does not begin with its own size.
            if not works or ctypes.string_at(address, 4) != struct.pack("=I", 64):
                return 0
            # Each kind of memory has its total and then what is free: physical, committed, address space.
            sizes = (physical, MIB, 2**40, committable, 2**47, addressable)
            ctypes.memmove(address, struct.pack("=2I7Q", 64, 50, *sizes, 0), 64)
            return 1

        kernel = SimpleNamespace(GlobalMemoryStatusEx=status)
        monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
        monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr(memory, "_PROCESS", tmp_path / "absent")

    return build


@pytest.mark.parametrize(
    "sizes", [(200 * MIB, 2**35, 2**46), (2**34, 200 * MIB, 2**46), (2**34, 2**35, 200 * MIB)]
)
def test_on_windows_the_least_of_its_limits_counts(windows, sizes):
    windows(*sizes)
    assert memory.available_memory() == 200 * MIB
    series = np.random.default_rng(0).gamma(2, size=3650)
    with pytest.raises(ex.DataError, match="r=1000000 would need .* can have 0.195 GiB"):
        ex.block_maxima(series, block=365, r=10**6)
    assert ex.block_maxima(series, block=365, r=3).values.shape == (10, 3)


def test_a_windows_that_does_not_answer_refuses_only_the_impossible(windows):
    windows(MIB, MIB, MIB, works=False)
    memory.require_memory("this", 2**30)
    with pytest.raises(ex.DataError, match="this would need"):
        memory.require_memory("this", 2**50)
