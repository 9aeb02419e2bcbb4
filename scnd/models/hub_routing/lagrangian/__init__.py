"""The Lagrangian heuristic of Yen and Lin: the subgradient loop of their section 5."""

import numpy as np

from scnd.arrays import finite
from scnd.models.hub_routing.descriptions.lagrangian import Options
from scnd.models.hub_routing.infeasible import explained
from scnd.models.hub_routing.lagrangian.relaxation import Relaxation
from scnd.models.hub_routing.lagrangian.reweighting import repair
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import make_plan, make_problem, smallest_problem
from scnd.search.state import Search


@explained
def run(network: Network, search: Search[Plan]) -> None:
    options = Options.read(search.limits.options)
    p = make_problem(network)
    relaxation = Relaxation(p)
    ceiling = float(finite(p.cost).max(axis=1).sum()) or 1.0  # no plan costs more
    unit = ceiling / (float(p.capacity.max(axis=1).sum()) or 1.0)
    step, iteration, stalled, plans = options.step, 0, 0, 0
    while iteration < options.iterations:
        iteration += 1
        bound = relaxation.solve()
        if bound > ceiling * 1.001:
            search.prove_infeasible("the Lagrangian bound exceeds what any plan could cost")
            break
        stalled = 0 if bound > search.bound else stalled + 1
        if stalled >= options.step_patience:
            step, stalled = step / 2, 0
        search.prove(bound)
        if plan := _build_plan(relaxation, unit, options.rounds):
            plans += 1
            level = np.append(plan.hub_level, plan.lane_level)
            if np.where(level >= 0, p.cost[np.arange(len(level)), level], 0.0).sum() < search.cost:
                search.offer(plan)
        # Until there is a plan, aim above the ceiling, where a bound would show that there is none.
        if search.done() or not relaxation.step(step * (min(search.cost, 1.1 * ceiling) - bound)):
            break
    search.record(iterations=iteration, iterations_with_plan=plans, last_step=step)


def _build_plan(relaxation: Relaxation, unit: float, rounds: int) -> Plan | None:
    p, r = relaxation.problem, relaxation.routing
    fits = repair(
        p, r, relaxation.delay_multiplier, relaxation.load_multiplier, relaxation.load_per_time, unit, rounds
    )
    return make_plan(p, r.path) if fits else None


def warm_up() -> None:
    relaxation = Relaxation(smallest_problem())
    relaxation.solve()
    _build_plan(relaxation, 1.0, 1)
