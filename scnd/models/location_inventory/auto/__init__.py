"""Our method: branch and bound on a Lagrangian relaxation, with annealing on the designs it suggests."""

import math
from functools import partial
from typing import Any

import numpy as np

from scnd.models.location_inventory.auto.assigning import assign
from scnd.models.location_inventory.auto.branching import FixedCostBrancher
from scnd.models.location_inventory.auto.relaxation import Relaxation
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.auto.worker import InventoryWorker
from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.infeasible import explained
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import (
    Problem,
    make_problem,
    smallest_problem,
    without_inventory_costs,
)
from scnd.search.cover import cheapest_cover
from scnd.search.hand_over import HandOver, Turn
from scnd.search.state import Search
from scnd.search.worker import Team
from scnd.solvers.matrices import Size


@explained
def run(network: Network, search: Search[Plan]) -> None:
    solve_problem(make_problem(network), search)


def solve_problem(p: Problem, search: Search[Any]) -> None:
    if p.volume.size == 0:
        _solve_without_inventory(p, search, gap=0.0)
        return
    lanes, sites = len(p.cost), len(p.capacity)
    size = Size(lanes + p.capacity.size + sites, lanes + len(p.volume) + 2 * sites + 3)
    turn = Turn(TUNING.seconds_without_plan, is_needed=lambda: search.best is None)
    hand_over = HandOver(search, size, partial(_solve_without_inventory, p, search), [turn])
    # The search needs each site's options in the order of their capacities.
    by_capacity = np.arange(sites)[:, None], np.argsort(p.capacity, axis=1, kind="stable")
    ordered = p._replace(capacity=p.capacity[by_capacity], fixed_cost=p.fixed_cost[by_capacity])
    relaxations = [Relaxation(ordered) for _ in range(search.limits.threads)]
    team = Team(search, relaxations[0].root.allowed, FixedCostBrancher(ordered))
    team.run(lambda number: InventoryWorker(team, p, relaxations[number], number), hand_over)


def _solve_without_inventory(
    p: Problem, search: Search[Plan], threads: int = 1, seconds: float = math.inf, gap: float = 1.0
) -> None:
    """Where capacities are too tight for annealing, a solver is better at finding or refuting a plan."""
    formulation = Formulation(without_inventory_costs(p))
    if search.solver.name is None:
        search.solver.choose(formulation.matrices.size)
    outcome = search.solve(
        formulation.matrices,
        seconds,
        threads=threads,
        gap=gap,
        should_stop=lambda: search.done() or search.best is not None,
    )
    if outcome.solution is not None:
        search.offer(formulation.read(outcome.solution))
    if outcome.status == "infeasible":
        search.prove_infeasible("no way of serving each demand from one warehouse fits the capacities")
    search.prove(outcome.bound)  # Leaving costs out can only lower the optimum.


def warm_up() -> None:
    p = smallest_problem()
    relaxation = Relaxation(p)
    relaxed = relaxation.relax(relaxation.root, TUNING.root, math.inf, math.inf)
    cheapest_cover(relaxed.forced, relaxation.subproblem.cover, relaxed.choice)
    assign(p, np.ones(1), relaxed, 1.0, np.random.default_rng(0))
