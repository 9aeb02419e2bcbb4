"""Which sites and setups a chromosome chooses, and what they cost."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.priority.chromosome import SETUPS, START
from scnd.models.production_distribution.priority.draft import Draft, Terms
from scnd.search.compiled import lean_kernel


@lean_kernel
def choose_sites(terms: Terms, draft: Draft, genes: Ints) -> int:
    """Go down the priorities, within the limits on warehouses. Returns how many warehouses are chosen."""
    plants, optional = terms.setup_cost.shape[1], len(terms.optional)
    count, room = 0, 0.0
    for source in range(len(draft.chosen)):
        draft.in_use[source] = terms.forced_open[source]
        draft.chosen[source] = source < plants or terms.forced_open[source]
        if source >= plants and terms.forced_open[source]:
            count += 1
            room += terms.warehouse_capacity[source - plants]
    for priority in range(2 * optional - 1, -1, -1):
        for gene in range(optional):
            if genes[gene] == priority:
                source, wanted = terms.optional[gene], priority >= optional
                if source < plants:
                    draft.chosen[source] = wanted
                elif count < terms.max_open and (
                    wanted or count < terms.min_open or room < terms.room_needed
                ):
                    draft.chosen[source] = True
                    count += 1
                    room += terms.warehouse_capacity[source - plants]
    return count


@lean_kernel
def choose_setups(terms: Terms, draft: Draft, genes: Ints, capacity: Floats, can_store: bool) -> None:
    """Go down each period's priorities, past the upper half while capacity falls short of demand."""
    periods, plants = capacity.shape
    spare = 0.0
    for period in range(periods):
        start = terms.layout[SETUPS, START] + 2 * plants * period
        spare = (spare if can_store and spare > 0 else 0.0) - terms.period_demand[period]
        for plant in range(plants):
            draft.set_up[period, plant] = False
            draft.output[period, plant], draft.room[period, plant] = 0.0, capacity[period, plant]
        # Plants that the first stage leaves closed rank below all others.
        for priority in range(2 * plants - 1, -2 * plants - 1, -1):
            if priority < plants and spare >= 0:
                break
            for plant in range(plants):
                if genes[start + plant] - (0 if draft.chosen[plant] else 2 * plants) == priority:
                    draft.set_up[period, plant] = True
                    spare += capacity[period, plant]


@lean_kernel
def add_route(terms: Terms, draft: Draft, period: int, product: int, customer: int, wanted: float) -> bool:
    """For a demand that nothing chosen can reach: choose what its cheapest route needs, if there is one."""
    plants, count = draft.room.shape[1], 0
    for source in range(plants, len(draft.chosen)):
        count += draft.chosen[source]
    least, best = np.inf, (0, 0, 0)
    for source in range(len(draft.chosen)):
        lane = terms.delivery_cost[period % len(terms.delivery_cost), product, customer, source]
        stored = source >= plants
        is_new = stored and not draft.chosen[source]
        if lane == np.inf or draft.outlet[source] <= 0 or (is_new and count >= terms.max_open):
            continue
        for made_in in range(0 if stored else period, period + 1):
            for plant in range(plants):
                if draft.room[made_in, plant] <= 0 or not (stored or plant == source):
                    continue
                cost = lane + terms.production_cost[made_in, product, plant]
                fixed = terms.opening_cost[source] if is_new else 0.0
                if stored:
                    warehouse = source - plants
                    cost += terms.transfer_cost[made_in % len(terms.transfer_cost), product, warehouse, plant]
                    cost += terms.held[period, product, warehouse] - terms.held[made_in, product, warehouse]
                if not draft.set_up[made_in, plant]:
                    fixed += terms.setup_cost[made_in, plant]
                    fixed += 0.0 if draft.in_use[plant] else terms.opening_cost[plant]
                if cost * wanted + fixed < least:
                    least, best = cost * wanted + fixed, (source, made_in, plant)
    if least < np.inf:
        draft.chosen[best[0]] = draft.set_up[best[1], best[2]] = True
    return least < np.inf


@lean_kernel
def fixed_cost(terms: Terms, draft: Draft) -> float:
    """Of what is really used, and of the idle warehouses that `min_warehouses` adds."""
    periods, plants = draft.output.shape
    cost, count = 0.0, 0
    for period in range(periods):
        for plant in range(plants):
            if draft.output[period, plant] > 0:
                cost += terms.setup_cost[period, plant]
    for source in range(len(draft.in_use)):
        if draft.in_use[source]:
            cost += terms.opening_cost[source]
            count += source >= plants
    for source in terms.cheapest_first:
        if count < terms.min_open and not draft.in_use[source]:
            cost += terms.opening_cost[source]
            count += 1
    return cost
