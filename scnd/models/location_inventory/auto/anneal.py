"""Simulated annealing on the assignment, for given capacities. Overloads are allowed, at a price."""

from math import exp, sqrt

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import below, uniform


@kernel
def anneal(
    p: Problem,
    room: Floats,
    site_of: Ints,
    pair_start: Ints,
    pair_task: Ints,
    pair_site: Ints,
    movable: Ints,
    penalty: Floats,
    hot: float,
    cold: float,
    moves: int,
    random: Ints,
) -> float:
    """Improve `site_of` and return its running cost, or infinity if no assignment fitted.

    A move takes a task to the site of one of the `movable` pairs, and may push another task out of there.
    Pairs are sorted by task, and `pair_start` indexes them.
    """
    cost, volume, product, mean, variance = p.cost, p.volume, p.product, p.mean, p.variance
    sites, tasks = cost.shape
    load, total = np.zeros(sites), 0.0
    pooled = np.zeros((sites, p.mean_rate.shape[1], 5))  # mean, variance, their cost, and its two rates
    for site in range(sites):
        for kind in range(pooled.shape[1]):
            pooled[site, kind, 3], pooled[site, kind, 4] = (
                p.mean_rate[site, kind],
                p.variance_rate[site, kind],
            )
    members, count, place = (
        np.zeros((sites, tasks), np.int64),
        np.zeros(sites, np.int64),
        np.zeros(tasks, np.int64),
    )
    for task in range(tasks):
        site = site_of[task]
        load[site] += volume[task]
        total += cost[site, task] + _repool(pooled, site, product[task], mean[task], variance[task], True)
        if pair_start[task + 1] - pair_start[task] > 1:
            members[site, count[site]], place[task] = task, count[site]
            count[site] += 1
    overloaded = 0
    for site in range(sites):
        overloaded += load[site] > room[site]
    best, best_sites = total if overloaded == 0 else np.inf, site_of.copy()

    batch = max(len(movable), 100)
    for done in range(0, 2 * moves if len(movable) else 0, batch):
        if done >= moves and best < np.inf:
            break
        temperature = hot * (cold / hot) ** min(done / moves, 1.0)
        growth = exp((8 if best < np.inf or done < 0.8 * moves else 30) * batch / moves)
        for _ in range(batch):
            pair = movable[below(random, len(movable))]
            task, target = pair_task[pair], pair_site[pair]
            source = site_of[task]
            if source == target:
                continue
            other, exit_site, size, other_size = -1, source, volume[task], 0.0
            if count[target] > 0 and uniform(random) < (0.8 if load[target] + size > room[target] else 0.2):
                other = members[target, below(random, count[target])]
                exit_site = pair_site[
                    pair_start[other] + below(random, pair_start[other + 1] - pair_start[other])
                ]
                if exit_site == target:
                    exit_site = source
                other_size = volume[other]
            change = cost[target, task] - cost[source, task]
            strain = _strain(load, room, penalty, target, size - other_size)
            if exit_site == source:
                strain += _strain(load, room, penalty, source, other_size - size)
            else:
                strain += _strain(load, room, penalty, source, -size)
                strain += _strain(load, room, penalty, exit_site, other_size)
            kind, m, v = product[task], mean[task], variance[task]
            arriving_m, arriving_v, leaving_m, leaving_v = m, v, m, v
            if other >= 0:
                change += cost[exit_site, other] - cost[target, other]
                if change == np.inf:
                    continue
                other_kind, other_m, other_v = product[other], mean[other], variance[other]
                if other_kind == kind:
                    arriving_m, arriving_v = m - other_m, v - other_v
                else:
                    change += _repool(pooled, target, other_kind, -other_m, -other_v, False)
                if other_kind == kind and exit_site == source:
                    leaving_m, leaving_v = arriving_m, arriving_v
                else:
                    change += _repool(pooled, exit_site, other_kind, other_m, other_v, False)
            change += _repool(pooled, target, kind, arriving_m, arriving_v, False)
            change += _repool(pooled, source, kind, -leaving_m, -leaving_v, False)
            worse = (change + strain) / temperature
            if worse > 0 and (worse > 12 or uniform(random) > exp(-worse)):
                continue

            for moved, to in ((task, target), (other, exit_site)):
                if moved < 0:
                    continue
                old = site_of[moved]
                overloaded -= int(load[old] > room[old]) + int(load[to] > room[to])
                load[old] -= volume[moved]
                load[to] += volume[moved]
                overloaded += int(load[old] > room[old]) + int(load[to] > room[to])
                total += cost[to, moved] - cost[old, moved]
                total += _repool(pooled, old, product[moved], -mean[moved], -variance[moved], True)
                total += _repool(pooled, to, product[moved], mean[moved], variance[moved], True)
                count[old] -= 1
                last = members[old, count[old]]
                members[old, place[moved]], place[last] = last, place[moved]
                members[to, count[to]], place[moved], site_of[moved] = moved, count[to], to
                count[to] += 1
            if overloaded == 0 and total < best - 1e-12 * abs(total):
                best = total
                for each in range(tasks):
                    best_sites[each] = site_of[each]
        # Keep the search near the edge of what fits.
        for site in range(sites):
            if load[site] > room[site]:
                penalty[site] = min(penalty[site] * growth, 1e100)
            elif overloaded == 0:
                penalty[site] = max(penalty[site] / growth, 1e-100)
    if best < np.inf:
        for task in range(tasks):
            site_of[task] = best_sites[task]
    return best


@lean_kernel
def _strain(load: Floats, room: Floats, penalty: Floats, site: int, added: float) -> float:
    over = load[site] - room[site]
    return penalty[site] * (max(over + added, 0.0) - max(over, 0.0))


@lean_kernel
def _repool(pooled: Floats, site: int, product: int, mean: float, variance: float, apply: bool) -> float:
    """The change in a site's inventory cost for a product."""
    mean, variance = max(pooled[site, product, 0] + mean, 0.0), max(pooled[site, product, 1] + variance, 0.0)
    cost = pooled[site, product, 3] * sqrt(mean) + pooled[site, product, 4] * sqrt(variance)
    change = cost - pooled[site, product, 2]
    if apply:
        pooled[site, product, 0], pooled[site, product, 1], pooled[site, product, 2] = mean, variance, cost
    return change
