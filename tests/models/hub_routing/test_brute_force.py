"""Every method against enumeration, and on cases whose optimum is known."""

from dataclasses import replace
from math import inf

import pytest

import scnd
from scnd.models.hub_routing import auto
from tests.models.hub_routing.enumeration import SEEDS, enumerated_optimum, optimum_of, random_tables
from tests.support import CASES, network_of, solve_here

# A reaches only H1 and only H3 reaches B. The lane from H1 to H3 is the cheapest way, but too slow.
CHAIN = {
    "settings": "setting,value; model,hub_routing; max_delay,4",
    "sites": "site,role; A,terminal; B,terminal; H1,hub; H2,hub; H3,hub",
    "levels": "site,level,fixed_cost; H1,one,10; H2,one,20; H3,one,40",
    "lanes": "origin,destination,time; A,H1,1; H1,H2,1; H2,H3,1; H3,B,1; H1,H3,3",
    "lane_levels": "level,fixed_cost; one,1",
    "shipments": "origin,destination,quantity; A,B,2",
}


def test_the_seeds_cover_both_outcomes_and_paths_of_several_hubs():
    assert 8 <= sum(enumerated_optimum(seed) == inf for seed in SEEDS) <= 20
    assert sum(enumerated_optimum(seed) < optimum_of(random_tables(seed), 1) for seed in SEEDS) >= 5


@pytest.mark.slow
@pytest.mark.parametrize(("method", "solver"), [("auto", "auto"), ("exact", "highs")])
def test_exact_methods_prove_the_optimum(method, solver):
    for seed in SEEDS:
        optimum = enumerated_optimum(seed)
        result = solve_here(scnd.load(random_tables(seed)), method, solver=solver)
        if optimum == inf:
            assert result.status == "infeasible", seed
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), seed


@pytest.mark.slow
def test_our_search_alone_finds_and_brackets_the_optimum(unaided):
    """Fractional quantities get no tree, so the bound need not reach the optimum."""
    results = {}
    for seed in (seed for seed in SEEDS if enumerated_optimum(seed) < inf):
        results[seed] = result = solve_here(scnd.load(random_tables(seed)), "auto", time_limit=0.5)
        assert result.solver is None, seed
        assert result.bound - 1e-6 <= enumerated_optimum(seed) <= (result.objective or inf) + 1e-6, seed
    found = sum(each.objective == pytest.approx(enumerated_optimum(seed)) for seed, each in results.items())
    assert found >= 0.8 * len(results)
    assert (
        sum(each.bound > 0.95 * enumerated_optimum(seed) for seed, each in results.items())
        >= len(results) / 2
    )


@pytest.mark.slow
def test_lagrangian_brackets_the_optimum():
    plans = 0
    for seed in SEEDS[:16]:
        optimum, result = enumerated_optimum(seed), solve_here(scnd.load(random_tables(seed)), "lagrangian")
        assert result.status != "infeasible" or optimum == inf, seed
        assert (result.bound or 0) <= optimum + 1e-6, seed
        assert (inf if result.objective is None else result.objective) >= optimum - 1e-6, seed
        plans += result.objective is not None
    assert plans >= 6


@pytest.mark.parametrize("method", ["auto", "exact", "lagrangian"])
def test_a_path_of_three_hubs(method):
    result = solve_here(network_of(CHAIN), method)
    assert (result.objective, result.tables["routes"]["path"].item()) == (74, "A > H1 > H2 > H3 > B")


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_detour_through_a_third_hub_that_is_neither_direct_nor_fastest(method):
    network = network_of(
        CHAIN,
        lanes="origin,destination,time; A,H1,1; H1,H2,1; H2,H3,1; H3,B,1; H1,H3,0",
        lane_levels="origin,destination,level,fixed_cost; *,*,one,1; H1,H3,one,500",
    )
    result = solve_here(network, method)
    assert (result.status, result.objective) == ("optimal", 74)


@pytest.mark.parametrize(
    "turn", [{"short_turn": (0.0, inf), "last_turn": inf}, {"modest": 0, "last_turn": 0.0}]
)
def test_auto_turns_to_the_solver_where_annealing_finds_no_plan(monkeypatch, turn):
    monkeypatch.setattr(auto, "TUNING", replace(auto.TUNING, small=0, **turn))
    network = network_of(
        CHAIN,
        lanes="origin,destination,time; A,H1,1; H1,H2,1; H2,H3,1; H3,B,1; H1,H3,0",
        lane_levels="origin,destination,level,fixed_cost,capacity; *,*,one,1,9; H1,H3,one,1,1",
    )
    result = solve_here(network, "auto", time_limit=20)
    assert (result.status, result.objective, result.solver is None) == ("optimal", 74, False)


@pytest.mark.parametrize("method", ["auto", "exact", "lagrangian"])
def test_no_path_runs_through_a_terminal(method):
    network = network_of(
        CHAIN,
        sites=CHAIN["sites"] + "; C,terminal",
        lanes="origin,destination; A,H1; H1,C; C,H3; H3,B",
    )
    result = solve_here(network, method)
    assert (result.status, "no path of lanes leads from A to B" in result.message) == ("infeasible", True)


@pytest.mark.parametrize(("case", "optimum"), [("hub_routing_small", 221.37), ("hub_routing_tight", 376.44)])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_known_optimum(method, case, optimum):
    result = solve_here(scnd.load(CASES / case), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=0.005))
