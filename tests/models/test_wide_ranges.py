"""Costs up to 1e15 beside 0.01, and demands of 0.001 beside 1e6."""

import polars as pl
import pytest

import scnd
from scnd.models import MODELS
from tests.models.irregular import irregular
from tests.support import CASES, broken_rules, network_of, problems_of, solve_here

pytestmark = pytest.mark.slow

RUNS = [("exact", "gurobi"), ("exact", "highs"), ("exact", "scip"), ("auto", "auto")]

# In each, only an expensive site can serve C's 0.001, and the optimum is in the comment.
PRODUCTION = {  # Q must set up for C alone, though it could serve A too: 500,000 + 1,000 + 0.2 x 2e6
    "settings": "setting,value; model,production_distribution",
    "sites": "site,role; P,plant; Q,plant; V,warehouse; W,warehouse; A,customer; B,customer; C,customer",
    "setups": "site,setup_cost; P,1000; Q,500000",
    "demand": "customer,quantity; A,1e6; B,1e6; C,0.001",
    "lanes": "origin,destination,unit_cost; P,V,0.1; Q,W,0; V,A,0.1; V,B,0.1; W,A,9; W,C,0",
}
INVENTORY = {  # V is full with A: 1,000 + 500,000
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role; V,warehouse; W,warehouse; A,customer; C,customer",
    "levels": "site,level,capacity,fixed_cost; V,one,1e6,1000; W,one,1e6,500000",
    "demand": "customer,quantity; A,1e6; C,0.001",
    "lanes": "origin,destination; V,A; V,C; W,A; W,C",
}
HUBS = {  # likewise
    "settings": "setting,value; model,hub_routing",
    "sites": "site,role; V,hub; W,hub; A,terminal; B,terminal; C,terminal",
    "levels": "site,level,capacity,fixed_cost; V,one,1e6,1000; W,one,1e6,500000",
    "lanes": "origin,destination; A,V; A,W; V,B; V,C; W,B; W,C",
    "lane_levels": "level,fixed_cost; one,0",
    "shipments": "origin,destination,quantity; A,B,1e6; A,C,0.001",
}
EXPANSION = {  # C pays 1e6 in all, and A's margin is 1: 1e6 + 1e6 - 1,000 - 500,000
    "settings": "setting,value; model,expansion",
    "sites": "site,role,opening_cost; P,plant,; V,warehouse,1000; W,warehouse,5e5; A,customer,; C,customer,",
    "demand": "customer,quantity,price; A,1e6,1; C,0.001,1e9",
    "lanes": "origin,destination,unit_cost; P,V,0; P,W,0; V,A,0; W,A,0.5; W,C,0",
}
FULL_PLANT = PRODUCTION | {  # P could serve C, but is full
    "setups": "site,setup_cost,capacity; P,1000,2e6; Q,500000,",
    "lanes": PRODUCTION["lanes"] + "; V,C,0",
}
CHAIN = {  # V is full with A, so W must open
    "sites": "site,role,capacity,fixed_cost; V,warehouse,1e6,1000; W,warehouse,1e15,5e5; "
    "A,customer,,; C,customer,,",
    "demand": "customer,quantity; A,1e6; C,0.001",
    "lanes": "origin,destination,distance; V,A,1; V,C,9; W,A,9; W,C,1",
}
ROOMY = CHAIN | {"sites": CHAIN["sites"].replace("1e6", "")}
ALL_NEAR = ROOMY | {"limits": "limit,measure,distance,min; near,share_within,1,1"}
NEVER_SHORT = ROOMY | {  # only W can serve C
    "demand": "customer,quantity,shortage_cost; A,1e6,1e12; C,0.001,1e12",
    "lanes": "origin,destination; V,A; W,A; W,C",
}
BUDGET = {  # U is too dear to open, and V breaks the budget by 1: 100 + 3 x 10
    "sites": "site,role,opening_cost; U,warehouse,1e15; V,warehouse,101; W,warehouse,100; C,customer,",
    "demand": "customer,quantity; C,10",
    "lanes": "origin,destination,unit_cost; U,C,0; V,C,1; W,C,3",
    "limits": "limit,measure,max; budget,investment,100",
}
SOFT_BUDGET = BUDGET | {"limits": "limit,measure,max,penalty; budget,investment,100,5"}  # 101 + 10 + 5
HUGE_BUDGET = BUDGET | {  # U must open, and leaves the same 100
    "sites": "site,role,status,opening_cost; U,warehouse,open,1e12; V,warehouse,,110; "
    "W,warehouse,,100; C,customer,,",
    "lanes": "origin,destination,unit_cost; V,C,1; W,C,3e5",
    "limits": "limit,measure,max; budget,investment,1000000000100",
}
KNOWN = {
    "tiny_demand_overfills_a_supply_chain": (lambda: network_of(CHAIN), 500_000),
    "tiny_demand_counts_in_a_share": (lambda: network_of(ALL_NEAR), 501_000),
    "prohibitive_shortage_cost": (lambda: network_of(NEVER_SHORT), 500_000),
    "prohibitive_opening_cost_in_a_budget": (lambda: network_of(BUDGET), 130),
    "prohibitive_opening_cost_in_a_soft_budget": (lambda: network_of(SOFT_BUDGET), 116),
    "huge_budget": (lambda: network_of(HUGE_BUDGET), 1e12 + 100 + 3e6),
    "big_cost_infeasible": (lambda: scnd.load(CASES / "big_cost_infeasible"), 6_988_940.08),
    "exact_stops_early": (lambda: scnd.load(CASES / "exact_stops_early"), 68_171.68),
    "tiny_demand": (lambda: scnd.load(CASES / "tiny_demand"), 901_000),
    "tiny_demand_needs_a_setup": (lambda: network_of(PRODUCTION), 901_000),
    "tiny_demand_overfills_a_plant": (lambda: network_of(FULL_PLANT), 901_000),
    "tiny_demand_overfills_a_warehouse": (lambda: network_of(INVENTORY), 501_000),
    "tiny_shipment_overfills_a_hub": (lambda: network_of(HUBS), 501_000),
    "tiny_demand_pays_for_a_warehouse": (lambda: network_of(EXPANSION), 1_499_000),
}


