"""The paper's heuristic: each repair on a network worked out by hand, then the whole against the optimum."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.lagrangian.multipliers import moved, weights
from scnd.models.expansion.plan import Accounts, accounts
from tests.support import CASES, TINY_EXPANSION, network_of, solve_here


def sites(columns, plant, warehouse, role="warehouse", more=""):
    blank = "," * columns.count(",")
    ends = f"S,supplier,{blank}; C,customer,{blank}"
    return f"site,role,{columns}; {ends}; P,plant,{plant}; W,{role},{warehouse}{more}"


def demand(*quantities):
    rows = [f"C,A,{period},{quantity},10" for period, quantity in enumerate(quantities, 1)]
    return "; ".join(["customer,product,period,quantity,price", *rows])


def solved(**changes):
    return solve_here(network_of(TINY_EXPANSION, **changes), "lagrangian")


# What differs from the tiny network, which earns 9 on each of 10 units in each of 3 periods; the optimum.
REPAIRS = {
    "hired_warehouses_count": ({"sites": sites("operating_cost", "", "20", "public_warehouse")}, 270 - 60),
    "a_plant_may_take_two_periods_to_pay": ({"sites": sites("opening_cost", "150", "")}, 270 - 150),
    "output_fits_the_warehouses": ({"sites": sites("capacity,max_utilization", ",", "8,0.5")}, 12 * 9),
    # W could send 5 at least, and V 4 at most. Unaware of that, LR1 would make all 4.5 that are wanted.
    "lr1_sees_minimum_utilization": (
        {
            "sites": sites("capacity,min_utilization", ",", "10,0.5", more="; V,warehouse,4,"),
            "lanes": "origin,destination; S,P; P,W; W,C; P,V; V,C",
            "demand": demand(4.5, 4.5, 4.5),
        },
        12 * 9,
    ),
    # Q's lane is free, but only P has material, so P must do the shipping.
    "each_plant_ships_its_own_output": (
        {
            "sites": sites("opening_cost", "", "", more="; Q,plant,"),
            "lanes": "origin,destination,unit_cost; S,P,0; P,W,2; Q,W,0; W,C,0",
        },
        30 * 7,
    ),
    # Period 2 can afford the plant's option or the cheaper warehouse V, and LR1 takes the option first.
    "lr2_has_what_the_plants_options_leave": (
        {
            "settings": "setting,value; model,expansion; tax_rate,1",
            "periods": "period,investment; 1,0; 2,5; 3,0",
            "sites": sites("capacity,opening_cost", "5,", ",", more="; V,warehouse,,5"),
            "options": "site,option,capacity,adding_cost; P,more,5,5",
            "lanes": "origin,destination,unit_cost; S,P,0; P,W,0; P,V,0; W,C,1; V,C,0",
        },
        25 * 8 - 5,
    ),
}


@pytest.mark.parametrize("repair", REPAIRS)
def test_the_subproblems_alone_reach_the_optimum(repair):
    changes, optimum = REPAIRS[repair]
    result = solved(**changes)
    assert result.details["profit_before_step_9"] == pytest.approx(optimum)
    assert result.objective == pytest.approx(optimum)
    assert result.details["dead_ends"] == 0
    assert (result.bound, result.status) == (None, "feasible")


def test_step_9_uses_the_capacity_left_vacant():
    # (38) lets in half of the room of 8, and (44) the other half; 8 units make an average stock of only 4.
    result = solved(sites=sites("storage_capacity,max_utilization", ",", "8,0.5"))
    assert result.details["profit_before_step_9"] == pytest.approx(12 * 9)
    assert result.objective == result.details["profit_of_step_9"] == pytest.approx(24 * 9)


def test_a_dead_end_undoes_earlier_periods():
    # Once open, W must send 5 in every period, and the last wants only 2.
    result = solved(
        sites=sites("capacity,min_utilization,operating_cost", ",,", "10,0.5,", more="; V,warehouse,,,30"),
        lanes="origin,destination; S,P; P,W; W,C; P,V; V,C",
        demand=demand(10, 10, 2),
    )
    assert result.details["dead_ends"] > 0
    assert result.objective == pytest.approx(22 * 9 - 90)


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
def test_a_network_without_a_plan_is_proven_so(solver):
    changes = {
        "sites": sites("capacity,min_utilization,status", ",,", "10,0.5,open"),
        "supply": "supplier,material,period,capacity; S,m,1,5; S,m,2,2; S,m,3,9",
    }
    result = solve_here(network_of(TINY_EXPANSION, **changes), "lagrangian", solver=solver)
    assert result.status == "infeasible"
    assert "up to period 2" in result.message


def test_building_nothing_beats_a_loss():
    result = solved(sites=sites("opening_cost", "150", ""), demand=demand(10, 0, 0))
    assert (result.details["profit_before_step_9"], result.objective) == (pytest.approx(90 - 150), 0)


@pytest.mark.parametrize("timing", ["same_period", "period_before"])
def test_the_weights_give_problem_l(timing):
    network = scnd.load(CASES / "expansion_small", {"capex_timing": timing})
    n, multipliers = network._arrays, np.array([0.3, 0.7, 0.2])
    formulation = Formulation(n)
    money = accounts(
        n, formulation.read_plan(np.random.default_rng(1).random(formulation.program.column_count))
    )
    margin = money.income + (np.append(money.capex[1:], 0) if n.capex_period_before else money.capex)
    on_margin, on_capex = weights(n, multipliers, last=2)
    assert on_margin @ margin - on_capex @ money.capex + multipliers @ n.investment == pytest.approx(
        money.discounted_income.sum() - multipliers @ (money.capex - money.budget)
    )


def test_multipliers_follow_the_subgradient_but_stay_non_negative():
    # The plan earns 100, so the step aims 5 higher: 2 x 5 / (3^2 + 4^2) = 0.4 times the excess.
    income = np.array([60.0, 40.0])
    money = Accounts({}, np.array([13.0, 6.0]), income, np.array([10.0, 10.0]), income)
    assert moved(np.array([1.0, 2.0]), money, 100.0, 2.0) == pytest.approx([2.2, 0.4])
    assert moved(np.zeros(2), money, 100.0, 2.0) == pytest.approx([1.2, 0])
    assert moved(np.zeros(2), replace(money, budget=np.full(2, np.inf)), 100.0, 2.0).tolist() == [0, 0]


@pytest.mark.slow
def test_multipliers_move_only_if_they_start_above_zero():
    network = scnd.load(CASES / "expansion_small")
    usual, raised = (
        solve_here(network, "lagrangian", options={"multiplier": start, "iterations": 2}) for start in (0, 2)
    )
    assert (usual.details["iterations"], usual.details["multipliers_moved"]) == (1, False)
    assert raised.details["iterations"] > 1 and raised.details["multipliers_moved"]


def with_status(tables, **status):
    column = pl.col("site").replace_strict(status, default=None, return_dtype=pl.String)
    return tables | {"sites": tables["sites"].with_columns(status=column)}


def without_budget(tables):
    return tables | {"periods": tables["periods"].select("period")}


FEATURES = {
    "plain": (dict, {}),
    "no_budget": (without_budget, {}),
    "forced_sites": (lambda tables: with_status(tables, P1="open", W1="open", P2="closed"), {}),
    "one_warehouse": (dict, {"max_warehouses": 1}),
    "two_warehouses": (without_budget, {"min_warehouses": 2}),
    "per_product": (dict, {"bom_rule": "per_product"}),
    "period_before": (dict, {"capex_timing": "period_before"}),
}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "feature"), list(enumerate(FEATURES, 1)))
def test_every_feature_gives_a_checked_plan_near_the_optimum(feature, seed):
    change, settings = FEATURES[feature]
    network = scnd.load(
        change(scnd.generate("expansion", "P1", seed, materials=1, plants=2).tables), settings
    )
    optimum, result = solve_here(network).objective, solve_here(network, "lagrangian")
    assert scnd.check(network, result).violations == ()
    assert 0.7 * optimum <= result.objective <= optimum * (1 + 1e-6)
    assert result.details["profit_of_step_9"] is not None


@pytest.mark.parametrize(
    ("name", "value"), [("iterations", 0.5), ("step", 3), ("multiplier", -1), ("tolerance", "x")]
)
def test_bad_options_are_refused(name, value):
    with pytest.raises(scnd.ScndError, match=f"the option {name} must be"):
        solve_here(network_of(TINY_EXPANSION), "lagrangian", options={name: value})
