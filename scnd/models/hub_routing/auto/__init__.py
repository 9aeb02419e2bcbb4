"""Our method: simulated annealing on the routes, beside two Lagrangian bounds, by lanes and by stars."""

import math
from functools import partial

import numpy as np

from scnd.models.hub_routing import exact
from scnd.models.hub_routing.auto.anneal import Schedule, anneal
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.planner import Planner
from scnd.models.hub_routing.auto.routes import make_routes
from scnd.models.hub_routing.auto.star_relaxation import StarDual, suits_stars
from scnd.models.hub_routing.auto.star_tree import StarTree
from scnd.models.hub_routing.auto.tuning import TUNING
from scnd.models.hub_routing.formulation import size_of
from scnd.models.hub_routing.infeasible import explained
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import make_problem, smallest_problem
from scnd.search.hand_over import HandOver, Turn
from scnd.search.rng import seeded
from scnd.search.scheduler import Part, run_threads
from scnd.search.state import Search


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem, t = make_problem(network), TUNING
    if len(problem.quantity) == 0:
        exact.solve_problem(problem, search)
        return
    seed, threads = search.limits.seed, search.limits.threads
    size, routes = size_of(problem), make_routes(problem, t)
    planner, lanes = Planner(problem, routes, search, t), LaneBounder(problem, routes, t)
    stars = StarTree(lanes, routes, search, t) if suits_stars(problem, t) else None

    def improve_lanes() -> bool:
        search.prove(lanes.improve(1 + t.lane_batch // size.columns, search.cost))
        return True

    class Thread:
        def __init__(self, number: int) -> None:
            self._plan = partial(planner.step, np.random.default_rng([seed, number]))
            self._is_last = number == threads - 1  # the first gives the solver its turns

        def start(self) -> None:
            self._plan()

        def parts(self) -> dict[Part, float]:
            weight = t.early_plan_weight if search.clock() < t.early_seconds else t.late_plan_weight
            if not lanes.has_converged:
                return {self._plan: weight} | ({improve_lanes: t.bound_weight} if self._is_last else {})
            return {self._plan: weight} | ({stars.step: t.bound_weight} if stars else {})

    turns = [Turn(*t.short_turn, planner.has_no_plan)] if size.columns <= t.modest else []
    turns.append(Turn(t.last_turn, math.inf, planner.has_no_plan))
    turns = [Turn(0.0)] if size.columns <= t.small else turns
    hand_over = HandOver(search, size, partial(exact.solve_problem, problem, search), turns)
    search.record(proofs=0)
    run_threads(search, [Thread(number) for number in range(threads)], hand_over)
    search.record(anneals=planner.runs)


def warm_up(with_stars: bool = True) -> None:
    problem, random, t = smallest_problem(), np.random.default_rng(0), TUNING
    routes, schedule = make_routes(problem, t), Schedule(1.0, 1.0, 1.0, 1.0, 1.0, 1, t.route_moves)
    ends, best_ends = np.zeros((2, 2, 1), dtype=np.int64)
    anneal(problem, routes, ends, best_ends, schedule, seeded(random))
    lanes = LaneBounder(problem, routes, t)
    lanes.improve(1, np.inf)
    if with_stars:
        stars = StarDual(lanes, routes, 0, t)
        next(stars.ascend(0.1, 1))
        stars.start_proof().step()


def warm_up_for(network: Network) -> None:
    warm_up(suits_stars(make_problem(network), TUNING))
