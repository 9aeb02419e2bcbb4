"""SP3-1: what each warehouse would serve at each level, by Dantzig's bound on the knapsack (32) to (34)."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.search.compiled import kernel


class Ranking(NamedTuple):
    """For each site, the demands of negative reduced cost, best per unit of volume first."""

    length: Ints  # site
    demand: Ints  # site, rank
    reduced_cost: Floats  # site, rank


@kernel
def rank_demands(p: DenseProblem, alpha: Floats, beta: Floats, gamma: Floats) -> Ranking:
    sites, demands = p.cost.shape
    ranking = Ranking(
        np.zeros(sites, np.int64), np.empty((sites, demands), np.int64), np.empty((sites, demands))
    )
    wanted, reduced, density = np.empty(demands, np.int64), np.empty(demands), np.empty(demands)
    for site in range(sites):
        count = 0
        for demand in range(demands):
            product = p.product[demand]
            stock = beta[site, product] * p.mean[demand] + gamma[site, product] * p.variance[demand]
            value = p.cost[site, demand] + stock - alpha[demand]
            if value < 0:
                wanted[count], reduced[count] = demand, value
                density[count] = value / p.volume[demand] if p.volume[demand] > 0 else -np.inf
                count += 1
        order = np.argsort(density[:count])
        ranking.length[site] = count
        for rank in range(count):
            ranking.demand[site, rank] = wanted[order[rank]]
            ranking.reduced_cost[site, rank] = reduced[order[rank]]
    return ranking


@kernel
def _fill(volume: Floats, ranking: Ranking, site: int, room: float, fraction: Floats) -> float:
    value = 0.0
    for rank in range(ranking.length[site]):
        demand = ranking.demand[site, rank]
        fraction[demand] = 1.0 if volume[demand] <= room else room / volume[demand]
        value += fraction[demand] * ranking.reduced_cost[site, rank]
        room -= volume[demand]
        if room < 0:
            break
    return value


@kernel
def level_values(p: DenseProblem, ranking: Ranking) -> Floats:
    """The fixed cost plus the knapsack's value; infinite where the site has no such level."""
    value, unused = np.empty(p.capacity.shape), np.empty(len(p.volume))
    for site in range(len(value)):
        for level in range(p.capacity.shape[1]):
            served = _fill(p.volume, ranking, site, p.capacity[site, level], unused)
            value[site, level] = p.fixed_cost[site, level] + served
    return value


@kernel
def relaxed_assignment(p: DenseProblem, ranking: Ranking, level: Ints) -> Floats:
    """Y, by site and demand, with the sites open at these levels."""
    fraction = np.zeros(p.cost.shape)
    for site in range(len(level)):
        if level[site] >= 0:
            _fill(p.volume, ranking, site, p.capacity[site, level[site]], fraction[site])
    return fraction
