"""Our method: branch and bound on a Lagrangian relaxation, with annealing on the designs it suggests."""

from functools import partial

import numpy as np

from scnd.models.location_inventory.auto.assigning import assign
from scnd.models.location_inventory.auto.bounding import Bounder, Node
from scnd.models.location_inventory.auto.worker import Worker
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
from scnd.search.designs import Designs
from scnd.search.state import Search
from scnd.search.threads import run_together
from scnd.search.tree import Tree
from scnd.solvers.matrices import Size

_PATIENCE = 3.0  # seconds without any plan


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    if problem.volume.size == 0:
        _solve_without_inventory(network, problem, search, gap=0.0)
        return
    if search.limits.solver != "auto":
        search.solver.choose(_linear_size(problem))
    designs = Designs()
    workers = [Worker(network, problem, search, designs, number) for number in range(search.limits.threads)]
    workers[0].first_plan()
    tree: Tree[Node] = Tree(search, workers[0].bounder.root, 0.0)

    def lead() -> None:
        workers[0].work(tree, until=_PATIENCE)
        if search.best is None and not search.done():
            _solve_without_inventory(network, problem, search, gap=1.0)
        workers[0].work(tree)

    run_together(search, [lead, *(partial(worker.work, tree) for worker in workers[1:])])
    search.record(nodes=tree.expanded)


def _solve_without_inventory(network: Network, problem: Problem, search: Search[Plan], gap: float) -> None:
    """Where capacities are too tight for annealing, a solver is better at finding or refuting a plan."""
    formulation = Formulation(without_inventory_costs(problem))
    if search.solver.name is None:
        search.solver.choose(formulation.matrices.size)
    outcome = search.solve(
        formulation.matrices, gap=gap, should_stop=lambda: search.done() or search.best is not None
    )
    if outcome.solution is not None:
        search.offer(formulation.read(outcome.solution))
    if outcome.status == "infeasible":
        search.prove_infeasible("no way of serving each demand from one warehouse fits the capacities")
    search.prove(outcome.bound)  # leaving costs out can only lower the optimum


def _linear_size(problem: Problem) -> Size:
    lanes, sites, demands = len(problem.cost), len(problem.capacity), len(problem.volume)
    return Size(lanes + problem.capacity.size + sites, lanes + demands + 2 * sites + 3)


def warm_up() -> None:
    problem = smallest_problem()
    bounder = Bounder(problem)
    relaxed = bounder.relax(bounder.root, 1, np.inf, np.inf)
    assign(
        problem,
        bounder.nearest_design(bounder.root, relaxed.estimate.share),
        relaxed.estimate.serves,
        relaxed.multipliers,
        1.0,
        np.random.default_rng(0),
    )
