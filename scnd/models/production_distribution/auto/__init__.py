"""Our method: branch and bound on a Lagrangian relaxation, with small linear programs for the designs."""

import math
from functools import partial

import numpy as np

from scnd.models.production_distribution import exact
from scnd.models.production_distribution.auto.decisions import ON, Decisions
from scnd.models.production_distribution.auto.relaxation import Relaxation
from scnd.models.production_distribution.auto.routing import Router, nothing_usable, price_lanes
from scnd.models.production_distribution.auto.tuning import TUNING
from scnd.models.production_distribution.auto.worker import DistributionWorker
from scnd.models.production_distribution.formulation import size_of
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import make_problem, smallest_network
from scnd.search.branching import Brancher
from scnd.search.hand_over import HandOver, Turn
from scnd.search.limits import Limits
from scnd.search.state import Search
from scnd.search.worker import Team


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    if not problem.demand.any():
        exact.solve_problem(problem, search)
        return
    size = size_of(problem)

    def needs_solver() -> bool:
        # Our relaxation is weak where plants are far larger than their output, as in lot sizing.
        is_weak = search.bound < TUNING.weak_bound * search.cost
        return size.columns <= (TUNING.medium if is_weak else TUNING.small)

    turn = Turn(max(1.0, size.columns / TUNING.columns_per_second), is_needed=needs_solver)
    hand_over = HandOver(search, size, partial(exact.solve_problem, problem, search), [turn])
    if search.limits.solver != "auto" and hand_over.solve_if_small(TUNING.small):
        return
    decisions = Decisions(problem)
    stake = decisions.cost + TUNING.least_stake * decisions.cost.mean()
    stake[decisions.setups] *= TUNING.setup_stake
    team = Team(search, decisions.allowed, Brancher(stake[:, None], decisions.propagate))
    team.run(partial(DistributionWorker, team, decisions), hand_over)


def needs_kernels(network: Network, limits: Limits) -> bool:
    if limits.solver == "auto" or not limits.may_hand_over or np.count_nonzero(network.demand) > TUNING.small:
        return True
    return exact.columns(network) > TUNING.small


def warm_up() -> None:
    relaxation = Relaxation(Decisions(make_problem(smallest_network())))
    relaxation.relax(relaxation.root, TUNING.root._replace(iterations=1), math.inf, math.inf)
    router = Router(relaxation)
    _, v = router.bound(relaxation.root.allowed[:, ON], np.zeros(2), math.inf)
    price_lanes(router.paths, v, 0.0, nothing_usable(router.paths.problem))
