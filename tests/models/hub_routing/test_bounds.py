"""The parts of `auto`, one by one: on tiny networks its solver would hide their mistakes."""

from dataclasses import replace
from functools import cache, partial
from itertools import product
from math import inf

import numpy as np
import pytest

import scnd
from scnd.models.hub_routing.auto.cut_sets import least_patterns
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.planner import Planner
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_dive import dive
from scnd.models.hub_routing.auto.star_proof import Proof, first_pseudocosts
from scnd.models.hub_routing.auto.star_relaxation import suits_stars
from scnd.models.hub_routing.auto.star_tree import StarTree
from scnd.models.hub_routing.auto.stars import PASS, make_layout, make_relaxation, root_span
from scnd.models.hub_routing.auto.tuning import TUNING
from scnd.models.hub_routing.infeasible import evident_infeasibility
from scnd.models.hub_routing.plan import check
from scnd.models.hub_routing.problem import make_problem
from scnd.search.limits import Limits
from scnd.search.rng import seeded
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


def test_the_patterns_of_a_terminal():
    """40 + 5 holds 44 only if some shipments fill the small lane well enough."""
    sizes = np.array([5.0, 40.0])
    assert least_patterns(np.array([4.0, 20, 20]), sizes, 2).tolist() == [[2, 1]]
    assert least_patterns(np.array([3.0, 3, 19, 19]), sizes, 2).tolist() == [[2, 2]]
    assert least_patterns(np.array([41.0]), sizes, 2).tolist() == []


@pytest.mark.parametrize("unit", [1.0, 0.7])
def test_every_packing_meets_a_pattern(unit):
    random = np.random.default_rng(0)
    for _ in range(30):
        quantity, sizes = unit * random.integers(1, 9, 5), np.unique(random.integers(2, 20, 3)).astype(float)
        patterns = least_patterns(quantity, sizes, 3)
        for lane in product(range(3), repeat=len(quantity)):
            load = np.bincount(lane, quantity)
            counts = (load[:, None] > np.append(0, sizes)).sum(axis=0)
            assert counts[-1] or (counts[:-1] >= patterns).all(axis=1).any()


def bound_by_stars(problem, incumbent, tuning, steps):
    """With no plan to prune by, so that every bound is the tree's own."""
    lanes, search = converged(problem, incumbent)[0], search_with(None)
    tree = StarTree(lanes, make_routes(problem, tuning), search, tuning)
    all(tree.step() for _ in range(steps))
    return search.bound


@pytest.mark.slow
def test_the_bound_by_stars_is_valid_and_close():
    problem, optimum = make_problem(scnd.load(CASES / "hub_routing_tight")._arrays), 376.44
    assert 0.95 * optimum <= bound_by_stars(problem, 1.05 * optimum, TUNING, 150) <= optimum + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("boxes", "nodes", "closed"), [(1, 3, 0.3), (20, 1000, 0.5)])
def test_the_tree_of_stars_is_valid_however_hasty(boxes, nodes, closed):
    epochs, tight = ((0.03, boxes, nodes),), []
    hasty = replace(TUNING, root_epochs=epochs, node_epochs=epochs, pool_size=20)
    for seed, _, problem in searched_networks():
        if suits_stars(problem, TUNING):
            optimum = enumerated_optimum(seed)
            bound = bound_by_stars(problem, 1.2 * optimum, hasty, 100)
            assert bound <= optimum + 1e-6, seed
            tight.append(bound >= 0.99 * optimum)
    assert sum(tight) >= closed * len(tight) > 0


def least_net_cost(star):
    """Over every choice, for each shipment, of the hub and its two lanes."""
    best, (quantity, lane, *_) = inf, star.layout
    modes = np.array([[0, 0, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]], dtype=bool)
    for chosen in product(modes, repeat=len(quantity)):
        uses = np.transpose(chosen)
        load = np.bincount(lane.ravel(), (uses[:PASS] * quantity).ravel())
        if quantity @ uses[PASS] <= star.room:
            cost = np.where(star.capacity >= load[:, None], star.cost, inf).min(axis=1).sum()
            best = min(best, cost - star.profit[uses].sum())
    return best


@cache
def random_stars():
    """Each with its least net cost. Some lanes must open, and some levels and passages do not exist."""
    random, stars = np.random.default_rng(0), []
    for _ in range(30):
        layout = make_layout(random.integers(0, 2, (2, 4)), random.integers(1, 12, 4))
        shape = len(layout.start) - 1, 4
        capacity = np.sort(random.integers(1, 25, shape)) * (np.arange(4) > 0)
        cost = random.uniform(-1, 12, shape) * (capacity > 0)
        cost[:, :3][random.random((shape[0], 3)) < 0.15] = inf
        profit = random.uniform(-2, 12, (3, 4)) - [[0], [0], [8]]
        profit[random.random(profit.shape) < 0.1] = -inf
        relaxation = make_relaxation(layout, profit, capacity, cost, int(random.integers(5, 25)), 1.0)
        stars.append((relaxation, least_net_cost(relaxation.star)))
    return stars


def test_a_proof_rises_to_the_least_net_cost_and_no_further():
    for relaxation, truth in random_stars():
        pseudocosts = first_pseudocosts(relaxation.star.layout, 4, 5.0, TUNING)
        proof = Proof(relaxation, truth + 3, pseudocosts, 5.0, TUNING)
        while proof.explore(2):
            assert proof.bound <= truth + 1e-9
        assert proof.bound == pytest.approx(truth)


def test_a_dive_mostly_finds_the_best_lanes():
    random, found = seeded(np.random.default_rng(0)), []
    for relaxation, truth in random_stars():
        relaxation.star.span[:] = root_span(relaxation.star)
        found.append(dive(relaxation, np.zeros(5), truth, TUNING.dive, 5.0, random) <= truth + 1e-9)
    assert sum(found) >= 0.7 * len(found)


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
    short = replace(TUNING, root_epochs=((0.03, 5, 1),), star_batch=5)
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
