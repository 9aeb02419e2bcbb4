"""Whatever reads a stored file refuses one from a later format, and writes nothing."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pytest

import scnd
from scnd.pipeline.steps import benchmark_database, combine, figure, report, table
from scnd.resources import project_root
from scnd.tables.storage import FORMAT_VERSION
from tests.releases.store import run_steps

NEWER = FORMAT_VERSION + 1
SAID = f"format version {NEWER}, but this scnd reads {FORMAT_VERSION}; upgrade scnd"
NETWORK, PLAN = "results/networks/plants/S1-1", "plans/production_distribution"
RUN, DATABASE = "results/runs/plants/S1-1/exact", "results/results.duckdb"
TABLE, QUERY = "results/tables/plants_runs.parquet", project_root() / "workflow/sql/runs.sql"


def make_newer(path, version=NEWER):
    if path.suffix == ".json":
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": version}))
    elif path.suffix == ".parquet":
        frame = pl.read_parquet(path.read_bytes())
        frame.write_parquet(path, metadata={"scnd_format_version": str(version)})
    elif path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        next(row for row in book["summary"] if row[0].value == "format_version")[1].value = version
        book.save(path)
    else:
        with duckdb.connect(path) as connection:
            connection.execute("UPDATE runs SET format_version = ? WHERE experiment = 'hubs'", [version])


def benchmark(_):
    group = {"name": "S1", "seeds": [1], "tags": {}, "methods": ["exact"]}
    views = project_root() / "workflow/sql/benchmark_views.sql"
    benchmark_database.run([("plants", [group])], views, "out", threads=1)


def page(_):
    section = {"name": "plants", "tables": ["plants_runs"], "figures": []}
    report.run(project_root() / "workflow/report/page.html.j2", "quick", [section], {}, "out", threads=1)


READERS = {
    "load": lambda _: scnd.load(NETWORK),
    "check": lambda _: scnd.check(NETWORK, PLAN),
    "check workbook": lambda _: scnd.check(NETWORK, f"{PLAN}/plan.xlsx"),
    "solve": lambda release: run_steps(release, "solve"),
    "database": lambda release: run_steps(release, "database"),
    "study_database": lambda release: run_steps(release, "study_database"),
    "benchmark_database": benchmark,
    "combine": lambda _: combine.run([DATABASE], "out", threads=1),
    "table": lambda _: table.run(DATABASE, QUERY, "out", threads=1),
    "figure": lambda _: figure.run("scnd.pipeline.figures.profit", [TABLE], {}, "out", threads=1),
    "report": page,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reader", "pattern"),
    [
        ("load", f"{NETWORK}/demand.parquet"),
        ("check", f"{PLAN}/flows.parquet"),
        ("check", f"{PLAN}/summary.json"),
        ("check workbook", f"{PLAN}/plan.xlsx"),
        ("solve", "results/networks/growth/*/sites.parquet"),
        ("database", f"{RUN}/summary.json"),
        ("database", f"{RUN}/costs.parquet"),
        ("database", f"{NETWORK}/sites.parquet"),
        ("study_database", "results/runs/study-*/*/*/summary.json"),
        ("study_database", "results/networks/study-*/*/settings.parquet"),
        ("benchmark_database", f"{RUN}/summary.json"),
        ("benchmark_database", f"{RUN}/trace.parquet"),
        ("benchmark_database", f"{NETWORK}/demand.parquet"),
        ("combine", DATABASE),
        ("table", DATABASE),
        ("figure", TABLE),
        ("report", TABLE),
    ],
)
def test_a_later_format_is_refused(release, reader, pattern):
    make_newer(next(Path().glob(pattern)))
    with pytest.raises(scnd.ScndError, match=SAID):
        READERS[reader](release)
    assert not [*Path().glob("out*"), *Path().glob("results/databases/plants*")]


@pytest.mark.parametrize("version", ["1.1", "2-beta"])
def test_so_is_a_version_that_is_no_whole_number(release, version):
    make_newer(Path(NETWORK, "demand.parquet"), version)
    with pytest.raises(scnd.ScndError, match="upgrade scnd"):
        scnd.load(NETWORK)


def test_the_command_blames_the_version_even_if_the_tables_are_others(release, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(project_root()))
    Path("later").mkdir()
    make_newer(Path(shutil.copy(f"{PLAN}/summary.json", "later")))
    command = [sys.executable, "-m", "scnd", "check", NETWORK, "later"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, f"Error: later/summary.json has {SAID}\n")
