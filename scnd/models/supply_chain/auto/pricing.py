"""What each request's promising options cost under the multipliers, in one outcome and period.

It works on a batch of requests at a time, one short loop after another. That runs several times faster than
one loop that does all for each request.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.supply_chain.auto.deliveries import Deliveries
from scnd.search.compiled import lean_kernel

BATCH = 128  # requests
_FINITE = 1e300


class Pricing(NamedTuple):
    """Scratch space. A candidate is an entry that may be cheap enough."""

    path_cost: Floats  # product, facility; of goods ready to leave
    least_path: Floats  # product; from any facility
    reward: Floats  # one number: the most that the limits' minimums pay for delivering a unit
    first: Ints  # request of the batch, and one past the last; its first candidate
    entry: Ints  # candidate
    product: Ints  # candidate
    site: Ints  # candidate
    cost: Floats  # candidate; at an option's first entry, that of a unit of the whole request


def empty_pricing(d: Deliveries, products: int, facilities: int) -> Pricing:
    most = BATCH * int(np.diff(d.first_entry).sum(axis=0).max(initial=0)) + 1
    entry, product, site = np.empty((3, min(most, len(d.site) + 1)), dtype=np.uint32)
    paths = np.zeros((products, facilities)), np.zeros(products), np.zeros(1)
    return Pricing(*paths, np.zeros(BATCH + 1, dtype=np.uint32), entry, product, site, np.empty(len(entry)))


@lean_kernel
def prepare(p: Pricing, d: Deliveries, leaving: Floats, v: Floats, o: int, t: int) -> None:
    """`leaving` starts with the paths' costs in this outcome and period, by facility and product."""
    products, facilities = p.path_cost.shape
    p.reward[0], p.least_path[:] = 0.0, np.inf
    for k in range(len(d.groups)):
        highest = 0.0
        for group in range(d.groups[k] if d.first_row[k, o, t] >= 0 else 0):
            highest = max(highest, v[d.first_row[k, o, t] + group])
        p.reward[0] -= highest * d.least_coefficient[k]
    for site in range(facilities):
        for product in range(products):
            cost = p.path_cost[product, site] = leaving[site * products + product]
            if d.delivers[site]:
                p.least_path[product] = min(p.least_path[product], cost)


@lean_kernel
def screen(p: Pricing, d: Deliveries, start: int, ceiling: Floats, weight: float, only_one: bool) -> None:
    """List the options whose cost may be at most their request's `ceiling`, or only the first of those.

    The batch has as many requests as `ceiling`. One with several orders lists all its options.
    """
    found, reward = np.uintp(0), p.reward[0]
    for place in range(len(ceiling)):
        request = np.uintp(start + place)
        order, orders = d.first_order[request], d.first_order[start + place + 1] - d.first_order[request]
        p.first[place], product = found, np.uintp(d.product[order])
        if orders > 1:
            for leading in range(d.first_entry[0, request], d.first_entry[0, start + place + 1], orders):
                for i in range(orders if p.path_cost[product, d.site[leading]] < np.inf else 0):
                    p.entry[found], p.product[found] = leading + i, d.product[order + i]
                    found += np.uintp(1)
            continue
        # The margin allows for rounding, since the cost is summed in another order.
        most = min(ceiling[place] + 1e-12 * (abs(ceiling[place]) + reward), _FINITE)
        path_cost, most_lane, is_over = p.path_cost[product], most - p.least_path[product], False
        enough, rewarded = found + np.uintp(1 if only_one else len(p.entry)), np.uintp(d.rewarded[request])
        for tier in range(2):
            entry, stop = (
                np.uintp(d.first_entry[tier, request]),
                np.uintp(d.first_entry[tier, start + place + 1]),
            )
            while entry < stop:
                lane = weight * d.least_cost[entry] - (reward if entry < rewarded else 0.0)
                if lane > most_lane or found == enough:
                    is_over = True
                    break
                p.entry[found], p.product[found] = entry, product
                found += np.uintp(path_cost[d.site[entry]] + lane <= most)
                entry += np.uintp(1)
            if is_over:
                break
    p.first[len(ceiling)] = found


@lean_kernel
def price(p: Pricing, d: Deliveries, start: int, stop: int, v: Floats, weight: float, o: int, t: int) -> None:
    """Each candidate's path, lane and terms in the limits."""
    found, lane_cost = p.first[stop - start], d.cost[o % d.cost.shape[0], t % d.cost.shape[1]]
    for i in range(found):
        lane, p.site[i] = lane_cost[p.entry[i]], d.site[p.entry[i]]
        p.cost[i] = p.path_cost[p.product[i], p.site[i]] + (lane * weight if lane < np.inf else np.inf)
    for k in range(len(d.groups)):
        if d.first_row[k, o, t] >= 0:
            coefficient = d.coefficient[k, o % d.coefficient.shape[1], t % d.coefficient.shape[2]]
            own, group = v[d.first_row[k, o, t] :], d.group[k]
            for i in range(found):
                p.cost[i] += coefficient[p.entry[i]] * own[group[p.entry[i]]]
    for request in range(start, stop if d.first_order[stop] - d.first_order[start] > stop - start else start):
        quantity = d.quantity[o, t, d.first_order[request] : d.first_order[request + 1]]
        if len(quantity) > 1:
            for i in range(p.first[request - start], p.first[request - start + 1], len(quantity)):
                total = 0.0
                for order in range(len(quantity)):
                    total += p.cost[i + order] * quantity[order]
                    p.cost[i + order] = np.inf
                p.cost[i] = total / d.units[o, t, request]
