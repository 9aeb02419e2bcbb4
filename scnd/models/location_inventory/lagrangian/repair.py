"""Section 4.3: a feasible plan from the relaxed problem's solution."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.models.location_inventory.lagrangian.draft import (
    Draft,
    cheapest_level,
    cheapest_site,
    cost_change,
    empty_draft,
    has_room,
    open_count,
    update,
)
from scnd.search.compiled import kernel


def repair(p: DenseProblem, level: Ints, fraction: Floats, largest_first: Ints) -> Draft | None:
    """Demands served once keep their site. Next come those not served, and last those served too often."""
    served = fraction.sum(axis=0)
    case = np.where(served == 0, 2, np.where(served <= 1, 1, 3))
    by_case = largest_first[np.argsort(case[largest_first], kind="stable")]
    # If a large demand is left without room, packing purely by size may still succeed.
    attempts = (
        (by_case, np.where(case == 1, fraction.argmax(axis=0), -1)),
        (largest_first, np.full(len(case), -1)),
    )
    for order, kept_site in attempts:
        draft = empty_draft(p, level)
        if _assign(p, draft, order, kept_site):
            return draft
    return None


@kernel
def _assign(p: DenseProblem, draft: Draft, order: Ints, kept_site: Ints) -> bool:
    for demand in order:
        site = kept_site[demand]
        if site < 0 or not has_room(p, draft, demand, site):
            site, _ = cheapest_site(p, draft, demand, np.inf)
        if site < 0:
            site = _add_room(p, draft, demand)
        if site < 0:
            return False
        update(p, draft, demand, site, 1.0)
    return True


@kernel
def _add_room(p: DenseProblem, draft: Draft, demand: int) -> int:
    """Section 4.2's remedy: raise a level or open a site, whichever serves the demand for less."""
    may_open = open_count(draft) < p.max_open
    best, best_level, least = -1, -1, np.inf
    for site in range(len(draft.level)):
        level, now = cheapest_level(p, site, draft.load[site] + p.volume[demand]), draft.level[site]
        if level >= 0 and (now >= 0 or may_open):
            added = p.fixed_cost[site, level] - (p.fixed_cost[site, now] if now >= 0 else 0.0)
            added += cost_change(p, draft, demand, site, 1.0)
            if added < least:
                best, best_level, least = site, level, added
    if best >= 0:
        draft.level[best] = best_level
    return best
