"""A star is a hub with its lanes from and to terminals, and the shipments that pass through it.

A hub has room for only a few terminals' traffic, so most lanes run part full; lanes that choose alone miss
that. A shipment passes in one of four modes, by whether it comes straight from its origin (bit 0) and goes
straight to its destination (bit 1). A mode spans the hub and those of the two lanes that it uses. With the
multipliers u of `lane_relaxation.py`, its profit is u[k, v] at its first vertex less u[k, v] at its last.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.search.compiled import lean_kernel

MODES = 4


class Star(NamedTuple):
    """It numbers its own resources: the inbound lanes, the outbound lanes, and last the hub."""

    can_pass: Bools  # shipment, mode
    quantity: Ints  # shipment
    lane: Ints  # side (in or out), shipment
    member: Ints  # the shipments of each lane in turn
    member_start: Ints  # lane, and one past the last
    capacity: Floats  # resource, option
    cost: Floats  # resource, option
    true_cost: Floats  # resource, load; of the cheapest level that fits
    penalised_cost: Floats  # resource, load; the same with overloads allowed at a penalty


def make_stars(p: Problem, routes: Routes, tuning: Tuning) -> list[Star]:
    enters, leaves, between = usable_lanes(p)
    loads = np.arange(
        int(p.capacity[: len(p.forced_open)].max() + tuning.most_overload * p.quantity.max()) + 1
    )
    (_, ins, inbound), (_, outs, outbound) = (np.unique(sites, True, True) for sites in routes.terminal)
    lane = np.array([inbound, outbound + len(ins)])
    members = routes.member.ravel(), np.append(0, np.cumsum(np.bincount(lane.ravel())))
    stars, quantity = [], p.quantity.astype(np.int64)
    for hub in range(len(p.forced_open)):
        arrives, departs = between[:, :, hub].any(axis=1), between[:, hub].any(axis=1)
        is_timely = p.time[p.origin, hub] + p.time[hub, p.destination] <= p.max_delay
        is_direct = enters[:, hub] & leaves[:, hub] & is_timely
        modes = [arrives & departs, enters[:, hub] & departs, arrives & leaves[:, hub], is_direct]
        resources = np.concatenate([routes.end_lane[0, ins, hub], routes.end_lane[1, outs, hub], [hub]])
        capacity, cost = routes.capacity[resources], routes.cost[resources]
        capacity[resources < 0], cost[resources < 0] = 0.0, 0.0  # no mode uses a missing lane
        overload = np.maximum(loads[:, None] - capacity[:, None], 0.0)
        true_cost = finite(np.where(overload > 0, np.inf, cost[:, None]).min(axis=2), 1e30)
        penalty = tuning.lane_penalty * routes.unit_cost[resources, None, None]
        costs = cost, true_cost, (cost[:, None] + penalty * overload).min(axis=2)
        stars.append(Star(np.column_stack(modes), quantity, lane, *members, capacity, *costs))
    return stars


@lean_kernel
def mode_ends(hubs: int, hub: int, k: int, mode: int) -> tuple[int, int]:
    """The places among the multipliers of the vertices at which the shipment enters and leaves the star."""
    origin = k * (2 + 2 * hubs)
    return origin + (0 if mode & 1 else 1 + hub), origin + 1 + hubs + (hubs if mode & 2 else hub)
