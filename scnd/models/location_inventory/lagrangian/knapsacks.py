"""SP3-1: what each warehouse would serve at each level, by Dantzig's bound on the knapsack (32) to (34)."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel


class Ranking(NamedTuple):
    """For each site, the tasks of negative reduced cost, best per unit of volume first."""

    length: Ints  # site
    task: Ints  # site, rank
    reduced_cost: Floats  # site, rank


@kernel
def rank_tasks(p: Problem, reward: Floats, mean_price: Floats, variance_price: Floats) -> Ranking:
    sites, tasks = p.cost.shape
    ranking = Ranking(np.zeros(sites, np.int64), np.empty((sites, tasks), np.int64), np.empty((sites, tasks)))
    wanted, reduced, density = np.empty(tasks, np.int64), np.empty(tasks), np.empty(tasks)
    for site in range(sites):
        count = 0
        for task in range(tasks):
            product = p.product[task]
            stock = (
                mean_price[site, product] * p.mean[task] + variance_price[site, product] * p.variance[task]
            )
            value = p.cost[site, task] + stock - reward[task]
            if value < 0:
                wanted[count], reduced[count] = task, value
                density[count] = value / p.volume[task] if p.volume[task] > 0 else -np.inf
                count += 1
        order = np.argsort(density[:count])
        ranking.length[site] = count
        for rank in range(count):
            ranking.task[site, rank] = wanted[order[rank]]
            ranking.reduced_cost[site, rank] = reduced[order[rank]]
    return ranking


@kernel
def _fill(volume: Floats, ranking: Ranking, site: int, room: float, share: Floats) -> float:
    value = 0.0
    for rank in range(ranking.length[site]):
        task = ranking.task[site, rank]
        share[task] = 1.0 if volume[task] <= room else room / volume[task]
        value += share[task] * ranking.reduced_cost[site, rank]
        room -= volume[task]
        if room < 0:
            break
    return value


@kernel
def level_values(p: Problem, ranking: Ranking) -> Floats:
    """The fixed cost plus the knapsack's value; infinite where the site has no such level."""
    value, unused = np.empty(p.capacity.shape), np.empty(len(p.volume))
    for site in range(len(value)):
        for level in range(p.capacity.shape[1]):
            served = _fill(p.volume, ranking, site, p.capacity[site, level], unused)
            value[site, level] = p.fixed_cost[site, level] + served
    return value


@kernel
def shares(p: Problem, ranking: Ranking, level: Ints) -> Floats:
    """Y, by site and task, with the sites open at these levels."""
    share = np.zeros(p.cost.shape)
    for site in range(len(level)):
        if level[site] >= 0:
            _fill(p.volume, ranking, site, p.capacity[site, level[site]], share[site])
    return share
