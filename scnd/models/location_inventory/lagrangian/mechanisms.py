"""Sections 4.4 to 4.6: improvement, warehouse exchange and capacity planning."""

import numpy as np

from scnd.arrays import FITS, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.models.location_inventory.lagrangian.draft import (
    Draft,
    cheapest_level,
    cheapest_site,
    cost_change,
    has_room,
    open_count,
    recount,
    update,
)
from scnd.search.compiled import kernel

_GAIN = 1 - 1e-9  # a smaller gain may be rounding, and chasing it might never end


@kernel
def _may_close(p: DenseProblem, draft: Draft, site: int) -> bool:
    return not p.forced_open[site] and open_count(draft) > p.min_open


@kernel
def improve(p: DenseProblem, draft: Draft) -> None:
    """4.4: move single demands while the cost falls. Emptying a site also saves its fixed cost."""
    before, cost = np.inf, recount(p, draft)
    while cost < before * _GAIN:
        for demand in range(len(draft.site)):
            old = draft.site[demand]
            closes = draft.served[old] == 1 and _may_close(p, draft, old)
            saved = -cost_change(p, draft, demand, old, -1.0)
            if closes:
                saved += p.fixed_cost[old, draft.level[old]]
            new, _ = cheapest_site(p, draft, demand, saved * _GAIN)
            if new >= 0:
                update(p, draft, demand, old, -1.0)
                update(p, draft, demand, new, 1.0)
                if closes:
                    draft.level[old] = -1
        before, cost = cost, recount(p, draft)


@kernel
def exchange(p: DenseProblem, draft: Draft, trial: Draft, largest_first: Ints) -> bool:
    """4.5: replace the first warehouse that has a better substitute by its best one. `trial` is scratch."""
    least = recount(p, draft) * _GAIN
    for old in range(len(draft.level)):
        level = draft.level[old]
        if level < 0 or p.forced_open[old]:
            continue
        best = old
        for new in range(len(draft.level)):
            offered = draft.level[new] < 0 and p.fixed_cost[new, level] < np.inf
            if offered and draft.load[old] <= p.capacity[new, level] * FITS:
                _copy(draft, trial)
                cost = _substitute(p, trial, old, new, largest_first)
                if cost < least:
                    best, least = new, cost
        if best != old:
            _substitute(p, draft, old, best, largest_first)
            return True
    return False


@kernel
def _substitute(p: DenseProblem, draft: Draft, old: int, new: int, largest_first: Ints) -> float:
    """The cost after the exchange; infinite if a demand is left with no site."""
    draft.level[new], draft.level[old] = draft.level[old], -1
    for demand in largest_first:
        if draft.site[demand] == old:
            site, _ = cheapest_site(p, draft, demand, np.inf)
            if site < 0:
                return np.inf
            update(p, draft, demand, site, 1.0)
    for demand in largest_first:
        site = draft.site[demand]
        if site != new and p.cost[new, demand] < np.inf and has_room(p, draft, demand, new):
            change = cost_change(p, draft, demand, new, 1.0) + cost_change(p, draft, demand, site, -1.0)
            if change < 0:
                update(p, draft, demand, site, -1.0)
                update(p, draft, demand, new, 1.0)
    return recount(p, draft)


@kernel
def _copy(source: Draft, target: Draft) -> None:
    for demand in range(len(source.site)):
        target.site[demand] = source.site[demand]
    for site in range(len(source.level)):
        target.level[site], target.served[site] = source.level[site], source.served[site]
        target.load[site] = source.load[site]
        for product in range(source.mean.shape[1]):
            target.mean[site, product] = source.mean[site, product]
            target.variance[site, product] = source.variance[site, product]


@kernel
def plan_capacity(p: DenseProblem, draft: Draft) -> float:
    """4.6: lower each warehouse to the cheapest level that holds its load. Returns the plan's cost."""
    for site in range(len(draft.level)):
        if draft.level[site] < 0:
            continue
        level = cheapest_level(p, site, draft.load[site])
        if draft.served[site] == 0 and _may_close(p, draft, site):
            draft.level[site] = -1
        elif level >= 0:
            draft.level[site] = level
    return recount(p, draft)
