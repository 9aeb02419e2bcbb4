"""The Lagrangian relaxation: demand, supply, capacities and the budget are priced.

Goods reach each warehouse by the cheapest path through a plant and stock. A warehouse then sells wherever
that earns something, and each facility picks its schedule alone. Minimum orders and minimum utilization are
dropped.

Prices are in the money of their own period. A period's weight is its discount factor plus the price of the
later budgets that its income feeds.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.expansion.auto.problem import NEVER, Goods, Lanes, Problem
from scnd.models.expansion.auto.schedules import Schedules, choose_schedules
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.volume import SHARE, VALUE, Ascent, advance


class Rows(NamedTuple):
    """Views of one vector with an entry for each priced constraint."""

    demand: Floats  # step, pair
    supply: Floats  # step, material, supplier
    throughput: Floats  # step, facility
    storage: Floats  # step, warehouse
    share: Floats  # step, plant, product; sales that stem from a plant need it open
    budget: Floats  # period
    opened: Floats  # period; too few warehouses, and too many


class Workspace(NamedTuple):
    prices: Rows  # of the ascent's trial
    excess: Rows  # of `subgradient`
    subgradient: Floats
    schedules: Schedules
    average: Floats  # facility, period, level; the running average of the designs
    may_open: Bools  # facility, period
    weight: Floats  # period
    income: Floats  # period; priced, before capital spending
    site_income: Floats  # facility, period, level; likewise
    material_cost: Floats  # material
    supplier: Ints  # step, plant, material
    landed: Floats  # step, plant, warehouse, product; the cost of a unit in stock
    delivered: Floats  # step, warehouse, product; the least such cost, and the use of the warehouse
    source: Ints  # step, warehouse, product
    is_carried: Bools  # step, plant, warehouse, product
    margin: Floats  # step, pair
    made: Floats  # step, plant, product


@lean_kernel
def ascend(
    p: Problem,
    allowed: Bools,
    w: Workspace,
    ascent: Ascent,
    iterations: int,
    enough: float,
    lift: float,
    patience: int,
) -> None:
    """Raise the bound on the negative of profit, stopping early at `enough`."""
    for _ in range(iterations):
        value = -evaluate(p, allowed, w)
        best = max(value, ascent.state[VALUE])
        advance(ascent, value, w.subgradient, best + max(lift, 0.02 * abs(best)), 0.1, patience)
        if ascent.state[VALUE] >= enough:
            return
        share = ascent.state[SHARE]
        for f in range(w.average.shape[0]):
            for k in range(w.average.shape[1]):
                for level in range(w.average.shape[2]):
                    w.average[f, k, level] += share * (
                        (level == w.schedules.design[f, k]) - w.average[f, k, level]
                    )


@lean_kernel
def evaluate(p: Problem, allowed: Bools, w: Workspace) -> float:
    """The bound on profit at the trial prices. Also fills in the subgradient."""
    sites, money, prices, s = p.sites, p.money, w.prices, w.schedules
    periods, plants = len(w.weight), len(p.goods.making)
    subperiods, later, total = len(w.margin) // periods, 0.0, 0.0
    for k in range(periods - 1, -1, -1):
        w.weight[k] = money.discount[k] + money.retained * later
        later += prices.budget[k]
    for k in range(periods):
        bearer = k - money.capex_lead
        s.capex_weight[k] = prices.budget[k] + (w.weight[bearer] if bearer >= 0 else 0.0)
        for f in range(len(allowed)):
            w.may_open[f, k] = False
            for level in range(allowed.shape[2]):
                w.site_income[f, k, level] = -sites.operating[f, level]
                w.may_open[f, k] |= level > 0 and allowed[f, k, level]
        w.income[k] = 0.0
        for step in range(k * subperiods, (k + 1) * subperiods):
            _land_goods(p.goods, w, step, k, w.weight[k - 1] / w.weight[k] if step == k * subperiods else 1.0)
            _value_sites(p, w, step, k)
        count_price = prices.opened[k, 0] - prices.opened[k, 1]
        for f in range(len(allowed)):
            for level in range(allowed.shape[2]):
                s.earning[f, k, level] = w.weight[k] * w.site_income[f, k, level] + count_price * (
                    f >= plants and level > 0
                )
        total += w.weight[k] * w.income[k] + prices.budget[k] * money.investment[k]
        total += prices.opened[k, 1] * money.max_warehouses - prices.opened[k, 0] * money.min_warehouses
    total += choose_schedules(sites, allowed, s)
    if total > -np.inf:
        _find_subgradient(p, w)
    return total


@lean_kernel
def _land_goods(g: Goods, w: Workspace, step: int, k: int, exchange: float) -> None:
    """`exchange` converts the previous step's money into this one's."""
    plants, warehouses, products = g.transfer.shape
    prices = w.prices
    w.delivered[step] = NEVER
    for i in range(plants):
        if not w.may_open[i, k]:
            w.landed[step, i] = NEVER
            continue
        for m in range(len(w.material_cost)):
            lowest, chosen = NEVER, 0
            for s in range(g.offer.shape[2]):
                cost = g.offer[step, m, s] + prices.supply[step, m, s] + g.inbound[i, m, s]
                chosen, lowest = (s, cost) if cost < lowest else (chosen, lowest)
            w.material_cost[m], w.supplier[step, i, m] = lowest, chosen
        for q in range(products):
            made = g.making[i, q] + prices.throughput[step, i] * g.workload[i, q]
            for m in range(len(w.material_cost)):
                made += g.bom[q, m] * w.material_cost[m]
            for j in range(warehouses):
                if not w.may_open[plants + j, k]:
                    w.landed[step, i, j, q] = NEVER
                    continue
                fresh = made + g.transfer[i, j, q] + prices.storage[step, j] * g.lingering[i, j, q]
                kept = exchange * _kept(g, w, step - 1, i, j, q) if step else np.inf
                w.is_carried[step, i, j, q], w.landed[step, i, j, q] = kept < fresh, min(kept, fresh)
                cost = (
                    min(kept, fresh)
                    + prices.share[step, i, q]
                    + prices.throughput[step, plants + j] * g.volume[q]
                )
                if cost < w.delivered[step, j, q]:
                    w.delivered[step, j, q], w.source[step, j, q] = cost, i


@lean_kernel
def _kept(g: Goods, w: Workspace, step: int, i: int, j: int, q: int) -> float:
    return w.landed[step, i, j, q] + g.holding[j, q] + w.prices.storage[step, j] * g.volume[q]


@lean_kernel
def _span(lanes: Lanes, j: int, q: int) -> tuple[int, int, int]:
    return lanes.first_lane[j, q], lanes.first_lane[j, q + 1] - lanes.first_lane[j, q], lanes.first_pair[q]


@vector_kernel
def _value_sites(p: Problem, w: Workspace, step: int, k: int) -> None:
    g, prices = p.goods, w.prices
    plants, warehouses, products = g.transfer.shape
    rent = 0.0
    for m in range(g.supply.shape[1]):
        for s in range(g.supply.shape[2]):
            rent += prices.supply[step, m, s] * g.supply[step, m, s]
    for c in range(g.demand.shape[1]):
        w.margin[step, c] = g.price[step, c] - prices.demand[step, c]
        rent += prices.demand[step, c] * g.demand[step, c]
    w.income[k] += rent
    for q in range(products):
        wanted = g.wanted[step, q]
        for i in range(plants):
            for level in range(1, w.site_income.shape[2]):
                w.site_income[i, k, level] += prices.share[step, i, q] * wanted
    for f in range(plants + warehouses):
        earned, j = 0.0, f - plants
        if j >= 0 and w.may_open[f, k]:
            for q in range(products):
                cost = w.delivered[step, j, q]
                first, count, first_pair = _span(p.lanes, j, q)
                is_complete = count == p.lanes.first_pair[q + 1] - first_pair
                for x in range(count):
                    c = first_pair + x if is_complete else p.lanes.pair[first + x]
                    gain = w.margin[step, c] - g.outbound[first + x] - cost
                    earned += g.demand[step, c] * (gain if gain > 0 else 0.0)
        for level in range(1, w.site_income.shape[2]):
            w.site_income[f, k, level] += earned + prices.throughput[step, f] * p.sites.throughput[f, level]
            if j >= 0:
                w.site_income[f, k, level] += prices.storage[step, j] * p.sites.storage[f, level]


@vector_kernel
def _find_subgradient(p: Problem, w: Workspace) -> None:
    g, excess, design = p.goods, w.excess, w.schedules.design
    plants, warehouses, products = g.transfer.shape
    subperiods = len(w.margin) // len(w.weight)
    w.subgradient[:] = 0.0
    w.made[:] = 0.0
    for step in range(len(w.margin) - 1, -1, -1):  # backwards, since sales draw on earlier steps
        k = step // subperiods
        weight = w.weight[k]
        for j in range(warehouses):
            for q in range(products if design[plants + j, k] else 0):
                cost, sold = w.delivered[step, j, q], 0.0
                first, count, first_pair = _span(p.lanes, j, q)
                is_complete = count == p.lanes.first_pair[q + 1] - first_pair
                for x in range(count):
                    c = first_pair + x if is_complete else p.lanes.pair[first + x]
                    amount = g.demand[step, c] if w.margin[step, c] - g.outbound[first + x] > cost else 0.0
                    excess.demand[step, c] += weight * amount
                    sold += amount
                if sold > 0:
                    _trace_back(g, w, step, j, q, sold, subperiods)
            excess.storage[step, j] -= weight * p.sites.storage[plants + j, design[plants + j, k]]
        for c in range(g.demand.shape[1]):
            excess.demand[step, c] -= weight * g.demand[step, c]
        for q in range(products):
            wanted = g.wanted[step, q]
            for i in range(plants):
                excess.share[step, i, q] -= weight * wanted * (design[i, k] > 0)
                made = weight * w.made[step, i, q]
                if made > 0:
                    excess.throughput[step, i] += made * g.workload[i, q]
                    for m in range(g.bom.shape[1]):
                        if g.bom[q, m] > 0:
                            excess.supply[step, m, w.supplier[step, i, m]] += made * g.bom[q, m]
        for m in range(g.supply.shape[1]):
            for s in range(g.supply.shape[2]):
                excess.supply[step, m, s] -= weight * g.supply[step, m, s]
        for f in range(plants + warehouses):
            excess.throughput[step, f] -= weight * p.sites.throughput[f, design[f, k]]
    _find_money_subgradient(p, w)


@lean_kernel
def _trace_back(g: Goods, w: Workspace, step: int, j: int, q: int, sold: float, subperiods: int) -> None:
    i, k, excess = w.source[step, j, q], step // subperiods, w.excess
    excess.throughput[step, len(g.making) + j] += w.weight[k] * sold * g.volume[q]
    excess.share[step, i, q] += w.weight[k] * sold
    while w.is_carried[step, i, j, q]:
        if step == k * subperiods:  # the period before paid for these goods
            w.income[k] += sold * w.landed[step, i, j, q]
            k -= 1
            w.income[k] -= sold * _kept(g, w, step - 1, i, j, q)
        step -= 1
        excess.storage[step, j] += w.weight[k] * sold * g.volume[q]
    excess.storage[step, j] += w.weight[k] * sold * g.lingering[i, j, q]
    w.made[step, i, q] += sold


@lean_kernel
def _find_money_subgradient(p: Problem, w: Workspace) -> None:
    money, s, earned = p.money, w.schedules, 0.0
    for k in range(len(w.weight)):
        w.excess.budget[k] = s.capex[k] - money.investment[k] - money.retained * earned
        earned += w.income[k] - (
            s.capex[k + money.capex_lead] if k + money.capex_lead < len(w.weight) else 0.0
        )
        opened = 0
        for f in range(len(s.design)):
            earned += w.site_income[f, k, s.design[f, k]]
            opened += f >= len(p.goods.making) and s.design[f, k] > 0
        w.excess.opened[k, 0], w.excess.opened[k, 1] = (
            money.min_warehouses - opened,
            opened - money.max_warehouses,
        )
