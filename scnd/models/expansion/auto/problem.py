"""The network as the compiled code sees it.

A step is one subperiod of one period. A facility's level is 0 when closed, 1 when open, and 2 + its option's
number once extended. A design lists a level for each facility and period. An unlimited capacity stands as 0
here, and its multiplier stays 0.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints, finite
from scnd.models.expansion.ceilings import Ceilings
from scnd.models.expansion.network import Network, totals

IMPOSSIBLE = 1e30  # a cost that is finite, so that it can be multiplied by 0


class Sites(NamedTuple):
    """Each facility moves through states. A hired warehouse's states count the periods of its hire."""

    level: Ints  # facility, state
    start: Ints  # facility; its state before the first period
    capex: Floats  # facility, state, next state; infinite where that move is not allowed
    operating: Floats  # facility, level
    throughput: Floats  # facility, level; per step
    storage: Floats  # facility, level


class Goods(NamedTuple):
    purchase: Floats  # step, material, supplier; the price
    supply: Floats  # step, material, supplier
    inbound: Floats  # plant, material, supplier
    bom: Floats  # product, material
    making: Floats  # plant, product
    workload: Floats  # plant, product
    transfer: Floats  # plant, warehouse, product; with the holding of its deliveries
    cycle_stock: Floats  # plant, warehouse, product; average stock by volume, per unit received
    holding: Floats  # warehouse, product
    volume: Floats  # product
    outbound: Floats  # lane
    price: Floats  # step, pair
    demand: Floats  # step, pair
    wanted: Floats  # step, product; by all customers


class Lanes(NamedTuple):
    """Here pairs are sorted by product, and lanes by warehouse, product and pair.

    The positions are unsigned, which spares the compiled loops a test for negative ones.
    """

    first_pair: Ints  # product; one more entry marks the end of the last
    first_lane: Ints  # warehouse, product; likewise
    pair: Ints  # lane
    in_network: Ints  # lane; its position in the network's own list


class Money(NamedTuple):
    discount: Floats  # period
    investment: Floats  # period
    has_budget: bool
    retained: float
    capex_lead: int  # how many periods earlier income bears capital spending
    min_warehouses: float
    max_warehouses: float
    worst_loss: float  # a bound beyond this shows that there is no plan
    turnover: float  # of a period in which all demand is met


class Problem(NamedTuple):
    sites: Sites
    goods: Goods
    lanes: Lanes
    money: Money


def make_problem(n: Network, ceilings: Ceilings) -> Problem:
    money = Money(
        (1 + n.discount_rate) ** -np.arange(len(n.periods), dtype=float),
        np.zeros(len(n.periods)) if n.investment is None else np.array(n.investment),
        n.investment is not None,
        float(n.retained_share),
        int(n.capex_period_before),
        float(n.min_warehouses),
        float(min(n.max_warehouses, len(n.warehouses))),
        _worst_loss(n, ceilings),
        float((n.demand * n.price).sum()) / len(n.periods) or 1.0,
    )
    pairs = np.argsort(n.pair_product, kind="stable")
    lanes = _lanes(n, pairs)
    return Problem(_sites(n, ceilings), _goods(n, ceilings, pairs, lanes), lanes, money)


def smallest_problem() -> Problem:
    """One of everything, to compile with."""
    by_level, one = np.ones((2, 2)), np.ones(1)
    sites = Sites(np.tile([0, 1], (2, 1)), np.zeros(2, dtype=np.int64), np.ones((2, 2, 2)), *[by_level] * 3)
    goods = Goods(*(np.ones((1,) * axes) for axes in (3, 3, 3, 2, 2, 2, 3, 3, 2, 1, 1, 2, 2, 2)))
    lanes = Lanes(*(np.array(part, dtype=np.uint64) for part in ([0, 1], [[0, 1]], [0], [0])))
    return Problem(sites, goods, lanes, Money(one, one, False, 1.0, 0, 0.0, 1.0, IMPOSSIBLE, 1.0))


def capital_spending(sites: Sites, design: Ints) -> Floats:
    """By facility and period. Where it costs something to reach a level, that level is its own state."""
    before = np.column_stack([sites.start, design[:, :-1]])
    return finite(sites.capex[np.arange(len(design))[:, None], before, design])


