"""A plan under construction, with the totals that give the cost of a change to it."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Floats, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.search.compiled import kernel


class Draft(NamedTuple):
    level: Ints  # site; -1 where closed
    site: Ints  # demand; -1 where not yet served
    served: Ints  # site; how many it serves
    load: Floats  # site
    mean: Floats  # site, product
    variance: Floats  # site, product


def empty_draft(p: DenseProblem, level: Ints) -> Draft:
    sites, pools = len(level), p.mean_rate.shape
    unserved = np.full(len(p.volume), -1)
    return Draft(
        level.copy(), unserved, np.zeros(sites, np.int64), np.zeros(sites), np.zeros(pools), np.zeros(pools)
    )


@kernel
def has_room(p: DenseProblem, draft: Draft, demand: int, site: int) -> bool:
    level = draft.level[site]
    return (level >= 0) & (draft.load[site] + p.volume[demand] <= p.capacity[site, level] * FITS)


@kernel
def cost_change(p: DenseProblem, draft: Draft, demand: int, site: int, sign: float) -> float:
    """Of adding the demand to the site (sign 1) or taking it away (-1): the last three terms of (12)."""
    product = p.product[demand]
    mean, variance = draft.mean[site, product], draft.variance[site, product]
    new_mean, new_variance = abs(mean + sign * p.mean[demand]), abs(variance + sign * p.variance[demand])
    return (
        sign * p.cost[site, demand]
        + p.mean_rate[site, product] * (np.sqrt(new_mean) - np.sqrt(abs(mean)))
        + p.variance_rate[site, product] * (np.sqrt(new_variance) - np.sqrt(abs(variance)))
    )


@kernel
def update(p: DenseProblem, draft: Draft, demand: int, site: int, sign: float) -> None:
    """Add the demand to the site (sign 1) or take it away (-1)."""
    draft.site[demand] = site if sign > 0 else -1
    draft.served[site] += int(sign)
    draft.load[site] += sign * p.volume[demand]
    draft.mean[site, p.product[demand]] += sign * p.mean[demand]
    draft.variance[site, p.product[demand]] += sign * p.variance[demand]


@kernel
def cheapest_site(p: DenseProblem, draft: Draft, demand: int, limit: float) -> tuple[int, float]:
    """The other open site with room that adds least, if that is below `limit`; else -1."""
    best = -1
    for site in range(len(draft.level)):
        # Stock never costs less for an added demand, so the lane alone can rule a site out.
        if draft.level[site] >= 0 and p.cost[site, demand] < limit and site != draft.site[demand]:
            added = cost_change(p, draft, demand, site, 1.0)
            if added < limit and has_room(p, draft, demand, site):
                best, limit = site, added
    return best, limit


@kernel
def cheapest_level(p: DenseProblem, site: int, load: float) -> int:
    """Among those that hold the load; -1 if none does."""
    best, least = -1, np.inf
    for level in range(p.capacity.shape[1]):
        if load <= p.capacity[site, level] * FITS and p.fixed_cost[site, level] < least:
            best, least = level, p.fixed_cost[site, level]
    return best


@kernel
def open_count(draft: Draft) -> int:
    count = 0
    for level in draft.level:
        count += level >= 0
    return count


@kernel
def recount(p: DenseProblem, draft: Draft) -> float:
    """Sum the totals afresh, which sheds rounding errors, and return the cost (44)."""
    for site in range(len(draft.level)):
        draft.served[site], draft.load[site] = 0, 0.0
        for product in range(draft.mean.shape[1]):
            draft.mean[site, product], draft.variance[site, product] = 0.0, 0.0
    cost = 0.0
    for demand in range(len(draft.site)):
        update(p, draft, demand, draft.site[demand], 1.0)
        cost += p.cost[draft.site[demand], demand]
    for site in range(len(draft.level)):
        if draft.level[site] >= 0:
            cost += p.fixed_cost[site, draft.level[site]]
            for product in range(draft.mean.shape[1]):
                cost += p.mean_rate[site, product] * np.sqrt(draft.mean[site, product])
                cost += p.variance_rate[site, product] * np.sqrt(draft.variance[site, product])
    return cost
