import pytest

import scnd
from tests.support import broken_rules, frames, network_of, problems_of, solve_here

NETWORK = {
    "settings": "setting,value; model,location_inventory; horizon,10; safety_factor,2",
    "sites": "site,role; V,warehouse; W,warehouse; C,customer; D,customer",
    "levels": "site,level,capacity,fixed_cost; W,small,5,7; W,big,8,11; V,small,8,900",
    "demand": "customer,quantity,std_dev; C,3,3; D,5,4",
    "storage": "site,holding_cost,order_cost,lead_time,inbound_cost; W,1,4,4,2",
    "lanes": "origin,destination,unit_cost; W,C,1; W,D,1; V,C,1",
}
PLAN = {"open_sites": "site,level; W,big", "assignments": "customer,site; C,W; D,W"}


def test_costs_and_policy_by_hand():
    network = network_of(NETWORK)
    result = solve_here(network, "auto")
    assert result.objective == pytest.approx(11 + 10 * (3 * 8 + 8 + 2 * 2 * 5))
    assert (
        scnd.check(network, frames(PLAN)).objective
        == scnd.check(network, result).objective
        == result.objective
    )
    policy = result.tables["inventory"].select("order_quantity", "safety_stock", "reorder_point")
    assert policy.rows() == [(8, 20, 52)]


@pytest.mark.parametrize(
    ("rule", "settings", "changes"),
    [
        ("capacity", {}, {"open_sites": "site,level; W,small"}),
        ("demand", {}, {"assignments": "customer,site; C,W"}),
        ("open_to_use", {}, {"assignments": "customer,site; C,V; D,W"}),
        ("lane_exists", {}, {"open_sites": "site,level; V,small", "assignments": "customer,site; C,V; D,V"}),
        ("level_offered", {}, {"open_sites": "site,level; W,big; V,big"}),
        ("min_warehouses", {"min_warehouses": 2}, {}),
        ("max_warehouses", {"max_warehouses": 0}, {}),
    ],
)
def test_checker_rejects(rule, settings, changes):
    assert broken_rules(network_of(NETWORK, settings), PLAN, **changes) == {rule}


def test_service_level_gives_the_safety_factor():
    network = network_of(NETWORK, {"safety_factor": None, "service_level": 0.975})
    assert network._arrays.safety_factor == pytest.approx(1.959964)
    assert "safety_factor is given too" in problems_of(NETWORK, {"service_level": 0.9})[0].cause


def test_a_site_needs_a_level():
    [problem] = problems_of(NETWORK, levels="site,level; W,big")
    assert (problem.table, problem.row, "levels" in problem.cause) == ("sites", 2, True)


@pytest.mark.parametrize("method", ["auto", "exact", "lagrangian"])
def test_no_demand_still_opens_what_must_open(method):
    network = network_of(NETWORK, {"min_warehouses": 1}, demand="customer,quantity; C,0")
    assert solve_here(network, method).objective == 7


def test_infeasibility_is_explained():
    result = solve_here(network_of(NETWORK, lanes="origin,destination; W,C"), "auto")
    assert (result.status, "no lane reaches D" in result.message) == ("infeasible", True)
