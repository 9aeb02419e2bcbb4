"""The Lagrangian heuristic of Nasiri, Davoudpour and Karimi: the loop of their Appendix B."""

import math
from collections.abc import Callable

import numpy as np

from scnd.arrays import Ints
from scnd.models.location_inventory.descriptions.lagrangian import Options
from scnd.models.location_inventory.infeasible import explained
from scnd.models.location_inventory.lagrangian.dense import DenseProblem, make_dense, smallest_dense_problem
from scnd.models.location_inventory.lagrangian.draft import Draft, empty_draft
from scnd.models.location_inventory.lagrangian.knapsacks import Ranking, relaxed_assignment
from scnd.models.location_inventory.lagrangian.mechanisms import exchange, improve, plan_capacity
from scnd.models.location_inventory.lagrangian.relaxation import Relaxation
from scnd.models.location_inventory.lagrangian.repair import repair
from scnd.models.location_inventory.lagrangian.selection import greedy_levels
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import cost_ceiling, make_problem
from scnd.search.state import Search


@explained
def run(network: Network, search: Search[Plan]) -> None:
    options = Options.read(search.limits.options)
    problem = make_problem(network)
    p = make_dense(network, problem)
    if not np.isfinite(p.fixed_cost).any():  # no site can open, and by the simple checks none has to
        search.prove(search.offer(Plan(np.full(len(p.cost), -1), np.empty(0, np.int64))))
        return

    def offer(draft: Draft, cost: float) -> None:
        if cost < search.cost * (1 - 1e-12):
            search.offer(Plan(draft.level.copy(), draft.site.copy()))

    relaxation, ceiling = Relaxation(p, bool(options.scaled)), cost_ceiling(problem)
    largest_first = np.argsort(-p.volume, kind="stable")
    step, iteration, same_plan, same_bound = options.step, 0, 0, 0
    while iteration < options.iterations and same_plan < options.patience:
        iteration += 1
        cost, bound = search.cost, search.bound
        relaxed = relaxation.solve()
        if relaxed.bound > ceiling * 1.001 + 1e-6:
            search.prove_infeasible("the Lagrangian bound exceeds what any plan could cost")
            break
        search.prove(max(relaxed.bound, 0.0))
        greedy = greedy_levels(p, relaxed.level_value)
        for level in [greedy] if (greedy == relaxed.level).all() else [greedy, relaxed.level]:
            _build_plan(p, level, relaxed.ranking, largest_first, offer, search.done)

        same_plan = 0 if search.cost < cost or search.best is None else same_plan + 1
        same_bound = 0 if search.bound > bound else same_bound + 1
        if same_bound >= options.step_patience:
            step, same_bound = step / 2, 0
        # (39) needs a plan's cost; until there is one, aim a little above the bound.
        target = search.cost if math.isfinite(search.cost) else search.bound + 0.05 * ceiling
        if search.done() or not relaxation.step(relaxed, step * (target - relaxed.bound)):
            break
    search.record(iterations=iteration, last_step=step)


def _build_plan(
    p: DenseProblem,
    level: Ints,
    ranking: Ranking,
    largest_first: Ints,
    offer: Callable[[Draft, float], object],
    should_stop: Callable[[], bool],
) -> None:
    draft = repair(p, level, relaxed_assignment(p, ranking, level), largest_first)
    if draft is None:
        return
    improve(p, draft)
    trial = empty_draft(p, level)
    while not should_stop() and exchange(p, draft, trial, largest_first):
        improve(p, draft)
    offer(draft, plan_capacity(p, draft))


def warm_up() -> None:
    p = smallest_dense_problem()
    relaxed = Relaxation(p, True).solve()
    _build_plan(p, relaxed.level, relaxed.ranking, p.product, lambda *_: None, lambda: False)
