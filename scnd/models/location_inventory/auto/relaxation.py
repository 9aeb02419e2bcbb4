"""The Lagrangian relaxation that frees tasks from being served exactly once.

Each site then picks its own tasks, and sites are tied only by having to cover the total volume. Where
volumes are small whole numbers and stock is free, a site solves its knapsack exactly; otherwise its
capacity is priced too. Multipliers are one a task, one a site, then the two count limits'.
A site's options are 0 for closed, then its levels.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.auto.pooling import Pool, best_subset, empty_pool
from scnd.models.location_inventory.problem import Problem, has_inventory_costs
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.cover import Cover, cheapest_cover, forced_covers, make_cover
from scnd.search.volume import SHARE, STEP, VALUE, Ascent, advance

COVER_CELLS = 1000
_KNAPSACK_CELLS = 4e7  # sites x tasks x capacity


class Restriction(NamedTuple):
    allowed: Bools  # site, option
    cost: Floats  # site, task; infinite where barred, and everywhere for a pinned task
    pinned: Ints  # task; the site that must serve it, or -1


class Workspace(NamedTuple):
    pool: Pool
    cover: Cover
    knapsack: Floats  # empty if capacities are priced instead
    option_cost: Floats  # site, option
    choice: Ints  # site
    picked: Ints  # site, position
    picked_count: Ints  # site
    subgradient: Floats


class Estimate(NamedTuple):
    """What an ascent learns besides its bound."""

    share: Floats  # site, option; averaged
    serves: Floats  # site, task; averaged
    choice: Ints  # site; at the best multipliers
    forced: Floats  # site, option; the bound if that option were forced


def make_workspace(p: Problem) -> Workspace:
    sites, tasks = p.cost.shape
    capacity = np.column_stack([np.zeros(sites), p.capacity])
    return Workspace(
        empty_pool(tasks),
        make_cover(capacity, p.volume.sum(), COVER_CELLS),
        np.zeros((tasks + 1, int(capacity.max()) + 1) if packs_exactly(p) else (0, 0)),
        np.zeros(capacity.shape),
        np.zeros(sites, dtype=np.int64),
        np.zeros((sites, tasks), dtype=np.int64),
        np.zeros(sites, dtype=np.int64),
        np.zeros(tasks + sites + 2),
    )


def packs_exactly(p: Problem) -> bool:
    is_whole = bool((p.volume == np.round(p.volume)).all())
    return is_whole and p.cost.size * p.capacity.max() <= _KNAPSACK_CELLS and not has_inventory_costs(p)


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
        tolerance = 2e-3 * max(min(cutoff, target) - level, 0.0) / p.mean_rate.shape[1]
        advance(ascent, value, work.subgradient, target, largest_share, patience)
        if ascent.state[SHARE] < 1:
            weight *= 1 - ascent.state[SHARE]
        added = ascent.state[SHARE] / weight
        for site in range(len(share)):
            share[site, work.choice[site]] += added
            for position in range(work.picked_count[site]):
                serves[site, work.picked[site, position]] += added
        if ascent.state[VALUE] >= cutoff or ascent.state[STEP] < 1e-4 or weight < 1e-250:
            break
    for site in range(len(share)):
        for option in range(share.shape[1]):
            share[site, option] *= weight
        for task in range(serves.shape[1]):
            serves[site, task] *= weight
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
    sites, tasks = p.cost.shape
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
        rent = multipliers[tasks + site]
        if is_packed:
            _pack(p, within, work, multipliers, site, largest)
            gain = 0.0
        else:
            gain = _pool(p, within, work, multipliers, site, tolerance)
        for level in range(p.capacity.shape[1]):
            if allowed[site, level + 1]:
                room = p.capacity[site, level]
                own = work.knapsack[0, int(room + 1e-9)] if is_packed else gain - rent * room
                option_cost[site, level + 1] = p.fixed_cost[site, level] + own + too_many - too_few

    value = cheapest_cover(option_cost, work.cover, work.choice)
    value += too_few * p.min_open - too_many * p.max_open
    for task in range(tasks):
        subgradient[task] = within.pinned[task] < 0
        value += multipliers[task] if within.pinned[task] < 0 else p.cost[within.pinned[task], task]
    opened = 0
    for site in range(sites):
        subgradient[tasks + site] = 0.0
        if work.choice[site] == 0:
            work.picked_count[site] = 0
            continue
        opened += 1
        overload = -p.capacity[site, work.choice[site] - 1]
        if is_packed and (allowed[site].sum() - allowed[site, 0] > 1):
            _pack(p, within, work, multipliers, site, -overload)
        for position in range(work.picked_count[site]):
            task = work.picked[site, position]
            subgradient[task] -= within.pinned[task] < 0
            overload += p.volume[task]
        if not is_packed:
            subgradient[tasks + site] = overload
    subgradient[-2], subgradient[-1] = p.min_open - opened, opened - p.max_open
    return value


@lean_kernel
def _pool(
    p: Problem, within: Restriction, work: Workspace, multipliers: Floats, site: int, tolerance: float
) -> float:
    """A site's best tasks at its rent for capacity, and a lower bound on their net cost."""
    pool, cost, picked, pinned, volume = (
        work.pool,
        within.cost[site],
        work.picked[site],
        within.pinned,
        p.volume,
    )
    members, price = pool.task, pool.price
    rent, total, count = multipliers[len(cost) + site], 0.0, 0
    for product in range(p.mean_rate.shape[1]):
        found, base_mean, base_variance = 0, 0.0, 0.0
        for task in range(p.first_task[product], p.first_task[product + 1]):
            members[found], price[found] = task, cost[task] - multipliers[task] + rent * volume[task]
            found += price[found] < 0
            if pinned[task] == site:
                base_mean += p.mean[task]
                base_variance += p.variance[task]
                total += rent * volume[task]
                picked[count] = task
                count += 1
        for i in range(found):
            pool.mean[i], pool.variance[i] = p.mean[members[i]], p.variance[members[i]]
        a, b = p.mean_rate[site, product], p.variance_rate[site, product]
        bound, found = best_subset(pool, found, a, b, base_mean, base_variance, tolerance)
        total += bound
        for i in range(found):
            if pool.chosen[i]:
                picked[count] = members[i]
                count += 1
    work.picked_count[site] = count
    return total


@lean_kernel
def _pack(
    p: Problem, within: Restriction, work: Workspace, multipliers: Floats, site: int, room: float
) -> None:
    """A site's best tasks within `room`. Row 0 of the knapsack table gets their net cost for each room."""
    table, members, picked, cost = work.knapsack, work.pool.task, work.picked[site], within.cost[site]
    found, count, used, wanted = 0, 0, 0, 0
    for task in range(len(cost)):
        if cost[task] < multipliers[task]:
            members[found] = task
            found += 1
            wanted += int(p.volume[task])
        elif within.pinned[task] == site:
            picked[count] = task
            count += 1
            used += int(p.volume[task])
    width = int(room + 1e-9) + 1
    reach = min(width, used + wanted + 1)  # more room than this changes nothing
    table[found, :reach] = 0.0
    table[found, : min(used, reach)] = np.inf
    for i in range(found - 1, -1, -1):
        size, gain = min(int(p.volume[members[i]]), reach), cost[members[i]] - multipliers[members[i]]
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
            picked[count] = members[i]
            count += 1
            left -= int(p.volume[members[i]])
    work.picked_count[site] = count
