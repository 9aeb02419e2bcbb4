"""Studies and experiments of a supply chain."""

import json

import duckdb
import numpy as np
import polars as pl
import pytest

import scnd
from scnd.pipeline.figures.profile import measures
from scnd.pipeline.steps.database import read_runs
from scnd.pipeline.studies.changes import apply
from tests.pipeline.test_study_changes import change, changed
from tests.support import network_of, solve_here, write_csv

# Venlo stands, and serves both customers: 10 + 2 x (0.75 x 8 + 0.25 x 16) + 3 x 2 = 36.
STANDING = {
    "sites": "site,role,status,fixed_cost,opening_cost,closing_cost; Venlo,warehouse,existing,10,500,7; "
    "Lyon,warehouse,,30,5,; Lyon,customer,,,,; Graz,customer,,,,",
    "outcomes": "outcome,probability; calm,0.75; boom,0.25",
    "demand": "customer,outcome,quantity; Lyon,calm,8; Lyon,boom,16; Graz,*,2",
    "distances": "origin,destination,distance; Venlo,Lyon,2; Venlo,Graz,3; Lyon,Graz,4",
    "rates": "origin_role,destination_role,mode,cost_per_distance,emissions_per_distance; "
    "warehouse,customer,road,1,1",
    "limits": "limit,measure,max,penalty; carbon cap,emissions,100,1",
}
MAKING = {
    "sites": "site,role,x,y; S,supplier,0,0; P,plant,1,0; W,warehouse,2,0; C,customer,4,0; D,customer,12,0",
    "periods": "period; 1; 2",
    "bom": "product,material,quantity; a,ore,1; b,ore,2",
    "demand": "customer,product,quantity; C,*,10; D,a,5",
    "lanes": "origin,destination,unit_cost,fixed_cost; S,P,1,; P,W,2,9",
    "rates": "origin,destination,from_distance,cost_per_distance; warehouse,customer,,3; "
    "warehouse,customer,5,1",
}


def unit_costs(n, period=0):
    costs = n.spread(n.arcs.unit_cost, len(n.arcs.origin))[0, period]
    return {
        (n.sites[end], n.products[product]): cost
        for end, product, cost in zip(n.arcs.destination, n.arcs.product, costs, strict=True)
        if n.products[product] != "ore" or n.sites[end] == "P"
    }


@pytest.mark.parametrize(
    ("statuses", "cost"),
    [
        ({"Venlo": "closed"}, 7 + 35 + 8),
        ({"Venlo": "open"}, 36),
        ({"Lyon": "open"}, 7 + 35 + 8),
        ({"Graz": "closed"}, 30),
        ({"Lyon (customer)": "closed"}, 16),
    ],
)
def test_a_site_that_stands_still_stands_when_it_is_forced(statuses, cost):
    network = apply(network_of(STANDING), {}, [], statuses)
    assert solve_here(network, solver="highs").objective == pytest.approx(cost)


def test_each_band_of_a_tariff_keeps_its_own_rate():
    base = network_of(MAKING)
    before = unit_costs(base._arrays)
    assert (before["C", "a"], before["D", "a"]) == (6, 10)
    doubled = change("rates.cost_per_distance", "scale", 2, origin_role=["warehouse"], mode=[""])
    assert unit_costs(changed(base, doubled)) == before | {("C", "a"): 12, ("C", "b"): 12, ("D", "a"): 20}
    of_one = change("rates.cost_per_distance", "scale", 2, product=["a"], destination=["customer"])
    assert unit_costs(changed(base, of_one)) == before | {("C", "a"): 12, ("D", "a"): 20}
    assert unit_costs(changed(base, of_one, of_one)) == before | {("C", "a"): 24, ("D", "a"): 40}


def test_a_star_for_products_gives_no_demand_for_materials():
    n = changed(network_of(MAKING), change("demand.quantity", "scale", 2, period=["2"]))
    assert n.demand.quantity.tolist() == [[[10, 10, 5], [20, 20, 10]]]
    with pytest.raises(scnd.ScndError, match="no row of demand"):
        changed(network_of(MAKING), change("demand.quantity", "scale", 2, product=["ore"]))


def test_a_lane_keeps_its_own_level_when_one_product_changes():
    base = network_of(MAKING)
    dearer = change("lanes.unit_cost", "scale", 2, product=["b"], destination=["W"])
    n = changed(base, dearer, change("lanes.fixed_cost", "set", 4, origin=["P"], period=["2"]))
    assert unit_costs(n) == unit_costs(base._arrays) | {("W", "b"): 4}
    assert n.lane_levels.fixed_cost.ravel().tolist() == [9, 4]


