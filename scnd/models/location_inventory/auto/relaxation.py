"""The Lagrangian relaxation that frees tasks from being served exactly once.

Each site then picks its own tasks, and sites are tied only by having to cover the total volume. Where
volumes are small whole numbers and stock is free, a site solves its knapsack exactly; otherwise its
capacity is priced too. Multipliers are one a task, one a site, then the two count limits'.
A site's options are 0 for closed, then its levels.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.auto.pooling import Candidates, best_subset, empty_candidates
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.problem import Problem, unpooled_stock_cost
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.cover import Cover, cheapest_cover, forced_covers, make_cover
from scnd.search.volume import SHARE, STEP, VALUE, Ascent, advance


class Restriction(NamedTuple):
    allowed: Bools  # site, option
    cost: Floats  # lane; infinite where branching has fixed y = 0, and minus infinity where y = 1


class Workspace(NamedTuple):
    candidates: Candidates
    cover: Cover
    knapsack: Floats  # empty if capacities are relaxed instead
    option_cost: Floats  # site, option
    choice: Ints  # site
    picked: Ints  # the lanes with y = 1; a site's are listed from its first lane up to `picked_end`
    first_lane: Ints  # site, and one past the last
    picked_end: Ints  # site
    subgradient: Floats


class Estimate(NamedTuple):
    """What an ascent learns besides its bound."""

    share: Floats  # site, option; averaged
    serves: Floats  # lane; averaged
    choice: Ints  # site; at the best multipliers
    forced: Floats  # site, option; the bound if that option were forced


def make_workspace(p: Problem) -> Workspace:
    sites, first_lane = len(p.capacity), p.first_lane[p.first_pool]
    capacity, most_lanes = np.column_stack([np.zeros(sites), p.capacity]), int(np.diff(first_lane).max())
    return Workspace(
        empty_candidates(most_lanes),
        make_cover(capacity, p.volume.sum(), TUNING.cover_cells),
        np.zeros((most_lanes + 1, int(capacity.max()) + 1) if packs_exactly(p) else (0, 0)),
        np.zeros(capacity.shape),
        np.zeros(sites, dtype=np.int64),
        np.zeros(len(p.cost), dtype=np.int64),
        first_lane,
        np.zeros(sites, dtype=np.int64),
        np.zeros(len(p.volume) + sites + 2),
    )


def packs_exactly(p: Problem) -> bool:
    is_whole = bool((p.volume == np.round(p.volume)).all())
    is_small = len(p.cost) * p.capacity.max() <= TUNING.knapsack_cells
    return is_whole and is_small and not unpooled_stock_cost(p).any()


@kernel
def ascend(
    p: Problem,
    within: Restriction,
    work: Workspace,
    ascent: Ascent,
    estimate: Estimate,
    iterations: int,
    largest_share: float,
    patience: int,
    cutoff: float,
    ceiling: float,
) -> float:
    """Raise the bound until it reaches `cutoff` or stalls. `ceiling` is about the optimum, or above it."""
    share, serves = estimate.share, estimate.serves
    weight = 1.0  # the averages are kept divided by this, so that an update touches only what was picked
    tolerance = 0.0
    for _ in range(iterations):
        value = _evaluate(p, within, work, ascent.trial, tolerance)
        if value == np.inf:
            return value
        level = max(value, ascent.state[VALUE])
        target = min(max(ceiling, level + 1e-4 * abs(level)), level + 0.05 * abs(level) + 1e-3 * ceiling)
        tolerance = 2e-3 * max(min(cutoff, target) - level, 0.0) * len(share) / len(p.mean_rate)
        advance(ascent, value, work.subgradient, target, largest_share, patience)
        if ascent.state[SHARE] < 1:
            weight *= 1 - ascent.state[SHARE]
        added = ascent.state[SHARE] / weight
        for site in range(len(share)):
            share[site, work.choice[site]] += added
            for position in range(work.first_lane[site], work.picked_end[site]):
                serves[work.picked[position]] += added
        if ascent.state[VALUE] >= cutoff or ascent.state[STEP] < 1e-4 or weight < 1e-250:
            break
    for site in range(len(share)):
        for option in range(share.shape[1]):
            share[site, option] *= weight
    for lane in range(len(serves)):
        serves[lane] *= weight
    if ascent.state[VALUE] >= cutoff:
        return ascent.state[VALUE]
    value = _evaluate(p, within, work, ascent.best, 0.0)
    forced_covers(work.option_cost, work.cover, estimate.forced)
    for site in range(len(share)):
        estimate.choice[site] = work.choice[site]
        for option in range(share.shape[1]):
            estimate.forced[site, option] += value
    return max(value, ascent.state[VALUE])


@lean_kernel
def _evaluate(
    p: Problem, within: Restriction, work: Workspace, multipliers: Floats, tolerance: float
) -> float:
    sites, demands = len(p.capacity), len(p.volume)
    allowed, option_cost, subgradient = within.allowed, work.option_cost, work.subgradient
    too_few, too_many = multipliers[-2], multipliers[-1]
    is_packed = work.knapsack.size > 0
    for site in range(sites):
        option_cost[site, :] = np.inf
        if allowed[site, 0]:
            option_cost[site, 0] = 0.0
        largest = -1.0
        for level in range(p.capacity.shape[1]):
            if allowed[site, level + 1]:
                largest = max(largest, p.capacity[site, level])
        if largest < 0:
            continue
        capacity_multiplier = multipliers[demands + site]
        if is_packed:
            _pack(p, within, work, multipliers, site, largest)
            gain = 0.0
        else:
            gain = _pool(p, within, work, multipliers, site, tolerance)
        for level in range(p.capacity.shape[1]):
            if allowed[site, level + 1]:
                room = p.capacity[site, level]
                own = work.knapsack[0, int(room + 1e-9)] if is_packed else gain - capacity_multiplier * room
                option_cost[site, level + 1] = p.fixed_cost[site, level] + own + too_many - too_few

    value = cheapest_cover(option_cost, work.cover, work.choice)
    value += too_few * p.min_open - too_many * p.max_open
    for demand in range(demands):
        subgradient[demand] = 1.0
        value += multipliers[demand]
    opened = 0
    for site in range(sites):
        subgradient[demands + site] = 0.0
        if work.choice[site] == 0:
            work.picked_end[site] = work.first_lane[site]
            continue
        opened += 1
        overload = -p.capacity[site, work.choice[site] - 1]
        if is_packed and (allowed[site].sum() - allowed[site, 0] > 1):
            _pack(p, within, work, multipliers, site, -overload)
        for position in range(work.first_lane[site], work.picked_end[site]):
            demand = p.demand[work.picked[position]]
            subgradient[demand] -= 1
            overload += p.volume[demand]
        if not is_packed:
            subgradient[demands + site] = overload
    subgradient[-2], subgradient[-1] = p.min_open - opened, opened - p.max_open
    return value


@lean_kernel
def _pool(
    p: Problem, within: Restriction, work: Workspace, multipliers: Floats, site: int, tolerance: float
) -> float:
    """Solve a site's subproblem with its capacity relaxed, and return a lower bound on its value."""
    candidates, picked, cost, volume, demand = work.candidates, work.picked, within.cost, p.volume, p.demand
    lanes, reduced_cost = candidates.lane, candidates.cost
    capacity_multiplier, total, end = multipliers[len(volume) + site], 0.0, work.first_lane[site]
    for pool in range(p.first_pool[site], p.first_pool[site + 1]):
        found, free, base_mean, base_variance = 0, 0, 0.0, 0.0
        for lane in range(np.uintp(p.first_lane[pool]), np.uintp(p.first_lane[pool + 1])):
            each = np.uintp(demand[lane])  # An unsigned index needs no test for a negative value.
            reduced = cost[lane] - multipliers[each] + capacity_multiplier * volume[each]
            lanes[found], reduced_cost[found] = lane, reduced
            found += reduced < 0
        for i in range(found):
            lane, each = lanes[i], demand[lanes[i]]
            if reduced_cost[i] == -np.inf:
                base_mean += p.mean[each]
                base_variance += p.variance[each]
                total += p.cost[lane] - multipliers[each] + capacity_multiplier * volume[each]
                picked[end] = lane
                end += 1
            else:
                lanes[free], reduced_cost[free] = lane, reduced_cost[i]
                candidates.mean[free], candidates.variance[free] = p.mean[each], p.variance[each]
                free += 1
        a, b = p.mean_rate[pool], p.variance_rate[pool]
        bound, free = best_subset(candidates, free, a, b, base_mean, base_variance, tolerance)
        total += bound
        for i in range(free):
            picked[end] = lanes[i]
            end += candidates.chosen[i]
    work.picked_end[site] = end
    return total


