"""A plan under construction, with the totals that price a change to it."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Floats, Ints
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel


class Draft(NamedTuple):
    level: Ints  # site; -1 where closed
    site: Ints  # task; -1 where not yet served
    tasks: Ints  # site; how many it serves
    load: Floats  # site
    mean: Floats  # site, product
    variance: Floats  # site, product


def empty_draft(p: Problem, level: Ints) -> Draft:
    sites, pools = len(level), p.mean_rate.shape
    unserved = np.full(len(p.volume), -1)
    return Draft(
        level.copy(), unserved, np.zeros(sites, np.int64), np.zeros(sites), np.zeros(pools), np.zeros(pools)
    )


@kernel
def has_room(p: Problem, draft: Draft, task: int, site: int) -> bool:
    level = draft.level[site]
    return (level >= 0) & (draft.load[site] + p.volume[task] <= p.capacity[site, level] * FITS)


@kernel
def cost_change(p: Problem, draft: Draft, task: int, site: int, sign: float) -> float:
    """Of adding the task to the site (sign 1) or taking it away (-1): the last three terms of (12)."""
    product = p.product[task]
    mean, variance = draft.mean[site, product], draft.variance[site, product]
    new_mean, new_variance = abs(mean + sign * p.mean[task]), abs(variance + sign * p.variance[task])
    return (
        sign * p.cost[site, task]
        + p.mean_rate[site, product] * (np.sqrt(new_mean) - np.sqrt(abs(mean)))
        + p.variance_rate[site, product] * (np.sqrt(new_variance) - np.sqrt(abs(variance)))
    )


@kernel
def book(p: Problem, draft: Draft, task: int, site: int, sign: float) -> None:
    """Add the task to the site (sign 1) or take it away (-1)."""
    draft.site[task] = site if sign > 0 else -1
    draft.tasks[site] += int(sign)
    draft.load[site] += sign * p.volume[task]
    draft.mean[site, p.product[task]] += sign * p.mean[task]
    draft.variance[site, p.product[task]] += sign * p.variance[task]


@kernel
def cheapest_site(p: Problem, draft: Draft, task: int, limit: float) -> tuple[int, float]:
    """The other open site with room that adds least, if that is below `limit`; else -1."""
    best = -1
    for site in range(len(draft.level)):
        # Stock never costs less for an added task, so the lane alone can rule a site out.
        if draft.level[site] >= 0 and p.cost[site, task] < limit and site != draft.site[task]:
            added = cost_change(p, draft, task, site, 1.0)
            if added < limit and has_room(p, draft, task, site):
                best, limit = site, added
    return best, limit


@kernel
def cheapest_level(p: Problem, site: int, load: float) -> int:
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
def recount(p: Problem, draft: Draft) -> float:
    """Sum the totals afresh, which sheds rounding errors, and return the cost (44)."""
    for site in range(len(draft.level)):
        draft.tasks[site], draft.load[site] = 0, 0.0
        for product in range(draft.mean.shape[1]):
            draft.mean[site, product], draft.variance[site, product] = 0.0, 0.0
    cost = 0.0
    for task in range(len(draft.site)):
        book(p, draft, task, draft.site[task], 1.0)
        cost += p.cost[draft.site[task], task]
    for site in range(len(draft.level)):
        if draft.level[site] >= 0:
            cost += p.fixed_cost[site, draft.level[site]]
            for product in range(draft.mean.shape[1]):
                cost += p.mean_rate[site, product] * np.sqrt(draft.mean[site, product])
                cost += p.variance_rate[site, product] * np.sqrt(draft.variance[site, product])
    return cost
