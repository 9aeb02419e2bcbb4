"""The default number of threads, on a made-up machine of 64 cores."""

import os
import shutil
import subprocess

import pytest

import scnd
from scnd import cores
from scnd.cli.study_folder import snakemake_arguments
from tests.support import ROOT, TINY_EXPANSION, network_of

V2 = "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
V1 = "31 20 0:27 /docker/a /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct"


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
    assert snakemake_arguments([])[-2:] == ["--cores", "3"]
    assert snakemake_arguments(["all", "-c", "all"])[2:5] == ["all", "-c", "3"]
    assert "--cores=3" in snakemake_arguments(["--cores=all"])


def test_so_does_the_run_script(tmp_path):
    """A copy of it, in an environment whose programs are stand-ins."""
    shutil.copy(ROOT / "run", tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    programs = {"uv": "", "python": 'test "$*" = "-m scnd.cores" && echo 3', "snakemake": 'printf "%s|" "$@"'}
    for name, body in programs.items():
        (tmp_path / ".venv/bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / ".venv/bin" / name).chmod(0o755)
    command = ["sh", tmp_path / "run", "all", "a b", "--cores", "all", "-call"]
    assert subprocess.run(command, capture_output=True).stdout == b"--cores|3|all|a b|--cores|3|--cores=3|"
