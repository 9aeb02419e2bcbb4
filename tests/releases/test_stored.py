"""What users stored with a release, and wrote against it, keeps working. `store.py` made the files."""

import json
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import scnd
from scnd.pipeline.steps import combine, table
from scnd.resources import project_root
from tests.releases.store import (
    PUBLISHING,
    SMALL_CLASSES,
    fingerprint,
    paths_of,
    run_script,
    run_steps,
)

DATABASE = "results/results.duckdb"


def objective(plan):
    return pytest.approx(json.loads((plan / "summary.json").read_bytes())["objective"], rel=1e-9)


def database_tables(path):
    with duckdb.connect(path, read_only=True) as connection:
        names = connection.execute("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        return {name: connection.sql(f"FROM {name}").pl() for (name,) in names}


def assert_kept(old, new):
    assert_frame_equal(new.select(old.columns), old)


def test_networks_load_whole(release):
    models = set()
    for folder in Path("results/networks").glob("*/*"):
        network = scnd.load(folder)
        models.add(network.model)
        for file in folder.glob("*.parquet"):
            assert_kept(pl.read_parquet(file), network.tables[file.stem])
    assert models >= set(SMALL_CLASSES)


@pytest.mark.slow
def test_plans_check_to_their_objective(release):
    pairs = [(run.parent.as_posix().replace("runs", "networks"), run) for run in Path().glob("*/runs/*/*/*")]
    for folder in Path("results/networks").glob("*/*-1"):
        plan = Path("plans", scnd.load(folder).model)
        pairs += [(folder, plan), (folder, plan / "plan.xlsx")]
    assert len(pairs) >= 3 * len(SMALL_CLASSES)
    for network, plan in pairs:
        check = scnd.check(network, plan)
        assert (check.violations, check.objective) == ((), objective(plan if plan.is_dir() else plan.parent))


@pytest.mark.slow
def test_runs_give_a_database_and_tables_with_all_that_they_had(release):
    old = database_tables(DATABASE)
    assert set(old["main.runs"]["model"]) >= set(SMALL_CLASSES)
    published = {file: pl.read_parquet(file) for file in Path("results/tables").iterdir()}
    for file in (Path(DATABASE), *published):
        file.unlink()
    run_steps(release, *PUBLISHING)
    new = database_tables(DATABASE)
    for name, frame in old.items():
        assert_kept(frame, new[name])
    for file, frame in published.items():
        assert_kept(frame, pl.read_parquet(file))


def test_the_database_answers_todays_steps(release):
    combine.run([DATABASE], "combined.duckdb", threads=1)
    table.run("combined.duckdb", project_root() / "workflow/sql/runs.sql", "runs", threads=1)
    assert pl.read_parquet("runs.parquet").height == database_tables(DATABASE)["main.runs"].height > 0


def test_the_config_has_the_same_targets_and_paths(release, expected):
    today = paths_of(release)
    for target, paths in expected["paths"].items():
        assert set(paths) <= set(today[target]), target


@pytest.mark.slow
def test_the_script_runs(release, expected, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(project_root()))
    assert run_script(release) == expected["script"]


@pytest.mark.slow
def test_generators_give_the_same_networks(expected):
    today = {}
    for key in expected["generated"]:
        model, name, seed = key.split()
        today[key] = fingerprint(scnd.generate(model, name, int(seed)))
    assert today == expected["generated"]
