import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import scnd
from tests.support import broken_rules, frames, network_of, problems_of, solve_here, write_csv

NETWORK = {
    "settings": "setting,value; model,hub_routing; max_delay,9",
    "sites": "site,role; A,terminal; B,terminal; C,terminal; G,hub; H,hub; X,hub",
    "levels": "site,level,capacity,fixed_cost; G,small,5,7; G,big,8,11; H,small,5,20; X,small,,900",
    "lanes": "origin,destination,time; A,G,1; G,B,2; G,H,3; H,G,0; H,C,4",
    "lane_levels": "level,capacity,fixed_cost,cost_per_time; van,5,1,1; truck,10,2,3",
    "shipments": "origin,destination,quantity,max_delay; A,B,5,3; A,C,2.5,; B,A,0,",
}
LANES = "origin,destination,level; A,G,truck; G,B,van; G,H,van; H,C,van"
ROUTES = "origin,destination,path; A,B,A > G > B"
PLAN = {
    "open_sites": "site,level; G,big; H,small",
    "open_lanes": LANES,
    "routes": ROUTES + "; A,C,A > G > H > C",
}
COST = 11 + 20 + 5 + 3 + 4 + 5
METHODS = ["auto", "exact", "lagrangian"]


def with_status(**status):
    rows = [f"{hub},hub,{status.get(hub, '')}" for hub in "GHX"]
    return "; ".join(["site,role,status; A,terminal,; B,terminal,; C,terminal,", *rows])


@pytest.mark.parametrize("method", METHODS)
def test_the_plan_by_hand(method):
    network = network_of(NETWORK)
    result = solve_here(network, method)
    assert result.objective == scnd.check(network, frames(PLAN)).objective == COST
    assert result.tables["routes"].rows() == [
        ("A", "B", 5, "A > G > B", 3, 3),
        ("A", "C", 2.5, "A > G > H > C", 8, 9),
    ]
    assert result.tables["open_sites"].rows() == [("G", "big", 8, 7.5, 11), ("H", "small", 5, 2.5, 20)]
    assert sorted(result.tables["open_lanes"].rows()) == [
        ("A", "G", "truck", 10, 7.5, 5),
        ("G", "B", "van", 5, 5, 3),
        ("G", "H", "van", 5, 2.5, 4),
        ("H", "C", "van", 5, 2.5, 5),
    ]


def test_the_check_command_reads_a_written_plan_and_an_edited_one(tmp_path):
    folder, out = write_csv(NETWORK, tmp_path / "network"), tmp_path / "out"
    solve_here(scnd.load(folder)).write(out)
    command = [sys.executable, "-m", "scnd", "check", folder, out]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert (checked.returncode, f"{COST}.00" in checked.stdout) == (0, True)

    (out / "open_lanes.parquet").unlink()
    write_csv({"open_lanes": LANES.replace("truck", "van")}, out)
    [violation] = scnd.check(folder, out).violations
    assert str(violation) == "lane_capacity: lane A to G: carries 7.5, but has room for 5"


@pytest.mark.parametrize("name", ["a > b", 'the "hub"', "two\nlines"])
def test_a_path_keeps_awkward_names(name):
    tables = {
        table: frame.with_columns(pl.all().replace({"G": name, "A": name + "2"}))
        for table, frame in frames(NETWORK).items()
    }
    network = scnd.load(tables)
    checked = scnd.check(network, solve_here(network))
    assert (checked.objective, checked.violations) == (COST, ())


@pytest.mark.parametrize(
    ("rule", "settings", "inputs", "changes"),
    [
        ("routed", {}, {}, {"routes": ROUTES}),
        ("routed", {}, {}, {"routes": ROUTES + "; A,C,A > C"}),
        ("lane_exists", {}, {}, {"routes": ROUTES + "; A,C,A > G > C"}),
        ("max_delay", {"max_delay": 7.999}, {}, {}),
        ("max_delay", {}, {"shipments": NETWORK["shipments"].replace("5,3", "5,2.999")}, {}),
        (
            "simple_path",
            {},
            {"shipments": "origin,destination,quantity; A,B,1"},
            {"routes": "origin,destination,path; A,B,A > G > H > G > B", "open_lanes": LANES + "; H,G,van"},
        ),
        ("hub_capacity", {}, {}, {"open_sites": "site,level; G,small; H,small"}),
        ("hub_capacity", {}, {}, {"open_sites": "site,level; G,big"}),
        ("lane_capacity", {}, {}, {"open_lanes": LANES.replace("truck", "van")}),
        ("lane_capacity", {}, {}, {"open_lanes": LANES.replace("G,H", "H,G")}),
        ("level_offered", {}, {}, {"open_sites": PLAN["open_sites"] + "; X,big"}),
        (
            "level_offered",
            {},
            {"lane_levels": "origin,level; *,van; A,truck"},
            {"open_lanes": LANES + "; H,G,truck"},
        ),
        ("site_status", {}, {"sites": with_status(X="open")}, {}),
        ("site_status", {}, {"sites": with_status(H="closed")}, {}),
        ("min_hubs", {"min_hubs": 3}, {}, {}),
        ("max_hubs", {"max_hubs": 1}, {}, {}),
    ],
)
def test_checker_rejects(rule, settings, inputs, changes):
    assert broken_rules(network_of(NETWORK, settings, **inputs), PLAN, **changes) == {rule}


