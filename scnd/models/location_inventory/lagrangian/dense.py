"""The problem as the paper has it: a matrix of costs by site and demand."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.errors import ScndError
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.problem import Problem, stock_rates

_MOST_CELLS = 50_000_000  # the method holds about eight such matrices, which is 3 GB


class DenseProblem(NamedTuple):
    """The fields mean what they do in `Problem`."""

    cost: Floats  # site, demand; infinite where there is no lane
    volume: Floats  # demand
    mean: Floats  # demand
    variance: Floats  # demand
    product: Ints  # demand
    mean_rate: Floats  # site, product
    variance_rate: Floats  # site, product
    capacity: Floats  # site, level
    fixed_cost: Floats  # site, level
    forced_open: Bools  # site
    min_open: int
    max_open: int


def make_dense(network: Network, p: Problem) -> DenseProblem:
    sites, demands = len(p.capacity), len(p.volume)
    if sites * demands > _MOST_CELLS:
        raise ScndError(
            f"the method lagrangian needs a cost for every warehouse and demand: {sites:,} x {demands:,} "
            f"here, and it takes at most {_MOST_CELLS:,}. Use the method auto, which holds only the lanes"
        )
    cost = np.full((sites, demands), np.inf)
    cost[p.site, p.demand] = p.cost
    mean_rate, variance_rate = stock_rates(network)
    return DenseProblem(
        cost,
        p.volume,
        p.mean,
        p.variance,
        network.product,
        mean_rate,
        variance_rate,
        p.capacity,
        p.fixed_cost,
        p.forced_open,
        p.min_open,
        p.max_open,
    )


def smallest_dense_problem() -> DenseProblem:
    """One of everything, to compile with."""
    one, table, zero = np.ones(1), np.ones((1, 1)), np.zeros(1, np.int64)
    return DenseProblem(table, one, one, one, zero, table, table, table, table, zero > 0, 0, 1)
