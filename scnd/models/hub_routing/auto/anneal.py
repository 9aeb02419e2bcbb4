"""Simulated annealing on the routes, which are given by `ends`: each shipment's first hub, then its last.

Overloads are allowed at a penalty per unit, which gives the search a slope towards emptying a lane or
dropping a level. The penalty rises as the temperature falls.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.tuning import RouteMoves
from scnd.models.hub_routing.problem import Problem
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import accepts, below, uniform

STAGES = 100  # of constant temperature and penalty


class Schedule(NamedTuple):
    hot: float
    cold: float
    first_penalty: float  # as a multiple of a resource's unit cost
    last_penalty: float
    hub_penalty: float  # a further factor for hubs
    moves: int
    mix: RouteMoves


@kernel
def anneal(
    p: Problem, routes: Routes, ends: Ints, best_ends: Ints, schedule: Schedule, random: Ints
) -> tuple[float, float]:
    """Move `ends`, and keep the best feasible routes in `best_ends`.

    Returns the cost of those, which is infinite if there were none, and the penalised cost of the last
    routes.
    """
    capacity, cost, unit_cost, quantity = routes.capacity, routes.cost, routes.unit_cost.copy(), p.quantity
    hubs, resources, shipments = len(p.forced_open), len(cost), len(quantity)
    load, added, pending = np.zeros(resources), np.zeros(resources), np.zeros(resources)
    penalised, true = np.zeros(resources), np.zeros(resources)  # each resource's cost at its load
    touched = np.zeros(shipments * (4 * hubs + 4), np.int64)
    move = np.zeros((2 * shipments, 3), np.int64)
    for hub in range(hubs):
        unit_cost[hub] *= schedule.hub_penalty
    for k in range(shipments):
        _add_route(routes, k, ends[0, k], ends[1, k], quantity[k], load, touched, 0)
    tolerance, best = 1e-9 * quantity.min(), np.inf
    for stage in range(STAGES):
        progress = stage / (STAGES - 1)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        penalty = schedule.first_penalty * (schedule.last_penalty / schedule.first_penalty) ** progress
        total, overloaded, opened = 0.0, 0, 0
        for r in range(resources):
            penalised[r] = _cost_at(capacity, cost, r, load[r], penalty * unit_cost[r])
            true[r] = _cost_at(capacity, cost, r, load[r] - tolerance, np.inf)
            overloaded += true[r] == np.inf
            total += true[r] if true[r] < np.inf else 0.0
            opened += r < hubs and (load[r] > tolerance or p.forced_open[r])
        for _ in range(schedule.moves // STAGES + 1):
            if overloaded == 0 and opened <= p.max_open and total < best - 1e-9 * total:
                best = total
                for k in range(shipments):
                    best_ends[0, k], best_ends[1, k] = ends[0, k], ends[1, k]
            moved, count = _propose(routes, ends, load, move, schedule.mix, random), 0
            for i in range(moved):
                k = move[i, 0]
                count = _add_route(routes, k, ends[0, k], ends[1, k], -quantity[k], added, touched, count)
                count = _add_route(routes, k, move[i, 1], move[i, 2], quantity[k], added, touched, count)
            change, now_opened, distinct = 0.0, opened, 0
            for i in range(count):
                r = touched[i]
                if added[r] != 0:  # a resource may be listed twice, so its entry is cleared once counted
                    touched[distinct], pending[r], added[r] = r, added[r], 0.0
                    distinct, after = distinct + 1, load[r] + pending[r]
                    change += _cost_at(capacity, cost, r, after, penalty * unit_cost[r]) - penalised[r]
                    if r < hubs and not p.forced_open[r]:
                        now_opened += int(after > tolerance) - int(load[r] > tolerance)
            too_many = max(now_opened, p.max_open) - max(opened, p.max_open)
            if distinct == 0 or not accepts(change / temperature + 1e9 * too_many, random):
                continue
            opened = now_opened
            for i in range(moved):
                ends[0, move[i, 0]], ends[1, move[i, 0]] = move[i, 1], move[i, 2]
            for i in range(distinct):
                r = touched[i]
                load[r] += pending[r]
                before, true[r] = true[r], _cost_at(capacity, cost, r, load[r] - tolerance, np.inf)
                penalised[r] = _cost_at(capacity, cost, r, load[r], penalty * unit_cost[r])
                overloaded += int(true[r] == np.inf) - int(before == np.inf)
                total += (true[r] if true[r] < np.inf else 0.0) - (before if before < np.inf else 0.0)
    return best, penalised.sum()


@lean_kernel
def _propose(routes: Routes, ends: Ints, load: Floats, move: Ints, mix: RouteMoves, random: Ints) -> int:
    """Fill `move` with shipments and their new first and last hubs, and return how many."""
    shipments, hubs = routes.chain.shape[:2]
    k, side, to, kind = below(random, shipments), below(random, 2), below(random, hubs), uniform(random)
    at, site = ends[side, k], routes.terminal[side, k]
    start, stop = routes.member_start[side, site], routes.member_start[side, site + 1]
    if kind < mix.shift_end and uniform(random) < mix.open_lane:
        to = ends[side, routes.member[side, start + below(random, stop - start)]]
    if kind < mix.shift:
        return _put(routes, ends, move, 0, k, to, to)
    if kind < mix.shift_end:
        return _put(routes, ends, move, 0, k, ends[0, k] if side else to, to if side else ends[1, k])
    if kind < mix.swap:
        if kind < mix.swap_at_terminal:
            other = routes.member[side, start + below(random, stop - start)]
        else:
            other = below(random, shipments)
        count = _put(routes, ends, move, 0, k, ends[0, other], ends[1, other])
        return _put(routes, ends, move, count, other, ends[0, k], ends[1, k]) if count else 0
    count = 0
    if kind < mix.imitate:
        model = below(random, shipments)
        for each in routes.member[side, start:stop]:
            to = _likest_hub(routes, load, side, each, model)
            count = _put(routes, ends, move, count, each, to, to) if to >= 0 else count
        return count
    if at == to:
        return 0
    if kind < 1 - mix.hub_move / shipments:
        # A terminal's lane moves to another hub, and in half the cases a lane of that hub moves back.
        both_ends = uniform(random) < mix.both_ends
        for turn in range(1 + below(random, 2)):
            for position in range(start, stop):
                each = routes.member[side, position]
                if ends[side, each] == at:
                    first = to if side == 0 or (both_ends and ends[0, each] == at) else ends[0, each]
                    last = to if side == 1 or (both_ends and ends[1, each] == at) else ends[1, each]
                    count = _put(routes, ends, move, count, each, first, last)
            if turn == 0 and uniform(random) < mix.other_terminal:
                site = routes.terminal[side, below(random, shipments)]
                start, stop = routes.member_start[side, site], routes.member_start[side, site + 1]
            at, to = to, at
        return count
    back = at if uniform(random) < mix.hub_swap else to  # two hubs swap their shipments, or merge
    for each in range(shipments):
        first, last = ends[0, each], ends[1, each]
        first = to if first == at else back if first == to else first
        last = to if last == at else back if last == to else last
        count = _put(routes, ends, move, count, each, first, last)
    return count


@lean_kernel
def _likest_hub(routes: Routes, load: Floats, side: int, k: int, model: int) -> int:
    """Where the model's terminal on this side and the shipment's on the other both have much load, or -1."""
    best, highest = -1, 1e-9
    for hub in range(routes.chain.shape[1]):
        near, far = routes.end_lane[side, model, hub], routes.end_lane[1 - side, k, hub]
        if min(near, far) >= 0 and load[near] * load[far] > highest:
            best, highest = hub, load[near] * load[far]
    return best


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
def _cost_at(capacity: Floats, cost: Floats, r: int, load: float, penalty: float) -> float:
    """The resource's cheapest option for a load, with this penalty on each unit of overload."""
    lowest = np.inf
    for option in range(cost.shape[1]):
        over = load - capacity[r, option]
        value = cost[r, option] + (penalty * over if over > 0 else 0.0)
        lowest = value if value < lowest else lowest
    return lowest
