"""A user's own experiment, through the real Snakemake."""

import re
import shutil

import polars as pl
import pytest

pytestmark = pytest.mark.slow

AWKWARD = '=it\'s {a} "b" $(touch made) `c`; --'


def planned_jobs(outcome):
    assert outcome.returncode == 0, outcome.stdout
    return dict(re.findall(r"^(network|warm_up|solve|database|table) +(\d+)$", outcome.stdout, re.MULTILINE))


def own_experiment(tmp_path, root, queries):
    """The example's network under an awkward name, once as it is and once with no feasible plan."""
    shutil.copytree(root / "resources/networks/bashiri_2010", tmp_path / "my 'net' $x")
    (tmp_path / "no_money.csv").write_text("period,investment\n1,0\n2,0\n3,0\n4,0\n5,0\n")
    (tmp_path / "workflow/sql").mkdir(parents=True)
    for name, sql in queries.items():
        (tmp_path / f"workflow/sql/{name}.sql").write_text(sql)
    instances = {
        "base": {"input": "my 'net' $x", "tags": {"note": AWKWARD}},
        "broke": {
            "input": "my 'net' $x",
            "replace": {"periods": "no_money.csv"},
            "settings": {"min_warehouses": 3},
        },
    }
    methods = {"rough": {"method": "exact", "gap": 0.5}}
    return {"model": "expansion", "instances": instances, "methods": methods, "tables": list(queries)}


def test_a_bad_config_fails_before_any_job(tmp_path, snakemake):
    config = {"experiments": {"example": {"methods": {"exact": {"time_limt": 5}}}}}
    outcome = snakemake(tmp_path, config=config)
    assert outcome.returncode != 0
    assert "experiments.example.methods.exact.time_limt: unknown key" in outcome.stdout
    assert "Traceback" not in outcome.stdout
    assert not (tmp_path / "results").exists()


def test_a_study_whose_input_cannot_be_read_stops_only_the_targets_that_need_it(tmp_path, snakemake):
    (tmp_path / "torn.xlsx").write_text("half a download")
    config = {"studies": {"gone": {"input": "nowhere"}, "torn": {"input": "torn.xlsx", "default": False}}}
    assert planned_jobs(snakemake(tmp_path, "example", "-n", config=config))
    outcome = snakemake(tmp_path, "-n", config=config)
    assert outcome.returncode == 2
    assert "studies.gone.input: there is no file or folder nowhere" in outcome.stdout
    assert "Traceback" not in outcome.stdout
    assert not (tmp_path / "results").exists()


def test_an_infeasible_run_is_a_row_and_changes_rerun_only_what_depends_on_them(tmp_path, root, snakemake):
    queries = {"notes": "SELECT tags['note'] AS note FROM runs ORDER BY position", "cash": "FROM plan.cash"}
    mine = own_experiment(tmp_path, root, queries)
    config = {"experiments": {"mine": mine}}
    built = snakemake(tmp_path, "mine", config=config)
    assert planned_jobs(built) == {
        "network": "2",
        "warm_up": "1",
        "solve": "2",
        "database": "1",
        "table": "5",
    }

    runs = pl.read_parquet(tmp_path / "results/tables/mine_runs.parquet")
    assert runs["instance", "status"].rows() == [("base", "optimal"), ("broke", "infeasible")]
    assert runs["objective"].is_null().to_list() == [False, True]
    assert pl.read_parquet(tmp_path / "results/tables/notes.parquet")["note"].to_list() == [AWKWARD, None]
    assert not (tmp_path / "made").exists()

    (tmp_path / "workflow/sql/cash.sql").write_text("SELECT period FROM plan.cash")
    assert planned_jobs(snakemake(tmp_path, "mine", "-n", config=config)) == {"table": "1"}

    edited = tmp_path / "checkout"
    for folder in ("scnd", "config", "resources", "workflow"):
        shutil.copytree(root / folder, edited / folder)
    shutil.copy(root / "Snakefile", edited)
    with (edited / "scnd/models/expansion/exact.py").open("a") as method:
        method.write("EDITED = True\n")
    planned = planned_jobs(snakemake(tmp_path, "mine", "-n", "-s", edited / "Snakefile", config=config))
    assert planned == {"warm_up": "1", "solve": "2", "database": "1", "table": "5"}

    mine["methods"]["rough"]["overrides"] = {"broke": {"time_limit": 5}}
    planned = planned_jobs(snakemake(tmp_path, "mine", "-n", config=config))
    assert planned == {"solve": "1", "database": "1", "table": "5"}


def test_tables_are_built_when_no_run_has_a_plan(tmp_path, root, snakemake):
    mine = own_experiment(tmp_path, root, {"cash": "FROM plan.cash"})
    del mine["instances"]["base"]
    outcome = snakemake(tmp_path, "mine", config={"experiments": {"mine": mine}})
    assert outcome.returncode == 0, outcome.stdout
    assert pl.read_parquet(tmp_path / "results/tables/cash.parquet")["status"].to_list() == ["infeasible"]
