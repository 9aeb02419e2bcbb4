"""Stores what a release writes, for the tests beside this file.

At a release, copy `config.yaml` and `script.py` to a folder named by its version, add what is new to them,
and with that release installed run `python -m tests.releases.store tests/releases/VERSION`.
"""

import contextlib
import hashlib
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import yaml

import scnd
from scnd.pipeline.wiring import read_project
from tests.pipeline.planned import plan

SMALL_CLASSES = {
    "expansion": ["P1", "P2", "P3", "P4"],
    "location_inventory": ["set1", "set2", "set3", "set1_heavy", "set2_heavy"],
    "production_distribution": ["S1", "S2", "S5", "S10", "L1"],
    "hub_routing": ["top4", "top10", "delay15", "delay0.9", "20x8"],
}
PUBLISHING = ("database", "study_database", "combine", "table")


def config_of(release):
    return yaml.safe_load((release / "config.yaml").read_text(encoding="utf-8"))


def run_steps(release, *rules):
    """The jobs of these rules that the default target needs, in this process."""
    for job in plan(config_of(release)):
        if job.rule in rules:
            job.run()


def paths_of(release):
    """Each target's files, and the folders of networks and runs."""
    config = config_of(release)
    targets = {name: plan(config, name) for name in ("all", "studies", *read_project(config).published)}
    outputs = {name: [file for job in jobs for file in job.output] for name, jobs in targets.items()}
    every = dict.fromkeys(file for files in outputs.values() for file in files)
    published = {
        name: [file for file in files if file.split("/")[1] in ("tables", "figures")]
        for name, files in outputs.items()
    }
    return published | {"folders": [file for file in every if file.split("/")[1] in ("networks", "runs")]}


def fingerprint(network):
    """Blind to a new column or table that is blank, and to the last digits of a number."""
    cells = {
        f"{name}.{column.name}": [f"{cell:.9g}" if isinstance(cell, float) else cell for cell in column]
        for name, table in network.tables.items()
        for column in table
        if column.null_count() < table.height
    }
    return hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()[:16]


def run_script(release):
    """Its last line of output."""
    done = subprocess.run([sys.executable, release / "script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def without_owner(entry):
    return entry.replace(uid=0, gid=0, uname="", gname="", deep=False)


def store(release):
    run_steps(
        release, "generate", "network", "scenario", "solve", "study_solve", "study_baseline", *PUBLISHING
    )
    networks = map(scnd.load, sorted(Path("results/networks").glob("*/*-1")))
    for network in networks:
        solver = "scip" if network.model == "location_inventory" else "highs"
        result = scnd.solve(network, "exact", solver=solver, gap=0.01, threads=1)
        result.write(f"plans/{network.model}", report=True)
    expected = {
        "script": run_script(release),
        "paths": paths_of(release),
        "generated": {
            f"{model} {name} {seed}": fingerprint(scnd.generate(model, name, seed))
            for model, names in SMALL_CLASSES.items()
            for name in names
            for seed in (1, 7)
        },
    }
    (release / "expected.json").write_text(json.dumps(expected, indent=1) + "\n", encoding="utf-8")
    patterns = (
        "results/networks/*/*/*",
        "results/runs/*/*/*/*",
        "results/results.duckdb",
        "results/tables/*.parquet",
        "plans/*/*",
    )
    with tarfile.open(release / "stored.tar.xz", "w:xz") as archive:
        for file in sorted(file for pattern in patterns for file in Path().glob(pattern)):
            if file.name != "report.html":
                archive.add(file, filter=without_owner)


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        store(folder)
