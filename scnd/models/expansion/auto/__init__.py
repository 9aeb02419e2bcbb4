"""Our method: branch and bound on the design with a Lagrangian bound, and linear programs for the flows."""

import math
from functools import partial
from itertools import count

import numpy as np

from scnd.models.expansion import exact
from scnd.models.expansion.auto.bounding import ScheduleBounder
from scnd.models.expansion.auto.problem import make_problem, smallest_problem
from scnd.models.expansion.auto.tuning import TUNING
from scnd.models.expansion.auto.worker import ScheduleTeam, ScheduleWorker
from scnd.models.expansion.cost_cap import capped, with_capped_costs
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.infeasible import explained
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.hand_over import HandOver, Turn
from scnd.search.limits import Limits
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
@with_capped_costs
def run(network: Network, search: Search[Plan]) -> None:
    whole = Formulation(network)
    matrices = whole.matrices()
    search.solver.choose(matrices.size)
    idle_cost = search.offer(whole.read_plan(np.maximum(matrices.lower, 0.0)))  # of opening nothing
    solve = partial(solve_whole, matrices, whole.read_plan, search)
    if network.bom_per_product:  # The relaxation needs materials to add up over products.
        solve()
        return
    team = ScheduleTeam(whole, make_problem(network, whole.ceilings), search)

    def has_nothing_better() -> bool:
        return team.incumbent is None or team.incumbent.best_cost >= idle_cost

    # A solver needs time in proportion to the program, and helps least where some plan is known.
    first = 1 + matrices.size.columns / TUNING.columns_per_second
    first *= 1 if search.best is None else TUNING.turn_delay
    starts = (first * TUNING.turn_growth**turn for turn in count())
    turns = (Turn(start, start, has_nothing_better) for start in starts)
    hand_over = HandOver(search, matrices.size, solve, turns)
    if not hand_over.solve_if_small(TUNING.small_columns):
        team.run(partial(ScheduleWorker, team), hand_over)
        search.record(designs=team.bounded_designs, plans=team.plans)


def needs_kernels(network: Network, limits: Limits) -> bool:
    if network.bom_per_product:
        return False
    if not limits.may_hand_over or exact.columns(network) > 2 * TUNING.small_columns:  # spares building it
        return True
    return Formulation(capped(network)).matrices().size.columns > TUNING.small_columns


def warm_up() -> None:
    bounder = ScheduleBounder(smallest_problem())
    bounder.nearest_design(bounder.relax(bounder.root, TUNING.node, math.inf, math.inf))
