import json
from pathlib import Path

import duckdb
import polars as pl
import pytest

from scnd.errors import ScndError
from scnd.pipeline import paths
from scnd.pipeline.steps import combine, database, gather_reference, network, table


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def build_database(experiment, plans):
    """A class `S1` with a run for each of `plans`, which holds that run's `flows`."""
    for seed, flows in enumerate(plans, 1):
        folder = Path(paths.RUN.format(experiment=experiment, instance=f"S1-{seed}", method="auto"))
        folder.mkdir(parents=True)
        summary = {"model": "expansion", "status": "feasible", "objective": seed, "bound": None}
        summary["details"] = {"iterations": 7}
        (folder / "summary.json").write_text(json.dumps(summary))
        pl.DataFrame(flows).write_parquet(folder / "flows.parquet")
    groups = [{"name": "S1", "seeds": list(range(1, len(plans) + 1)), "tags": {}, "methods": ["auto"]}]
    out = paths.DATABASE.format(experiment=experiment)
    Path(out).parent.mkdir(exist_ok=True)
    database.run(experiment, groups, network_tables=[], printed={}, out=out, threads=1)
    return out


def ask(file, query):
    with duckdb.connect(file, read_only=True) as connection:
        return connection.execute(query).fetchall()


def test_plan_rows_are_tagged_by_run_and_stacked_by_column_name():
    file = build_database("a", [{"site": ["007"]}, {"subperiod": ["1"], "site": ["x"]}])
    query = """SELECT class, seed, site, subperiod, details.iterations::INTEGER
               FROM plan.flows JOIN runs USING (run) ORDER BY position"""
    assert ask(file, query) == [("S1", 1, "007", None, 7), ("S1", 2, "x", "1", 7)]


def test_the_combined_database_takes_the_experiments_that_are_built():
    files = [build_database("a", [{"site": ["x"]}]), build_database("b", [{"hub": ["y"]}]), "unbuilt.duckdb"]
    Path("results/tables").mkdir()
    pl.DataFrame({"cost": [3]}).write_parquet("results/tables/cheapest.parquet")
    for name, query in {
        "hubs": "SELECT hub FROM plan.flows WHERE hub NOTNULL",
        "early": "FROM plan.cash",
    }.items():
        Path(f"{name}.sql").write_text(f"-- A macro.\nCREATE TEMP MACRO {name}() AS TABLE {query}")
    combine.run(files, paths.RESULTS_DATABASE, 1, ["cheapest", "unbuilt"], ["early.sql", "hubs.sql"])
    assert ask(paths.RESULTS_DATABASE, "FROM cheapest, hubs()") == [(3, "y")]
    query = "SELECT experiment, site, hub FROM plan.flows JOIN runs USING (run) ORDER BY ALL"
    assert ask(paths.RESULTS_DATABASE, query) == [("a", "x", None), ("b", None, "y")]


@pytest.mark.parametrize("sql", ["FROM plan.flow", "SELEC 1", "-- nothing yet", "SELECT tags FROM runs"])
def test_a_bad_query_names_its_file_and_writes_nothing(sql):
    Path("bad.sql").write_text(sql)
    with pytest.raises(ScndError, match=r"bad\.sql"):
        table.run(build_database("a", [{"site": ["x"]}]), "bad.sql", "out", threads=1)
    assert not list(Path().glob("out.*"))


def test_a_network_of_another_model_is_refused(root):
    with pytest.raises(ScndError, match="this network's is expansion"):
        network.run("hub_routing", root / "resources/networks/bashiri_2010", "out", threads=1)


def test_no_reference_is_gathered_from_runs_on_gurobi():
    Path("results/tables").mkdir(parents=True)
    pl.DataFrame({"solver": ["highs", "gurobi"]}).write_parquet("results/tables/e_runs.parquet")
    with pytest.raises(ScndError, match="used Gurobi"):
        gather_reference.run({"e": []}, "standard", "results/reference", threads=1)
    assert not Path("results/reference").exists()
