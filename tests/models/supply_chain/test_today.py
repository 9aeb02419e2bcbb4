"""Today's network: what it costs, what it breaks, and the mistakes in `current_flows`."""

import itertools

import numpy as np
import polars as pl
import pytest

import scnd
from tests.models.supply_chain.mixed import mixed_tables
from tests.models.supply_chain.small import CHAIN, CITY, DEPOTS, TWO_PRODUCTS, depots, limit, settings
from tests.support import network_of, problems_of, solve_here

pytestmark = pytest.mark.usefixtures("questions_here")

FROM_B = "origin,destination,quantity; B,C,10"
TWO_PLANTS = {
    "sites": "site,role,existing,capacity; P,plant,yes,6; Q,plant,yes,; R,plant,,; "
    "W,warehouse,,; C,customer,,",
    "demand": "customer,quantity; C,10",
    "lanes": "origin,destination,unit_cost; P,W,1; Q,W,5; R,W,0; W,C,2",
    "current_flows": "origin,destination,quantity; W,C,10",
}
RATED = {
    "sites": "site,role,x,y; A,warehouse,0,1; B,warehouse,0,50; C,customer,0,0",
    "demand": "customer,quantity; C,10",
    "rates": "origin,destination,cost_per_distance,max_distance; warehouse,customer,2,10",
}


def solved(base, **changes):
    return scnd.solve(network_of(base, **changes), "exact", solver="highs", gap=0, threads=1)


@pytest.mark.parametrize(
    ("base", "changes", "current", "saving", "broken"),
    [
        (DEPOTS, {}, 30, 20, []),
        (DEPOTS, {"sites": depots("fixed_cost,opening_cost", "1,2", "5,100")}, 35, 22, []),
        (DEPOTS, {"sites": depots("fixed_cost,existing", "7,yes", "0,")}, 37, 20, []),  # idle, but it stands
        (DEPOTS, {"sites": depots("status,existing,closing_cost", ",,", "closed,yes,4")}, 30, 16, []),
        (
            DEPOTS,
            {"sites": depots("status,fixed_cost", "open,7", ",0")},
            30,
            13,
            [],
        ),  # opens only in the plan
        (DEPOTS, {"sites": depots("capacity", "", "4")}, 30, 20, ["capacity"]),
        (DEPOTS, {"sites": depots("min_throughput", "", "40")}, 30, 20, ["min_throughput"]),
        (DEPOTS, {"limits": limit(measure="flow", origin="B", max=1, penalty=99)}, 30, 20, ["limit"]),
        (
            DEPOTS,
            {"levels": "site,level,fixed_cost,capacity; B,small,1,5; B,large,9,50"},
            31,
            21,
            ["capacity"],
        ),
        (
            DEPOTS,
            {"lane_levels": "origin,level,fixed_cost,capacity,max_count; B,van,7,3,2"},
            44,
            34,
            ["lane_level"],
        ),
        (DEPOTS, {"lane_levels": "origin,level,fixed_cost,min_quantity; B,van,7,30"}, 37, 27, ["lane_level"]),
        (
            DEPOTS,
            {"settings": settings(single_source="customer"), "current_flows": FROM_B[:-2] + "4; A,C,6"},
            *(18, 8, ["single_source"]),
        ),
        (DEPOTS, {"demand": "customer,quantity,price; C,10,5"}, 20, 20, []),
        (DEPOTS, {"demand": "customer,quantity,shortage_cost; C,12,5"}, 40, 28, []),
        (TWO_PRODUCTS, {}, 60, 40, []),
        (RATED, {}, 1000, 980, []),  # beyond max_distance
        (
            CITY,
            {"current_flows": "origin,destination,destination_role,quantity; P,X,customer,10"},
            50,
            30,
            [],
        ),
        (TWO_PLANTS, {}, 46, 26, []),  # P up to its capacity, then Q, and never the new plant R
        (
            TWO_PLANTS,
            {"sites": TWO_PLANTS["sites"].replace("Q,plant,yes,", "Q,plant,,")},
            30,
            10,
            ["capacity"],
        ),
        (TWO_PLANTS, {"current_flows": "origin,destination,quantity; Q,W,12; W,C,10"}, 80, 60, ["balance"]),
        (TWO_PLANTS, {"current_flows": "origin,destination,quantity; Q,W,7"}, 58, 38, []),
        (CHAIN, {"current_flows": "origin,destination,quantity; Q,C,10"}, 60, 30, []),  # suppliers stand in
        (
            DEPOTS,
            {"outcomes": "outcome; calm; flood", "disruptions": "site,outcome,capacity_share; B,flood,0"},
            *(30, 20, ["disrupted"]),
        ),
    ],
)
def test_today_is_priced_as_worked_out_by_hand(base, changes, current, saving, broken):
    result = solved({"current_flows": FROM_B} | base, **changes)
    assert (result.summary["current"], result.summary["saving"]) == pytest.approx((current, saving))
    assert result.tables["current_breaches"]["rule"].to_list() == broken


