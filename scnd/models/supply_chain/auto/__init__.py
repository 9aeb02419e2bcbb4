"""Our method: branch and bound on the sites with a Lagrangian bound, and a solver for the flows."""

import math
from functools import partial

from scnd.models.location_inventory import auto as location_auto
from scnd.models.location_inventory.problem import smallest_problem
from scnd.models.supply_chain import exact
from scnd.models.supply_chain.auto import pivots
from scnd.models.supply_chain.auto.charges import has_charges
from scnd.models.supply_chain.auto.designs import Designer
from scnd.models.supply_chain.auto.interchange import descend, make_interchange
from scnd.models.supply_chain.auto.location import as_location, is_location, is_uncapacitated
from scnd.models.supply_chain.auto.relaxation import Problem, Relaxation
from scnd.models.supply_chain.auto.smallest import smallest_network
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.auto.worker import ChainWorker
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.infeasible import explained
from scnd.models.supply_chain.network import Network
from scnd.search.branching import Brancher
from scnd.search.hand_over import HandOver, Turn
from scnd.search.limits import Limits
from scnd.search.state import Search
from scnd.search.worker import Team
from scnd.solvers.matrices import Size


@explained
def run(network: Network, search: Search[Plan]) -> None:
    flows = exact.columns(network)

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
    location = as_location(network)
    if location and not is_uncapacitated(network):  # that search packs whole requests, in bounds and plans
        search.lift = location.lift
        return location_auto.solve_problem(location.problem, search)
    problem = Problem(network)
    brancher = Brancher(problem.sites.stake.reshape(len(problem.allowed), -1), problem.sites.propagate)
    team = Team(search, problem.allowed, brancher, -math.inf)
    interchange = make_interchange(location.problem, ~problem.allowed[:, 0]) if location else None
    team.run(partial(ChainWorker, team, problem, interchange), hand_over)


def needs_kernels(network: Network, limits: Limits) -> bool:
    return not limits.may_hand_over or exact.columns(network) > TUNING.small


def warm_up_for(network: Network) -> None:
    """Few networks need the kernels that `warm_up` leaves out."""
    warm_up()
    if has_charges(network):
        pivots.warm_up()
    elif is_location(network) and is_uncapacitated(network):
        p = smallest_problem()
        descend(make_interchange(p, p.forced_open), p.forced_open.copy(), 1)
    elif is_location(network):
        location_auto.warm_up()


def warm_up() -> None:
    problem = Problem(smallest_network())
    relaxation = Relaxation(problem)
    relaxed = relaxation.relax(relaxation.root, TUNING.root._replace(iterations=1), math.inf, math.inf)
    design = Designer(problem).nearest(relaxed.fractional.reshape(problem.sites.allowed.shape))
    _, v = relaxation.bound_design(design.ravel(), relaxed.multipliers[relaxation.v], TUNING.design, math.inf)
    relaxation.cheap_entries(design.ravel(), v, 0.0)
    relaxation.best_schedules(design.ravel(), v)
