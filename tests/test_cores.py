"""The default threads and memory, on a made-up machine of 64 cores."""

import os
import shutil
import subprocess
from types import SimpleNamespace

import psutil
import pytest

import scnd
from scnd import cores
from scnd.cli.launcher import read_arguments
from tests.support import ROOT, TINY_EXPANSION, network_of

V2 = "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
V1 = "31 20 0:27 /docker/a /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct"
V1_MEMORY = "32 20 0:28 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(cores, "_SYSTEM", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)

    def build(mounts, own, files):
        files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in (files | {"proc/self/mountinfo": mounts, "proc/self/cgroup": own}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return build


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 50000}


@pytest.mark.parametrize(
    ("mounts", "own", "files", "expected"),
    [
        ("", "", {}, 64),
        (V2, "0::/", {"cpu.max": "max 100000"}, 64),
        (V2, "0::/", {"cpu.max": "garbled"}, 64),
        (V2, "0::/", {"cpu.max": "250000 100000"}, 3),
        (V2, "0::/", {"cpu.max": "10000 100000"}, 1),
        (V2, "0::/", {"cpu.max": "9000000 100000"}, 64),
        ("", "", {"cpu.max": "200000 100000"}, 2),
        (V2, "0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "800000 100000"}, 4),
        (V2, "0::/a/b", {"a/b/cpu.max": "500000 100000", "a/c/cpu.max": "100000 100000"}, 5),
        (V1, "4:cpuset:/x\n3:cpu,cpuacct:/docker/a", v1("cpu,cpuacct", 100000), 2),
        (V1, "3:cpu,cpuacct:/docker/a", v1("cpu,cpuacct", -1), 64),
        (V1, "3:cpu,cpuacct:/docker/a/b", v1("cpu,cpuacct", -1) | v1("cpu,cpuacct/b", 300000), 6),
    ],
)
def test_the_tightest_quota_counts(machine, mounts, own, files, expected):
    machine(mounts, own, files)
    assert cores.usable_cores() == expected


def test_a_solve_and_the_workflow_keep_to_the_quota(machine, monkeypatch):
    machine(V2, "0::/", {"cpu.max": "300000 100000"})
    assert scnd.solve(network_of(TINY_EXPANSION), "exact", solver="highs").provenance["threads"] == 3
    monkeypatch.chdir(ROOT)
    for words in ([], ["-c", "all"], ["--cores=all"]):
        asked = read_arguments(["all", *words])[1]
        assert (asked.targets, asked.cores) == (["all"], 3)


@pytest.mark.parametrize(
    ("mounts", "own", "files", "expected"),
    [
        (V2, "0::/", {"memory.max": "max"}, 64000),
        (V2, "0::/a/b", {"a/memory.max": 3 * 10**9, "a/b/memory.max": 8 * 10**9}, 3000),
        (V1_MEMORY, "4:memory:/a", {"memory/a/memory.limit_in_bytes": 2 * 10**9}, 2000),
        (V1_MEMORY, "4:memory:/a", {"memory/a/memory.limit_in_bytes": 2**63 - 4096}, 64000),
    ],
)
def test_the_tightest_memory_limit_counts(machine, monkeypatch, mounts, own, files, expected):
    machine(mounts, own, files)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=64 * 10**9))
    assert cores.usable_memory_mb() == expected


def test_the_run_script_hands_its_arguments_to_the_launcher(tmp_path):
    """A copy of it, in an environment whose programs are stand-ins."""
    shutil.copy(ROOT / "run", tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name, body in {"uv": "", "python": 'printf "%s|" "$@"', "pytest": 'echo pytest "$@"'}.items():
        (tmp_path / ".venv/bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / ".venv/bin" / name).chmod(0o755)

    def said(*arguments):
        return subprocess.run(["sh", tmp_path / "run", *arguments], capture_output=True).stdout

    assert said("all", "a b") == b"-P|-m|scnd.cli.launcher|all|a b|"
    assert said("test", "-x") == b"pytest -n 2 -x\n"
