"""Local search for location without capacities: Whitaker's fast interchange, with adding and dropping."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, group_starts
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel


class Interchange(NamedTuple):
    first: Ints  # demand, and one past the last; its lanes, the cheapest first
    site: Ints  # lane
    cost: Floats  # lane
    option: Ints  # site; its cheapest level, counted from 1
    fixed_cost: Floats  # site; at that level
    stays_open: Bools  # site
    least: int
    most: int
    unserved: float  # more than any plan costs


def make_interchange(p: Problem, stays_open: Bools) -> Interchange:
    lanes, fixed_cost = np.lexsort([p.cost, p.demand]), p.fixed_cost.min(axis=1)
    unserved = 1.0 + float(finite(fixed_cost).sum() + len(p.volume) * p.cost.max())
    first = group_starts(p.demand[lanes], len(p.volume))
    return Interchange(
        first,
        p.site[lanes],
        p.cost[lanes],
        p.fixed_cost.argmin(axis=1) + 1,
        fixed_cost,
        stays_open,
        p.min_open,
        p.max_open,
        unserved,
    )


@kernel
def descend(p: Interchange, is_open: Bools, moves: int) -> None:
    """Make the best move, in place, until none saves anything or `moves` have been made."""
    sites, demands = len(is_open), len(p.first) - 1
    nearest, second, following = np.zeros(demands), np.zeros(demands), np.zeros(demands, np.int64)
    gain, extra, first_served = np.zeros(sites), np.zeros(sites), np.zeros(sites, np.int64)
    for _ in range(moves):
        count = 0
        for site in range(sites):
            gain[site], first_served[site] = -np.inf if is_open[site] else -p.fixed_cost[site], -1
            count += is_open[site]
        for demand in range(demands):
            nearest[demand], second[demand], found = p.unserved, p.unserved, False
            for lane in range(p.first[demand], p.first[demand + 1]):
                site = p.site[lane]
                if is_open[site] and found:
                    second[demand] = p.cost[lane]
                    break
                if is_open[site]:
                    nearest[demand], found = p.cost[lane], True
                    following[demand], first_served[site] = first_served[site], demand
            for lane in range(p.first[demand], p.first[demand + 1]):
                if p.cost[lane] >= nearest[demand]:
                    break
                gain[p.site[lane]] += nearest[demand] - p.cost[lane]

        best, leaving, entering = 1e-12 * p.unserved, -1, -1
        for site in range(sites if count < p.most else 0):
            if gain[site] > best:
                best, entering = gain[site], site
        for closed in range(sites):
            if not is_open[closed] or p.stays_open[closed]:
                continue
            # Its demands go to their second site, unless the entering one wins back some of that loss.
            saving, demand, extra[:] = p.fixed_cost[closed], first_served[closed], 0.0
            while demand >= 0:
                saving -= second[demand] - nearest[demand]
                for lane in range(p.first[demand], p.first[demand + 1]):
                    if p.cost[lane] >= second[demand]:
                        break
                    extra[p.site[lane]] += second[demand] - max(p.cost[lane], nearest[demand])
                demand = following[demand]
            if saving > best and count > p.least:
                best, leaving, entering = saving, closed, -1
            for site in range(sites):
                if saving + gain[site] + extra[site] > best:
                    best, leaving, entering = saving + gain[site] + extra[site], closed, site
        if leaving < 0 and entering < 0:
            return
        for site in (leaving, entering):
            if site >= 0:
                is_open[site] = site == entering
