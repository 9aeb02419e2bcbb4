"""The comparisons, on each model's plans and on made-up bounds."""

import duckdb
import polars as pl
import pytest

from scnd.pipeline import paths
from scnd.pipeline.sources import STUDY_TABLES, Sources
from scnd.pipeline.steps import scenario, study_database, study_solve, table


@pytest.fixture
def compare(root, tmp_path, monkeypatch):
    """Runs a study's steps on a baseline and one scenario, and gives its tables."""
    monkeypatch.chdir(tmp_path)

    def call(model, tables, settings=None, statuses=None):
        source = tmp_path / "input"
        source.mkdir()
        for name, rows in (tables | {"settings": f"setting,value model,{model}"}).items():
            (source / f"{name}.csv").write_text(rows.replace(" ", "\n"))
        edits = {
            "baseline": {},
            "other": {"settings": settings or {}, "changes": [], "statuses": statuses or {}},
        }
        for name, edit in edits.items():
            network = paths.NETWORK.format(experiment="s", instance=name)
            scenario.run("s", name, str(source), {}, edit, network, threads=1)
            out = paths.RUN.format(experiment="s", instance=name, method="exact")
            study_solve.run(network, out, method="exact", gap=0, threads=1)
        study_database.run("s", [(name, "exact") for name in edits], "s.duckdb", 1)
        for name in STUDY_TABLES:
            query = root / f"workflow/sql/study_{name}.sql"
            table.run("s.duckdb", query, name, threads=1, macros=Sources(root).macros(query))
        return {name: pl.read_parquet(f"{name}.parquet") for name in STUDY_TABLES}

    return call


@pytest.mark.slow
def test_location_inventory_shows_levels_and_great_circle_distance(compare):
    tables = {
        "sites": "site,role,latitude,longitude A,warehouse,1,0 B,warehouse,0,2 C,customer,0,0",
        "levels": "site,level,fixed_cost A,small,1 B,big,5",
        "demand": "customer,quantity C,4",
        "lanes": "origin,destination A,C B,C",
    }
    found = compare("location_inventory", tables, statuses={"A": "closed"})
    assert found["sites"]["site", "change", "in_baseline", "in_scenario"].rows() == [
        ("A", "closes", "open at level small", "closed"),
        ("B", "opens", "closed", "open at level big"),
    ]
    assert found["service"]["mean_distance"].to_list() == pytest.approx([111.2, 222.4], abs=0.05)


@pytest.mark.slow
def test_hub_routing_weighs_time_by_quantity_even_if_the_baseline_has_no_plan(compare):
    tables = {
        "sites": "site,role,status A,terminal, B,terminal, H,hub,closed",
        "levels": "site,level H,one",
        "lanes": "origin,destination,time A,H,1 H,B,1 B,H,3 H,A,3",
        "lane_levels": "level,fixed_cost one,1",
        "shipments": "origin,destination,quantity A,B,3 B,A,1",
    }
    found = compare("hub_routing", tables, statuses={"H": "open"})
    assert found["service"]["served_percent", "mean_time"].rows() == [(None, None), (100, 3)]
    assert found["totals"]["total", "difference", "beyond_gaps"].row(1) == (4, None, None)
    assert found["sites"]["change"].to_list() == ["the baseline has no plan"]


@pytest.mark.slow
def test_expansion_shows_profit_periods_and_unserved_demand(compare):
    tables = {
        "sites": "site,role,status,capacity P,plant,open,6 W,public_warehouse,, C,customer,,",
        "periods": "period 9 10",
        "demand": "customer,quantity,price C,8,2",
        "lanes": "origin,destination P,W W,C",
    }
    found = compare("expansion", tables, settings={"max_warehouses": "0"})
    assert found["totals"]["measure", "total", "difference"].rows() == [
        ("profit", 24, None),
        ("profit", 0, -24),
    ]
    assert found["service"]["demand", "served_percent"].rows() == [(16, 75), (16, 0)]
    assert found["sites"]["site", "in_baseline"].rows() == [("W", "open in 9, 10")]


@pytest.mark.parametrize(
    ("maximise", "baseline", "other", "expected"),
    [
        (False, (100, 95), (110, 101), (1, 15, True)),
        (False, (100, 95), (110, 99), (-1, 15, False)),
        (False, (100, 95), (96, 96), (-4, 1, False)),
        (False, (100, 95), (90, None), (None, -5, True)),
        (False, (100, 95), (200, None), (None, 105, False)),
        (False, (100, 100), (100, 100), (0, 0, False)),
        (True, (100, 105), (104, 104), (-1, 4, False)),
        (True, (100, 105), (90, 99), (-15, -1, True)),
    ],
)
def test_a_difference_counts_only_beyond_both_gaps(root, maximise, baseline, other, expected):
    with duckdb.connect() as database:
        database.execute(
            """CREATE TABLE scenarios (run INT, scenario TEXT, is_baseline BOOL, maximise BOOL);
            CREATE TABLE runs (
                run INT, objective DOUBLE, bound DOUBLE, position INT AS (run),
                gap DOUBLE, status TEXT, message TEXT
            )"""
        )
        for run, pair in enumerate([baseline, other]):
            database.execute("INSERT INTO scenarios VALUES (?, '', ?, ?)", [run, run == 0, maximise])
            database.execute("INSERT INTO runs (run, objective, bound) VALUES (?, ?, ?)", [run, *pair])
        totals = database.sql((root / "workflow/sql/study_totals.sql").read_text()).pl()
    assert totals["difference_min", "difference_max", "beyond_gaps"].row(1) == expected
