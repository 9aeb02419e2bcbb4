"""Our own search, held against the solver on the whole model."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd
from scnd.models.supply_chain.auto import offers
from scnd.models.supply_chain.auto.relaxation import Problem, Relaxation
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.search.bounder import Node
from tests.models.supply_chain.mixed import mixed_tables
from tests.models.supply_chain.test_known_optima import MIXED, RULES
from tests.support import CASES, network_of, solve_here

ALONE = {"solver": "highs", "threads": 1, "options": {"hand_over": False}}


@pytest.mark.parametrize("seed", range(20))
def test_a_level_takes_the_offers_that_a_linear_program_would(seed):
    random = np.random.default_rng(seed)
    gain, volume, capacity = random.integers(1, 8, 12), random.integers(1, 9, 12), random.integers(0, 60)
    own = offers.empty_offers(np.zeros(12, dtype=int), np.full((1, 1, 1, 2), float(capacity)))
    own.filled[:], own.gain[:], own.volume[:] = 12, gain, volume
    best = -linprog(-(gain - 1.5) * volume, [volume], [capacity], bounds=(0, 1)).fun
    assert offers.best_gain(own, 0, 0, 0, 1, 1.5) == pytest.approx(best)
    offers.take(own, 0, 0, 0, 1)
    assert own.gain[0, 0] @ ((gain - 1.5) * volume) == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(each.name for each in RULES.iterdir() if each.is_dir()))
def test_the_search_alone_meets_each_rule_case(case):
    network = scnd.load(RULES / case)
    exact, ours = solve_here(network, solver="highs"), solve_here(network, "auto", **ALONE)
    assert (ours.status, ours.objective) == (exact.status, pytest.approx(exact.objective))


@pytest.mark.slow
@pytest.mark.parametrize(("number", "optimum"), list(enumerate(MIXED, 1)))
def test_each_mixed_case(number, optimum):
    result = solve_here(scnd.load(CASES / f"supply_chain_mixed_{number:02}"), "auto", solver="highs")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-3))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_no_plan_beats_the_optimum_and_no_bound_passes_it(seed):
    network = scnd.load(mixed_tables(seed))
    exact = solve_here(network, solver="highs", threads=1)
    ours = solve_here(network, "auto", **(ALONE | {"options": {"hand_over": False, "iterations": 6}}))
    assert "nodes" in ours.details or ours.status == "infeasible"
    if exact.status == "infeasible":
        assert ours.objective is None
        return
    sign = -1 if network._arrays.is_profit else 1
    optimum, slack = sign * exact.objective, 1e-6 * abs(exact.objective)
    assert sign * ours.bound <= optimum + slack
    assert ours.objective is None or sign * ours.objective >= optimum - slack


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24, 48))
def test_no_bound_of_a_node_or_an_option_cuts_off_the_optimal_design(seed):
    network = scnd.load(mixed_tables(seed))
    exact, arrays = solve_here(network, solver="highs", threads=1), network._arrays
    if exact.status == "infeasible":
        assert solve_here(network, "auto", time_limit=0.3, **ALONE).objective is None
        return
    counts_as_open = ~(arrays.facilities.needs_decision | arrays.facilities.closed)
    design = np.tile(counts_as_open.astype(int), (len(arrays.periods), 1))
    for site, period, level in exact.tables["open_sites"]["site", "period", "level"].rows():
        at = arrays.facility_names.index(site)
        design[arrays.periods.index(period), at] = 1 + arrays.facilities.level_names[at].index(level or "")
    design, relaxation = design.ravel(), Relaxation(Problem(arrays))
    most = (-1 if arrays.is_profit else 1) * exact.objective + 1e-6 * abs(exact.objective)
    root, random = relaxation.root, np.random.default_rng(seed)
    is_optimal = design[:, None] == np.arange(root.allowed.shape[1])
    for share in (1, 0.5, 0):
        allowed = root.allowed & (is_optimal | (random.random(is_optimal.shape) < share))
        relaxed = relaxation.relax(Node(allowed, root.multipliers), TUNING.root, math.inf, math.inf)
        assert relaxed.forced[is_optimal].max() <= most
    v = relaxation.design_multipliers(design, relaxed)
    assert relaxation.bound_design(design, v, TUNING.settling, math.inf)[0] <= most


def test_a_single_source_customer_with_one_order_sees_its_cheap_lane_behind_a_dear_one():
    network = network_of(
        {
            "settings": "setting,value; single_source,customer",
            "sites": "site,role,fixed_cost; A,warehouse,1; B,warehouse,1; D,warehouse,1; C,customer,",
            "demand": "customer,quantity; C,10",
            "lanes": "origin,destination,unit_cost; A,C,5; B,C,9; D,C,1",
        }
    )
    relaxation = Relaxation(Problem(network._arrays))
    assert relaxation.relax(relaxation.root, TUNING.root, math.inf, math.inf).bound == pytest.approx(
        11, abs=0.1
    )


@pytest.mark.slow
def test_a_count_of_iterations_repeats_and_closes_most_of_the_gap():
    network = scnd.generate("supply_chain", "R1", 1)
    one, other = (
        solve_here(network, "auto", solver="highs", threads=1, options={"iterations": 60}) for _ in range(2)
    )
    assert (one.objective, one.bound) == (other.objective, other.bound)
    assert one.gap < 0.02
