"""The routes that the search moves among: a first and a last hub, joined directly or by the fastest chain."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Floats, Ints, finite, group_starts, ratio, typical
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem, usable_lanes


class Routes(NamedTuple):
    chain: Ints  # shipment, first hub, last hub; -1 where there is no route in time
    chain_hubs: Ints  # chain, stop; then -1
    chain_resources: Ints  # chain, position; then -1
    end_lane: Ints  # side (in or out), shipment, hub
    terminal: Ints  # side (in or out), shipment
    member: Ints  # side (in or out), position; the shipments sorted by that terminal
    member_start: Ints  # side (in or out), site
    capacity: Floats  # resource, option; closed, then the levels by size
    cost: Floats  # resource, option
    unit_cost: Floats  # resource; of its smallest level
    typical_lane_cost: float  # at the cheapest level; the scale of temperatures and steps


def make_routes(p: Problem, tuning: Tuning) -> Routes:
    hubs = len(p.forced_open)
    enters, leaves, _ = usable_lanes(p)
    chains = [[first, last][: 1 + (first != last)] for first in range(hubs) for last in range(hubs)]
    chains += _fastest_chains(p.time[:hubs, :hubs])
    chain_hubs, chain_resources = np.full((len(chains), hubs), -1), np.full((len(chains), 2 * hubs), -1)
    time, room = np.zeros(len(chains)), np.zeros(len(chains))
    for number, stops in enumerate(chains):
        resources = stops + [p.lane[a, b] for a, b in pairwise(stops)]
        chain_hubs[number, : len(stops)], chain_resources[number, : len(resources)] = stops, resources
        time[number] = sum(p.time[a, b] for a, b in pairwise(stops))
        room[number] = p.capacity[resources].max(axis=1).min() * FITS

    spare = p.max_delay[:, None, None] - p.time[p.origin, :hubs, None]
    spare = spare - p.time[:hubs, p.destination].T[:, None]
    chain = np.full(spare.shape, -1)
    direct, fastest = np.arange(len(chains)).reshape(2, hubs, hubs)
    for numbers in (fastest, direct):  # the direct lane comes last, so it wins where both would do
        fits = (time[numbers] <= spare) & (room[numbers] >= p.quantity[:, None, None])
        chain = np.where(fits & enters[:, :, None] & leaves[:, None], numbers, chain)

    terminal = np.array([p.origin, p.destination])
    member = np.argsort(terminal, axis=1, kind="stable")
    starts = np.array([group_starts(np.sort(sites), len(p.lane)) for sites in terminal])
    closed_cost = np.zeros(len(p.cost))
    closed_cost[:hubs] = np.where(p.forced_open, np.inf, 0.0)
    by_size = np.argsort(p.capacity, axis=1, kind="stable")
    smallest = np.where(p.capacity > 0, p.capacity, np.inf).argmin(axis=1)[:, None]
    unit_cost = finite(np.take_along_axis(ratio(p.cost, p.capacity), smallest, axis=1)[:, 0])
    least = tuning.least_unit_cost * np.median(unit_cost[unit_cost > 0]) if unit_cost.any() else 1.0
    lane_cost = finite(p.cost[hubs:].min(axis=1))
    return Routes(
        chain,
        chain_hubs,
        chain_resources,
        np.array([p.lane[p.origin, :hubs], p.lane[:hubs, p.destination].T], order="C"),
        terminal,
        member,
        starts,
        np.column_stack([np.zeros(len(p.cost)), np.take_along_axis(p.capacity, by_size, axis=1) * FITS]),
        np.column_stack([closed_cost, np.take_along_axis(p.cost, by_size, axis=1)]),
        np.maximum(unit_cost, least),
        typical(lane_cost) if lane_cost.any() else typical(p.cost) / 10,
    )


def paths_of(routes: Routes, ends: Ints) -> Ints:
    """`ends` holds every shipment's first hub, then its last."""
    return routes.chain_hubs[routes.chain[np.arange(ends.shape[1]), ends[0], ends[1]]]


def _fastest_chains(time: Floats) -> list[list[int]]:
    """For each pair of hubs. A pair that nothing joins keeps its missing direct lane."""
    hubs = range(len(time))
    best = {(a, b): (0.0, [a]) if a == b else (time[a, b], [a, b]) for a in hubs for b in hubs}
    for via in hubs:
        for a, b in best:
            if best[a, via][0] + best[via, b][0] < best[a, b][0]:
                best[a, b] = (best[a, via][0] + best[via, b][0], best[a, via][1] + best[via, b][1][1:])
    return [stops for _, stops in best.values()]
