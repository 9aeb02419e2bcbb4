"""The Lagrangian relaxation that prices demand and capacity.

Each source then delivers wherever its price plus the lane is below the demand's price, and is switched on
if that pays. Setups must still cover the demand so far in every period, and warehouses the demand that no
direct lane reaches. Multipliers are the demands' prices, the rents, a toll for each setup that stands for
its plant's opening cost, and the two count limits'.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.production_distribution.auto.prices import Prices, price_sources, take_capacity
from scnd.models.production_distribution.problem import Problem
from scnd.search.compiled import kernel, lean_kernel, vector_kernel
from scnd.search.cover import Cover, cheapest_cover, forced_covers
from scnd.search.volume import SHARE, STEP, VALUE, Ascent, advance


class Workspace(NamedTuple):
    prices: Prices
    room: Floats  # like the rents; 0 where unlimited
    setups: Cover
    sources: Cover
    option_cost: Floats  # switch, off or on
    choice: Ints  # switch
    subgradient: Floats


class Estimate(NamedTuple):
    share: Floats  # switch; averaged
    forced: Floats  # switch, off or on; the bound if that were forced


@kernel
def ascend(
    p: Problem,
    allowed: Bools,
    work: Workspace,
    ascent: Ascent,
    estimate: Estimate,
    iterations: int,
    largest_share: float,
    patience: int,
    cutoff: float,
    ceiling: float,
) -> float:
    """Raise the bound until it reaches `cutoff` or stalls. `allowed` is by off or on, then by switch."""
    for _ in range(iterations):
        value = _evaluate(p, allowed, work, ascent.trial)
        if value >= cutoff:
            return value
        level = max(value, ascent.state[VALUE])
        target = min(max(ceiling, level + 1e-3 * abs(level)), level + 0.05 * abs(level) + 1e-3 * ceiling)
        advance(ascent, value, work.subgradient, target, largest_share, patience)
        for switch in range(len(work.choice)):
            estimate.share[switch] += ascent.state[SHARE] * (work.choice[switch] - estimate.share[switch])
        if ascent.state[STEP] < 1e-4:
            break
    value, setups = _evaluate(p, allowed, work, ascent.best), p.setup_cost.size
    forced_covers(work.option_cost[:setups], work.setups, estimate.forced[:setups])
    forced_covers(work.option_cost[setups:], work.sources, estimate.forced[setups:])
    for switch in range(len(work.choice)):
        for option in range(2):
            estimate.forced[switch, option] += value
    return value


@lean_kernel
def _evaluate(p: Problem, allowed: Bools, work: Workspace, multipliers: Floats) -> float:
    periods, plants = p.setup_cost.shape
    demands, setups, warehouses = p.demand.size, p.setup_cost.size, len(p.warehouse_capacity)
    room, cost, choice, prices = work.room, work.option_cost, work.choice, work.prices
    rents, tolls = multipliers[demands : demands + len(room)], multipliers[demands + len(room) : -2]
    too_few, too_many = multipliers[-2], multipliers[-1]
    price_sources(p, allowed[1], rents, prices)

    for source in range(plants + warehouses):
        cost[setups + source, 1] = p.opening_cost[source] + (too_many - too_few) * (source >= plants)
    for period in range(periods):
        for plant in range(plants):
            setup = period * plants + plant
            cost[setup, 1] = p.setup_cost[period, plant] - rents[setup] * room[setup] + tolls[setup]
            cost[setups + plant, 1] -= tolls[setup]
        for warehouse in range(warehouses):
            row = setups + period * warehouses + warehouse
            cost[setups + plants + warehouse, 1] -= rents[row] * room[row]
    value = _add_savings(p, work, multipliers) + too_few * p.min_open - too_many * p.max_open
    for switch in range(len(cost)):
        cost[switch, 0] = 0.0 if allowed[0, switch] else np.inf
        if not allowed[1, switch]:
            cost[switch, 1] = np.inf
    value += cheapest_cover(cost[:setups], work.setups, choice[:setups])
    value += cheapest_cover(cost[setups:], work.sources, choice[setups:])

    _deliver(p, work, multipliers)
    overload, unpaid = work.subgradient[demands:], work.subgradient[demands + len(room) :]
    for row in range(len(room)):
        switch = row if row < setups else setups + plants + (row - setups) % warehouses
        overload[row] = prices.used[row] - room[row] * choice[switch]
    for setup in range(setups):
        unpaid[setup] = choice[setup] - choice[setups + setup % plants]
    opened = 0
    for switch in range(setups + plants, len(cost)):
        opened += choice[switch]
    work.subgradient[-2], work.subgradient[-1] = p.min_open - opened, opened - p.max_open
    return value


@vector_kernel
def _add_savings(p: Problem, work: Workspace, multipliers: Floats) -> float:
    """Credit each switch with what its deliveries earn. Returns the worth of all demand."""
    periods, products, customers = p.demand.shape
    plants, worth = p.setup_cost.shape[1], 0.0
    for product in range(products):
        for period in range(periods):
            demand, paid = p.demand[period, product], multipliers[(period * products + product) * customers :]
            for customer in range(customers):
                worth += demand[customer] * paid[customer]
            for source in range(len(p.closed)):
                price = work.prices.at_source[period, product, source]
                if price < np.inf:
                    lanes, saving = p.delivery_cost[period % len(p.delivery_cost), product, source], 0.0
                    for customer in range(customers):
                        margin = price + lanes[customer] - paid[customer]
                        saving += demand[customer] * (margin if margin < 0 else 0.0)
                    switch = period * plants + source if source < plants else p.setup_cost.size + source
                    work.option_cost[switch, 1] += saving
    return worth


@vector_kernel
def _deliver(p: Problem, work: Workspace, multipliers: Floats) -> None:
    periods, products, customers = p.demand.shape
    plants = p.setup_cost.shape[1]
    work.prices.used[:] = 0.0
    for product in range(products):
        for period in range(periods):
            first = (period * products + product) * customers
            demand, paid, unmet = p.demand[period, product], multipliers[first:], work.subgradient[first:]
            for customer in range(customers):
                unmet[customer] = demand[customer]
            for source in range(len(p.closed)):
                price = work.prices.at_source[period, product, source]
                switch = period * plants + source if source < plants else p.setup_cost.size + source
                if work.choice[switch] and price < np.inf:
                    lanes, sent = p.delivery_cost[period % len(p.delivery_cost), product, source], 0.0
                    for customer in range(customers):
                        amount = demand[customer] * (price + lanes[customer] - paid[customer] < 0)
                        unmet[customer] -= amount
                        sent += amount
                    take_capacity(p, work.prices, period, product, source, sent)
