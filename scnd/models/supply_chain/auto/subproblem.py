"""Lagrangian relaxation of demand, of all capacities and of the limits. The model's page defines the symbols.

Each capacity and each side of a limit has a multiplier v >= 0, at most the limit's penalty. So has each valid
inequality that ties a lane between facilities to its origin's being open (`rows.py`). Each unit of a
request has a multiplier u >= 0. Under v, goods reach each facility by a shortest path through suppliers,
bills of materials, lanes and stock, at a cost k. At each level a facility then delivers, as far as its
capacity allows, the requests whose reduced cost k + c - u is most negative, c being the lane's. Those
savings, and v times its capacities, are set against the level's fixed cost, and the facility takes its
cheapest schedule of levels. The schedules are tied only by having to cover the demand of the tightest period,
role by role.

Minimums on throughput, lots, loads and stock are dropped. Setups and the lanes' levels are charged by the
unit, at their best rate. For a design that is given, demand needs no multipliers: each request takes its
cheapest source.
"""

import numpy as np

from scnd.arrays import Floats
from scnd.models.supply_chain.auto.offers import best_gain, take
from scnd.models.supply_chain.auto.paths import find_paths, load_paths
from scnd.models.supply_chain.auto.requests import Subproblem, assign, deliver, offer
from scnd.models.supply_chain.auto.schedules import choose_schedules
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import ascent_kernel


@lean_kernel
def evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    bound, plan = _price_options(s, multipliers), s.schedules
    for o, t in np.ndindex(s.weight.shape):
        bound += offer(s, multipliers, subgradient, o, t)
        for site in range(len(s.room)):
            for option in range(1, plan.cost.shape[2] if s.deliveries.delivers[site] else 0):
                if s.allowed[t, site, option]:
                    handling = s.weight[o, t] * s.extra_handling[t, site, option]
                    plan.cost[t, site, option] -= best_gain(s.offers, o, t, site, option, handling)
    bound += choose_schedules(plan)
    _start_subgradient(s, subgradient)
    for o, t in np.ndindex(s.weight.shape):
        for site in range(len(s.room)):
            take(s.offers, o, t, site, plan.choice[t, site])
        deliver(s, subgradient, o, t)
    load_paths(s.activities, s.paths, subgradient)
    return bound


@lean_kernel
def evaluate_design(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    """For a node with one option for each decision. It takes only the multipliers v."""
    bound, plan = _price_options(s, multipliers), s.schedules
    for t in range(len(plan.choice)):
        for f in range(plan.choice.shape[1]):
            before = plan.choice[t - 1, f] if t else plan.initial[f]
            bound += plan.cost[t, f, plan.choice[t, f]]
            bound += plan.investment[t, f, before, plan.choice[t, f]] * plan.investment_weight[t, f]
    _start_subgradient(s, subgradient)
    for o, t in np.ndindex(s.weight.shape):
        bound += assign(s, multipliers, o, t)
        deliver(s, subgradient, o, t)
    load_paths(s.activities, s.paths, subgradient)
    return bound


@lean_kernel
def _price_options(s: Subproblem, multipliers: Floats) -> float:
    """Find the paths, and what each option costs before deliveries. Returns the bound's constant part."""
    rows, plan, bound = s.rows, s.schedules, -s.sales
    periods, facilities, options = plan.cost.shape
    find_paths(s.activities, s.paths, multipliers)
    for t in range(periods):
        plan.investment_weight[t] = s.weight[:, t].sum()
        for f in range(facilities):
            for option in range(options):
                plan.cost[t, f, option] = s.fixed_cost[t, f, option] if s.allowed[t, f, option] else np.inf
    for i in range(len(rows.option)):
        decision, option = rows.option[i] // options, rows.option[i] % options
        plan.cost[decision // facilities, decision % facilities, option] += (
            multipliers[rows.option_row[i]] * rows.option_coefficient[i]
        )
    for i in range(len(rows.investment_row)):
        t, f = rows.investment_decision[i] // facilities, rows.investment_decision[i] % facilities
        plan.investment_weight[t, f] += multipliers[rows.investment_row[i]] * rows.investment_coefficient[i]
    for row in range(len(rows.constant)):
        bound -= multipliers[row] * rows.constant[row]
    return bound


@lean_kernel
def _start_subgradient(s: Subproblem, subgradient: Floats) -> None:
    """With the rows' constants and the chosen options."""
    rows, plan = s.rows, s.schedules
    _, facilities, options = plan.cost.shape
    for row in range(len(rows.constant)):
        subgradient[row] = -rows.constant[row]
    for i in range(len(rows.option)):
        decision, option = rows.option[i] // options, rows.option[i] % options
        if plan.choice[decision // facilities, decision % facilities] == option:
            subgradient[rows.option_row[i]] += rows.option_coefficient[i]
    for i in range(len(rows.investment_row)):
        t, f = rows.investment_decision[i] // facilities, rows.investment_decision[i] % facilities
        money = plan.investment[t, f, plan.choice[t - 1, f] if t else plan.initial[f], plan.choice[t, f]]
        subgradient[rows.investment_row[i]] += rows.investment_coefficient[i] * (
            money if money < np.inf else 0.0
        )


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    periods, facilities, options = s.allowed.shape
    for t in range(periods):
        for f in range(facilities):
            primal[(t * facilities + f) * options + s.schedules.choice[t, f]] += weight


ascend, ascend_design = ascent_kernel(evaluate, _accumulate), ascent_kernel(evaluate_design)
