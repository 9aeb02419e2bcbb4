"""Section 4.3: a feasible plan from the relaxed problem's solution."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.lagrangian.draft import (
    Draft,
    book,
    cheapest_level,
    cheapest_site,
    cost_change,
    empty_draft,
    has_room,
    open_count,
)
from scnd.models.location_inventory.problem import Problem
from scnd.search.compiled import kernel


def repair(p: Problem, level: Ints, share: Floats, largest_first: Ints) -> Draft | None:
    """Tasks served once keep their site; those served by none come next, and those served too often last."""
    served = share.sum(axis=0)
    case = np.where(served == 0, 2, np.where(served <= 1, 1, 3))
    by_case = largest_first[np.argsort(case[largest_first], kind="stable")]
    # If a large task is left without room, packing purely by size may still succeed.
    attempts = (
        (by_case, np.where(case == 1, share.argmax(axis=0), -1)),
        (largest_first, np.full(len(case), -1)),
    )
    for order, kept_site in attempts:
        draft = empty_draft(p, level)
        if _assign(p, draft, order, kept_site):
            return draft
    return None


@kernel
def _assign(p: Problem, draft: Draft, order: Ints, kept_site: Ints) -> bool:
    for task in order:
        site = kept_site[task]
        if site < 0 or not has_room(p, draft, task, site):
            site, _ = cheapest_site(p, draft, task, np.inf)
        if site < 0:
            site = _add_room(p, draft, task)
        if site < 0:
            return False
        book(p, draft, task, site, 1.0)
    return True


@kernel
def _add_room(p: Problem, draft: Draft, task: int) -> int:
    """Section 4.2's remedy: raise a level or open a site, whichever serves the task for less."""
    may_open = open_count(draft) < p.max_open
    best, best_level, least = -1, -1, np.inf
    for site in range(len(draft.level)):
        level, now = cheapest_level(p, site, draft.load[site] + p.volume[task]), draft.level[site]
        if level >= 0 and (now >= 0 or may_open):
            added = p.fixed_cost[site, level] - (p.fixed_cost[site, now] if now >= 0 else 0.0)
            added += cost_change(p, draft, task, site, 1.0)
            if added < least:
                best, best_level, least = site, level, added
    if best >= 0:
        draft.level[best] = best_level
    return best
