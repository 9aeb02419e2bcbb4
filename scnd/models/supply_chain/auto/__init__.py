"""Our method: branch and bound on the sites with a Lagrangian bound, and a solver for the flows."""

import math
from functools import partial

import numpy as np

from scnd.arrays import finite
from scnd.models.supply_chain import exact
from scnd.models.supply_chain.auto.designs import Designer
from scnd.models.supply_chain.auto.relaxation import Problem, Relaxation
from scnd.models.supply_chain.auto.smallest import smallest_network
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.auto.worker import ChainWorker
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.infeasible import explained
from scnd.models.supply_chain.network import Network
from scnd.search.branching import Brancher
from scnd.search.hand_over import HandOver, Turn
from scnd.search.state import Search
from scnd.search.worker import Team
from scnd.solvers.matrices import Size


@explained
def run(network: Network, search: Search[Plan]) -> None:
    flows = len(network.arcs.origin) * len(network.periods) * len(network.outcomes)

    def needs_solver() -> bool:
        if search.best is None:
            return flows <= TUNING.large
        return flows <= TUNING.medium and search.cost - search.bound > TUNING.weak_gap * abs(search.cost)

    solve = partial(exact.solve_whole_network, network, search)
    turn = Turn(1.0 + flows / TUNING.flows_per_second, is_needed=needs_solver)
    hand_over = HandOver(search, Size(flows, 0), solve, [turn])
    if flows == 0 or len(network.demand.site) == 0:
        return solve()
    if hand_over.solve_if_small(TUNING.small):
        return
    if search.solver.name is None:
        search.solver.choose(Size(flows, flows))
    problem = Problem(network)
    sites = problem.sites
    money = sites.fixed_cost + finite(sites.investment).max(axis=2) / len(network.periods)
    stake = np.abs(np.diff(money)).reshape(len(problem.allowed), -1)
    team = Team(search, problem.allowed, Brancher(stake + 0.01 * stake.mean(), sites.propagate), -math.inf)
    team.run(partial(ChainWorker, team, problem), hand_over)


def warm_up() -> None:
    problem = Problem(smallest_network())
    relaxation = Relaxation(problem)
    relaxed = relaxation.relax(relaxation.root, TUNING.root._replace(iterations=1), math.inf, math.inf)
    design = Designer(problem).nearest(relaxed.fractional.reshape(problem.sites.allowed.shape))
    relaxation.bound_design(design.ravel(), relaxed.multipliers[relaxation.v], TUNING.design, math.inf)
