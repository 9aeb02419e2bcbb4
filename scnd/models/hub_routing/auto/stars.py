"""A star is a hub with its lanes to and from terminals, and the shipments that pass through it.

Pricing a whole star at once sees what pricing its lanes apart cannot: a hub has room for only a few
terminals' traffic, so most lanes run part full. A shipment passes in one of four modes, by whether it comes
straight from its origin (bit 0) and goes straight to its destination (bit 1). Quantities are whole.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import below, uniform

MODES = 4
_OVERLOAD_PRICE = 2.5  # in units of a resource's rate


class Star(NamedTuple):
    """Its parts are the lanes in, the lanes out, and last the hub."""

    hub: int
    can_pass: Bools  # shipment, mode
    quantity: Ints  # shipment
    part: Ints  # in or out, shipment
    member: Ints  # the shipments of each lane in turn
    member_start: Ints  # lane, and one past the last
    capacity: Floats  # part, option
    cost: Floats  # part, option
    hard: Floats  # part, load; the cheapest level that fits
    soft: Floats  # part, load; the same with overloads allowed, at a price


def make_stars(p: Problem, routes: Routes) -> list[Star]:
    enters, leaves, between = usable_lanes(p)
    loads = np.arange(int(p.capacity[: len(p.forced_open)].max() + 3 * p.quantity.max()) + 1)
    ends = [np.unique(sites, return_index=True, return_inverse=True)[1:] for sites in routes.terminal]
    part = np.array([ends[0][1], ends[1][1] + len(ends[0][0])])
    stars = []
    for hub in range(len(p.forced_open)):
        arrives, departs = between[:, :, hub].any(axis=1), between[:, hub].any(axis=1)
        is_timely = p.time[p.origin, hub] + p.time[hub, p.destination] <= p.max_delay
        modes = [
            arrives & departs,
            enters[:, hub] & departs,
            arrives & leaves[:, hub],
            enters[:, hub] & leaves[:, hub] & is_timely,
        ]
        resources = np.concatenate(
            [routes.end_lane[0, ends[0][0], hub], routes.end_lane[1, ends[1][0], hub], [hub]]
        )
        capacity, cost = routes.capacity[resources], routes.cost[resources]
        capacity[resources < 0], cost[resources < 0] = 0.0, 0.0  # no mode uses a missing lane
        overload = np.maximum(loads[:, None] - capacity[:, None], 0.0)
        price = _OVERLOAD_PRICE * routes.rate[resources, None, None]
        stars.append(
            Star(
                hub,
                np.column_stack(modes),
                p.quantity.astype(np.int64),
                part,
                routes.member.ravel(),
                np.append(0, np.cumsum(np.bincount(part.ravel()))),
                capacity,
                cost,
                finite(np.where(overload > 0, np.inf, cost[:, None]).min(axis=2), 1e30),
                (cost[:, None] + price * overload).min(axis=2),
            )
        )
    return stars


@lean_kernel
def price_modes(can_pass: Bools, hub: int, prices: Floats, profit: Floats) -> None:
    """What the star earns from each shipment in each mode; minus infinity where that is impossible."""
    points = (len(prices) - 2) // len(can_pass)
    for k in range(len(can_pass)):
        for mode in range(MODES):
            before, after = mode_points(points, hub, k, mode)
            profit[k, mode] = prices[before] - prices[after] if can_pass[k, mode] else -np.inf


@lean_kernel
def mode_points(points: int, hub: int, k: int, mode: int) -> tuple[int, int]:
    return k * points + (0 if mode & 1 else 1 + hub), k * points + (
        points - 1 if mode & 2 else points // 2 + hub
    )


@kernel
def improve_star(
    star: Star, profit: Floats, room: int, mode_of: Ints, hot: float, cold: float, moves: int, random: Ints
) -> float:
    """Anneal the modes (-1 for absent) within the hub's `room`. Returns the lanes' cost for the best."""
    quantity, part, soft, hard = star.quantity, star.part, star.soft, star.hard
    shipments, limit = len(quantity), soft.shape[1] - 1
    load, best_modes = np.zeros(len(soft), np.int64), np.full(shipments, -1)
    offers, inside = np.zeros((shipments * MODES, 2), np.int64), np.zeros(shipments, np.int64)
    offered, count, total, earned, worth, weight = 0, 0, 0, 0.0, 0.0, 0
    for k in range(shipments):
        for mode in range(MODES):
            # A mode that uses more lanes than another must earn more.
            rival = max(
                0.0, profit[k, 0] if mode else 0.0, max(profit[k, 1], profit[k, 2]) if mode == 3 else 0.0
            )
            if profit[k, mode] > rival:
                offers[offered, 0], offers[offered, 1] = k, mode
                offered, worth, weight = offered + 1, worth + profit[k, mode], weight + quantity[k]
        if mode_of[k] >= 0:
            _load(load, soft, part, k, mode_of[k], quantity[k])
            inside[count], count = k, count + 1
            total, earned = total + quantity[k], earned + profit[k, mode_of[k]]
    crowding, best, best_lanes, temperature = 0.9 * worth / max(weight, 1), 0.0, 0.0, hot
    crowded = 0
    for move in range(moves if offered else 0):
        if move % 256 == 0:
            temperature = hot * (cold / hot) ** (move / moves)
            # Where hubs are scarce, room is worth more than the first guess.
            crowding, crowded = crowding * (1.1 if crowded > 200 else 1.0), 0
        crowded += total > room
        kind, offer = uniform(random), below(random, offered)
        entering, mode = (offers[offer, 0], offers[offer, 1]) if kind < 0.8 else (-1, -1)
        place = below(random, count) if kind > 0.3 and count else -1
        if entering >= 0 and mode_of[entering] >= 0:
            if mode_of[entering] == mode:
                continue
            place = 0
            while inside[place] != entering:
                place += 1
        leaving = inside[place] if place >= 0 else -1
        after = (
            total + (quantity[entering] if entering >= 0 else 0) - (quantity[leaving] if leaving >= 0 else 0)
        )
        if after > limit:
            continue
        gain, change = 0.0, crowding * (max(after - room, 0) - max(total - room, 0))
        if leaving >= 0:
            gain -= profit[leaving, mode_of[leaving]]
            change += _load(load, soft, part, leaving, mode_of[leaving], -quantity[leaving])
        if entering >= 0:
            gain += profit[entering, mode]
            change += _load(load, soft, part, entering, mode, quantity[entering])
        worse = (change - gain) / temperature
        if worse > 0 and (worse > 10 or uniform(random) > exp(-worse)):
            if entering >= 0:
                _load(load, soft, part, entering, mode, -quantity[entering])
            if leaving >= 0:
                _load(load, soft, part, leaving, mode_of[leaving], quantity[leaving])
            continue
        if leaving >= 0:
            count -= 1
            mode_of[leaving], inside[place] = -1, inside[count]
        if entering >= 0:
            mode_of[entering], inside[count], count = mode, entering, count + 1
        total, earned = after, earned + gain
        if total <= room:
            lanes = 0.0
            for lane in range(len(load) - 1):
                lanes += hard[lane, load[lane]]
            if lanes - earned < best - 1e-9:
                best, best_lanes = lanes - earned, lanes
                for k in range(shipments):
                    best_modes[k] = mode_of[k]
    for k in range(shipments):
        mode_of[k] = best_modes[k]
    return best_lanes


@lean_kernel
def _load(load: Ints, soft: Floats, part: Ints, k: int, mode: int, amount: int) -> float:
    change = 0.0
    for side in range(2):
        if mode >> side & 1:
            lane = part[side, k]
            change += soft[lane, load[lane] + amount] - soft[lane, load[lane]]
            load[lane] += amount
    return change


@kernel
def shake_star(star: Star, profit: Floats, mode_of: Ints, times: int, random: Ints) -> None:
    """Close a lane, open another for the shipments whose other lane is open, or both."""
    shipments, part = len(mode_of), star.part
    for _ in range(times):
        side, kind = below(random, 2), uniform(random)
        load, total = np.zeros(len(star.soft), np.int64), 0
        for k in range(shipments):
            if mode_of[k] >= 0:
                _load(load, star.soft, part, k, mode_of[k], star.quantity[k])
        closing, opening = -1, -1
        for _ in range(20):
            lane = part[side, below(random, shipments)]
            if load[lane] > 0 and kind < 0.85:
                closing = lane
            if load[lane] == 0 and kind > 0.15:
                opening = lane
        for k in range(shipments):
            if part[side, k] == closing:
                mode_of[k] = -1
            total += star.quantity[k] * (mode_of[k] >= 0)
        for k in range(shipments):
            joins = part[side, k] == opening and load[part[1 - side, k]] > 0 and profit[k, 3] > 0
            if joins and mode_of[k] < 0 and total + star.quantity[k] < star.soft.shape[1]:
                mode_of[k] = 3
                total += star.quantity[k]