@pytest.mark.parametrize(
    ("table", "text", "row", "column", "words"),
    [
        ("routes", ROUTES + "; A,C,A > G > B", 3, "path", "does not run from the origin"),
        ("routes", ROUTES + "; A,C,A > G > B > H > C", 3, "path", "'B' is not a hub"),
        ("routes", ROUTES + '; A,C,"A > G;H > C"', 3, "path", "line break"),
        ("routes", ROUTES + "; C,A,C > G > A", 3, "destination", "no such shipment"),
        ("open_lanes", LANES + "; A,H,van", 6, "destination", "no lane runs"),
        ("open_lanes", LANES + "; H,G,barge", 6, "level", "barge"),
    ],
)
def test_mistakes_in_a_plan_are_located(table, text, row, column, words):
    with pytest.raises(scnd.InputError) as caught:
        scnd.check(network_of(NETWORK), frames(PLAN | {table: text}))
    [problem] = caught.value.problems
    assert (problem.table, problem.row, problem.column) == (table, row, column)
    assert words in problem.cause


@pytest.mark.parametrize(
    ("changed", "text", "place", "words"),
    [
        ("shipments", NETWORK["shipments"] + "; C,C,1,", ("shipments", 5, "quantity"), "its own origin"),
        ("shipments", NETWORK["shipments"] + "; C,G,1,", ("shipments", 5, "destination"), "terminal"),
        ("shipments", NETWORK["shipments"] + "; C,A,-1,", ("shipments", 5, "quantity"), "-1"),
        ("lanes", NETWORK["lanes"] + "; A,B,1", ("lanes", 7, "destination"), "terminal"),
        ("lanes", NETWORK["lanes"] + "; G,G,1", ("lanes", 7, "destination"), "G"),
        ("lanes", NETWORK["lanes"] + "; A,Z,1", ("lanes", 7, "destination"), "'Z'"),
        ("lanes", NETWORK["lanes"] + "; A,H,-1", ("lanes", 7, "time"), "-1"),
        ("lane_levels", "origin,level; G,van; H,van", ("lanes", 2, "destination"), "lane_levels"),
        ("levels", "site,level; G,big; H,big", ("sites", 7, "site"), "levels"),
        ("levels", NETWORK["levels"] + "; A,big,1,1", ("levels", 6, "site"), "hub"),
    ],
)
def test_mistakes_in_a_network_are_located(changed, text, place, words):
    [problem] = problems_of(NETWORK, **{changed: text})
    assert (problem.table, problem.row, problem.column) == place
    assert words in problem.cause


@pytest.mark.parametrize("method", METHODS)
def test_no_shipments_still_open_what_must_open(method):
    network = network_of(
        NETWORK, {"min_hubs": 2}, sites=with_status(H="open"), shipments="origin,destination,quantity; A,B,0"
    )
    result = solve_here(network, method)
    assert result.objective == scnd.check(network, result).objective == 27


@pytest.mark.parametrize(
    ("settings", "inputs", "words"),
    [
        ({"max_delay": 7}, {}, "A to C takes at least 8, the limit is 7"),
        ({}, {"sites": with_status(H="closed")}, "no path of lanes leads from A to C"),
        ({}, {"shipments": "origin,destination,quantity; A,C,6"}, "A to C has a quantity of 6"),
        ({"min_hubs": 3}, {"sites": with_status(X="closed")}, "min_hubs is 3, but only 2"),
        ({"max_hubs": 1}, {"sites": with_status(G="open", H="open")}, "max_hubs is 1, but 2"),
        ({}, {"levels": "site,level,capacity; G,a,5; H,a,2.5; X,a,0"}, None),
        ({"max_hubs": 1}, {"levels": "site,level,capacity; G,a,5; H,a,5; X,a,5"}, "handle at most 5"),
    ],
)
def test_infeasibility_is_proven_and_where_simple_explained(settings, inputs, words):
    result = solve_here(network_of(NETWORK, settings, **inputs), "auto")
    assert result.status == "infeasible"
    assert words is None or words in result.message


@pytest.mark.parametrize(
    ("name", "terminals", "hubs", "top", "delay"),
    [("top4", 10, 5, 4, 20), ("delay0.78", 10, 5, 10, 0.78), ("20x8", 20, 8, 10, 20)],
)
def test_the_generator_keeps_to_its_recipe(name, terminals, hubs, top, delay):
    n = scnd.generate("hub_routing", name)._arrays
    assert (len(n.terminals), len(n.hubs), set(n.max_delay)) == (terminals, hubs, {delay})
    assert set(n.quantity) == set(range(1, top + 1))
    assert len(n.lane_time) == hubs * (2 * terminals + hubs - 1)

    access = n.lane_time[n.lane[hubs:, :hubs]]
    best_route = (access[:, None] + access).min(axis=2)
    assert best_route[~np.eye(terminals, dtype=bool)].max() == pytest.approx(0.70, abs=2e-4)

    assert (n.lane_capacity == [5, 10, 20, 40, 80]).all()
    assert n.lane_cost == pytest.approx((1 + 4 * n.lane_time[:, None]) * n.lane_capacity**0.7, abs=0.006)
    scale = terminals * (terminals - 1) / 90 * 5 / hubs
    assert np.abs(n.hub_capacity - np.array([25, 50, 75, 100, 125]) * scale).max() <= 0.5
    factor = n.hub_cost / (4 * n.hub_capacity**0.7)
    assert 0.799 < factor.min() < factor.max() < 1.201
    assert np.ptp(factor, axis=1).max() < 1e-3


def test_the_papers_classes_share_a_layout_for_each_seed():
    light, heavy, hurried, other = (
        scnd.generate("hub_routing", name, seed)._arrays
        for name, seed in [("top4", 1), ("top10", 1), ("delay1", 1), ("top10", 2)]
    )
    for same in (light, hurried):
        assert np.array_equal(same.lane_cost, heavy.lane_cost)
        assert np.array_equal(same.hub_cost, heavy.hub_cost)
    assert np.array_equal(hurried.quantity, heavy.quantity)
    assert not np.array_equal(other.lane_cost, heavy.lane_cost)
