"""The Lagrangian relaxation that frees a shipment's legs from joining up.

Every shipment has a price at its origin, on arrival at each hub and on leaving it. A hub or lane earns the
drop in price across it from each shipment that it takes, and picks its level and shipments alone. Lanes on
no timely path are not offered. Multipliers are by shipment and point, then the two count limits'.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.search.compiled import lean_kernel
from scnd.search.cover import Cover, cheapest_cover
from scnd.search.knapsack import Knapsack, best_profit, mark_taken, solve_knapsack
from scnd.search.volume import STEP, VALUE, Ascent, advance


class Offers(NamedTuple):
    """What each resource may carry. Points are the origin, arrivals, departures, and the destination."""

    start: Ints  # resource, and one past the last
    before: Ints  # offer; the multiplier of the point before the resource
    after: Ints
    weight: Floats  # offer
    capacity: Floats  # resource, option; option 0 is closed
    cost: Floats  # resource, option


def make_offers(p: Problem, capacity: Floats, cost: Floats) -> Offers:
    hubs = len(p.forced_open)
    enters, leaves, between = usable_lanes(p)
    passes = (enters | between.any(axis=1)) & (leaves | between.any(axis=2))
    (k1, h1), (k2, h2), (k3, h3), (k4, h4, g4) = map(np.nonzero, (passes, enters, leaves, between))
    arrival, departure, points = 1, 1 + hubs, 2 + 2 * hubs
    shipment = np.concatenate([k1, k2, k3, k4])
    resource = np.concatenate([h1, p.lane[p.origin[k2], h2], p.lane[h3, p.destination[k3]], p.lane[h4, g4]])
    before = np.concatenate([arrival + h1, 0 * h2, departure + h3, departure + h4])
    after = np.concatenate([departure + h1, arrival + h2, 0 * h3 + points - 1, arrival + g4])
    order = np.argsort(resource, kind="stable")
    start = np.searchsorted(resource[order], np.arange(len(p.cost) + 1))
    first = shipment[order] * points
    return Offers(
        start, first + before[order], first + after[order], p.quantity[shipment[order]], capacity, cost
    )


class Workspace(NamedTuple):
    sack: Knapsack
    cover: Cover
    hub_cost: Floats  # hub, option; net of earnings
    choice: Ints  # hub
    subgradient: Floats


@lean_kernel
def ascend(
    p: Problem, offers: Offers, work: Workspace, ascent: Ascent, iterations: int, ceiling: float
) -> float:
    for _ in range(iterations):
        value = evaluate(p, offers, work, ascent.trial)
        if value >= ceiling:
            return value
        level = max(value, ascent.state[VALUE])
        advance(
            ascent, value, work.subgradient, min(ceiling, level + 0.1 * abs(level) + 1e-3 * ceiling), 0.05, 30
        )
        if ascent.state[STEP] < 1e-5:
            break
    return ascent.state[VALUE]


@lean_kernel
def evaluate(p: Problem, offers: Offers, work: Workspace, prices: Floats) -> float:
    hubs, sack = len(p.forced_open), work.sack
    value = start_evaluation(p, prices, work.subgradient)
    for hub in range(hubs):
        count = _gather(offers, sack, prices, hub)
        width = solve_knapsack(sack, count, offers.capacity[hub, -1])  # options are sorted by size
        for option in range(offers.cost.shape[1]):
            work.hub_cost[hub, option] = offers.cost[hub, option] - best_profit(
                sack, count, width, offers.capacity[hub, option]
            )
    value += choose_hubs(p, work, prices)
    for hub in range(hubs):
        if work.choice[hub]:
            count, room = _gather(offers, sack, prices, hub), offers.capacity[hub, work.choice[hub]]
            _carry(offers, work, count, solve_knapsack(sack, count, room), room)
    for lane in range(hubs, len(offers.cost)):
        value += choose_lane(offers, work, prices, lane)
    return value


@lean_kernel
def start_evaluation(p: Problem, prices: Floats, subgradient: Floats) -> float:
    """Each shipment pays its price at the origin, less that at the destination."""
    points, value = 2 + 2 * len(p.forced_open), 0.0
    subgradient[:] = 0.0
    for first in range(0, len(prices) - 2, points):
        value += prices[first] - prices[first + points - 1]
        subgradient[first], subgradient[first + points - 1] = 1.0, -1.0
    return value


@lean_kernel
def choose_hubs(p: Problem, work: Workspace, prices: Floats) -> float:
    """The hubs' levels must add up to all that is shipped."""
    too_few, too_many, opened = prices[-2], prices[-1], 0
    for hub in range(len(work.choice)):
        for option in range(1, work.hub_cost.shape[1]):
            work.hub_cost[hub, option] += too_many - too_few
    value = cheapest_cover(work.hub_cost, work.cover, work.choice)
    for option in work.choice:
        opened += option > 0
    work.subgradient[-2], work.subgradient[-1] = p.min_open - opened, opened - p.max_open
    return value + too_few * p.min_open - too_many * p.max_open


@lean_kernel
def choose_lane(offers: Offers, work: Workspace, prices: Floats, lane: int) -> float:
    count, total, largest = _gather(offers, work.sack, prices, lane), 0.0, 0.0
    for i in range(count):
        total += work.sack.profit[i]
    for option in range(offers.cost.shape[1]):
        if offers.cost[lane, option] < total:
            largest = max(largest, offers.capacity[lane, option])
    if largest == 0:
        return 0.0
    width, lowest, room = solve_knapsack(work.sack, count, largest), 0.0, 0.0
    for option in range(1, offers.cost.shape[1]):
        if offers.cost[lane, option] < total:
            value = offers.cost[lane, option] - best_profit(
                work.sack, count, width, offers.capacity[lane, option]
            )
            if value < lowest:
                lowest, room = value, offers.capacity[lane, option]
    if room > 0:
        _carry(offers, work, count, width, room)
    return lowest


@lean_kernel
def _gather(offers: Offers, sack: Knapsack, prices: Floats, resource: int) -> int:
    count = 0
    for offer in range(offers.start[resource], offers.start[resource + 1]):
        profit = prices[offers.before[offer]] - prices[offers.after[offer]]
        sack.item[count], sack.profit[count], sack.weight[count] = offer, profit, offers.weight[offer]
        count += profit > 0
    return count


@lean_kernel
def _carry(offers: Offers, work: Workspace, count: int, width: int, room: float) -> None:
    sack = work.sack
    mark_taken(sack, count, width, room)
    for i in range(count):
        work.subgradient[offers.before[sack.item[i]]] -= sack.taken[i]
        work.subgradient[offers.after[sack.item[i]]] += sack.taken[i]
