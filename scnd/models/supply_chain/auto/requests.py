"""The passes over the requests of one outcome and period, and the subproblem's state, which they work on."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.supply_chain.auto.activities import Activities
from scnd.models.supply_chain.auto.deliveries import Deliveries
from scnd.models.supply_chain.auto.offers import Offers
from scnd.models.supply_chain.auto.paths import Paths
from scnd.models.supply_chain.auto.pricing import BATCH, Pricing, prepare, price, screen
from scnd.models.supply_chain.auto.rows import Rows
from scnd.models.supply_chain.auto.schedules import Schedules
from scnd.search.compiled import lean_kernel


class Subproblem(NamedTuple):
    rows: Rows
    activities: Activities
    deliveries: Deliveries
    weight: Floats  # outcome, period; probability times discount
    fixed_cost: Floats  # period, facility, option
    extra_handling: Floats  # likewise; beyond the facility's least, which the paths bear
    sales: float  # if all demand were met
    allowed: Bools  # period, facility, option; given
    paths: Paths
    offers: Offers
    schedules: Schedules
    pricing: Pricing
    cheapest: Floats  # outcome, period, request; a unit's cost in the design last evaluated
    room: Floats  # facility; scratch
    unlimited: Floats  # infinity for each request of a batch


@lean_kernel
def offer(s: Subproblem, multipliers: Floats, subgradient: Floats, o: int, t: int) -> float:
    """Offer each request to the sites where its reduced cost is negative. Returns u's part of the bound."""
    d, p, weight, (node, row), bound = s.deliveries, s.pricing, s.weight[o, t], _starts(s, o, t), 0.0
    u, units, volume = multipliers[row:], d.units[o, t], d.volume[o, t]
    prepare(p, d, s.paths.cost[node:], multipliers, o, t)
    s.offers.filled[o, t] = 0
    for start in range(0, len(units), BATCH):
        stop = min(start + BATCH, len(units))
        screen(p, d, start, u[start:stop], weight, False)
        price(p, d, start, stop, multipliers, weight, o, t)
        _add_offers(s.offers, p, o, t, start, u[start:stop], units[start:stop], volume[start:stop])
    for request in range(len(units)):
        met, cost = _met(d, o, t, request, weight, u[request])
        bound, subgradient[row + request] = bound + cost, units[request] * met
    return bound


@lean_kernel
def _add_offers(
    offers: Offers, p: Pricing, o: int, t: int, start: int, u: Floats, units: Floats, volume: Floats
) -> None:
    filled, requests, entries = offers.filled[o, t], offers.request[o, t], offers.entry[o, t]
    volumes, gains = offers.volume[o, t], offers.gain[o, t]
    for place in range(len(u)):
        per_volume = units[place] / volume[place]
        for i in range(np.uintp(p.first[place]), np.uintp(p.first[place + 1] if units[place] else 0)):
            if p.cost[i] < u[place]:
                slot = np.uintp(offers.first[p.site[i]] + filled[p.site[i]])
                requests[slot], entries[slot], volumes[slot] = start + place, p.entry[i], volume[place]
                gains[slot] = (u[place] - p.cost[i]) * per_volume
                filled[p.site[i]] += 1


@lean_kernel
def assign(s: Subproblem, v: Floats, o: int, t: int) -> float:
    """Give each request its cheapest source in the design. Returns their cost."""
    d, p, weight, cheapest, bound = s.deliveries, s.pricing, s.weight[o, t], s.cheapest[o, t], 0.0
    s.offers.filled[o, t], cheapest[:] = 0, np.inf
    prepare(p, d, s.paths.cost[_starts(s, o, t)[0] :], v, o, t)
    for start in range(0, len(cheapest), BATCH):
        stop = min(start + BATCH, len(cheapest))
        for is_first in (True, False):  # the cost of the nearest source screens out most others
            _price_in_design(s, v, o, t, start, cheapest[start:stop], is_first)
            for request in range(start, stop):
                lowest, best = np.inf, 0
                for i in range(np.uintp(p.first[request - start]), np.uintp(p.first[request - start + 1])):
                    best, lowest = (int(np.int64(i)), p.cost[i]) if p.cost[i] < lowest else (best, lowest)
                cheapest[request] = lowest
                if not is_first:
                    met, cost = _met(d, o, t, request, weight, lowest)
                    bound += cost
                    if lowest < np.inf and d.units[o, t, request] > 0:
                        _add_offer(s.offers, o, t, p.site[best], request, p.entry[best], met)
    return bound


