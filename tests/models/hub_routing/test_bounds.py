"""The parts of `auto`, one by one: on tiny networks its solver would hide their mistakes."""

from dataclasses import replace
from functools import cache, partial
from itertools import product
from math import inf

import numpy as np
import pytest

import scnd
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.planner import Planner
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_bound import StarBound, suits_stars
from scnd.models.hub_routing.auto.star_proof import explore, start_proof
from scnd.models.hub_routing.auto.stars import MODES, make_stars
from scnd.models.hub_routing.auto.tuning import TUNING
from scnd.models.hub_routing.infeasible import evident_infeasibility
from scnd.models.hub_routing.plan import check
from scnd.models.hub_routing.problem import make_problem
from scnd.search.limits import Limits
from scnd.search.state import Search
from tests.models.hub_routing.enumeration import SEEDS, enumerated_optimum, random_tables
from tests.support import CASES, solve_here


@cache
def searched_networks():
    """Those that `auto` does not settle at a glance."""
    found = []
    for seed in SEEDS:
        network = scnd.load(random_tables(seed))._arrays
        problem = make_problem(network)
        if len(problem.quantity) and not any(evident_infeasibility(network)):
            found.append((seed, network, problem))
    return found


def search_with(judge):
    return Search(Limits(gap=0.0), judge, False, 3600.0, lambda *_: None)


def converged(problem, incumbent):
    bounder, bound = LaneBounder(problem, make_routes(problem, TUNING), TUNING), -inf
    for _ in range(20):
        bound = max(bound, bounder.improve(100, incumbent))
    return bounder, bound


@pytest.mark.slow
def test_the_bound_by_lanes_is_valid_and_often_tight():
    tight = 0
    for seed, _, problem in searched_networks():
        optimum = enumerated_optimum(seed)
        for incumbent in (inf, 1.2 * optimum):
            bound = converged(problem, incumbent)[1]
            assert bound <= optimum + 1e-6, seed
        tight += bound >= 0.98 * optimum
    assert tight >= len(searched_networks()) / 2


@pytest.mark.slow
def test_the_bound_by_stars_is_valid_and_close():
    case, optimum = "hub_routing_tight", 376.44
    problem, search = make_problem(scnd.load(CASES / case)._arrays), search_with(None)
    bounder, by_lanes = converged(problem, 1.05 * optimum)
    stars = StarBound(bounder, make_routes(problem, TUNING), search, TUNING)
    while stars.epochs < 2:
        assert stars.step()
    assert by_lanes <= optimum + 1e-6
    assert 0.9 * optimum <= search.bound <= optimum + 1e-6


def cheapest_stars(star, profit):
    """For each of the hub's options, the least lane costs less profits, over every choice of modes."""
    best = np.zeros(star.cost.shape[1])
    for modes in product(*([-1, *np.flatnonzero(possible)] for possible in star.can_pass)):
        load, cost = np.zeros(len(star.cost)), 0.0
        for k, mode in enumerate(modes):
            if mode >= 0:
                cost -= profit[k, mode]
                load[[*star.lane[[bool(mode & 1), bool(mode & 2)], k], -1]] += star.quantity[k]
        fits = star.capacity >= load[:, None]
        cost += np.where(fits, star.cost, inf)[:-1].min(axis=1).sum()
        best = np.where(fits[-1], np.minimum(best, cost), best)
    return best


def test_a_proof_never_upholds_a_false_threshold():
    random, upheld, tried = np.random.default_rng(0), 0, 0
    for seed, _, problem in searched_networks():
        routes = make_routes(problem, TUNING)
        for star in make_stars(problem, routes, TUNING) if suits_stars(problem, TUNING) else []:
            profit = random.random(star.can_pass.shape) * 12 * (1 + np.arange(MODES))
            profit[~star.can_pass] = -inf
            truth = cheapest_stars(star, profit)
            for option in 1 + np.flatnonzero(np.isfinite(star.cost[-1, 1:])):
                for excess in (0.01, -1.0):
                    threshold = truth - 1.0
                    threshold[option] = truth[option] + excess
                    proof = start_proof(star, profit, threshold, 1)
                    explore(proof, TUNING.proof, 100_000, routes.typical_lane_cost)
                    assert proof.stack_size[0] == 0, seed
                    assert proof.shortfall[0] <= 1e-9 - excess, seed
                upheld, tried = upheld + (proof.shortfall[0] == 0), tried + 1
    assert upheld >= 0.9 * tried > 30


@pytest.mark.slow
def test_annealed_plans_pass_the_checker_and_are_mostly_best():
    def judge(network, plan):
        verdict = check(network, plan)
        assert verdict.violations == []
        return verdict

    best = 0
    for seed, network, problem in searched_networks():
        search, random = search_with(partial(judge, network)), np.random.default_rng(seed)
        planner = Planner(problem, make_routes(problem, TUNING), search, TUNING)
        for _ in range(6):
            planner.step(random)
        assert search.cost >= enumerated_optimum(seed) - 1e-6, seed
        best += search.cost == pytest.approx(enumerated_optimum(seed))
    assert best >= 0.8 * len(searched_networks())


def test_a_run_that_counts_rounds_repeats_whatever_the_clock_says(monkeypatch):
    short = replace(TUNING, first_epoch=(5, 0.04, 0.004), final_pricing=(4, 30_000), star_steps_per_round=5)
    monkeypatch.setattr("scnd.models.hub_routing.auto.TUNING", short)
    network, options = scnd.load(CASES / "hub_routing_tight"), {"iterations": 8, "hand_over": 0}
    first = solve_here(network, "auto", 3600, seed=1, options=options)
    monkeypatch.setattr(Search, "elapsed", lambda _: 1000.0)
    monkeypatch.setattr(Search, "remaining", lambda _: 1e-4)
    second = solve_here(network, "auto", 3600, seed=1, options=options)
    assert (first.objective, first.bound, first.details) == (second.objective, second.bound, second.details)
    assert first.tables["routes"].equals(second.tables["routes"])
    assert first.solver is None
    assert first.details["proofs"] >= 1
