"""How much of each product some optimal plan moves at most: the program's big-M values.

Goods move to meet demand, or because a minimum forces them to. What is forced may be turned into other
products, which in turn need their other materials.
"""

import numpy as np

from scnd.arrays import Floats, finite, ratio, smallest, totals
from scnd.models.supply_chain.network import CUSTOMER, PLANT, Network


def most_moved(n: Network, fixed: Floats | float = 0.0) -> Floats:
    """By outcome, period and product: through any one site or lane.

    `fixed` is by product: what moves in a period on flows that the caller will fix.
    """
    when, products = (len(n.outcomes), len(n.periods)), len(n.products)
    outcome, period, row = np.indices((*when, len(n.demand.site)), sparse=True)
    index = tuple(each.ravel() for each in np.broadcast_arrays(outcome, period, n.demand.product[row]))
    wanted = totals(index, n.spread(n.demand.quantity, len(n.demand.site)).ravel(), (*when, products))
    forced = _forced_at_sites(n) + _forced_by_limits(n) + fixed
    volume = float((_with_surplus(n, wanted, forced) @ n.volume).max())
    return _with_surplus(n, wanted, forced + _forced_on_lanes(n, volume))


def _with_surplus(n: Network, wanted: Floats, forced: Floats) -> Floats:
    """`forced` is by product: what minimums can force in a period, each as if by that product alone."""
    surplus = forced.copy()
    if len(n.storage.site):  # then goods may move early, and what is forced may move late
        wanted, surplus = np.cumsum(wanted[:, ::-1], axis=1)[:, ::-1], surplus * len(n.periods)
        surplus += np.bincount(n.storage.product, n.storage.initial_stock[0, 0], len(n.products))
    # What can end in no stock, even as part of another product, is made only to be sold, but may circle.
    can_stay = np.isin(np.arange(len(n.products)), n.storage.product)
    for product, material in zip(n.bom.product, n.bom.material, strict=True):
        can_stay[material] |= can_stay[product]
    for product, material, quantity in zip(*(column[::-1] for column in n.bom), strict=True):
        surplus[product] += surplus[material] / quantity if quantity and can_stay[product] else 0.0
    made = wanted + surplus * can_stay
    for product, material, quantity in zip(*n.bom, strict=True):
        made[..., material] += quantity * made[..., product]
    return np.asarray(made + surplus * ~can_stay)


def _forced_at_sites(n: Network) -> Floats:
    floor, is_plant = n.facilities.min_throughput.max(axis=(0, 2)) * ~n.facilities.closed, n.role == PLANT
    forced = ratio(floor[~is_plant[: len(floor)]].sum(), n.volume, 0.0)
    by_workload = ratio(floor[n.production.site], n.production.workload, 0.0)
    for rows, least in (
        (n.production, np.maximum(by_workload, n.production.min_quantity)),
        (n.storage, n.storage.min_stock),
    ):
        forced += np.bincount(rows.product, least.max(axis=(0, 1)), len(n.products))
    return forced


def _forced_by_limits(n: Network) -> Floats:
    forced = np.zeros(len(n.products))
    for limit in n.limits:
        if limit.least > 0 and limit.measure in ("flow", "production"):
            forced += limit.least * np.prod(limit.group_shape) * limit.filters["product"]
        if limit.least > 0 and limit.measure == "emissions":
            rates = (n.supply.emissions, n.production.emissions, n.arcs.emissions)
            forced += limit.least / smallest(np.concatenate([each.ravel() for each in rates]))
    return forced


def _forced_on_lanes(n: Network, volume: float) -> Floats:
    """What it takes to fill trucks to their minimum weight, given the most `volume` that moves otherwise.

    Bulky goods may need many trucks, and each of them needs its filling, which takes up volume too.
    """
    levels = n.lane_levels
    # A lane to a customer carries no more than its demand.
    least = levels.min_quantity.max(axis=(0, 1)) * (n.role[levels.destination[levels.lane]] != CUSTOMER)
    rows = np.flatnonzero(least)
    least, trucks = least[rows, None], levels.max_count.max(axis=(0, 1))[rows, None]
    space = np.where(levels.volume_capacity > 0, levels.volume_capacity, np.inf).min(axis=(0, 1))[rows, None]
    spare = n.weight - least / space * n.volume  # a unit's weight beyond what its own volume calls for
    is_filling = (spare > 1e-9 * n.weight) & (trucks > 1)
    for_one = ratio(least, np.where(is_filling, spare, n.weight), 0.0)
    for_bulk = for_one * volume / space * (is_filling & (spare < 0).any(axis=1, keepdims=True))
    for_all = finite(trucks) * ratio(least, n.weight, 0.0)
    by_lane = np.zeros((len(levels.origin), len(n.products)))
    needed = for_one + for_bulk
    np.maximum.at(by_lane, levels.lane[rows], np.where(np.isinf(trucks), needed, np.minimum(needed, for_all)))
    return np.asarray(by_lane.sum(axis=0))
