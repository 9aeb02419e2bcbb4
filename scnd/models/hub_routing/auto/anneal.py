"""Simulated annealing on the routes.

A resource's cost is softened: it may be overloaded at a price per unit, which gives the search a slope
towards emptying a lane or dropping a level. That price rises as the temperature falls.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.problem import Problem
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import below, uniform

_STAGES = 100


class Schedule(NamedTuple):
    hot: float
    cold: float
    first_overload_price: float  # in units of a resource's rate
    last_overload_price: float
    moves: int


@kernel
def anneal(p: Problem, routes: Routes, ends: Ints, schedule: Schedule, random: Ints) -> float:
    """Improve `ends` and return their cost, or infinity if nothing fitted."""
    capacity, cost, quantity, hubs = routes.capacity, routes.cost, p.quantity, len(p.forced_open)
    resources, shipments = len(cost), len(quantity)
    load, soft, hard, pending = (
        np.zeros(resources),
        np.zeros(resources),
        np.zeros(resources),
        np.zeros(resources),
    )
    added, touched = np.zeros(resources), np.zeros(shipments * (4 * hubs + 4), np.int64)
    move, best_ends = np.zeros((2 * shipments, 3), np.int64), ends.copy()
    for k in range(shipments):
        _add_route(routes, k, ends[0, k], ends[1, k], quantity[k], load, touched, 0)
    dust, best = 1e-9 * quantity.min(), np.inf
    for stage in range(_STAGES):
        progress = stage / (_STAGES - 1)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        price = (
            schedule.first_overload_price
            * (schedule.last_overload_price / schedule.first_overload_price) ** progress
        )
        total, misfits, opened = 0.0, 0, 0
        for r in range(resources):
            soft[r], hard[r] = (
                _soft(capacity, cost, r, load[r], price * routes.rate[r]),
                _hard(capacity, cost, r, load[r] - dust),
            )
            misfits += hard[r] == np.inf
            total += hard[r] if hard[r] < np.inf else 0.0
            opened += r < hubs and (load[r] > dust or p.forced_open[r])
        for _ in range(schedule.moves // _STAGES + 1):
            if misfits == 0 and opened <= p.max_open and total < best - 1e-9 * total:
                best = total
                for k in range(shipments):
                    best_ends[0, k], best_ends[1, k] = ends[0, k], ends[1, k]
            moved, count = _propose(routes, ends, move, random), 0
            for i in range(moved):
                k = move[i, 0]
                count = _add_route(routes, k, ends[0, k], ends[1, k], -quantity[k], added, touched, count)
                count = _add_route(routes, k, move[i, 1], move[i, 2], quantity[k], added, touched, count)
            change, now_opened, distinct = 0.0, opened, 0
            for i in range(count):
                r = touched[i]
                if added[r] != 0:  # each resource counts once
                    touched[distinct], pending[r] = r, added[r]
                    added[r] = 0.0
                    distinct += 1
                    after = load[r] + pending[r]
                    change += _soft(capacity, cost, r, after, price * routes.rate[r]) - soft[r]
                    if r < hubs and not p.forced_open[r]:
                        now_opened += int(after > dust) - int(load[r] > dust)
            too_many = max(now_opened, p.max_open) - max(opened, p.max_open)
            worse = change / temperature + 1e9 * too_many
            if distinct == 0 or (worse > 0 and (worse > 12 or uniform(random) > exp(-worse))):
                continue
            opened = now_opened
            for i in range(moved):
                ends[0, move[i, 0]], ends[1, move[i, 0]] = move[i, 1], move[i, 2]
            for i in range(distinct):
                r = touched[i]
                load[r] += pending[r]
                before, hard[r] = hard[r], _hard(capacity, cost, r, load[r] - dust)
                soft[r] = _soft(capacity, cost, r, load[r], price * routes.rate[r])
                misfits += int(hard[r] == np.inf) - int(before == np.inf)
                total += (hard[r] if hard[r] < np.inf else 0.0) - (before if before < np.inf else 0.0)
    if best < np.inf:
        for k in range(shipments):
            ends[0, k], ends[1, k] = best_ends[0, k], best_ends[1, k]
    return best


@lean_kernel
def _propose(routes: Routes, ends: Ints, move: Ints, random: Ints) -> int:
    """Fill `move` with shipments and their new first and last hubs, and return how many."""
    shipments, hubs = routes.chain.shape[:2]
    k, side, to, kind = below(random, shipments), below(random, 2), below(random, hubs), uniform(random)
    at, site = ends[side, k], routes.terminal[side, k]
    start, stop = routes.member_start[side, site], routes.member_start[side, site + 1]
    if kind < 0.3:  # one shipment to one hub
        return _put(routes, ends, move, 0, k, to, to)
    if kind < 0.4:  # one end of one shipment
        return _put(
            routes, ends, move, 0, k, to if side == 0 else ends[0, k], to if side == 1 else ends[1, k]
        )
    if kind < 0.85:  # two shipments, mostly of one terminal, trade routes
        other = (
            routes.member[side, start + below(random, stop - start)]
            if kind < 0.75
            else below(random, shipments)
        )
        count = _put(routes, ends, move, 0, k, ends[0, other], ends[1, other])
        return _put(routes, ends, move, count, other, ends[0, k], ends[1, k]) if count else 0
    count = 0
    if at == to:
        return 0
    if kind < 1 - 0.2 / shipments:  # all on a terminal's lane, perhaps in exchange for another lane's
        both_ends = uniform(random) < 0.85
        for turn in range(1 + below(random, 2)):
            for position in range(start, stop):
                each = routes.member[side, position]
                if ends[side, each] == at:
                    first = to if side == 0 or (both_ends and ends[0, each] == at) else ends[0, each]
                    last = to if side == 1 or (both_ends and ends[1, each] == at) else ends[1, each]
                    count = _put(routes, ends, move, count, each, first, last)
            if turn == 0 and uniform(random) < 0.6:
                site = routes.terminal[side, below(random, shipments)]
                start, stop = routes.member_start[side, site], routes.member_start[side, site + 1]
            at, to = to, at
        return count
    back = at if uniform(random) < 0.7 else to  # two hubs trade places, or one takes over the other's work
    for each in range(shipments):
        first, last = ends[0, each], ends[1, each]
        first = to if first == at else back if first == to else first
        last = to if last == at else back if last == to else last
        count = _put(routes, ends, move, count, each, first, last)
    return count


@lean_kernel
def _put(routes: Routes, ends: Ints, move: Ints, count: int, k: int, first: int, last: int) -> int:
    if (first == ends[0, k] and last == ends[1, k]) or routes.chain[k, first, last] < 0:
        return count
    move[count, 0], move[count, 1], move[count, 2] = k, first, last
    return count + 1


@lean_kernel
def _add_route(
    routes: Routes, k: int, first: int, last: int, amount: float, load: Floats, touched: Ints, count: int
) -> int:
    touched[count], touched[count + 1] = routes.end_lane[0, k, first], routes.end_lane[1, k, last]
    load[touched[count]] += amount
    load[touched[count + 1]] += amount
    count += 2
    for r in routes.chain_resources[routes.chain[k, first, last]]:
        if r < 0:
            break
        load[r] += amount
        touched[count] = r
        count += 1
    return count


@lean_kernel
def _soft(capacity: Floats, cost: Floats, r: int, load: float, price: float) -> float:
    lowest = np.inf
    for option in range(cost.shape[1]):
        over = load - capacity[r, option]
        value = cost[r, option] + price * (over if over > 0 else 0.0)
        lowest = value if value < lowest else lowest
    return lowest


@lean_kernel
def _hard(capacity: Floats, cost: Floats, r: int, load: float) -> float:
    lowest = np.inf
    for option in range(cost.shape[1]):
        if load <= capacity[r, option] and cost[r, option] < lowest:
            lowest = cost[r, option]
    return lowest