@lean_kernel
def mark_cheap(s: Subproblem, v: Floats, margin: float, marks: Bools) -> None:
    """After `evaluate_design`: the options within `margin` of the cheapest, and the cheapest with room."""
    d, p, unlimited = s.deliveries, s.pricing, s.unlimited
    for o, t in np.ndindex(s.weight.shape):
        prepare(p, d, s.paths.cost[_starts(s, o, t)[0] :], v, o, t)
        for site in range(len(s.room)):
            s.room[site] = s.offers.capacity[o, t, site, s.schedules.choice[t, site]]
        for request in range(s.cheapest.shape[2]):
            place, orders = request % BATCH, d.first_order[request + 1] - d.first_order[request]
            if place == 0:
                _price_in_design(s, v, o, t, request, unlimited[: s.cheapest.shape[2] - request], False)
            near, volume = s.cheapest[o, t, request] + margin * s.weight[o, t], d.volume[o, t, request]
            lowest, best = np.inf, -1
            for i in range(p.first[place], p.first[place + 1], orders):
                if p.cost[i] <= near < np.inf:
                    marks[o, t, p.entry[i] : p.entry[i] + orders] = True
                if p.cost[i] < lowest and volume <= s.room[p.site[i]]:
                    lowest, best = p.cost[i], i
            if best >= 0:
                marks[o, t, p.entry[best] : p.entry[best] + orders] = True
                s.room[p.site[best]] -= volume


@lean_kernel
def _price_in_design(
    s: Subproblem, v: Floats, o: int, t: int, start: int, ceiling: Floats, only_one: bool
) -> None:
    """With the handling at each site's level."""
    d, p, weight, choice = s.deliveries, s.pricing, s.weight[o, t], s.schedules.choice[t]
    screen(p, d, start, ceiling, weight, only_one)
    price(p, d, start, start + len(ceiling), v, weight, o, t)
    for place in range(len(ceiling)):
        units, volume = d.units[o, t, start + place], d.volume[o, t, start + place]
        per_unit = weight * volume / units if units else 0.0
        for i in range(np.uintp(p.first[place]), np.uintp(p.first[place + 1])):
            p.cost[i] += per_unit * s.extra_handling[t, p.site[i], np.uintp(choice[p.site[i]])]


@lean_kernel
def _met(d: Deliveries, o: int, t: int, request: int, weight: float, unit_cost: float) -> tuple[float, float]:
    """The share of a request that is worth meeting at this cost, and what the request then costs in all."""
    order, units = np.uintp(d.first_order[request]), d.units[o, t, request]
    unmet_cost = weight * d.unmet_cost[o, t, order]
    met = 1 - d.unmet_share[o, t, order] if unmet_cost < unit_cost else 1.0
    cost = ((1 - met) * unmet_cost if met < 1 else 0.0) + (met * unit_cost if met > 0 else 0.0)
    return met, units * cost if units else 0.0


@lean_kernel
def _add_offer(offers: Offers, o: int, t: int, site: int, request: int, entry: int, taken: float) -> None:
    slot = offers.first[site] + offers.filled[o, t, site]
    offers.request[o, t, slot], offers.entry[o, t, slot], offers.gain[o, t, slot] = request, entry, taken
    offers.filled[o, t, site] += 1


@lean_kernel
def deliver(s: Subproblem, subgradient: Floats, o: int, t: int) -> None:
    """Add the offers taken to the rows that count them, and to what is wanted of the paths."""
    d, offers, (node, row) = s.deliveries, s.offers, _starts(s, o, t)
    coefficient = d.coefficient[:, o % d.coefficient.shape[1], t % d.coefficient.shape[2]]
    for site in range(len(offers.first)):
        for slot in range(offers.first[site], offers.first[site] + offers.filled[o, t, site]):
            request, entry = np.int64(offers.request[o, t, slot]), np.int64(offers.entry[o, t, slot])
            first, fraction = d.first_order[request], offers.gain[o, t, slot]
            for i in range(d.first_order[request + 1] - first if fraction > 0 else 0):
                amount = fraction * d.quantity[o, t, first + i]
                s.paths.wanted[node + site * len(s.pricing.least_path) + d.product[first + i]] += amount
                if row < len(subgradient):
                    subgradient[row + request] -= amount
                for k in range(len(d.groups)):
                    if d.first_row[k, o, t] >= 0:
                        subgradient[d.first_row[k, o, t] + d.group[k, entry + i]] += (
                            coefficient[k, entry + i] * amount
                        )


@lean_kernel
def _starts(s: Subproblem, o: int, t: int) -> tuple[int, int]:
    """Of an outcome and period: the first node of goods ready to leave, and the first multiplier u."""
    _, periods, requests = s.cheapest.shape
    node = s.activities.leaving + (o * periods + t) * s.pricing.path_cost.size
    return node, len(s.rows.constant) + (o * periods + t) * requests