def test_a_customer_with_flows_gets_no_more_and_the_difference_is_a_warning():
    network = network_of(DEPOTS, current_flows="origin,destination,quantity; B,C,4")
    [warning] = network.warnings
    assert (warning.table, warning.row, warning.column) == ("current_flows", 2, "quantity")
    assert "receives 4 today, but its demand is 10" in warning.cause
    assert scnd.solve(network, "exact").current == pytest.approx(12)


@pytest.mark.parametrize(
    ("base", "changes", "words"),
    [
        (DEPOTS, {"lanes": "origin,destination,unit_cost; A,C,1"}, "no lane or rate gives a price"),
        (DEPOTS, {"lanes": "origin,destination,unit_cost; A,C,1; B,C,"}, "no lane or rate gives a price"),
        (DEPOTS, {"current_flows": "origin,destination,mode,quantity; B,C,rail,10"}, "in this mode"),
        (CHAIN, {"current_flows": "origin,destination,product,quantity; S,P,p,10"}, "neither supply"),
    ],
)
def test_a_flow_without_a_price_is_an_error(base, changes, words):
    problem = problems_of({"current_flows": FROM_B} | base, **changes)[0]
    assert (problem.table, problem.row) == ("current_flows", 2)
    assert words in problem.cause


def test_flows_that_nothing_can_feed_leave_the_plan_and_say_why():
    sites = "site,role,fixed_cost; P,plant,1; Q,plant,1; R,plant,1; W,warehouse,0; C,customer,"
    result = solved(TWO_PLANTS, sites=sites)
    assert (result.objective, result.current, result.saving) == (pytest.approx(21), None, None)
    assert "mark their sources as existing" in result.message


@pytest.mark.parametrize("seed", range(10))
def test_today_agrees_with_enumeration(seed):
    """Plants feed warehouses in whole units, and some customers have no listed flow."""
    rng = np.random.default_rng(seed)
    inbound, outbound = rng.integers(1, 9, (2, 3)), rng.integers(1, 9, (3, 3))
    fixed, room, wanted = rng.integers(1, 20, 3), rng.integers(1, 4), rng.integers(1, 3, 3)
    source, stands = rng.integers(0, 3, 2), rng.integers(0, 3)
    tables = {
        "sites": f"site,role,existing,capacity,fixed_cost,opening_cost; P0,plant,yes,{room},0,"
        + "; P1,plant,yes,,0,"
        + "".join(f"; W{w},warehouse,{'yes' * int(w == stands)},,{fixed[w]},50" for w in range(3))
        + "".join(f"; C{c},customer,,,," for c in range(3)),
        "demand": "customer,quantity" + "".join(f"; C{c},{wanted[c]}" for c in range(3)),
        "lanes": "origin,destination,unit_cost"
        + "".join(f"; P{p},W{w},{cost}" for (p, w), cost in np.ndenumerate(inbound))
        + "".join(f"; W{w},C{c},{cost}" for (w, c), cost in np.ndenumerate(outbound)),
        "current_flows": "origin,destination,quantity"
        + "".join(f"; W{w},C{c},{wanted[c]}" for c, w in enumerate(source)),
    }
    there = sorted({*source, stands})
    paths = [
        [(p, inbound[p, w] + outbound[w, c]) for p in range(2) for w in (there if c == 2 else [source[c]])]
        for c in np.repeat(range(3), wanted)
    ]
    least = min(
        sum(cost for _, cost in chosen)
        for chosen in itertools.product(*paths)
        if sum(p == 0 for p, _ in chosen) <= room
    )
    assert solved(tables).current == pytest.approx(least + fixed[there].sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_any_plans_flows_can_be_priced_as_todays(seed):
    tables = mixed_tables(seed)
    flows = solve_here(scnd.load(tables), solver="highs", threads=1).tables.get("flows")
    if flows is None or flows.is_empty():
        return
    if "outcome" in flows.columns:
        flows = flows.filter(pl.col("outcome") == flows["outcome"][0])
    keys = ["origin", "destination", "destination_role", "mode", "product", "period", "quantity"]
    try:
        network = scnd.load(tables | {"current_flows": flows.select(keys)})
    except scnd.InputError as error:  # a lane that has no price, or exists in some outcomes only
        assert all("gives a price" in problem.cause for problem in error.problems)
        return
    result = scnd.solve(network, "exact", solver="highs", threads=1)
    priced = result.tables["current_flows"].join(flows, keys[:-1], nulls_equal=True)
    assert priced["quantity"].to_list() == pytest.approx(priced["quantity_right"].to_list())
    assert priced.select(keys[:-1]).n_unique() == flows.height
