"""Lagrangian relaxation of capacities (2) and (8) of docs/papers/production-distribution.md, for one design.

With multipliers v[m, t] >= 0 on plant m's output in period t and v[w, t] >= 0 on warehouse w's outflow, no
two demands interact. Each takes its shortest path: from a setup, directly or through a warehouse's stock,
paying v at each capacity on the way. The paths' cost, less v times the capacities that the design installs,
bounds its cost of production, transport and holding. The subgradient is each capacity's load less its size.

An outlet is one source with one product, and an order one customer with one product. v lists each period's
plants, and then each period's warehouses.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.production_distribution.problem import Problem
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.dual_ascent import ascent_kernel


class Paths(NamedTuple):
    problem: Problem
    usable: Bools  # decision; given
    capacity: Floats  # capacity constraint; given, and 0 where unlimited or not installed
    unit_cost: Floats  # period, outlet; of the shortest path to it, infinite if there is none
    setup: Ints  # period, outlet; where that path starts
    cheapest: Floats  # period, order; the cost of the shortest path to it
    outlet: Ints  # order; scratch
    sent: Floats  # period, outlet; scratch
    making: Floats  # plant; scratch
    in_stock: Floats  # outlet; scratch


def empty_paths(p: Problem, capacity: Floats) -> Paths:
    by_outlet = (len(p.demand), len(p.outlet_source))
    return Paths(
        p,
        np.zeros(p.setup_cost.size + len(p.closed), dtype=bool),
        capacity.copy(),
        np.zeros(by_outlet),
        np.zeros(by_outlet, dtype=np.int32),
        np.zeros(p.demand.shape),
        np.zeros(p.demand.shape[1], dtype=np.int64),
        np.zeros(by_outlet),
        np.zeros(p.setup_cost.shape[1]),
        np.zeros(by_outlet[1]),
    )


@lean_kernel
def reach_outlets(paths: Paths, v: Floats) -> None:
    """Shortest paths from the usable setups to every usable outlet."""
    p, usable = paths.problem, paths.usable
    (periods, plants), setups, warehouses = p.setup_cost.shape, p.setup_cost.size, len(p.warehouse_capacity)
    making = paths.making
    for product in range(len(p.first_outlet) - 1):
        for period in range(periods):
            first, moving = period * plants, p.transfer_cost[period if len(p.transfer_cost) > 1 else 0]
            for plant in range(plants):
                cost = p.production_cost[period, product, plant] + v[first + plant]
                making[plant] = cost if usable[first + plant] else np.inf
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                warehouse, cost, setup = p.outlet_source[outlet] - plants, np.inf, 0
                if warehouse < 0:
                    cost, setup = making[warehouse + plants], first + warehouse + plants
                elif usable[setups + plants + warehouse]:
                    if period > 0:
                        cost = paths.in_stock[outlet] + p.holding_cost[period - 1, product, warehouse]
                        setup = paths.setup[period - 1, outlet]
                    for transfer in range(p.first_transfer[outlet], p.first_transfer[outlet + 1]):
                        fresh = making[p.transfer_plant[transfer]] + moving[transfer]
                        setup = first + p.transfer_plant[transfer] if fresh < cost else setup
                        cost = fresh if fresh < cost else cost
                    paths.in_stock[outlet] = cost
                    cost += v[setups + period * warehouses + warehouse]
                paths.unit_cost[period, outlet], paths.setup[period, outlet] = cost, setup


@lean_kernel
def load_paths(paths: Paths, load: Floats) -> None:
    """Add what each outlet has sent to the capacity constraints along its path."""
    p = paths.problem
    for period in range(len(paths.sent)):
        first_row = p.setup_cost.size + period * len(p.warehouse_capacity) - p.setup_cost.shape[1]
        for outlet in range(len(p.outlet_source)):
            amount = paths.sent[period, outlet]
            if amount > 0:
                load[paths.setup[period, outlet]] += amount
                if p.outlet_source[outlet] >= p.setup_cost.shape[1]:
                    load[first_row + p.outlet_source[outlet]] += amount


@vector_kernel
def evaluate(paths: Paths, v: Floats, subgradient: Floats, slack: float) -> float:
    """The bound on the design's running cost."""
    reach_outlets(paths, v)
    p, bound = paths.problem, 0.0
    paths.sent[:] = 0.0
    for row in range(len(v)):
        bound -= v[row] * paths.capacity[row]
        subgradient[row] = -paths.capacity[row]
    for product in range(len(p.first_order) - 1):
        start, stop = np.uintp(p.first_order[product]), np.uintp(p.first_order[product + 1])
        for period in range(len(p.demand)):
            costs, cheapest = p.lane_cost[period if len(p.lane_cost) > 1 else 0], paths.cheapest[period]
            cheapest[start:stop] = np.inf
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                unit_cost, first = paths.unit_cost[period, outlet], p.first_lane[outlet]
                if unit_cost == np.inf:
                    continue
                # With a lane to every order of the product no index is needed, so the loop is vectorised.
                count = p.first_lane[outlet + 1] - first
                is_complete = count == stop - start
                for i in range(count):
                    order = start + i if is_complete else p.lane_order[first + i]
                    offer, known = unit_cost + costs[first + i], cheapest[order]
                    paths.outlet[order] = outlet if offer < known else paths.outlet[order]
                    cheapest[order] = offer if offer < known else known
            for order in range(start, stop):
                if p.demand[period, order] > 0:
                    if cheapest[order] == np.inf:
                        return np.inf
                    bound += p.demand[period, order] * cheapest[order]
                    paths.sent[period, paths.outlet[order]] += p.demand[period, order]
    load_paths(paths, subgradient)
    return bound


ascend = ascent_kernel(evaluate)
