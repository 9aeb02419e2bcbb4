"""The Lagrangian relaxation. Symbols and constraint numbers are those of docs/papers/expansion.md.

A step t is one subperiod of a period k, and a pair c is a customer with a product q. A facility f is a plant
i or a warehouse j, and its level says whether it is open and which option it has. Suppliers s sell materials
m. The search minimises, so `evaluate` returns the negative of the bound on profit that is derived here.

Minimum orders (E6) and minimum utilization (E8) are dropped. These rows get multipliers, all at least 0:

    demand (E1): u[t, c]          supply (E5): v[t, m, s]        throughput (E7): a[t, f]
    storage (E9): b[t, j]         budget (E13): g[k]             the number of warehouses (E12): lo[k], hi[k]
    linking: e[t, i, q], on the valid inequality that the sales of q in step t that plant i made are at
    most all demand for q in that step, and nothing while i is closed

Income in period k then has the weight w[k] = discount[k] + retained * (sum of g over later periods), since
it also feeds the later budgets. u, v, a, b and e are in the money of their own period: the row's true
multiplier is w[k] times as large. What remains splits into three subproblems, solved in this order:

1. Shortest paths. No capacity is left, so each unit of q reaches warehouse j in step t the cheapest way:
   materials from the cheapest supplier (price + v), a plant that may be open (cost + a + e), the transfer
   and its cycle stock, and any number of steps in stock (holding cost + b). Paths keep (E2) to (E4).
2. Sales, lane by lane. If open, j sells all of a pair's demand where price - u - the lane's cost exceeds
   that path's cost + a, and else nothing.
3. Schedules, facility by facility. A level earns those margins, plus its capacities valued at a, b and e,
   less its operating cost, all weighted by w[k]; an open warehouse also earns lo - hi. A dynamic program
   (`schedules.py`) picks the levels over time under (E10) and (E11). In it, capital spending in period k
   counts with g[k] plus the w of the period whose income bears it.

The schedules' earnings plus the multipliers times their rows' constants bound the profit. A subgradient is
each row's excess in that solution.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.expansion.auto.problem import IMPOSSIBLE, Goods, Problem
from scnd.models.expansion.auto.schedules import Schedules, choose_schedules
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.dual_ascent import accumulate_choice, ascent_kernel


class Rows(NamedTuple):
    """Views of one vector with an entry for each relaxed constraint."""

    demand: Floats  # step, pair
    supply: Floats  # step, material, supplier
    throughput: Floats  # step, facility
    storage: Floats  # step, warehouse
    linking: Floats  # step, plant, product
    budget: Floats  # period
    site_count: Floats  # period; too few warehouses, and too many


class Subproblem(NamedTuple):
    problem: Problem
    allowed: Bools  # facility, period, level
    vectors: Floats  # the two that the next fields view
    multipliers: Rows
    excess: Rows
    schedules: Schedules
    choice: Ints  # decision; a flat view of the schedules' design
    may_open: Bools  # facility, period
    weight: Floats  # period; w
    income: Floats  # period; the part of the Lagrangian's income that no level changes
    site_income: Floats  # facility, period, level; the rest, before capital spending
    material_cost: Floats  # material; at the plant in hand
    supplier: Ints  # step, plant, material; the cheapest
    landed: Floats  # step, plant, warehouse, product; the least cost of a unit in stock
    is_carried: Bools  # likewise; whether that unit comes from the previous step's stock
    path_cost: Floats  # step, warehouse, product; the least cost of a unit that leaves the warehouse
    source: Ints  # likewise; the plant that made that unit
    net_price: Floats  # step, pair; price - u
    made: Floats  # step, plant, product


@lean_kernel
def evaluate(sub: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    """The bound on the negative of profit; infinite if some facility has no allowed schedule."""
    for row in range(len(multipliers)):
        sub.vectors[0, row], sub.vectors[1, row] = multipliers[row], 0.0
    p, dual, schedules, weight = sub.problem, sub.multipliers, sub.schedules, sub.weight
    (facilities, periods, levels), plants, money = sub.allowed.shape, len(p.goods.making), p.money
    subperiods, later, profit = len(sub.made) // periods, 0.0, 0.0
    for k in range(periods - 1, -1, -1):
        weight[k] = money.discount[k] + money.retained * later
        later += dual.budget[k]
    for k in range(periods):
        bearer = k - money.capex_lead
        schedules.capex_weight[k] = dual.budget[k] + (weight[bearer] if bearer >= 0 else 0.0)
        for f in range(facilities):
            for level in range(levels):
                sub.site_income[f, k, level] = -p.sites.operating[f, level]
        sub.income[k] = 0.0
        for t in range(k * subperiods, (k + 1) * subperiods):
            _find_paths(p.goods, sub, t, k, weight[k - 1] / weight[k] if t == k * subperiods else 1.0)
            _value_levels(p, sub, t, k)
        for f in range(facilities):
            for level in range(levels):
                for_count = (dual.site_count[k, 0] - dual.site_count[k, 1]) * (f >= plants and level > 0)
                schedules.earning[f, k, level] = weight[k] * sub.site_income[f, k, level] + for_count
        profit += weight[k] * sub.income[k] + dual.budget[k] * money.investment[k]
        profit += dual.site_count[k, 1] * money.max_warehouses - dual.site_count[k, 0] * money.min_warehouses
    profit += choose_schedules(p.sites, sub.allowed, schedules)
    if profit > -np.inf:
        _find_excess_of_goods(p, sub)
        _find_excess_of_budget_and_count(p, sub)
    for row in range(len(subgradient)):
        subgradient[row] = sub.vectors[1, row]
    return -profit


@lean_kernel
def _find_paths(g: Goods, sub: Subproblem, t: int, k: int, conversion: float) -> None:
    """Subproblem 1 for one step. `conversion` turns the previous step's money into this one's."""
    (plants, warehouses, products), dual = g.transfer.shape, sub.multipliers
    sub.path_cost[t] = IMPOSSIBLE
    for i in range(plants):
        if not sub.may_open[i, k]:
            sub.landed[t, i] = IMPOSSIBLE
            continue
        for m in range(len(sub.material_cost)):
            lowest, chosen = IMPOSSIBLE, 0
            for s in range(g.purchase.shape[2]):
                cost = g.purchase[t, m, s] + dual.supply[t, m, s] + g.inbound[i, m, s]
                chosen, lowest = (s, cost) if cost < lowest else (chosen, lowest)
            sub.material_cost[m], sub.supplier[t, i, m] = lowest, chosen
        for q in range(products):
            at_plant = g.making[i, q] + dual.throughput[t, i] * g.workload[i, q]
            for m in range(len(sub.material_cost)):
                at_plant += g.bom[q, m] * sub.material_cost[m]
            for j in range(warehouses):
                if not sub.may_open[plants + j, k]:
                    sub.landed[t, i, j, q] = IMPOSSIBLE
                    continue
                fresh = at_plant + g.transfer[i, j, q] + dual.storage[t, j] * g.cycle_stock[i, j, q]
                carried = conversion * _cost_if_carried(g, sub, t - 1, i, j, q) if t else np.inf
                sub.is_carried[t, i, j, q], sub.landed[t, i, j, q] = carried < fresh, min(carried, fresh)
                cost = min(carried, fresh) + dual.linking[t, i, q]
                cost += dual.throughput[t, plants + j] * g.volume[q]
                if cost < sub.path_cost[t, j, q]:
                    sub.path_cost[t, j, q], sub.source[t, j, q] = cost, i


@lean_kernel
def _cost_if_carried(g: Goods, sub: Subproblem, t: int, i: int, j: int, q: int) -> float:
    return sub.landed[t, i, j, q] + g.holding[j, q] + sub.multipliers.storage[t, j] * g.volume[q]


@vector_kernel
def _sell(p: Problem, sub: Subproblem, t: int, j: int, weight: float) -> float:
    """Subproblem 2: returns the margin. With a `weight` above 0, it also adds the sales to the rows."""
    g, lanes, margin = p.goods, p.lanes, 0.0
    for q in range(len(g.volume)):
        first_pair, first_lane = lanes.first_pair[q], lanes.first_lane[j, q]
        count, cost, sold = lanes.first_lane[j, q + 1] - first_lane, sub.path_cost[t, j, q], 0.0
        # With a lane to every pair of the product no index is needed, which allows vector instructions.
        is_complete = count == lanes.first_pair[q + 1] - first_pair
        for lane in range(count):
            c = first_pair + lane if is_complete else lanes.pair[first_lane + lane]
            unit_margin = sub.net_price[t, c] - g.outbound[first_lane + lane] - cost
            amount = g.demand[t, c] * (unit_margin > 0)
            margin += amount * unit_margin
            if weight > 0:
                sub.excess.demand[t, c] += weight * amount
                sold += amount
        if sold > 0:
            _trace_path(g, sub, t, j, q, sold, len(sub.made) // len(sub.weight))
    return margin


@vector_kernel
def _value_levels(p: Problem, sub: Subproblem, t: int, k: int) -> None:
    """Add one step to `income` and `site_income`."""
    g, dual, constant = p.goods, sub.multipliers, 0.0
    plants, warehouses, products = g.transfer.shape
    for m in range(g.supply.shape[1]):
        for s in range(g.supply.shape[2]):
            constant += dual.supply[t, m, s] * g.supply[t, m, s]
    for c in range(g.demand.shape[1]):
        sub.net_price[t, c] = g.price[t, c] - dual.demand[t, c]
        constant += dual.demand[t, c] * g.demand[t, c]
    sub.income[k] += constant
    for f in range(plants + warehouses):
        earned, j = 0.0, f - plants
        if j < 0:
            for q in range(products):
                earned += dual.linking[t, f, q] * g.wanted[t, q]
        elif sub.may_open[f, k]:
            earned = _sell(p, sub, t, j, 0.0)
        for level in range(1, sub.site_income.shape[2]):
            sub.site_income[f, k, level] += earned + dual.throughput[t, f] * p.sites.throughput[f, level]
            if j >= 0:
                sub.site_income[f, k, level] += dual.storage[t, j] * p.sites.storage[f, level]


@vector_kernel
def _find_excess_of_goods(p: Problem, sub: Subproblem) -> None:
    g, excess, design = p.goods, sub.excess, sub.schedules.design
    plants, warehouses, products = g.transfer.shape
    subperiods = len(sub.made) // len(sub.weight)
    sub.made[:] = 0.0
    for t in range(len(sub.made) - 1, -1, -1):  # backwards, since sales draw on earlier steps' output
        k = t // subperiods
        weight = sub.weight[k]
        for j in range(warehouses):
            if design[plants + j, k]:
                _sell(p, sub, t, j, weight)
            excess.storage[t, j] -= weight * p.sites.storage[plants + j, design[plants + j, k]]
        for c in range(g.demand.shape[1]):
            excess.demand[t, c] -= weight * g.demand[t, c]
        for i in range(plants):
            for q in range(products):
                excess.linking[t, i, q] -= weight * g.wanted[t, q] * (design[i, k] > 0)
                made = weight * sub.made[t, i, q]
                if made > 0:
                    excess.throughput[t, i] += made * g.workload[i, q]
                    for m in range(g.bom.shape[1]):
                        if g.bom[q, m] > 0:
                            excess.supply[t, m, sub.supplier[t, i, m]] += made * g.bom[q, m]
        for m in range(g.supply.shape[1]):
            for s in range(g.supply.shape[2]):
                excess.supply[t, m, s] -= weight * g.supply[t, m, s]
        for f in range(plants + warehouses):
            excess.throughput[t, f] -= weight * p.sites.throughput[f, design[f, k]]


@lean_kernel
def _trace_path(g: Goods, sub: Subproblem, t: int, j: int, q: int, sold: float, subperiods: int) -> None:
    """Follow a sale back through the warehouse's stock to the step in which it was made."""
    i, k, excess = sub.source[t, j, q], t // subperiods, sub.excess
    excess.throughput[t, len(g.making) + j] += sub.weight[k] * sold * g.volume[q]
    excess.linking[t, i, q] += sub.weight[k] * sold
    while sub.is_carried[t, i, j, q]:
        if t == k * subperiods:  # The previous period's income paid for these goods.
            sub.income[k] += sold * sub.landed[t, i, j, q]
            k -= 1
            sub.income[k] -= sold * _cost_if_carried(g, sub, t - 1, i, j, q)
        t -= 1
        excess.storage[t, j] += sub.weight[k] * sold * g.volume[q]
    excess.storage[t, j] += sub.weight[k] * sold * g.cycle_stock[i, j, q]
    sub.made[t, i, q] += sold


@lean_kernel
def _find_excess_of_budget_and_count(p: Problem, sub: Subproblem) -> None:
    money, capex, design, earned = p.money, sub.schedules.capex, sub.schedules.design, 0.0
    for k in range(len(capex)):
        sub.excess.budget[k] = capex[k] - money.investment[k] - money.retained * earned
        earned += sub.income[k] - (capex[k + money.capex_lead] if k + money.capex_lead < len(capex) else 0.0)
        count = 0
        for f in range(len(design)):
            earned += sub.site_income[f, k, design[f, k]]
            count += f >= len(p.goods.making) and design[f, k] > 0
        sub.excess.site_count[k, 0] = money.min_warehouses - count
        sub.excess.site_count[k, 1] = count - money.max_warehouses


ascend = ascent_kernel(evaluate, accumulate_choice)
