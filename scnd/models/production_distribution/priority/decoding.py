"""From priorities to shipments: each demand in its turn takes the cheapest route that still has room."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.production_distribution.priority.chromosome import DEMANDS, START
from scnd.models.production_distribution.priority.draft import (
    CUSTOMER,
    MADE_IN,
    PERIOD,
    PLANT,
    PRODUCT,
    SOURCE,
    Draft,
    Terms,
)
from scnd.models.production_distribution.priority.sites import (
    add_route,
    choose_setups,
    choose_sites,
    fixed_cost,
)
from scnd.search.compiled import lean_kernel

_ROUNDING = 1e-9  # the share of a demand that may stay behind when capacity is exactly enough


@lean_kernel
def decode(terms: Terms, draft: Draft, genes: Ints, capacity: Floats, price: Floats) -> float:
    """The plan's cost, with `price` added to each unit of output. `capacity` and `price` are by setup.

    A draft that leaves demand unmet is penalised (section 3.1.2): it gets `terms.ceiling` or more.
    """
    periods, _, customers = terms.demand.shape
    plants, demands = capacity.shape[1], len(draft.queue)
    choose_setups(terms, draft, genes, capacity, choose_sites(terms, draft, genes) > 0)
    cost, unmet, total, shipment = 0.0, 0.0, 0.0, 0
    for period in range(periods):
        lanes = terms.delivery_cost[period % len(terms.delivery_cost)]
        total += terms.period_demand[period]
        for source in range(len(draft.outlet)):
            draft.outlet[source] = np.inf if source < plants else terms.warehouse_capacity[source - plants]
        senders = _list_senders(terms, draft, price, period)
        for demand in range(demands):
            draft.queue[demands - 1 - genes[terms.layout[DEMANDS, START] + period * demands + demand]] = (
                demand
            )
        for demand in draft.queue:
            product, customer = demand // customers, demand % customers
            left = terms.demand[period, product, customer]
            negligible, landed, lane = left * _ROUNDING, draft.landed[product], lanes[product, customer]
            while left > negligible:
                source, least = 0, np.inf
                for sender in draft.senders[:senders]:
                    if landed[sender] + lane[sender] < least:
                        source, least = sender, landed[sender] + lane[sender]
                if least == np.inf:
                    if not add_route(terms, draft, period, product, customer, left):
                        unmet += left
                        break
                    senders = _list_senders(terms, draft, price, period)
                    continue
                made_in, plant = draft.origin[product, source, 0], draft.origin[product, source, 1]
                sent = min(left, draft.room[made_in, plant], draft.outlet[source])
                if sent <= 0:  # landed costs only rise as room runs out, so they are renewed when found stale
                    _find_origin(terms, draft, price, period, product, source)
                    continue
                left -= sent
                cost += sent * least
                draft.room[made_in, plant] -= sent
                draft.outlet[source] -= sent
                draft.output[made_in, plant] += sent
                draft.in_use[source] = draft.in_use[plant] = True
                row = draft.route[shipment]
                row[PERIOD], row[PRODUCT], row[SOURCE], row[CUSTOMER] = period, product, source, customer
                row[MADE_IN], row[PLANT], draft.quantity[shipment] = made_in, plant, sent
                shipment += 1
    draft.shipments[0] = shipment
    return terms.ceiling * (1 + unmet / total) if unmet > 0 else cost + fixed_cost(terms, draft)


@lean_kernel
def _list_senders(terms: Terms, draft: Draft, price: Floats, period: int) -> int:
    count = 0
    for source in range(len(draft.chosen)):
        if draft.set_up[period, source] if source < price.shape[1] else draft.chosen[source]:
            draft.senders[count] = source
            count += 1
            for product in range(len(draft.landed)):
                _find_origin(terms, draft, price, period, product, source)
    return count


@lean_kernel
def _find_origin(terms: Terms, draft: Draft, price: Floats, period: int, product: int, source: int) -> None:
    """The cheapest setup with room that can put the product at the source in this period."""
    plants, least = price.shape[1], np.inf
    origin = draft.origin[product, source]
    if source < plants:
        origin[0], origin[1] = period, source
        if draft.room[period, source] > 0:
            least = terms.production_cost[period, product, source] + price[period, source]
    elif draft.outlet[source] > 0:
        warehouse = source - plants
        for made_in in range(period + 1):
            transfer = terms.transfer_cost[made_in % len(terms.transfer_cost), product, warehouse]
            held = terms.held[period, product, warehouse] - terms.held[made_in, product, warehouse]
            for plant in range(plants):
                if draft.set_up[made_in, plant] and draft.room[made_in, plant] > 0:
                    cost = terms.production_cost[made_in, product, plant] + price[made_in, plant]
                    if cost + transfer[plant] + held < least:
                        least, origin[0], origin[1] = cost + transfer[plant] + held, made_in, plant
    draft.landed[product, source] = least
