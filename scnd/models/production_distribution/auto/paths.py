"""Lagrangian relaxation of the capacities (2) and (8), for a design that is given.

With multipliers v[m, t] >= 0 on each plant's output and v[w, t] >= 0 on each warehouse's outflow, no two
demands interact. Each takes its shortest path: from a setup, directly or through a warehouse's stock. The
bound is the paths' cost, less v times the capacity that the design installs. Symbols are those of the model's
page.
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
    )


@lean_kernel
def reach_outlets(paths: Paths, v: Floats) -> None:
    """Shortest paths from the usable setups to every usable outlet."""
    p, usable = paths.problem, paths.usable
    (periods, plants), setups, warehouses = p.setup_cost.shape, p.setup_cost.size, len(p.warehouse_capacity)
    for outlet in range(len(p.outlet_source)):
        product, source = p.outlet_product[outlet], p.outlet_source[outlet]
        in_stock, origin = np.inf, 0
        for period in range(periods):
            making, first = p.production_cost[period, product], period * plants
            if source < plants:
                cost = making[source] + v[first + source] if usable[first + source] else np.inf
                paths.unit_cost[period, outlet], paths.setup[period, outlet] = cost, first + source
                continue
            if usable[setups + source]:
                moving = p.transfer_cost[period if len(p.transfer_cost) > 1 else 0]
                for transfer in range(p.first_transfer[outlet], p.first_transfer[outlet + 1]):
                    plant = p.transfer_plant[transfer]
                    cost = making[plant] + v[first + plant] + moving[transfer]
                    if cost < in_stock and usable[first + plant]:
                        in_stock, origin = cost, first + plant
            paths.unit_cost[period, outlet] = in_stock + v[setups + period * warehouses + source - plants]
            paths.setup[period, outlet] = origin
            in_stock += p.holding_cost[period, product, source - plants]


@lean_kernel
def load_path(paths: Paths, period: int, outlet: int, amount: float, load: Floats) -> None:
    """Add an amount to the capacity constraints along the path to an outlet."""
    p = paths.problem
    load[paths.setup[period, outlet]] += amount
    warehouse = p.outlet_source[outlet] - p.setup_cost.shape[1]
    if warehouse >= 0:
        load[p.setup_cost.size + period * len(p.warehouse_capacity) + warehouse] += amount


@vector_kernel
def evaluate(paths: Paths, v: Floats, subgradient: Floats, slack: float) -> float:
    """The bound on the design's running cost."""
    reach_outlets(paths, v)
    p, bound = paths.problem, 0.0
    for row in range(len(v)):
        bound -= v[row] * paths.capacity[row]
        subgradient[row] = -paths.capacity[row]
    for product in range(len(p.first_order) - 1):
        start, stop = p.first_order[product], p.first_order[product + 1]
        for period in range(len(p.demand)):
            costs, cheapest = p.lane_cost[period if len(p.lane_cost) > 1 else 0], paths.cheapest[period]
            cheapest[start:stop] = np.inf
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                unit_cost, first = paths.unit_cost[period, outlet], p.first_lane[outlet]
                if unit_cost == np.inf:
                    continue
                if p.first_lane[outlet + 1] - first < stop - start:
                    for lane in range(first, p.first_lane[outlet + 1]):
                        order = p.lane_order[lane]
                        if unit_cost + costs[lane] < cheapest[order]:
                            cheapest[order], paths.outlet[order] = unit_cost + costs[lane], outlet
                    continue
                # An outlet that reaches all its product's orders needs no index, so this loop is vectorised.
                lanes, best, chosen = costs[first:], cheapest[start:stop], paths.outlet[start:]
                for i in range(len(best)):
                    offer, known = unit_cost + lanes[i], best[i]
                    chosen[i] = outlet if offer < known else chosen[i]
                    best[i] = offer if offer < known else known
            for order in range(start, stop):
                if p.demand[period, order] > 0:
                    if cheapest[order] == np.inf:
                        return np.inf
                    bound += p.demand[period, order] * cheapest[order]
                    load_path(paths, period, paths.outlet[order], p.demand[period, order], subgradient)
    return bound


ascend = ascent_kernel(evaluate)
