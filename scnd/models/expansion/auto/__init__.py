"""Our method: branch and bound on the design with a Lagrangian bound, and linear programs for the flows."""

from functools import partial

import numpy as np

from scnd.models.expansion.auto.bounding import Bounder
from scnd.models.expansion.auto.branching import Brancher, make_node
from scnd.models.expansion.auto.lessons import Lessons
from scnd.models.expansion.auto.orders import cheapest_transport
from scnd.models.expansion.auto.problem import make_problem, smallest_problem
from scnd.models.expansion.auto.worker import Shared, Worker
from scnd.models.expansion.cost_cap import with_capped_costs
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.infeasible import explained
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.shares import TimeShares
from scnd.search.state import Search
from scnd.search.threads import run_together
from scnd.search.tree import Tree
from scnd.search.whole import solve_whole

_TINY = 1000  # variables up to which an open solver is quicker alone; twice as many for Gurobi


@explained
@with_capped_costs
def run(network: Network, search: Search[Plan]) -> None:
    formulation = Formulation(network)
    matrices = formulation.matrices()
    columns = matrices.size.columns
    search.solver.choose(matrices.size)
    idle_cost = search.offer(formulation.read_plan(np.maximum(matrices.lower, 0.0)))  # of opening nothing
    hand_to_solver = partial(solve_whole, matrices, formulation.read_plan, search)
    # The relaxation needs materials to add up over products.
    if network.bom_per_product or columns <= _TINY * (1 + (search.solver.name == "gurobi")):
        hand_to_solver()
        return
    problem = make_problem(network, formulation.ceilings)
    bounder = Bounder(problem)
    root = make_node(bounder, bounder.allowed, bounder.ascent.best.copy(), np.inf, 600)
    search.prove(root.bound)
    shared = Shared(
        network,
        problem,
        search,
        root,
        Tree(search, root, root.bound),
        Brancher(problem),
        Lessons(network, formulation.ceilings, problem.sites, search),
    )

    def work(number: int) -> None:
        worker, clock = Worker(shared, number), TimeShares()
        is_last = number == search.limits.threads - 1
        # A solver needs time in proportion to the program, and helps least where some plan is known.
        turn = (1 + columns / 5000) * (1 if search.best is None else 3)
        while len(shared.tree) and not search.done():
            if is_last and shared.best_cost >= idle_cost and search.elapsed() > turn:
                hand_to_solver(threads=1, seconds=search.elapsed())
                turn = 2 * search.elapsed()
            keen = 20.0 if shared.best is None else 0.5
            clock.step({worker.plan: keen, worker.explore: keen, worker.branch: 1.0, worker.polish: 0.1})

    run_together(search, [partial(work, number) for number in range(search.limits.threads)])
    search.record(nodes=shared.tree.expanded, designs=len(shared.seen), plans=shared.plans)


def warm_up() -> None:
    cheapest_transport(np.ones((1, 1)), np.ones(1), np.ones(1), np.ones(1))
    bounder = Bounder(smallest_problem())
    make_node(bounder, bounder.allowed, bounder.ascent.best.copy(), np.inf, 1)
