"""Simulated annealing on the assignment, for given capacities. Overloads carry an adaptive penalty."""

from math import exp, sqrt

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.auto.tuning import Annealing
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import accepts, below, uniform

_MEAN, _VARIANCE, _COST, _MEAN_RATE, _VARIANCE_RATE = range(5)  # what is kept for each pool, side by side


@kernel
def anneal(
    p: Problem,
    room: Floats,
    lane_of: Ints,
    movable: Ints,
    first: Ints,
    penalty: Floats,
    hot: float,
    moves: int,
    tuning: Annealing,
    random: Ints,
) -> Ints:
    """Improve `lane_of`, each demand's lane. Returns the best assignment that fitted, or else the last.

    The `movable` lanes are sorted by demand, and each demand's begin at `first`. A move puts a demand on one
    of them. It may eject another demand from that site, to a movable lane or to the site just left.
    """
    cost, volume, mean, variance, site, pool = p.cost, p.volume, p.mean, p.variance, p.site, p.pool
    sites, demands = len(room), len(volume)
    load, total, pooled = np.zeros(sites), 0.0, np.zeros((len(p.mean_rate), 5))
    pooled[:, _MEAN_RATE], pooled[:, _VARIANCE_RATE] = p.mean_rate, p.variance_rate
    # The demands that a site could eject are listed in `members`, from `start[site]` up to `end[site]`.
    members, place = np.zeros(len(cost), np.int64), np.zeros(demands, np.int64)
    start, end = p.first_lane[p.first_pool], p.first_lane[p.first_pool]
    for demand, lane in enumerate(lane_of):
        load[site[lane]] += volume[demand]
        total += cost[lane] + _stock_change(pooled, pool[lane], mean[demand], variance[demand], True)
        if first[demand + 1] > first[demand]:
            members[end[site[lane]]], place[demand] = demand, end[site[lane]]
            end[site[lane]] += 1
    overloaded = (load > room).sum()
    best, best_lane_of = total if overloaded == 0 else np.inf, lane_of.copy()

    batch = max(len(movable), tuning.least_batch)
    for done in range(0, tuning.overtime * moves if len(movable) else 0, batch):
        if done >= moves and best < np.inf:
            break
        temperature = hot / tuning.cooling ** min(done / moves, 1.0)
        for _ in range(batch):
            new = movable[below(random, len(movable))]
            demand, target = p.demand[new], site[new]
            old = lane_of[demand]
            if old == new:
                continue
            source, size, m, v = site[old], volume[demand], mean[demand], variance[demand]
            change, other, other_new = cost[new] - cost[old], -1, -1
            arriving_m, arriving_v, leaving_m, leaving_v, arriving, leaving = m, v, m, v, size, size
            swap_chance = tuning.swap_if_full if load[target] + size > room[target] else tuning.swap_if_room
            if end[target] > start[target] and uniform(random) < swap_chance:
                other = members[start[target] + below(random, end[target] - start[target])]
                other_old = lane_of[other]
                other_new = movable[first[other] + below(random, first[other + 1] - first[other])]
                if other_new == other_old:
                    other_new = _lane_between(p, source, other)
                    if other_new < 0:
                        continue
                change += cost[other_new] - cost[other_old]
                arriving -= volume[other]
                if site[other_new] == source:
                    leaving = arriving
                else:
                    change += _penalty_change(load, room, penalty, site[other_new], volume[other])
                if pool[other_old] == pool[new]:
                    arriving_m, arriving_v = m - mean[other], v - variance[other]
                else:
                    change += _stock_change(pooled, pool[other_old], -mean[other], -variance[other], False)
                if pool[other_new] == pool[old]:
                    leaving_m, leaving_v = arriving_m, arriving_v
                else:
                    change += _stock_change(pooled, pool[other_new], mean[other], variance[other], False)
            change += _penalty_change(load, room, penalty, target, arriving)
            change += _penalty_change(load, room, penalty, source, -leaving)
            change += _stock_change(pooled, pool[new], arriving_m, arriving_v, False)
            change += _stock_change(pooled, pool[old], -leaving_m, -leaving_v, False)
            if not accepts(change / temperature, random):
                continue

            for moved, new_lane in ((demand, new), (other, other_new)):
                if moved < 0:
                    continue
                old = lane_of[moved]
                source, target = site[old], site[new_lane]
                overloaded -= int(load[source] > room[source]) + int(load[target] > room[target])
                load[source] -= volume[moved]
                load[target] += volume[moved]
                overloaded += int(load[source] > room[source]) + int(load[target] > room[target])
                total += cost[new_lane] - cost[old]
                total += _stock_change(pooled, pool[old], -mean[moved], -variance[moved], True)
                total += _stock_change(pooled, pool[new_lane], mean[moved], variance[moved], True)
                end[source] -= 1
                last = members[end[source]]
                members[place[moved]], place[last] = last, place[moved]
                members[end[target]], place[moved], lane_of[moved] = moved, end[target], new_lane
                end[target] += 1
            if overloaded == 0 and total < best - 1e-12 * abs(total):
                best, best_lane_of = total, lane_of.copy()
        # The penalties oscillate, which keeps the search near the boundary of what fits.
        is_late = best == np.inf and done >= tuning.late * moves
        growth = exp((tuning.late_penalty_growth if is_late else tuning.penalty_growth) * batch / moves)
        for each in range(sites):
            if load[each] > room[each]:
                penalty[each] = min(penalty[each] * growth, 1e100)
            elif overloaded == 0:
                penalty[each] = max(penalty[each] / growth, 1e-100)
    return best_lane_of if best < np.inf else lane_of


@lean_kernel
def _lane_between(p: Problem, site: int, demand: int) -> int:
    """Or -1. If the site has a lane to every demand, the range to search holds only that one."""
    first, end = p.first_lane[p.first_pool[site]], p.first_lane[p.first_pool[site + 1]]
    low, high = max(first, end - len(p.volume) + demand), min(end, first + demand + 1)
    lane = low + int(np.searchsorted(p.demand[low:high], demand))
    return lane if lane < high and p.demand[lane] == demand else -1


@lean_kernel
def _penalty_change(load: Floats, room: Floats, penalty: Floats, site: int, added: float) -> float:
    over = load[site] - room[site]
    return penalty[site] * (max(over + added, 0.0) - max(over, 0.0))


@lean_kernel
def _stock_change(pooled: Floats, pool: int, mean: float, variance: float, apply: bool) -> float:
    """The change in a pool's inventory cost if these amounts are added."""
    mean, variance = max(pooled[pool, _MEAN] + mean, 0.0), max(pooled[pool, _VARIANCE] + variance, 0.0)
    cost = pooled[pool, _MEAN_RATE] * sqrt(mean) + pooled[pool, _VARIANCE_RATE] * sqrt(variance)
    change = cost - pooled[pool, _COST]
    if apply:
        pooled[pool, _MEAN], pooled[pool, _VARIANCE], pooled[pool, _COST] = mean, variance, cost
    return change