def _worst_loss(n: Network, ceilings: Ceilings) -> float:
    """Everything open and making all it can, by the most costly ways, and nothing paid for."""

    def highest(*costs: Floats) -> float:
        return float(sum(finite(cost).max(initial=0.0) for cost in costs))

    periods, steps = len(n.periods), len(n.periods) * len(n.subperiods)
    unit = highest(n.production_cost, n.transfer_cost, n.outbound_cost)
    unit += highest(n.bom.sum(axis=1)) * highest(n.purchase_price, n.inbound_cost)
    unit += highest(n.holding_cost) * (steps + highest(0.5 / n.deliveries))
    site = highest(n.opening_cost, n.option_adding_cost)
    site += periods * highest(n.operating_cost, n.option_operating_cost)
    return 1.01 * float(unit * ceilings.produced.sum() + site * len(n.facilities)) + 1.0


def _sites(n: Network, ceilings: Ceilings) -> Sites:
    hire = min(n.min_hire_periods, len(n.periods))
    count, options = ceilings.usable_option.shape
    states = max(2 + options, 1 + hire)
    level = np.tile(np.minimum(np.arange(states), 1 + options), (count, 1))
    level[n.is_public] = np.arange(states) > 0
    capex = np.full((count, states, states), np.inf)
    capex[:, 0, 0] = 0.0
    capex[:, 0, 1] = np.where(n.closed, np.inf, n.opening_cost)
    owned, extended = np.flatnonzero(~n.is_public)[:, None], 2 + np.arange(options)
    capex[owned, 1, 1] = capex[owned, extended, extended] = 0.0
    capex[:, 1, extended] = np.where(ceilings.usable_option, n.option_adding_cost, np.inf)
    for age in range(1, hire + 1):
        capex[n.is_public, age, min(age + 1, hire)] = 0.0
    capex[n.is_public & ~n.forced_open, hire, 0] = 0.0

    def by_level(base: Floats, added: Floats) -> Floats:
        return np.column_stack([np.zeros(count), finite(base), finite(base[:, None] + added)])

    capacity = by_level(n.capacity, n.option_capacity)
    return Sites(
        level,
        n.forced_open.astype(np.int64),
        capex,
        by_level(n.operating_cost, n.option_operating_cost),
        capacity * n.max_utilization[:, None],
        by_level(ceilings.storage, n.option_capacity),
    )


def _lanes(n: Network, pairs: Ints) -> Lanes:
    products = np.arange(len(n.products) + 1)
    group = n.lane_warehouse * len(n.products) + n.lane_product
    order = np.argsort(group, kind="stable")
    parts = (
        np.searchsorted(n.pair_product[pairs], products),
        np.searchsorted(group[order], np.arange(len(n.warehouses))[:, None] * len(n.products) + products),
        np.argsort(pairs)[n.lane_pair[order]],
        order,
    )
    return Lanes(*(part.astype(np.uint64) for part in parts))


def _goods(n: Network, ceilings: Ceilings, pairs: Ints, lanes: Lanes) -> Goods:
    def by_step(values: Floats) -> Floats:
        return values.reshape(*values.shape[:-2], len(n.periods) * len(n.subperiods)).T

    can_deliver = ceilings.delivered > 0
    cycle_stock = 0.5 / n.deliveries
    parts = (
        by_step(np.where(can_deliver, n.purchase_price, np.inf)),
        by_step(finite(n.supply) * can_deliver),
        n.inbound_cost.transpose(1, 2, 0),
        n.bom,
        n.production_cost,
        n.workload,
        n.transfer_cost + cycle_stock * n.holding_cost,
        cycle_stock * n.volume,
        n.holding_cost,
        n.volume,
        n.outbound_cost[lanes.in_network],
        by_step(n.price[pairs]),
        by_step(n.demand[pairs]),
        by_step(totals(n.demand, (n.pair_product,), (len(n.products),))),
    )
    return Goods(*(np.array(np.minimum(part, IMPOSSIBLE), dtype=float, order="C") for part in parts))
