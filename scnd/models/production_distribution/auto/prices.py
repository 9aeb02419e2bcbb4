"""What goods cost at each source once capacities are priced, and the cheapest deliveries at those prices.

A switch is a yes-or-no decision: each period's setups, then each source's opening. `rents` are the prices
of capacity: each period's plants, then each period's warehouses.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.production_distribution.problem import Problem
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.volume import STEP, VALUE, Ascent, advance


class Prices(NamedTuple):
    at_source: Floats  # period, product, source; infinite where it is switched off
    setup: Ints  # period, product, warehouse; the setup that supplies it most cheaply
    cheapest: Floats  # period, product, customer
    source: Ints  # customer; scratch
    used: Floats  # like `rents`: the capacity taken


def empty_prices(p: Problem) -> Prices:
    periods, products, customers = p.demand.shape
    return Prices(
        np.zeros((periods, products, len(p.closed))),
        np.zeros(p.holding_cost.shape, dtype=np.int64),
        np.zeros(p.demand.shape),
        np.zeros(customers, dtype=np.int64),
        np.zeros(periods * len(p.closed)),
    )


@lean_kernel
def price_sources(p: Problem, usable: Bools, rents: Floats, prices: Prices) -> None:
    """Shortest paths from the usable setups, through stock, to every usable source."""
    periods, products, warehouses = p.holding_cost.shape
    plants, setups, price = p.setup_cost.shape[1], p.setup_cost.size, prices.at_source
    for product in range(products):
        for period in range(periods):
            for plant in range(plants):
                setup = period * plants + plant
                own = p.production_cost[period, product, plant] + rents[setup]
                price[period, product, plant] = own if usable[setup] else np.inf
        for warehouse in range(warehouses):
            cheapest, supplier = np.inf, 0
            for period in range(periods):
                if usable[setups + plants + warehouse]:
                    lanes = p.transfer_cost[period % len(p.transfer_cost), product, warehouse]
                    for plant in range(plants):
                        if price[period, product, plant] + lanes[plant] < cheapest:
                            cheapest, supplier = (
                                price[period, product, plant] + lanes[plant],
                                period * plants + plant,
                            )
                price[period, product, plants + warehouse] = (
                    cheapest + rents[setups + period * warehouses + warehouse]
                )
                prices.setup[period, product, warehouse] = supplier
                cheapest += p.holding_cost[period, product, warehouse]


@lean_kernel
def take_capacity(p: Problem, prices: Prices, period: int, product: int, source: int, amount: float) -> None:
    plants, warehouses = p.setup_cost.shape[1], len(p.warehouse_capacity)
    if source < plants:
        prices.used[period * plants + source] += amount
    else:
        prices.used[prices.setup[period, product, source - plants]] += amount
        prices.used[p.setup_cost.size + period * warehouses + source - plants] += amount


@vector_kernel
def route(p: Problem, design: Bools, room: Floats, rents: Floats, prices: Prices) -> float:
    """Serve each demand at its cheapest, which bounds the running cost. `used` becomes the overload."""
    price_sources(p, design, rents, prices)
    periods, products, customers = p.demand.shape
    total, chosen = 0.0, prices.source
    for row in range(len(room)):
        total -= rents[row] * room[row]
        prices.used[row] = -room[row]
    for product in range(products):
        for period in range(periods):
            cheapest, demand = prices.cheapest[period, product], p.demand[period, product]
            cheapest[:] = np.inf
            for source in range(len(p.closed)):
                price = prices.at_source[period, product, source]
                if price < np.inf:
                    lanes = p.delivery_cost[period % len(p.delivery_cost), product, source]
                    for customer in range(customers):
                        offer, known = price + lanes[customer], cheapest[customer]
                        chosen[customer] = source if offer < known else chosen[customer]
                        cheapest[customer] = offer if offer < known else known
            for customer in range(customers):
                if demand[customer] > 0:
                    if cheapest[customer] == np.inf:
                        return np.inf
                    total += demand[customer] * cheapest[customer]
                    take_capacity(p, prices, period, product, chosen[customer], demand[customer])
    return total


@lean_kernel
def rate(
    p: Problem, design: Bools, room: Floats, prices: Prices, ascent: Ascent, iterations: int, cutoff: float
) -> float:
    """Search the rents for a high bound on a design's running cost."""
    for _ in range(iterations):
        value = route(p, design, room, ascent.trial, prices)
        if value >= cutoff:
            return value
        level = max(value, ascent.state[VALUE])
        advance(ascent, value, prices.used, min(cutoff, 1.02 * level) + 1e-3 * abs(level), 0.3, 4)
        if ascent.state[STEP] < 1e-3:
            break
    return ascent.state[VALUE]
