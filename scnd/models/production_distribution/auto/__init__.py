"""Our method: branch and bound on a Lagrangian relaxation, with small linear programs for designs."""

from functools import partial

import numpy as np

from scnd.models.production_distribution import exact
from scnd.models.production_distribution.auto.bounding import Bounder, Node
from scnd.models.production_distribution.auto.routing import admit
from scnd.models.production_distribution.auto.switches import Switches
from scnd.models.production_distribution.auto.worker import Team, Worker
from scnd.models.production_distribution.formulation import size_of
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import Problem, make_problem
from scnd.search.state import Search
from scnd.search.threads import run_together
from scnd.search.tree import Tree

_SMALL, _MEDIUM = 3_000, 200_000  # variables of the whole program


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    size = size_of(problem)
    if search.limits.solver != "auto":
        search.solver.choose(size)
    if not problem.demand.any() or (search.solver.name and size.columns <= _SMALL):
        exact.solve_problem(problem, search)
        return
    team = Team(Switches(problem), search)
    workers = [Worker(team, number) for number in range(search.limits.threads)]
    roots: list[Node] = []
    starts = [workers[-1].first_plan, lambda: roots.append(workers[0].solve_root())]
    for parts in [starts] if len(workers) > 1 else [starts[:1], starts[1:]]:
        run_together(search, parts)
    if search.done():
        return
    tree: Tree[Node] = Tree(search, roots[0], max(search.bound, 0.0))

    def lead() -> None:
        # The solver keeps the thread, so a gap that is only slow to close must not call it in.
        workers[0].work(tree, until=search.elapsed() + max(1.0, size.columns / 40_000))
        # Our relaxation is weak where plants are far larger than their output, as in lot sizing.
        is_weak = search.bound < 0.95 * search.cost
        if not search.done() and size.columns <= (_MEDIUM if is_weak else _SMALL):
            exact.solve_problem(problem, search, threads=1)
        workers[0].work(tree)

    run_together(search, [lead, *(partial(worker.work, tree) for worker in workers[1:])])
    search.record(nodes=tree.expanded, dives=team.dives)


def warm_up() -> None:
    one, never = np.ones((1, 1, 1)), np.zeros(2, dtype=bool)
    lanes = np.ones((1, 1, 2, 1))
    problem = Problem(
        one, lanes, one[None], one, one, one[0], one[0], one[0, 0], np.ones(2), never, never, 0, 1
    )
    bounder = Bounder(Switches(problem))
    bounder.relax(bounder.root, 1, np.inf, np.inf)
    _, rents = bounder.rate(bounder.root.allowed[1], np.zeros(2), 1, np.inf)
    admit(problem, bounder.prices, rents, 0.0, lanes < 0, one[None] < 0)
