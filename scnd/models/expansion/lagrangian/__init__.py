"""The Lagrangian heuristic of Badri and Afghahi: their steps 1 to 9. It yields no bound."""

import math

import numpy as np

from scnd.arrays import Floats
from scnd.models.expansion.cost_cap import with_capped_costs
from scnd.models.expansion.descriptions.lagrangian import Options
from scnd.models.expansion.infeasible import explained
from scnd.models.expansion.lagrangian.multipliers import moved
from scnd.models.expansion.lagrangian.subproblems import Subproblems
from scnd.models.expansion.lagrangian.sweep import Sweeper
from scnd.models.expansion.lagrangian.tuning import TUNING
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan, accounts
from scnd.search.state import Search


@explained
@with_capped_costs
def run(network: Network, search: Search[Plan]) -> None:
    options = Options.read(search.limits.options)
    subproblems = Subproblems(network)
    search.solver.choose(subproblems.whole.size)
    sweeper, periods = Sweeper(subproblems, search), len(network.periods)
    no_vacancy = np.zeros((periods, len(network.subperiods)))
    search.offer(subproblems.formulation.read_plan(subproblems.blank(no_vacancy)))  # building nothing

    first = multipliers = np.full(periods, 0.0 if network.investment is None else options.multiplier)
    plan, profit, iterations = None, math.nan, 0

    def record(**details: float | None) -> None:
        search.record(
            iterations=iterations,
            multipliers_moved=not np.array_equal(multipliers, first),
            subproblems=sweeper.solved,
            subproblems_cut_short=sweeper.cut_short,
            dead_ends=sweeper.dead_ends,
            **details,
        )

    def sweep(vacancy: Floats, time_fraction: float, gap: float = search.limits.gap) -> Plan | None:
        return sweeper.sweep(multipliers, vacancy, time_fraction * search.remaining(), gap)

    if subproblems.whole.size.columns >= TUNING.rough_from and search.limits.gap < TUNING.rough_gap:
        search.offer(sweep(no_vacancy, TUNING.last_time, TUNING.rough_gap))
    while latest := sweep(no_vacancy, TUNING.iteration_time):
        plan, money, iterations = latest, accounts(network, latest), iterations + 1
        previous, profit = profit, float(money.discounted_income.sum())
        search.offer(plan)
        record(profit_before_step_9=profit)
        if iterations >= options.iterations or abs(profit - previous) < options.tolerance * abs(profit):
            break
        following = moved(multipliers, money, max(profit, -search.cost), options.step)
        if np.array_equal(following, multipliers):  # the next iteration would repeat this one
            break
        multipliers = following

    if plan is not None and not search.done():
        cost = search.offer(sweep(subproblems.pool.vacancy(plan), TUNING.last_time))
        record(profit_of_step_9=-cost if math.isfinite(cost) else None)
    else:
        record()
