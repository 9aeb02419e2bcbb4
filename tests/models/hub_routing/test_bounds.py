"""The parts of `auto`, one by one: on tiny networks its solver would hide their mistakes."""

from functools import cache, partial
from itertools import product
from math import inf

import numpy as np
import pytest

import scnd
from scnd.models.hub_routing.auto.bounding import Bounder
from scnd.models.hub_routing.auto.planner import Planner, lane_unit
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_bound import StarBound, suits
from scnd.models.hub_routing.auto.star_proof import start_proof, work_on
from scnd.models.hub_routing.auto.stars import MODES, make_stars
from scnd.models.hub_routing.infeasible import evident_infeasibility
from scnd.models.hub_routing.plan import check
from scnd.models.hub_routing.problem import make_problem
from scnd.search.limits import Limits
from scnd.search.state import Search
from tests.models.hub_routing.enumeration import SEEDS, enumerated_optimum, random_tables
from tests.support import CASES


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


def converged(problem, ceiling):
    bounder, bound = Bounder(problem, make_routes(problem)), -inf
    for _ in range(20):
        bound = max(bound, bounder.improve(100, ceiling))
    return bounder, bound


def test_the_bound_by_lanes_is_valid_and_often_tight():
    tight = 0
    for seed, _, problem in searched_networks():
        optimum = enumerated_optimum(seed)
        for ceiling in (inf, 1.2 * optimum):
            bound = converged(problem, ceiling)[1]
            assert bound <= optimum + 1e-6, seed
        tight += bound >= 0.98 * optimum
    assert tight >= len(searched_networks()) / 2


def test_the_bound_by_stars_is_valid_and_close():
    case, optimum = "hub_routing_tight", 376.44
    problem, search = make_problem(scnd.load(CASES / case)._arrays), search_with(None)
    bounder, by_lanes = converged(problem, 1.05 * optimum)
    stars = StarBound(bounder, make_routes(problem), lane_unit(problem), search)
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
                load[[*star.part[[bool(mode & 1), bool(mode & 2)], k], -1]] += star.quantity[k]
        fits = star.capacity >= load[:, None]
        cost += np.where(fits, star.cost, inf)[:-1].min(axis=1).sum()
        best = np.where(fits[-1], np.minimum(best, cost), best)
    return best


def test_a_proof_never_upholds_a_false_claim():
    random, upheld, tried = np.random.default_rng(0), 0, 0
    for seed, _, problem in searched_networks():
        for star in make_stars(problem, make_routes(problem)) if suits(problem) else []:
            profit = random.random(star.can_pass.shape) * 12 * (1 + np.arange(MODES))
            profit[~star.can_pass] = -inf
            truth = cheapest_stars(star, profit)
            for option in 1 + np.flatnonzero(np.isfinite(star.cost[-1, 1:])):
                for excess in (0.01, -1.0):
                    claim = truth - 1.0
                    claim[option] = truth[option] + excess
                    proof = start_proof(star, profit, claim)
                    work_on(star, proof, 100_000, lane_unit(problem))
                    assert proof.stack_size[0] == 0, seed
                    assert proof.shortfall[0] <= 1e-9 - excess, seed
                upheld, tried = upheld + (proof.shortfall[0] == 0), tried + 1
    assert upheld >= 0.9 * tried > 30


def test_annealed_plans_pass_the_checker_and_are_mostly_best():
    def judge(network, plan):
        verdict = check(network, plan)
        assert verdict.violations == []
        return verdict

    best = 0
    for seed, network, problem in searched_networks():
        search, random = search_with(partial(judge, network)), np.random.default_rng(seed)
        planner = Planner(problem, make_routes(problem), search)
        for _ in range(6):
            planner.step(random)
        assert search.cost >= enumerated_optimum(seed) - 1e-6, seed
        best += search.cost == pytest.approx(enumerated_optimum(seed))
    assert best >= 0.8 * len(searched_networks())
