"""The network as the methods see it, with every cost multiplied out.

Only the lanes that a plan could use are kept. A pool is a product at a site that has a lane for it: the
demands that it serves share one stock.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Bools, Floats, Ints, finite, group_starts
from scnd.models.location_inventory.network import Network


class Problem(NamedTuple):
    # demand
    volume: Floats
    mean: Floats
    variance: Floats

    # lane; sorted by site, then demand, and so also by pool
    site: Ints
    demand: Ints
    pool: Ints
    cost: Floats  # of serving the whole demand

    # pool
    mean_rate: Floats  # the cost of the root of the pooled mean
    variance_rate: Floats  # the cost of the root of the pooled variance

    # Each of these has one more entry, which marks the end of the last range.
    first_pool: Ints  # site
    first_lane: Ints  # pool

    capacity: Floats  # site, level; finite, and 0 where there is no such level
    fixed_cost: Floats  # site, level; infinite where there is no such level
    forced_open: Bools  # site
    min_open: int
    max_open: int


def make_problem(n: Network) -> Problem:
    volume = n.demand * n.volume[n.product]
    fixed_cost = np.where(n.closed[:, None], np.inf, n.fixed_cost)
    capacity = np.where(np.isfinite(fixed_cost), np.minimum(n.capacity, volume.sum()), 0.0)
    largest = np.where(np.isfinite(fixed_cost), capacity, -1.0).max(axis=1, initial=-1.0)
    usable = volume[n.lane_demand] <= largest[n.lane_warehouse] * FITS
    site, demand = n.lane_warehouse[usable], n.lane_demand[usable]
    product = n.product[demand]
    starts_pool = (np.diff(site, prepend=-1) != 0) | (np.diff(product, prepend=-1) != 0)
    pools = site[starts_pool], product[starts_pool]
    mean_rate, variance_rate = stock_rates(n)
    return Problem(
        volume=volume,
        mean=n.demand,
        variance=n.variance,
        site=site,
        demand=demand,
        pool=np.cumsum(starts_pool) - 1,
        cost=n.horizon * (n.lane_cost[usable] + n.inbound_cost[site, product]) * n.demand[demand],
        mean_rate=mean_rate[pools],
        variance_rate=variance_rate[pools],
        first_pool=group_starts(pools[0], len(n.warehouses)),
        first_lane=np.append(np.flatnonzero(starts_pool), len(site)),
        capacity=capacity,
        fixed_cost=fixed_cost,
        forced_open=n.forced_open,
        min_open=int(n.min_warehouses),
        max_open=int(min(n.max_warehouses, len(n.warehouses))),
    )


def stock_rates(n: Network) -> tuple[Floats, Floats]:
    """By site and product, the costs of the roots of the pooled mean and of the pooled variance."""
    return (
        n.horizon * np.sqrt(2 * n.holding_cost * n.order_cost),
        n.horizon * n.holding_cost * n.safety_factor * np.sqrt(n.lead_time),
    )


def without_inventory_costs(p: Problem) -> Problem:
    return p._replace(mean_rate=np.zeros_like(p.mean_rate), variance_rate=np.zeros_like(p.mean_rate))


def unpooled_stock_cost(p: Problem) -> Floats:
    """By lane, the inventory cost if its demand were alone in the pool."""
    mean, variance = p.mean[p.demand], p.variance[p.demand]
    return p.mean_rate[p.pool] * np.sqrt(mean) + p.variance_rate[p.pool] * np.sqrt(variance)


def cost_ceiling(p: Problem) -> float:
    """No plan costs more than this, with the costliest levels and lanes and no pooling."""
    serving = -least_by_demand(p, -(p.cost + unpooled_stock_cost(p)))
    return float(finite(p.fixed_cost).max(axis=1).sum() + finite(serving).sum())


def least_by_demand(p: Problem, values: Floats) -> Floats:
    """The least value among each demand's lanes."""
    least = np.full(len(p.volume), np.inf)
    np.minimum.at(least, p.demand, values)
    return least


def best_lanes(p: Problem, values: Floats) -> Ints:
    """Each demand's first lane of least value."""
    lanes = np.flatnonzero(values == least_by_demand(p, values)[p.demand])
    first = np.full(len(p.volume), len(values))
    np.minimum.at(first, p.demand[lanes], lanes)
    return first


def smallest_problem() -> Problem:
    """One of everything, to compile with."""
    one, table, zero, ends = np.ones(1), np.ones((1, 1)), np.zeros(1, np.int64), np.arange(2)
    return Problem(one, one, one, zero, zero, zero, one, one, one, ends, ends, table, table, zero > 0, 0, 1)
