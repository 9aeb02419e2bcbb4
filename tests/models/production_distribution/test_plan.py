import pytest

import scnd
from tests.support import broken_rules, frames, network_of, solve_here

NETWORK = {
    "settings": "setting,value; model,production_distribution",
    "sites": "site,role,opening_cost; P,plant,3; W,warehouse,5; C,customer,",
    "setups": "site,setup_cost; P,100",
    "production": "site,unit_cost; P,2",
    "storage": "site,holding_cost; W,1",
    "demand": "customer,period,quantity; C,1,4; C,2,6",
    "lanes": "origin,destination,unit_cost; P,W,1; W,C,1; P,C,1",
}
PLAN = {
    "open_sites": "site; P; W",
    "setups": "site,period; P,1",
    "production": "site,period,quantity; P,1,10",
    "flows": "origin,destination,period,quantity; P,C,1,4; P,W,1,6; W,C,2,6",
    "stock": "site,period,quantity; W,1,6",
}


def test_cost_by_hand():
    network = network_of(NETWORK)
    result = solve_here(network, "auto")
    assert result.objective == pytest.approx(8 + 100 + 20 + (4 + 12) + 6)
    assert scnd.check(network, frames(PLAN)).objective == pytest.approx(result.objective)
    assert broken_rules(network, result) == broken_rules(network, PLAN) == set()


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("demand", {"demand": "customer,period,quantity; C,1,5; C,2,6"}),
        ("plant_capacity", {"setups": "site,capacity; P,9"}),
        ("warehouse_capacity", {"sites": "site,role,capacity; P,plant,; W,warehouse,5; C,customer,"}),
        ("site_status", {"sites": "site,role,status; P,plant,; W,warehouse,closed; C,customer,"}),
        ("lane_exists", {"lanes": "origin,destination; P,W; W,C"}),
        ("lane_exists", {"lanes": "origin,destination; P,C; W,C"}),
        ("can_make", {"production": "site,period; P,2"}),
        ("max_warehouses", {"settings": NETWORK["settings"] + "; max_warehouses,0"}),
    ],
)
def test_checker_rejects_the_plan_in_a_tighter_network(rule, changes):
    assert broken_rules(network_of(NETWORK, **changes), PLAN) == {rule}


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("setup", {"setups": "site,period; P,2"}),
        ("open_to_use", {"open_sites": "site; P"}),
        ("open_to_use", {"open_sites": "site; W"}),
        ("ships_output", {"production": "site,period,quantity; P,1,6"}),
        ("stock_balance", {"stock": "site,period,quantity; W,1,5"}),
        (
            "final_stock",
            {
                "production": "site,period,quantity; P,1,11",
                "flows": PLAN["flows"] + "; P,W,1,1",
                "stock": "site,period,quantity; W,1,7; W,2,1",
            },
        ),
    ],
)
def test_checker_rejects_an_edited_plan(rule, changes):
    assert broken_rules(network_of(NETWORK), PLAN, **changes) == {rule}


def test_infeasibility_is_explained():
    result = solve_here(network_of(NETWORK, setups="site,capacity; P,3"), "auto")
    assert (result.status, "period 1 needs 4 but plant capacity is 3" in result.message) == (
        "infeasible",
        True,
    )


def test_no_demand_costs_nothing():
    assert solve_here(network_of(NETWORK, demand="customer,quantity; C,0"), "auto").objective == 0
