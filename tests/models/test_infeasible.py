import json
import subprocess
import sys
import time

import pytest

from scnd.search.limits import Limits
from scnd.search.process import Job
from scnd.search.supervisor import supervise
from tests.support import TINY_EXPANSION, network_of, solve_here, write_csv

LOCATION = {
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role; V,warehouse; W,warehouse; A,customer; B,customer; C,customer",
    "levels": "site,level,capacity; V,small,5; V,big,10; W,big,9",
    "demand": "customer,quantity; A,6; B,6; C,6",
    "lanes": "origin,destination; V,A; V,B; V,C; W,A; W,B; W,C",
}
PRODUCTION = {
    "settings": "setting,value; model,production_distribution",
    "sites": "site,role; P,plant; Q,plant; V,warehouse; W,warehouse; A,customer; B,customer",
    "demand": "customer,period,quantity; A,1,2300; A,2,2400; B,*,10",
    "lanes": "origin,destination; P,V; Q,W; V,A; W,B",
}
HUBS = {
    "settings": "setting,value; model,hub_routing",
    "sites": "site,role; G,hub; H,hub; A,terminal; B,terminal; C,terminal",
    "levels": "site,level,capacity; G,one,10; H,one,100",
    "lanes": "origin,destination,time; A,G,0.4; C,G,0.4; G,B,0.5; A,H,0.5; C,H,2; H,B,0.5",
    "lane_levels": "level; any",
    "shipments": "origin,destination,quantity; A,B,8; C,B,8",
}
CROWD = [f"C{number}" for number in range(11, 19)]


def expansion(columns, plant, warehouse, **changes):
    blank = "," * columns.count(",")
    rows = f"S,supplier,{blank}; P,plant,{plant}; W,warehouse,{warehouse}; C,customer,{blank}"
    return TINY_EXPANSION | {"sites": f"site,role,{columns}; {rows}"} | changes


def with_setting(tables, row):
    return tables | {"settings": f"{tables['settings']}; {row}"}


def filled(tables, value):
    return {name: text.replace("?", repr(value)) for name, text in tables.items()}


FLOOR = "capacity,min_utilization,status"
EVIDENT = [
    (LOCATION | {"lanes": "origin,destination; V,A; W,B"}, "no lane reaches C"),
    (
        LOCATION
        | {
            "sites": LOCATION["sites"] + "".join(f"; {name},customer" for name in CROWD),
            "demand": "customer,product,quantity" + "".join(f"; {c},x,1; {c},y,1" for c in CROWD),
        },
        "no lane reaches C11, C12, C13, C14, C15 and 3 more",
    ),
    (
        LOCATION
        | {
            "demand": "customer,product,quantity; A,{0},1; A,y,1; B,y,1",
            "lanes": "origin,destination,product; V,A,y",
        },
        "no lane reaches A for {0} and B",
    ),
    (
        with_setting(LOCATION, "max_warehouses,1") | {"demand": "customer,quantity; A,11"},
        "A needs a volume of 11, but no warehouse that reaches it holds more than 10; "
        "demand has a volume of 11, but the warehouses hold at most 10 while max_warehouses is 1",
    ),
    (
        PRODUCTION | {"setups": "site,period,capacity; P,1,20; Q,1,10"},
        "period 1 needs 2,310 but plant capacity is 30",
    ),
    (
        PRODUCTION | {"setups": "site,capacity; P,20; Q,10", "demand": "customer,quantity; A,31"},
        "demand is 31 but plant capacity is 30",
    ),
    (
        PRODUCTION | {"setups": "site,capacity; P,20; Q,10", "demand": "customer,period,quantity; A,1,31"},
        "period 1 needs 31 but plant capacity is 30",
    ),
    (
        PRODUCTION
        | {"setups": "site,capacity; P,1000.1; Q,234.4666", "demand": "customer,quantity; A,1234.5671"},
        "demand is 1,234.57 but plant capacity is 1,234.56",
    ),
    (
        PRODUCTION | {"setups": "site,capacity; P,0.1; Q,0.2", "demand": "customer,quantity; A,0.3000123"},
        "demand is 0.3001 but plant capacity is 0.3",
    ),
    (
        PRODUCTION | {"lanes": "origin,destination,period; P,V,*; V,A,1; W,B,*"},
        "no lane reaches A in period 2; no plant can supply B along the lanes",
    ),
    (
        with_setting(HUBS, "max_delay,0.8"),
        "A to B takes at least 0.9, the limit is 0.8; and C to B takes at least 0.9, the limit is 0.8",
    ),
    (with_setting(TINY_EXPANSION, "min_warehouses,2"), "min_warehouses is 2, but only 1 can open"),
    (
        with_setting(expansion("status", "", "open"), "max_warehouses,0"),
        "max_warehouses is 0, but 1 is forced open (W)",
    ),
    (
        expansion(FLOOR, ",,", "100,0.5,open"),
        "W is forced open and its min_utilization asks for 50, but its customers want at most 10 in period 1",
    ),
    (
        expansion(FLOOR, "100,0.5,open", ",,", supply="supplier,material,period,capacity; S,m,*,99; S,m,2,7"),
        "P is forced open and its min_utilization asks for 50, "
        "but its materials and lanes allow at most 7 in period 2",
    ),
    (
        expansion("operating_cost,status", "130,open", ",", periods="period,investment; 1,0; 2,30; 3,45"),
        "the sites that are forced open carry a loss of at least 60 into period 3, but its investment is 45",
    ),
    (
        with_setting(
            expansion("opening_cost", "", "70", periods="period,investment; 1,50; 2,0"), "min_warehouses,1"
        ),
        "min_warehouses is 1 and opening that many costs at least 70, but the investment in period 1 is 50",
    ),
]