def test_a_star_for_levels_gives_a_site_no_level_of_another():
    levels = "site,level,fixed_cost; P,*,3; P,small,; P,large,8; W,*,5"
    n = changed(network_of(MAKING, levels=levels), change("levels.fixed_cost", "scale", 2, period=["2"]))
    assert n.facilities.level_names == (("",), ("small", "large"), ("",))
    assert n.facilities.fixed_cost[:, 1:].tolist() == [[[3, 8], [5, 0]], [[6, 16], [10, 0]]]


def test_a_filter_reaches_into_lane_levels_for_all_lanes():
    trucks = "origin,destination,level,fixed_cost; *,C,truck,4; W,D,truck,6"
    dearer = change("lane_levels.fixed_cost", "scale", 2, period=["2"])
    n = changed(network_of(MAKING, lane_levels=trucks), dearer)
    assert n.lane_levels.fixed_cost.tolist() == [[[9, 4, 6], [9, 8, 12]]]


def test_a_change_without_effect_is_refused_beside_limits():
    base = network_of(STANDING, levels="site,level,fixed_cost; Venlo,only,1")
    with pytest.raises(scnd.ScndError, match="no effect"):
        changed(base, change("sites.fixed_cost", "scale", 2, site=["Venlo"]))


def test_a_profile_takes_each_instance_in_its_own_sense():
    rows = [
        ("i", "a", 100.0, "cost"),
        ("i", "b", 110.0, "cost"),
        ("j", "a", 90.0, "profit"),
        ("j", "b", 100.0, "profit"),
    ]
    runs = pl.DataFrame(rows, ["instance", "label", "objective", "goal"], orient="row").with_columns(
        seconds=1.0
    )
    assert measures([runs], maximise=False)["behind"].to_list() == pytest.approx([0, 10, 10, 0])


@pytest.mark.parametrize(("model", "goal"), [("expansion", "profit"), ("hub_routing", "cost")])
def test_a_stored_summary_without_a_goal_has_its_models(tmp_path, monkeypatch, model, goal):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "results/runs/e/i/auto"
    folder.mkdir(parents=True)
    (folder / "summary.json").write_text(json.dumps({"format_version": 1, "model": model}))
    (run,) = read_runs("e", [{"name": "i", "seeds": [None], "methods": ["auto"], "tags": {}}])
    assert run["goal"] == goal


@pytest.mark.slow
def test_a_study_and_an_experiment_run_through_the_workflow(tmp_path, snakemake):
    write_csv(STANDING, tmp_path / "net")
    freight = {
        "table": "rates",
        "column": "cost_per_distance",
        "where": {"origin_role": "warehouse", "mode": "road"},
    }
    scenarios = {
        "cap": {
            "changes": [{"table": "limits", "column": "max", "where": {"limit": "carbon cap"}, "set": 30}]
        },
        "carbon": {"settings": {"carbon_price": {"sweep": [0.5]}}},
        "freight": {"changes": [freight | {"scale": 10}]},
        "leave": {"close": ["Venlo", "Graz"]},
        "priced": {"changes": [{"table": "demand", "column": "price", "set": 2.5}]},
    }
    solving = {"solver": "highs", "gap": 0, "threads": 1}
    config = {
        "studies": {"s": {"input": "net", "method": "exact", "scenarios": scenarios} | solving},
        "experiments": {
            "e": {
                "model": "supply_chain",
                "instances": {"net": {"input": "net"}},
                "methods": {"exact": solving},
            }
        },
    }
    outcome = snakemake(tmp_path, "study-s", "e", config=config)
    assert outcome.returncode == 0, outcome.stdout

    def table(name):
        return pl.read_parquet(tmp_path / f"results/tables/{name}.parquet")

    totals = table("study-s_totals")
    assert totals["total"].to_list() == pytest.approx([36, 38, 49, 45 + 60, 42, -5])
    assert totals["measure", "difference"].row(-1) == ("profit", None)
    assert "cannot be compared" in totals["reason"][-1]
    costs = table("study-s_costs").filter(pl.col("kind") != "sales").group_by("scenario", maintain_order=True)
    assert costs.agg(pl.sum("amount"))["amount"][:5].to_list() == pytest.approx(totals["total"][:5].to_list())
    assert table("study-s_sites").filter(scenario="leave")["site", "in_baseline", "in_scenario"].rows() == [
        ("Venlo", "open", "closed"),
        ("Lyon", "closed", "open"),
    ]
    service = table("study-s_service")["demand", "served", "mean_distance"].to_numpy()
    assert service[[0, 4, 5]] == pytest.approx(np.array([[12, 12, 26 / 12], [10, 10, 0], [12, 10, 2]]))
    assert table("e_runs")["objective", "goal"].rows() == [(pytest.approx(36), "cost")]
    with duckdb.connect(tmp_path / "results/databases/e.duckdb", read_only=True) as database:
        assert database.sql("SELECT sum(cost) FROM plan.cost_to_serve").pl().item() == pytest.approx(36)
