"""Our method: annealing over routes and hub sets, beside two Lagrangian bounds, by lanes and by stars."""

from functools import partial

import numpy as np

from scnd.models.hub_routing import exact
from scnd.models.hub_routing.auto.anneal import Schedule, anneal
from scnd.models.hub_routing.auto.bounding import Bounder
from scnd.models.hub_routing.auto.planner import Planner
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_bound import StarBound, suits
from scnd.models.hub_routing.auto.star_prices import StarPrices
from scnd.models.hub_routing.auto.star_proof import start_proof, work_on
from scnd.models.hub_routing.auto.stars import make_stars
from scnd.models.hub_routing.formulation import size_of
from scnd.models.hub_routing.infeasible import explained
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import make_problem, smallest_problem
from scnd.search.rng import seeded
from scnd.search.shares import Action, TimeShares
from scnd.search.state import Search
from scnd.search.threads import run_together

_SMALL = 1200  # variables of the whole program, up to which a solver can close the gap
_MODEST = 50_000  # and up to which it may quickly prove that no plan exists
_SHORT_TURN = (0.2, 2.0)  # after how many seconds without a plan the solver takes a thread, and for how long
_LAST_TURN = (5.0, np.inf)


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    size = size_of(problem)
    if search.limits.solver != "auto":
        search.solver.choose(size)
    if len(problem.quantity) == 0:
        exact.solve_problem(problem, search)
        return
    routes = make_routes(problem)
    planner, bounder = Planner(problem, routes, search), Bounder(problem, routes)
    star_bounds: list[StarBound] = []

    def bound_by_lanes() -> bool:
        if bounder.has_converged:
            return False
        search.prove(bounder.improve(1 + 2_000_000 // size.columns, search.cost))
        if bounder.has_converged and suits(problem):
            star_bounds.append(StarBound(bounder, routes, planner.unit, search))
        return True

    def bound_by_stars() -> bool:
        return bool(star_bounds) and star_bounds[0].step()

    def work(number: int) -> None:
        clock, plan = TimeShares(), partial(planner.step, np.random.default_rng([search.limits.seed, number]))
        turns = _solver_turns(size.columns) if number == 0 else []
        plan()
        while not search.done():
            needs_solver = size.columns <= _SMALL or not planner.has_found_plan()
            if needs_solver and turns and search.elapsed() >= turns[0][0]:
                exact.solve_problem(problem, search, threads=1, seconds=turns.pop(0)[1])
            shares: dict[Action, float] = {plan: 4.0 if search.elapsed() < 4 else 0.4, bound_by_stars: 1.0}
            if number == search.limits.threads - 1:
                shares[bound_by_lanes] = 5.0
            clock.step(shares)

    run_together(search, [partial(work, number) for number in range(search.limits.threads)])
    search.record(anneals=planner.runs, proofs=sum(bound.epochs for bound in star_bounds))


def _solver_turns(variables: int) -> list[tuple[float, float]]:
    if variables <= _SMALL:
        return [(0.0, np.inf)]
    return [_SHORT_TURN, _LAST_TURN] if variables <= _MODEST else [_LAST_TURN]


def warm_up() -> None:
    problem, random = smallest_problem(), np.random.default_rng(0)
    routes = make_routes(problem)
    anneal(problem, routes, np.zeros((2, 1), dtype=np.int64), Schedule(1.0, 1.0, 1.0, 1.0, 1), seeded(random))
    bounder, stars = Bounder(problem, routes), make_stars(problem, routes)
    bounder.improve(1, np.inf)
    prices = StarPrices(bounder, stars, 1.0, random)
    prices.improve(0.1)
    work_on(stars[0], start_proof(stars[0], prices.pool.profit[0], np.zeros(2)), 1, 1.0)
