"""SP3-2: which warehouses open, and at which levels, so that together they hold all demand: (35) to (38).

A choice is each site's level, or -1. It also meets the sites' status and the limits on their number.
"""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.search.compiled import kernel

_MOST_NODES = 50_000
_COVER = 1 - 1e-9  # a little looser than the checker on capacity, as a bound must be


def greedy_levels(p: DenseProblem, value: Floats) -> Ints:
    """The paper's rule: take sites and levels in ascending order of value until the demand fits."""
    level = np.where(p.forced_open, value.argmin(axis=1), -1)
    count = int(p.forced_open.sum())
    short = p.volume.sum() * _COVER - p.capacity[p.forced_open, level[p.forced_open]].sum()
    # A site's first entry in the sorted list is its best level.
    for site in np.argsort(value.min(axis=1), kind="stable"):
        if count >= p.max_open or (short <= 0 and count >= p.min_open) or np.isinf(value[site].min()):
            break
        if level[site] < 0:
            level[site] = value[site].argmin()
            short -= p.capacity[site, level[site]]
            count += 1
    return level


def best_levels(p: DenseProblem, value: Floats, most_nodes: int = _MOST_NODES) -> tuple[float, Ints]:
    """A lower bound on SP3-2 and the best choice found. The bound is exact unless the nodes run out."""
    need = float(p.volume.sum()) * _COVER
    level, gain = np.empty(len(value), np.int64), np.empty(len(value))
    cover_multiplier = _cover_multiplier(p, value, need, level, gain)
    relaxed, _, count_multiplier = _relax_cover(p, value, need, cover_multiplier, level, gain)
    # Column 0 stands for staying closed.
    closed = np.where(p.forced_open, np.inf, 0.0)
    cost = np.column_stack([closed, value])
    room = np.column_stack([np.zeros(len(value)), p.capacity])
    reduced_cost = np.column_stack([closed, value - cover_multiplier * p.capacity + count_multiplier])
    reduced_cost -= reduced_cost.min(axis=1, keepdims=True)
    # The clearest decisions come first, so that backtracking turns over the close ones.
    order = np.argsort(-np.partition(reduced_cost, 1, axis=1)[:, 1])
    choice = level[order] + 1
    tree = (cost[order], room[order], reduced_cost[order], np.argsort(reduced_cost[order], axis=1))
    best, complete = _branch(p, *tree, need, relaxed, cover_multiplier, choice, most_nodes)
    level[order] = choice - 1
    return (best if complete else relaxed), level


@kernel
def _relax_cover(
    p: DenseProblem, value: Floats, need: float, multiplier: float, level: Ints, gain: Floats
) -> tuple[float, float, float]:
    """With (36) relaxed: the bound, the capacity chosen, and the multiplier of the count limits."""
    sites = len(level)
    key = np.empty(sites)
    for site in range(sites):
        gain[site], level[site] = np.inf, -1
        for option in range(value.shape[1]):
            if value[site, option] - multiplier * p.capacity[site, option] < gain[site]:
                gain[site], level[site] = value[site, option] - multiplier * p.capacity[site, option], option
        key[site] = -np.inf if p.forced_open[site] else gain[site]
    bound, room, count_multiplier = multiplier * need, 0.0, 0.0
    order = np.argsort(key)
    for rank in range(sites):
        site = order[rank]
        if rank < p.min_open or (key[site] < 0 and rank < p.max_open):
            bound += gain[site]
            room += p.capacity[site, level[site]]
            if key[site] > 0:
                count_multiplier = -key[site]
        else:
            level[site] = -1
            if key[site] < 0:
                count_multiplier = max(count_multiplier, -key[site])
    return bound, room, count_multiplier


@kernel
def _cover_multiplier(p: DenseProblem, value: Floats, need: float, level: Ints, gain: Floats) -> float:
    """The least multiplier of (36) at which enough capacity is chosen. Any other would also give a bound."""
    low, high = 0.0, 0.0
    for _ in range(40):
        if _relax_cover(p, value, need, high, level, gain)[1] >= need:
            break
        low, high = high, max(4 * high, 1e-6)
    for _ in range(20 if high > 0 else 0):
        middle = (low + high) / 2
        if _relax_cover(p, value, need, middle, level, gain)[1] >= need:
            high = middle
        else:
            low = middle
    return high


@kernel
def _branch(
    p: DenseProblem,
    cost: Floats,
    room: Floats,
    reduced_cost: Floats,
    preference: Ints,
    need: float,
    relaxed: float,
    cover_multiplier: float,
    best_choice: Ints,
    most_nodes: int,
) -> tuple[float, bool]:
    """Depth-first search. A choice costs at least the relaxed bound plus its reduced costs, plus its
    spare capacity times the multiplier of (36).
    """
    sites, options = cost.shape
    room_ahead = np.zeros(sites + 1)
    for site in range(sites - 1, -1, -1):
        for option in range(options):
            room_ahead[site] = max(room_ahead[site], room_ahead[site + 1] + room[site, option])
    spent, held, reduced_sum = np.zeros(sites + 1), np.zeros(sites + 1), np.zeros(sites + 1)
    opened, tried = np.zeros(sites + 1, np.int64), np.zeros(sites + 1, np.int64)
    best, site = np.inf, 0
    for _ in range(most_nodes):
        if site < 0:
            return best, True
        if site == sites:
            if spent[site] < best:
                best = spent[site]
                for earlier in range(sites):
                    best_choice[earlier] = preference[earlier, tried[earlier] - 1]
            site -= 1
            continue
        option = preference[site, min(tried[site], options - 1)]
        if tried[site] == options or relaxed + reduced_sum[site] + reduced_cost[site, option] >= best:
            site -= 1
            continue
        tried[site] += 1
        below = site + 1
        spent[below], held[below] = spent[site] + cost[site, option], held[site] + room[site, option]
        reduced_sum[below], opened[below] = (
            reduced_sum[site] + reduced_cost[site, option],
            opened[site] + (option > 0),
        )
        if (
            held[below] + room_ahead[below] >= need
            and p.min_open - (sites - below) <= opened[below] <= p.max_open
            and relaxed + reduced_sum[below] + cover_multiplier * max(held[below] - need, 0.0) < best
        ):
            site, tried[below] = below, 0
    return best, False