@pytest.mark.parametrize(("method", "solver"), RUNS)
@pytest.mark.parametrize("case", KNOWN)
def test_known_optimum(case, method, solver):
    make, optimum = KNOWN[case]
    result = solve_here(make(), method, solver=solver, time_limit=30)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=0.01))


def test_the_checker_misses_no_small_amount():
    network = scnd.load(CASES / "tiny_demand")
    plan = solve_here(network).tables

    def without(table, **row):
        findings = scnd.check(network, plan | {table: plan[table].remove(**row)})
        return {violation.rule for violation in findings.violations}

    assert without("flows", destination="C") == {"demand", "stock_balance"}
    assert without("flows", destination="W2") == {"stock_balance", "ships_output"}
    assert without("open_sites", site="W2") == {"open_to_use"}


def test_the_checker_holds_each_budget_to_its_own_size():
    """Sales of 1e12 in the last period must not excuse spending 10 out of 5 in the first."""
    tables = EXPANSION | {
        "sites": "site,role,opening_cost; P,plant,10; V,warehouse,; W,warehouse,; A,customer,; C,customer,",
        "demand": "customer,period,quantity,price; A,1,1,20; A,2,1e6,1e6",
    }
    plan = solve_here(network_of(tables, periods="period,investment; 1,10; 2,0"))
    assert broken_rules(network_of(tables, periods="period,investment; 1,5; 2,0"), plan) == {"budget"}


def test_a_price_that_a_budget_cannot_handle_is_refused():
    (problem,) = problems_of(EXPANSION, periods="period,investment; 1,1e6")
    assert (problem.table, problem.row, problem.column) == ("demand", 3, "price")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("costs", "quantities"), [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("model", MODELS)
def test_the_solvers_agree(model, costs, quantities, seed):
    network = irregular(model, seed, costs, quantities)
    solvers = ("gurobi", "scip") if model == "location_inventory" else ("gurobi", "highs", "scip")
    first, *others = (solve_here(network, solver=solver) for solver in solvers)
    assert first.status in ("optimal", "infeasible")
    for other in others:
        assert (other.status, other.objective) == (first.status, pytest.approx(first.objective))


@pytest.mark.parametrize("cost", [999999999, 1e12, 1e15])
@pytest.mark.parametrize(
    "case", ["expansion_small", "location_inventory_small", "production_distribution_small"]
)
def test_a_prohibitive_lane_is_as_good_as_none_even_if_most_are(case, cost):
    tables = scnd.load(CASES / case).tables
    lanes = tables["lanes"]
    is_kept = pl.col("unit_cost").rank("ordinal").over("destination", "product") <= 2
    without = solve_here(scnd.load(tables | {"lanes": lanes.filter(is_kept)}), solver="scip")
    forbidding = lanes.with_columns(unit_cost=pl.when(is_kept).then("unit_cost").otherwise(cost))
    for method in ("exact", "auto"):
        result = solve_here(scnd.load(tables | {"lanes": forbidding}), method, solver="scip")
        assert (result.status, result.objective) == ("optimal", pytest.approx(without.objective, rel=1e-7))
