"""Lagrangian relaxation of demand, of all capacities and of the limits. The model's page defines the symbols.

The multipliers are v >= 0 for each capacity and each side of a limit, at most the limit's penalty, and then u
>= 0 for each unit of a request. Under v, goods reach each facility by a shortest path through suppliers,
bills of materials, lanes and stock, at a cost k. A facility then delivers all of each request whose reduced
cost k + c - u is negative, c being the lane's, and none of the others. Those savings, and v times its
capacities, are set against each level's fixed cost, and the facility takes its cheapest schedule of levels.
The schedules are tied only by having to cover the demand of the tightest period, role by role.

Minimums on throughput, lots, loads and stock are dropped. Setups and the lanes' levels are charged by the
unit, at their best rate. For a design that is given, demand needs no multipliers: each request takes its
cheapest source.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.supply_chain.auto.activities import Activities
from scnd.models.supply_chain.auto.deliveries import Deliveries
from scnd.models.supply_chain.auto.paths import Paths, find_paths, load_paths
from scnd.models.supply_chain.auto.rows import Rows
from scnd.models.supply_chain.auto.schedules import Schedules, choose_schedules
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import ascent_kernel

# What a pass over the requests does: credit each level with its savings; deliver from the chosen levels; or
# give
# each request its cheapest source in a design.
_CREDIT, _DELIVER, _ASSIGN = range(3)


class Subproblem(NamedTuple):
    rows: Rows
    activities: Activities
    deliveries: Deliveries
    weight: Floats  # outcome, period; probability times discount
    volume: Floats  # product
    fixed_cost: Floats  # period, facility, option
    extra_handling: Floats  # likewise; beyond the facility's least, which the paths bear
    delivers: Bools  # facility; whether it has a lane to a customer
    sales: float  # if all demand were met
    allowed: Bools  # period, facility, option; given
    paths: Paths
    schedules: Schedules
    least_path: Floats  # product; scratch
    cheapest: Floats  # outcome, period, request; a unit's cost in the design last evaluated
    marks: Bools  # outcome, period, entry; if not empty, it gets the options within `margin` of that
    margin: Floats


@lean_kernel
def evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    bound = _price_options(s, multipliers)
    bound += _scan(s, multipliers, subgradient, _CREDIT) + choose_schedules(s.schedules)
    _start_subgradient(s, subgradient)
    _scan(s, multipliers, subgradient, _DELIVER)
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
    bound += _scan(s, multipliers, subgradient, _ASSIGN)
    load_paths(s.activities, s.paths, subgradient)
    return bound


@lean_kernel
def _price_options(s: Subproblem, multipliers: Floats) -> float:
    """Find the paths, and what each option costs before deliveries. Returns the constant part of the bound.
    """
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
def _scan(s: Subproblem, multipliers: Floats, subgradient: Floats, task: int) -> float:
    """Go through each request's options until none can be cheap enough. Returns the requests' part of the
    bound.
    """
    d, plan, wanted, path_cost = s.deliveries, s.schedules, s.paths.wanted, s.paths.cost
    (outcomes, periods, requests), facilities, products = s.cheapest.shape, plan.cost.shape[1], len(s.volume)
    bound, limits, is_marking = 0.0, len(d.groups), s.marks.size > 0
    for o in range(outcomes):
        for t in range(periods):
            weight, quantity, choice, extra = (
                s.weight[o, t],
                d.quantity[o, t],
                plan.choice[t],
                s.extra_handling[t],
            )
            lane_cost = d.cost[o % d.cost.shape[0], t % d.cost.shape[1]]
            coefficient, first_row = (
                d.coefficient[:, o % d.coefficient.shape[1], t % d.coefficient.shape[2]],
                d.first_row[:, o, t],
            )
            node, row = (
                s.activities.leaving + (o * periods + t) * facilities * products,
                len(s.rows.constant) + (o * periods + t) * requests,
            )
            _find_least_paths(s, multipliers, o, t, node)
            for request in range(requests):
                first, count = d.first_order[request], d.first_order[request + 1] - d.first_order[request]
                units, volume = 0.0, 0.0
                for order in range(first, first + count):
                    units += quantity[order]
                    volume += quantity[order] * s.volume[d.product[order]]
                if units == 0:
                    continue
                # Costs are for a unit from here on. An option must cost less than `bar` to matter.
                volume, optional = volume / units * weight, d.unmet_share[o, t, first]
                unmet_cost = weight * d.unmet_cost[o, t, first] if optional > 0 else np.inf
                bar = multipliers[row + request] if task != _ASSIGN else np.inf
                if task == _ASSIGN and is_marking:
                    bar = s.cheapest[o, t, request] + s.margin[0] * weight
                least, served, best = s.least_path[d.product[first]] if count == 1 else -np.inf, 0.0, -1
                for option in range(d.first_option[request], d.first_option[request + 1]):
                    site, entry = (
                        d.site[option],
                        d.first_entry[request] + (option - d.first_option[request]) * count,
                    )
                    if least + weight * d.least_cost[entry] > bar:
                        break
                    if task != _CREDIT and choice[site] == 0:
                        continue
                    cost = 0.0
                    for i in range(count):
                        unit = path_cost[node + site * products + d.product[first + i]]
                        unit += lane_cost[entry + i] * weight if lane_cost[entry + i] < np.inf else np.inf
                        for k in range(limits):
                            if first_row[k] >= 0:
                                unit += (
                                    coefficient[k, entry + i]
                                    * multipliers[first_row[k] + d.group[k, entry + i]]
                                )
                        cost += unit if count == 1 else unit * quantity[first + i] / units
                    if not cost <= bar or cost == np.inf:
                        continue
                    if task == _CREDIT:
                        for level in range(1, plan.cost.shape[2]):
                            plan.cost[t, site, level] += units * min(
                                cost + volume * extra[site, level] - bar, 0.0
                            )
                        continue
                    cost += volume * extra[site, choice[site]]
                    if task == _DELIVER and cost < bar:
                        served += 1.0
                        for i in range(count):
                            wanted[node + site * products + d.product[first + i]] += quantity[first + i]
                            for k in range(limits):
                                if first_row[k] >= 0:
                                    subgradient[first_row[k] + d.group[k, entry + i]] += (
                                        coefficient[k, entry + i] * quantity[first + i]
                                    )
                    elif task == _ASSIGN and is_marking:
                        s.marks[o, t, entry : entry + count] = cost <= bar
                    elif task == _ASSIGN and cost < bar:
                        bar, best = cost, option
                unmet = optional if unmet_cost < bar else 0.0
                if task == _CREDIT:
                    bound += units * (bar + (unmet * (unmet_cost - bar) if unmet else 0.0))
                elif task == _DELIVER:
                    subgradient[row + request] = units * (1 - unmet - served)
                elif not is_marking:
                    s.cheapest[o, t, request] = bar
                    bound += units * (
                        (unmet * unmet_cost if unmet else 0.0) + ((1 - unmet) * bar if unmet < 1 else 0.0)
                    )
                    entry = d.first_entry[request] + (best - d.first_option[request]) * count
                    for i in range(count if best >= 0 else 0):
                        amount = quantity[first + i] * (1 - unmet)
                        wanted[node + d.site[best] * products + d.product[first + i]] += amount
                        for k in range(limits):
                            if first_row[k] >= 0:
                                subgradient[first_row[k] + d.group[k, entry + i]] += (
                                    coefficient[k, entry + i] * amount
                                )
    return bound


@lean_kernel
def _find_least_paths(s: Subproblem, multipliers: Floats, o: int, t: int, node: int) -> None:
    """By product, a bound on all that an option costs beyond its lane."""
    d, products, relief = s.deliveries, len(s.volume), 0.0
    for k in range(len(d.groups)):
        highest = 0.0
        for group in range(d.groups[k] if d.first_row[k, o, t] >= 0 else 0):
            highest = max(highest, multipliers[d.first_row[k, o, t] + group])
        relief += highest * d.least_coefficient[k]
    s.least_path[:] = np.inf
    for site in range(len(s.delivers)):
        for product in range(products if s.delivers[site] else 0):
            s.least_path[product] = min(
                s.least_path[product], s.paths.cost[node + site * products + product] + relief
            )


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    periods, facilities, options = s.allowed.shape
    for t in range(periods):
        for f in range(facilities):
            primal[(t * facilities + f) * options + s.schedules.choice[t, f]] += weight


ascend, ascend_design = ascent_kernel(evaluate, _accumulate), ascent_kernel(evaluate_design)
