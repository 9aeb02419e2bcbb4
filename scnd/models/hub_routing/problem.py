"""The network as the methods see it.

Hubs and lanes are both resources with levels: the hubs come first, so a hub's number is its resource's.
Sites are the hubs, then the terminals. A closed hub has no level and no lane.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Bools, Floats, Ints
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan


class Problem(NamedTuple):
    lane: Ints  # site, site; the resource, or -1
    time: Floats  # site, site; infinite where there is no lane
    fastest: Floats  # site, site; through hubs only
    capacity: Floats  # resource, level; finite, and 0 where there is no such level
    cost: Floats  # resource, level; infinite where there is no such level
    origin: Ints  # shipment
    destination: Ints  # shipment
    quantity: Floats  # shipment
    max_delay: Floats  # shipment; with room for rounding
    forced_open: Bools  # hub
    min_open: int
    max_open: int


def make_problem(n: Network) -> Problem:
    hubs, levels = len(n.hubs), max(len(n.hub_levels), len(n.lane_levels), 1)

    def stacked(of_hubs: Floats, of_lanes: Floats) -> Floats:
        parts = (of_hubs, of_lanes)
        return np.vstack(
            [np.pad(part, ((0, 0), (0, levels - part.shape[1])), constant_values=np.inf) for part in parts]
        )

    cost = stacked(np.where(n.closed[:, None], np.inf, n.hub_cost), n.lane_cost)
    capacity = np.where(
        np.isfinite(cost), np.minimum(stacked(n.hub_capacity, n.lane_capacity), n.quantity.sum()), 0.0
    )
    is_there = np.append(~n.closed, np.ones(len(n.terminals), dtype=bool))
    usable = (n.lane >= 0) & is_there & is_there[:, None]
    time = np.where(usable, np.append(n.lane_time, np.inf)[n.lane], np.inf)
    fastest = np.where(np.eye(len(time), dtype=bool), 0.0, time)
    for hub in range(hubs):
        fastest = np.minimum(fastest, fastest[:, hub, None] + fastest[hub])
    return Problem(
        lane=np.where(usable, n.lane + hubs, -1),
        time=time,
        fastest=fastest,
        capacity=capacity,
        cost=cost,
        origin=n.origin,
        destination=n.destination,
        quantity=n.quantity,
        max_delay=np.minimum(n.max_delay * FITS, 1e300),
        forced_open=n.forced_open,
        min_open=int(n.min_hubs),
        max_open=int(min(n.max_hubs, hubs)),
    )


def make_plan(p: Problem, path: Ints) -> Plan | None:
    """The plan with these paths (hubs, then -1) and the cheapest levels; None if a load fits no level."""
    hubs, shipments = len(p.forced_open), np.arange(len(path))
    stops = np.column_stack([p.origin, path, np.full(len(path), -1)])
    stops[shipments, (path >= 0).sum(axis=1) + 1] = p.destination
    shipment, leg = np.nonzero(stops[:, 1:] >= 0)
    lanes, passing = p.lane[stops[shipment, leg], stops[shipment, leg + 1]], np.nonzero(path >= 0)
    if (lanes < 0).any():
        return None
    load = np.bincount(
        np.append(lanes, path[passing]), p.quantity[np.append(shipment, passing[0])], len(p.cost)
    )
    cost = np.where(p.capacity * FITS >= load[:, None], p.cost, np.inf)
    is_open = load > 0
    is_open[:hubs] |= p.forced_open
    idle = [hub for hub in np.argsort(cost[:hubs].min(axis=1), kind="stable") if not is_open[hub]]
    is_open[idle[: max(p.min_open - int(is_open[:hubs].sum()), 0)]] = True
    if np.isinf(cost.min(axis=1)[is_open]).any():
        return None
    level = np.where(is_open, cost.argmin(axis=1), -1)
    return Plan(level[:hubs], level[hubs:], np.array(path))


def usable_lanes(p: Problem) -> tuple[Bools, Bools, Bools]:
    """By shipment, the lanes into, out of and between hubs that are large enough and lie on a timely path."""
    hubs = len(p.forced_open)
    largest = np.append(p.capacity.max(axis=1), -1.0) * FITS
    room = largest[p.lane]
    room[:hubs] = np.minimum(room[:hubs], largest[:hubs, None])
    room[:, :hubs] = np.minimum(room[:, :hubs], largest[:hubs])
    to_hub, from_hub = p.fastest[p.origin, :hubs], p.fastest[:hubs, p.destination].T
    limit, quantity = p.max_delay[:, None], p.quantity[:, None]
    enters = (p.time[p.origin, :hubs] + from_hub <= limit) & (room[p.origin, :hubs] >= quantity)
    leaves = (to_hub + p.time[:hubs, p.destination].T <= limit) & (quantity <= room[:hubs, p.destination].T)
    in_time = to_hub[:, :, None] + p.time[:hubs, :hubs] + from_hub[:, None] <= limit[..., None]
    return enters, leaves, in_time & (room[:hubs, :hubs] >= quantity[..., None])


def smallest_problem() -> Problem:
    """One shipment through one hub, to compile with."""
    lane = np.array([[-1, -1, 1], [2, -1, -1], [-1, -1, -1]])
    first, one, levels = np.zeros(1, np.int64), np.ones(1), np.ones((3, 1))
    time, fastest = np.where(lane >= 0, 0.0, np.inf), np.zeros((3, 3))
    return Problem(lane, time, fastest, levels, levels, first + 1, first + 2, one, one, first > 0, 0, 1)
