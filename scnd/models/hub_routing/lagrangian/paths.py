"""Subproblem 2-1: each shipment's shortest path, with arc weights from the multipliers."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Bools, Floats, Ints
from scnd.models.hub_routing.problem import Problem
from scnd.search.compiled import lean_kernel


class Routing(NamedTuple):
    path: Ints  # shipment, stop; hubs, then -1
    time: Floats  # shipment
    load: Floats  # resource
    room: Floats  # resource; the capacity of its largest level
    # Dijkstra's working space, by hub
    distance: Floats
    previous: Ints
    settled: Bools


def empty_routing(p: Problem) -> Routing:
    shipments, hubs = len(p.quantity), len(p.forced_open)
    return Routing(
        np.full((shipments, hubs), -1),
        np.zeros(shipments),
        np.zeros(len(p.cost)),
        p.capacity.max(axis=1) * FITS,
        np.zeros(hubs),
        np.zeros(hubs, np.int64),
        np.zeros(hubs, bool),
    )


@lean_kernel
def route_all(p: Problem, r: Routing, delay_multiplier: Floats, load_multiplier: Floats) -> float:
    """The paths' total weight; infinite if a shipment has none."""
    r.path[:], r.load[:] = -1, 0.0
    total = 0.0
    for k in range(len(p.quantity)):
        total += reroute(p, r, k, delay_multiplier[k], load_multiplier)
    return total


@lean_kernel
def reroute(p: Problem, r: Routing, k: int, delay_multiplier: float, load_multiplier: Floats) -> float:
    """Move a shipment to its shortest path and return the weight. With none, it stays where it is.

    A split hub's entry leads only to its exit, so one label serves both: the distance to the exit.
    """
    hubs, quantity = len(r.distance), p.quantity[k]
    r.distance[:], r.settled[:] = np.inf, False
    here, reached, best, last = p.origin[k], 0.0, np.inf, -1
    while reached < best:
        nearest, least = -1, np.inf
        for hub in range(hubs):
            if r.settled[hub]:
                continue
            lane = p.lane[here, hub]
            if lane >= 0 and quantity <= min(r.room[lane], r.room[hub]):
                per_unit = load_multiplier[lane] + load_multiplier[hub]
                weight = reached + delay_multiplier * p.time[here, hub] + quantity * per_unit
                if weight < r.distance[hub]:
                    r.distance[hub], r.previous[hub] = weight, here
            if r.distance[hub] < least:
                nearest, least = hub, r.distance[hub]
        if nearest < 0:
            break
        here, reached, r.settled[nearest] = nearest, least, True
        lane = p.lane[here, p.destination[k]]
        if lane >= 0 and quantity <= r.room[lane]:
            weight = (
                reached + delay_multiplier * p.time[here, p.destination[k]] + quantity * load_multiplier[lane]
            )
            if weight < best:
                best, last = weight, here
    if last >= 0:
        _carry(p, r, k, -quantity)
        stops, here = 0, last
        while here < hubs:
            stops, here = stops + 1, r.previous[here]
        r.path[k, :] = -1
        for stop in range(stops - 1, -1, -1):
            r.path[k, stop], last = last, r.previous[last]
        r.time[k] = _carry(p, r, k, quantity)
    return best


@lean_kernel
def uses(p: Problem, r: Routing, k: int, resource: int) -> bool:
    here = p.origin[k]
    for hub in r.path[k]:
        if hub < 0:
            break
        if resource == hub or resource == p.lane[here, hub]:
            return True
        here = hub
    return bool(resource == p.lane[here, p.destination[k]])


@lean_kernel
def _carry(p: Problem, r: Routing, k: int, amount: float) -> float:
    """Add to the loads along a shipment's path, and return the path's time."""
    if r.path[k, 0] < 0:
        return 0.0
    here, time = p.origin[k], 0.0
    for hub in r.path[k]:
        if hub < 0:
            break
        r.load[hub] += amount
        r.load[p.lane[here, hub]] += amount
        here, time = hub, time + p.time[here, hub]
    r.load[p.lane[here, p.destination[k]]] += amount
    return float(time + p.time[here, p.destination[k]])
