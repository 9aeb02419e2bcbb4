"""How much of each product some optimal plan moves at most: the program's big-M values.

Goods move to meet demand, or because a minimum forces them to. What is forced may be turned into other
products, which in turn need their other materials.
"""

import numpy as np

from scnd.arrays import Floats, ratio, smallest, totals
from scnd.models.supply_chain.network import PLANT, Network


def most_moved(n: Network) -> Floats:
    """By outcome, period and product: through any one site or lane."""
    when, products = (len(n.outcomes), len(n.periods)), len(n.products)
    outcome, period, row = np.indices((*when, len(n.demand.site)), sparse=True)
    index = tuple(each.ravel() for each in np.broadcast_arrays(outcome, period, n.demand.product[row]))
    wanted = totals(index, n.spread(n.demand.quantity, len(n.demand.site)).ravel(), (*when, products))
    surplus = _forced(n)
    if len(n.storage.site):  # then goods may move early, and what is forced may move late
        wanted, surplus = np.cumsum(wanted[:, ::-1], axis=1)[:, ::-1], surplus * when[1]
        surplus += np.bincount(n.storage.product, n.storage.initial_stock[0, 0], products)
    for product, material, quantity in zip(*(column[::-1] for column in n.bom), strict=True):
        surplus[product] += surplus[material] / quantity if quantity else 0.0
    most = wanted + surplus
    for product, material, quantity in zip(*n.bom, strict=True):
        most[..., material] += quantity * most[..., product]
    return most


def _forced(n: Network) -> Floats:
    """By product, the most that all minimums together can force in a period, each as if by that product
    alone.
    """
    products, levels = len(n.products), n.lane_levels
    floor, is_plant = n.facilities.min_throughput.max(axis=(0, 2)) * ~n.facilities.closed, n.role == PLANT
    forced = ratio(floor[~is_plant[: len(floor)]].sum(), n.volume, 0.0)
    by_workload = ratio(floor[n.production.site], n.production.workload, 0.0)
    for rows, least in (
        (n.production, np.maximum(by_workload, n.production.min_quantity)),
        (n.storage, n.storage.min_stock),
    ):
        forced += np.bincount(rows.product, least.max(axis=(0, 1)), products)
    by_lane = np.zeros(len(levels.origin))
    np.maximum.at(by_lane, levels.lane, levels.min_quantity.max(axis=(0, 1)))
    forced += ratio(by_lane.sum(), n.weight, 0.0)
    for limit in n.limits:
        if limit.least > 0 and limit.measure in ("flow", "production"):
            forced += limit.least * np.prod(limit.group_shape) * limit.filters["product"]
        if limit.least > 0 and limit.measure == "emissions":
            rates = (n.supply.emissions, n.production.emissions, n.arcs.emissions)
            forced += limit.least / smallest(np.concatenate([each.ravel() for each in rates]))
    return forced