@pytest.mark.parametrize(("tables", "reason"), EVIDENT)
def test_simple_checks(tables, reason):
    result = solve_here(network_of(tables))
    assert (result.status, result.message) == ("infeasible", f"No plan exists: {reason}.")


# A `?` stands where the advice applies.
PACKING = LOCATION | {"levels": "site,level,capacity; V,small,5; V,big,?; W,big,9"}
NARROW = PRODUCTION | {
    "sites": "site,role,capacity; P,plant,; Q,plant,; V,warehouse,?; W,warehouse,; A,customer,; B,customer,"
}
SLOW = HUBS | {"shipments": "origin,destination,quantity,max_delay; A,B,8,?; C,B,8,0.9"}
LOSING = expansion("operating_cost,status", "95,open", ",", periods="period,investment; 1,0; 2,5; 3,?")
ELASTIC = [
    (PACKING, "the capacity of V at level big", 10, 12),
    (
        # Relative, not absolute: 5 more of 100 at V, rather than 3 more of 4 at W.
        LOCATION
        | {
            "sites": LOCATION["sites"] + "; X,warehouse",  # its room keeps the simple checks quiet
            "levels": "site,level,capacity; V,a,?; W,a,4; X,a,50",
            "demand": "customer,quantity; A,98; B,7",
            "lanes": "origin,destination; V,A; V,B; W,B",
        },
        "the capacity of V",
        100,
        105,
    ),
    (NARROW, "the capacity of V", 2260, 2400),
    (PRODUCTION | {"setups": "site,period,capacity; Q,1,?; Q,2,10"}, "the capacity of Q in period 1", 4, 10),
    (with_setting(PRODUCTION, "max_warehouses,?"), "max_warehouses", 1, 2),
    (SLOW, "the max_delay of A to B", 0.9, 1),
    (
        HUBS
        | {
            "lane_levels": "destination,level,capacity; *,any,; B,any,?",
            "lanes": "origin,destination; A,H; C,H; H,B",
        },
        "the capacity of the lane H to B",
        15,
        16,
    ),
    (LOSING, "the investment in period 3", 9, 10),
    (
        expansion(f"{FLOOR},storage_capacity", "30,?,open,", ",,,5"),
        "the min_utilization of P",
        0.5,
        0.3333,
    ),
    (
        expansion(
            f"{FLOOR},storage_capacity",
            "5,1,open,; Q,plant,5,1,open,",
            ",,,?",
            lanes="origin,destination; S,P; S,Q; P,W; Q,W; W,C",
        ),
        "the storage_capacity of W",
        4.9,
        5,
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(("tables", "limit", "old", "new"), ELASTIC, ids=[case[1] for case in ELASTIC])
def test_the_advice_is_least_and_makes_the_network_feasible(tables, limit, old, new, solver):
    result = solve_here(network_of(filled(tables, old)), solver=solver)
    assert result.status == "infeasible"
    assert result.details["changes"] == [{"limit": limit, "old": old, "new": new}]
    assert solve_here(network_of(filled(tables, new)), solver=solver).status == "optimal"


def test_a_count_limit_is_named_as_its_setting():
    result = solve_here(network_of(PRODUCTION, {"max_warehouses": 1}))
    assert result.message.endswith("To get one, raise max_warehouses from 1 to 2.")


def test_all_changes_are_listed_and_apply_together():
    def network(capacities):
        setups = "site,period,capacity" + "".join(f"; Q,{k},{c}" for k, c in enumerate(capacities, 1))
        demand = "customer,period,quantity" + "".join(f"; B,{k},{100 * k}" for k in range(1, 8))
        return network_of(PRODUCTION, setups=setups, demand=demand, lanes="origin,destination; Q,B")

    result = solve_here(network([100 * k - 1 / 3 for k in range(1, 8)]))
    assert "To get one, raise the capacity of Q in period 1 by 0.3334, from" in result.message
    assert result.message.endswith("; and 2 more (the summary lists all, under details).")
    assert solve_here(network([change["new"] for change in result.details["changes"]])).status == "optimal"


@pytest.mark.parametrize(
    ("tables", "old", "method"),
    [
        (PACKING, 10, "auto"),
        (NARROW, 2260, "auto"),
        (SLOW, 0.9, "auto"),
        (LOSING, 9, "auto"),
        (LOSING, 9, "lagrangian"),
    ],
)
def test_other_methods_give_the_same_advice(tables, old, method):
    network = network_of(filled(tables, old))
    assert solve_here(network, method).details["changes"] == solve_here(network).details["changes"]


def test_a_heuristic_without_a_proof_claims_nothing():
    result = solve_here(network_of(filled(NARROW, 2260)), "annealing", time_limit=0.3)
    assert (result.status, "changes" in result.details) == ("no_plan", False)


@pytest.mark.slow
def test_the_command_shows_the_advice(tmp_path):
    folder = write_csv(filled(NARROW, 2260), tmp_path / "in")
    command = [sys.executable, "-m", "scnd", "solve", folder, "--out", tmp_path / "out", "--method", "exact"]
    done = subprocess.run(command, capture_output=True, text=True)
    message = json.loads((tmp_path / "out" / "summary.json").read_text())["message"]
    assert "raise the capacity of V by 140, from 2,260 to 2,400" in message
    assert (done.returncode, message in done.stdout) == (3, True)


@pytest.mark.parametrize("how", ["raise", "crash", "hang"])
@pytest.mark.slow
def test_a_failed_explanation_keeps_the_proof(how):
    method = "tests.models.unexplained"
    record = supervise(Job(method, method, how, False, Limits(0.5)), time.monotonic(), lambda _: None)
    assert (record.infeasible, record.proof) == (True, "it cannot be")
    assert record.advice.startswith("Which limits to relax")
