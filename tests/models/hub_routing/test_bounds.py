"""The parts of `auto`, one by one: on tiny networks its solver would hide their mistakes."""

from dataclasses import replace
from functools import cache, partial
from itertools import islice, product
from math import inf

import numpy as np
import pytest

import scnd
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.planner import Planner
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_pricing import Proof, dive
from scnd.models.hub_routing.auto.star_relaxation import StarDual, suits_stars
from scnd.models.hub_routing.auto.stars import MODES, Star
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
    details = {}
    search.record = details.update
    steps = StarDual(bounder, make_routes(problem, TUNING), 0, replace(TUNING, box_steps=100)).steps(search)
    while details.get("proofs") != 2:
        next(steps)
    assert by_lanes <= optimum + 1e-6
    assert 0.9 * optimum <= search.bound <= optimum + 1e-6


@pytest.mark.slow
def test_the_bound_by_stars_is_valid_however_poor_the_pool():
    hasty, tight = replace(TUNING, final_dives=0, node_batch=1), []
    for seed, _, problem in searched_networks():
        optimum = enumerated_optimum(seed)
        if optimum < inf and suits_stars(problem, TUNING):
            lanes, by_lanes = converged(problem, 1.2 * optimum)
            stars = StarDual(lanes, make_routes(problem, TUNING), seed, hasty)
            bounds = list(islice(stars.bounds(lanes.ascent.best), 100))
            assert all(bound <= optimum + 1e-6 for bound in bounds), seed
            tight.append(bounds[-1] >= 0.9 * by_lanes)
    assert sum(tight) >= 5


def cheapest_stars(star, quantity, profit):
    """For each of the hub's options, the least lane costs less profits, over every choice of modes."""
    best, lane_cost = np.zeros(star.cost.shape[1]), np.where(star.root.allowed, star.cost, inf)
    for modes in product(*([-1, *np.flatnonzero(earns)] for earns in profit)):
        load, cost = np.zeros(len(star.cost)), 0.0
        for k, mode in enumerate(modes):
            if mode >= 0:
                cost -= profit[k, mode]
                load[[*star.lane[[bool(mode & 1), bool(mode & 2)], k], -1]] += quantity[k]
        fits = star.capacity >= load[:, None]
        cost += np.where(fits, lane_cost, inf)[:-1].min(axis=1).sum()
        best = np.where(fits[-1], np.minimum(best, cost), best)
    return best


def random_stars():
    """Each with the least net cost at each level of its hub, and the network's unit of money."""
    random = np.random.default_rng(0)
    for seed, _, problem in searched_networks():
        routes, shape = make_routes(problem, TUNING), (len(problem.quantity), MODES)
        for hub in range(len(problem.forced_open)) if suits_stars(problem, TUNING) else []:
            profit = random.random(shape) * 12 * (1 + np.arange(MODES)) * (random.random(shape) < 0.6)
            star = Star(routes, hub, problem.quantity, profit)
            yield seed, star, cheapest_stars(star, problem.quantity, profit), routes.typical_lane_cost


@pytest.mark.slow
def test_a_proof_never_upholds_a_false_threshold():
    upheld, tried = 0, 0
    for seed, star, truth, unit in random_stars():
        for option in np.flatnonzero(star.root.allowed[-1]):
            for excess in (0.01, -1.0):
                threshold = truth - 1.0
                threshold[option] = truth[option] + excess
                star.cost[-1] = -threshold
                proof = Proof(star, unit, TUNING)
                while proof.explore(1):
                    assert proof.bound <= 1e-9 - excess, seed
            upheld, tried = upheld + (proof.bound >= 0), tried + 1
    assert upheld >= 0.9 * tried > 30


def test_a_dive_mostly_finds_the_best_star():
    random, found = np.random.default_rng(0), []
    for _, star, truth, unit in random_stars():
        if star.root.allowed[-1].any():
            star.cost[-1] = -truth
            leaf = dive(star, unit, random, TUNING)
            found.append(leaf is not None and abs(leaf.bound) < 0.1 * unit)
    assert sum(found) >= 0.8 * len(found) > 15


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
    short = replace(TUNING, box_steps=5, final_dives=1, star_batch=5)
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
