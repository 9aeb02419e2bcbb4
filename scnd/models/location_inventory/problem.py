"""The network as the methods see it: tasks to assign to sites, with every cost multiplied out.

A task is one customer's demand for one product. Tasks are sorted by product.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Bools, Floats, Ints, finite
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan


class Problem(NamedTuple):
    cost: Floats  # site, task; infinite where the site cannot serve it
    volume: Floats  # task
    mean: Floats  # task
    variance: Floats  # task
    product: Ints  # task
    first_task: Ints  # product, and one past the last
    mean_rate: Floats  # site, product; the cost of the root of the pooled mean
    variance_rate: Floats  # site, product; the cost of the root of the pooled variance
    capacity: Floats  # site, level; finite, and 0 where there is no such level
    fixed_cost: Floats  # site, level; infinite where there is no such level
    forced_open: Bools  # site
    min_open: int
    max_open: int


def make_problem(n: Network) -> Problem:
    product, customer = np.nonzero(n.needs_service.T)
    mean = n.demand[customer, product]
    volume = mean * n.volume[product]
    fixed_cost = np.where(n.closed[:, None], np.inf, n.fixed_cost)
    capacity = np.where(np.isfinite(fixed_cost), np.minimum(n.capacity, volume.sum()), 0.0)
    unit_cost = n.lane_cost[:, customer, product] + n.inbound_cost[:, product]
    fits = volume <= capacity.max(axis=1, initial=0.0)[:, None] * FITS
    can_serve = np.isfinite(unit_cost) & fits & (np.isfinite(fixed_cost).sum(axis=1, keepdims=True) > 0)
    return Problem(
        cost=np.ascontiguousarray(np.where(can_serve, n.horizon * finite(unit_cost) * mean, np.inf)),
        volume=volume,
        mean=mean,
        variance=n.variance[customer, product],
        product=np.ascontiguousarray(product),
        first_task=np.searchsorted(product, np.arange(len(n.products) + 1)),
        mean_rate=n.horizon * np.sqrt(2 * n.holding_cost * n.order_cost),
        variance_rate=n.horizon * n.holding_cost * n.safety_factor * np.sqrt(n.lead_time),
        capacity=capacity,
        fixed_cost=fixed_cost,
        forced_open=n.forced_open,
        min_open=int(n.min_warehouses),
        max_open=int(min(n.max_warehouses, len(n.warehouses))),
    )


def make_plan(network: Network, level: Ints, site_of_task: Ints) -> Plan:
    served_by = np.full(network.demand.shape, -1)
    served_by.T[network.needs_service.T] = site_of_task
    return Plan(np.array(level), served_by)


def has_inventory_costs(problem: Problem) -> bool:
    p = problem
    return bool((p.mean_rate[:, p.product] * p.mean + p.variance_rate[:, p.product] * p.variance).any())


def dearest_plan(p: Problem) -> float:
    """No plan costs more than every site at its dearest level, and each task alone at its dearest site."""
    stock = p.mean_rate[:, p.product] * np.sqrt(p.mean) + p.variance_rate[:, p.product] * np.sqrt(p.variance)
    return float(finite(p.fixed_cost).max(axis=1).sum() + finite(p.cost + stock).max(axis=0).sum())


def smallest_problem() -> Problem:
    """One of everything, to compile with."""
    one, table, first = np.ones(1), np.ones((1, 1)), np.zeros(1, np.int64)
    return Problem(table, one, one, one, first, np.arange(2), table, table, table, table, first > 0, 0, 1)
