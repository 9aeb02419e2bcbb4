"""Heuristic pricing: simulated annealing looks for a star of low net cost, with overloads at a penalty."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.stars import MODES, Star
from scnd.models.hub_routing.auto.tuning import StarMoves
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import accepts, below, uniform


@kernel
def anneal_star(
    star: Star,
    profit: Floats,
    capacity: int,
    mode_of: Ints,
    hot: float,
    cold: float,
    moves: int,
    mix: StarMoves,
    random: Ints,
) -> float:
    """Improve the modes (-1 for absent) within the hub's `capacity`. Returns the best star's lane cost."""
    quantity, lane, penalised, shipments = star.quantity, star.lane, star.penalised_cost, len(mode_of)
    load, best_modes = np.zeros(len(penalised), np.int64), np.full(shipments, -1)
    candidate, inside = np.zeros((shipments * MODES, 2), np.int64), np.zeros(shipments, np.int64)
    candidates, count, hub_load, earned, all_profit, all_quantity = 0, 0, 0, 0.0, 0.0, 0
    for k in range(shipments):
        for mode in range(MODES):
            # A mode is dominated unless it earns more than those that use only some of its lanes.
            rival = max(profit[k, 0] if mode else 0.0, max(profit[k, 1], profit[k, 2]) if mode == 3 else 0.0)
            if profit[k, mode] > max(rival, 0.0):
                candidate[candidates, 0], candidate[candidates, 1], candidates = k, mode, candidates + 1
                all_profit, all_quantity = all_profit + profit[k, mode], all_quantity + quantity[k]
        if mode_of[k] >= 0:
            _load(load, penalised, lane, k, mode_of[k], quantity[k])
            inside[count], count = k, count + 1
            hub_load, earned = hub_load + quantity[k], earned + profit[k, mode_of[k]]
    penalty, best, best_lane_cost = mix.hub_penalty * all_profit / max(all_quantity, 1), 0.0, 0.0
    temperature, overloaded, next_batch = hot, 0, 0
    for move in range(moves if candidates else 0):
        if move == next_batch:
            temperature, next_batch = hot * (cold / hot) ** (move / moves), move + mix.batch
            penalty, overloaded = penalty * (mix.penalty_growth if overloaded > mix.overloaded else 1.0), 0
        overloaded += hub_load > capacity
        kind, drawn = uniform(random), below(random, candidates)
        entering, mode = (candidate[drawn, 0], candidate[drawn, 1]) if kind < 1 - mix.drop else (-1, -1)
        place = below(random, count) if kind > mix.add and count else -1
        if entering >= 0 and mode_of[entering] >= 0:  # a shipment that is inside can only change its mode
            if mode_of[entering] == mode:
                continue
            place = 0
            while inside[place] != entering:
                place += 1
        leaving = inside[place] if place >= 0 else -1
        after = hub_load + (quantity[entering] if entering >= 0 else 0)
        after -= quantity[leaving] if leaving >= 0 else 0
        if after >= penalised.shape[1]:
            continue
        gain, change = 0.0, penalty * (max(after - capacity, 0) - max(hub_load - capacity, 0))
        if leaving >= 0:
            gain -= profit[leaving, mode_of[leaving]]
            change += _load(load, penalised, lane, leaving, mode_of[leaving], -quantity[leaving])
        if entering >= 0:
            gain += profit[entering, mode]
            change += _load(load, penalised, lane, entering, mode, quantity[entering])
        if not accepts((change - gain) / temperature, random):
            if entering >= 0:
                _load(load, penalised, lane, entering, mode, -quantity[entering])
            if leaving >= 0:
                _load(load, penalised, lane, leaving, mode_of[leaving], quantity[leaving])
            continue
        if leaving >= 0:
            count -= 1
            mode_of[leaving], inside[place] = -1, inside[count]
        if entering >= 0:
            mode_of[entering], inside[count], count = mode, entering, count + 1
        hub_load, earned = after, earned + gain
        if hub_load <= capacity:
            lane_cost = 0.0
            for r in range(len(load) - 1):
                lane_cost += star.true_cost[r, load[r]]
            if lane_cost - earned < best - 1e-9:
                best, best_lane_cost = lane_cost - earned, lane_cost
                for k in range(shipments):
                    best_modes[k] = mode_of[k]
    for k in range(shipments):
        mode_of[k] = best_modes[k]
    return best_lane_cost


@lean_kernel
def _load(load: Ints, penalised: Floats, lane: Ints, k: int, mode: int, amount: int) -> float:
    """Add to the loads of the lanes that the mode uses, and return the change in their penalised cost."""
    change = 0.0
    for side in range(2):
        if mode >> side & 1:
            r = lane[side, k]
            change += penalised[r, load[r] + amount] - penalised[r, load[r]]
            load[r] += amount
    return change


@kernel
def perturb_star(star: Star, profit: Floats, mode_of: Ints, mix: StarMoves, random: Ints) -> None:
    """Close a lane, open another for the shipments whose other lane is open, or both."""
    shipments, lane, side, kind = len(mode_of), star.lane, below(random, 2), uniform(random)
    load, hub_load, closing, opening = np.zeros(len(star.cost), np.int64), 0, -1, -1
    for k in range(shipments):
        if mode_of[k] >= 0:
            _load(load, star.penalised_cost, lane, k, mode_of[k], star.quantity[k])
    for _ in range(mix.draws):
        r = lane[side, below(random, shipments)]
        if load[r] > 0 and kind < 1 - mix.one_sided:
            closing = r
        if load[r] == 0 and kind > mix.one_sided:
            opening = r
    for k in range(shipments):
        if lane[side, k] == closing:
            mode_of[k] = -1
        hub_load += star.quantity[k] * (mode_of[k] >= 0)
    for k in range(shipments):
        joins = lane[side, k] == opening and load[lane[1 - side, k]] > 0 and profit[k, 3] > 0
        if joins and mode_of[k] < 0 and hub_load + star.quantity[k] < star.penalised_cost.shape[1]:
            mode_of[k], hub_load = 3, hub_load + star.quantity[k]