@lean_kernel
def _pack(
    p: Problem, within: Restriction, work: Workspace, multipliers: Floats, site: int, room: float
) -> None:
    """A site's best lanes within `room`. Row 0 of the knapsack table gets their net cost for each room."""
    table, members, picked, cost = work.knapsack, work.candidates.lane, work.picked, within.cost
    found, end, used, wanted, base = 0, work.first_lane[site], 0, 0, 0.0
    for lane in range(work.first_lane[site], work.first_lane[site + 1]):
        demand = p.demand[lane]
        if cost[lane] == -np.inf:
            picked[end] = lane
            end += 1
            used += int(p.volume[demand])
            base += p.cost[lane] - multipliers[demand]
        elif cost[lane] < multipliers[demand]:
            members[found] = lane
            found += 1
            wanted += int(p.volume[demand])
    width = int(room + 1e-9) + 1
    reach = min(width, used + wanted + 1)  # more room than this changes nothing
    table[found, :reach] = base
    table[found, : min(used, reach)] = np.inf
    for i in range(found - 1, -1, -1):
        demand = p.demand[members[i]]
        size, gain = min(int(p.volume[demand]), reach), cost[members[i]] - multipliers[demand]
        old, new = table[i + 1], table[i]
        for left in range(size):
            new[left] = old[left]
        old_shifted, new_shifted = old[size:reach], new[size:reach]
        for left in range(reach - size):
            new_shifted[left] = min(old_shifted[left], old[left] + gain)
    left = reach - 1
    table[0, reach:width] = table[0, left]
    for i in range(found):
        if table[i, left] < table[i + 1, left]:
            picked[end] = members[i]
            end += 1
            left -= int(p.volume[p.demand[members[i]]])
    work.picked_end[site] = end
