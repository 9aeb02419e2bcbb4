"""The lanes to customers, arranged so that a search for the cheap ones can stop early.

A request is what one source must deliver together: one order, or all of a customer's if it takes a single
source. Its options are the ways to do that, the cheapest lane first. An option has an entry for each of the
orders. Most searches end within a request's first few options, so those of all requests are stored together
as a first tier, which stays in the processor's cache. The other options are the second tier.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, group_starts
from scnd.models.supply_chain.auto.activities import lane_charges
from scnd.models.supply_chain.auto.offers import NO_VOLUME
from scnd.models.supply_chain.auto.rows import LimitSide
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.network import BY_CUSTOMER, Network


class Deliveries(NamedTuple):
    """An outcome or period axis marked "or 1" has that length where nothing depends on it."""

    first_order: Ints  # request, and one past the last
    product: Ints  # order
    quantity: Floats  # outcome, period, order
    unmet_cost: Floats  # outcome, period, order; of a unit, lost sales included
    unmet_share: Floats  # outcome, period, order; the most that may go unmet
    units: Floats  # outcome, period, request
    volume: Floats  # likewise
    delivers: Bools  # facility; whether it has a lane to a customer
    first_entry: Ints  # tier; request, and one past the last. An option's entries follow each other.
    site: Ints  # entry
    arc: Ints  # entry
    least_cost: Floats  # entry; in any outcome and period
    cost: Floats  # outcome or 1, period or 1, entry
    # The rows of limits that count deliveries.
    first_row: Ints  # limit, outcome, period; -1 where it does not hold
    groups: Ints  # limit
    group: Ints  # limit, entry
    coefficient: Floats  # limit, outcome or 1, period or 1, entry
    least_coefficient: Floats  # limit; at most 0
    rewarded: Ints  # request; its entries from this one on have no negative coefficient


def make_deliveries(n: Network, sides: list[LimitSide]) -> Deliveries:
    demand, arcs, orders = n.demand, n.arcs, len(n.demand.site)
    arc = np.flatnonzero(arcs.destination >= len(n.facility_names))
    order = demand.find(arcs.destination[arc], arcs.product[arc])
    quantity, share = (np.array(n.spread(each, orders)) for each in (demand.quantity, demand.min_share))

    def of_arcs(varies: Floats) -> Floats:
        return varies[..., arc] if varies.shape[2] > 1 else varies

    cost = of_arcs(arcs.unit_cost) + n.carbon_price * of_arcs(arcs.emissions)
    if len(n.lane_levels.lane):
        keys = (arcs.origin[arc], arcs.destination[arc], arcs.mode[arc], arcs.product[arc])
        cost = cost + lane_charges(n, *keys, quantity[..., order])
    cost = np.broadcast_to(cost, (*cost.shape[:2], len(arc)))
    least_cost = cost.min(axis=(0, 1))

    is_joined = _joined_orders(n, arc, order, (share == 1).all(axis=(0, 1)))
    starts = ~is_joined | (np.diff(demand.site, prepend=-1) > 0)
    request, first_order = np.cumsum(starts) - 1, np.append(np.flatnonzero(starts), orders)
    key = np.where(is_joined[order], arcs.origin[arc], least_cost)
    entries = np.lexsort([key, request[order]])  # stable, so a joined option's entries stay in product order
    if is_joined.any():  # an origin that lacks one of the products is no option
        own = request[order[entries]] * len(n.sites) + arcs.origin[arc[entries]]
        _, option, count = np.unique(own, return_inverse=True, return_counts=True)
        entries = entries[
            ~is_joined[order[entries]] | (count[option] == np.diff(first_order)[request[order[entries]]])
        ]
    own, requests = request[order[entries]], len(first_order) - 1
    rank = np.arange(len(entries)) - group_starts(own, requests)[own]
    tier = (rank >= TUNING.first_tier) & ~is_joined[order[entries]]
    entries = np.append(entries[~tier], entries[tier])
    segment = np.append(own[~tier], own[tier] + requests + 1)
    arc = arc[entries]
    units, volume = (
        np.add.reduceat(quantity * size, first_order[:-1], axis=2) for size in (1.0, n.volume[demand.product])
    )

    counted = [side for side in sides if side.limit.measure not in ("open_sites", "investment", "production")]
    terms = [_limit_terms(n, side, arc) for side in counted]
    shape = np.broadcast_shapes((1, 1, len(arc)), *(coefficient.shape for _, coefficient in terms))
    coefficients = np.array([np.broadcast_to(each, shape) for _, each in terms], dtype=float).reshape(
        len(terms), *shape
    )
    rewarded, negative = (
        np.zeros(requests, dtype=np.int64),
        np.flatnonzero((coefficients < 0).any(axis=(0, 1, 2))),
    )
    np.maximum.at(rewarded, segment[negative] % (requests + 1), negative + 1)
    return Deliveries(
        first_order,
        demand.product.astype(np.int64),
        quantity,
        np.array(n.spread(demand.price + demand.shortage_cost, orders)),
        1 - share,
        units,
        np.maximum(volume, NO_VOLUME * units),
        np.bincount(arcs.origin[arc], minlength=len(n.facility_names)) > 0,
        group_starts(segment, 2 * requests + 1).reshape(2, -1),
        arcs.origin[arc].astype(np.uint32),
        arc,
        least_cost[entries],
        np.array(cost[..., entries], order="C"),
        np.array([side.first for side in counted], dtype=np.int64).reshape(len(terms), *quantity.shape[:2]),
        np.array([np.prod(side.limit.group_shape) for side in counted], dtype=np.int64),
        np.array([group for group, _ in terms], dtype=np.uint32).reshape(len(terms), len(arc)),
        coefficients,
        coefficients.min(axis=(1, 2, 3), initial=0.0),
        rewarded,
    )


def _joined_orders(n: Network, arc: Ints, order: Ints, is_due: Bools) -> Bools:
    """Those of customers with several orders and one source, where an option is simply an origin. The others
    may split here.
    """
    site, arcs = n.demand.site, n.arcs
    is_single = (n.single_source == BY_CUSTOMER) & (np.bincount(site, minlength=len(n.sites)) > 1)
    if is_single.any():
        is_single[site[~is_due | (n.demand.quantity == 0).any(axis=(0, 1))]] = False
        pairs, count = np.unique(order * len(n.sites) + arcs.origin[arc], return_counts=True)
        is_single[site[pairs[count > 1] // len(n.sites)]] = False
    return is_single[site]


def _limit_terms(n: Network, side: LimitSide, arc: Ints) -> tuple[Ints, Floats]:
    limit, arcs = side.limit, n.arcs
    group = np.broadcast_to(
        limit.group_of(**{key: getattr(arcs, key)[arc] for key in limit.filters}), arc.shape
    )
    distance, time, emissions = (
        each[..., arc] if each.shape[2] > 1 else each for each in (arcs.distance, arcs.time, arcs.emissions)
    )
    if limit.measure == "share_within":
        per_unit = 1.0 * ((distance <= limit.distance * (1 + 1e-12)) | (time <= limit.time * (1 + 1e-12)))
    elif limit.measure == "mean_distance":
        per_unit = np.nan_to_num(distance - limit.most)
    else:
        per_unit = emissions if limit.measure == "emissions" else np.ones((1, 1, 1))
    return np.maximum(group, 0), side.sign * per_unit * (group >= 0)
