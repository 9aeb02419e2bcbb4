"""Today's network: the table `current_flows`, and the sites and lanes that go with it."""

from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, totals
from scnd.models.supply_chain.loading.goods import Goods, time_keys
from scnd.models.supply_chain.loading.lanes import Lanes, has_prices, with_blank_mode
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import CUSTOMER, PLANT, Facilities, Network, Today, pick
from scnd.tables.dataset import Dataset
from scnd.tables.findings import Findings, show
from scnd.tables.schema import ROW

_TABLE = "current_flows"
_SAME = 1e-6  # relative


def read_today(data: Dataset, sites: Sites, goods: Goods, n: Network) -> Today:
    sends, receives = goods.possible_ends()
    listed = _Listed(with_blank_mode(data, _TABLE), n, sends, receives)
    origin, destination, _, product = listed.keys
    is_shipped, count = listed.quantity > 0, len(n.facility_names)
    to_customer = n.role[destination] == CUSTOMER
    cause = "the origin can neither supply, make nor receive this product"
    listed.reject(is_shipped & ~sends[origin, product], "origin", cause)
    cause = "a plant receives only the materials of what it makes"
    listed.reject(is_shipped & ~to_customer & ~receives[destination, product], "destination", cause)
    data.findings.raise_errors()

    used, is_there = is_shipped.any(axis=0), np.zeros(len(n.sites), dtype=bool)
    is_there[:count] = n.facilities.initial_level >= 0
    is_there[origin[used]] = is_there[destination[used]] = receives[destination[used], product[used]] = True
    f = n.facilities
    stand_ins = (n.role[:count] <= PLANT) & (f.forced_open | ~f.needs_decision) & ~is_there[:count]
    closed = ~is_there & np.append(~stand_ins, sites.closed[count:])
    # Whatever is wrong with the lanes themselves has been said already.
    lanes = Lanes(replace(data, findings=Findings()), sites, n.outcomes, listed.lanes)
    arcs, levels = lanes.arcs(sends & ~closed[:, None], receives, closed)

    arc = arcs.find(*listed.keys)
    when = np.arange(len(n.outcomes))[:, None, None], np.arange(len(n.periods))[:, None]
    is_unpriced = np.isinf(pick(arcs.unit_cost, *when, arc, np.inf))
    if has_prices(n.arcs, n.lane_levels):
        is_unpriced |= pick(lanes.is_unpriced, *when, arc, False).astype(bool)
    modes = " and in this mode" * (len(n.modes) > 1)
    cause = f"no lane or rate gives a price for this product between these sites{modes}"
    listed.reject(is_shipped & is_unpriced.any(axis=0), "destination", cause)

    shipped = np.full((len(n.periods), len(arcs.origin)), np.nan)
    shipped[:, arc[arc >= 0]] = listed.quantity[:, arc >= 0]
    is_listed = np.isin(np.arange(len(n.sites)), destination[to_customer])
    _warn_of_other_demand(data, n, listed, is_listed)
    kept = ~is_listed[arcs.destination] | (shipped > 0).any(axis=0)
    network = replace(
        n,
        facilities=_as_they_stand(f, is_there[:count], closed[:count]),
        arcs=arcs.only(kept),
        lane_levels=levels,
        limits=tuple(replace(limit, penalty=np.inf) for limit in n.limits),
    )
    return Today(network, shipped[:, kept], is_listed, stand_ins)


class _Listed:
    """`keys` are the origins, destinations, modes and products, and `quantity` is by period and key."""

    def __init__(self, data: Dataset, n: Network, sends: Bools, receives: Bools) -> None:
        labels = {"origin": n.sites, "destination": n.sites, "mode": n.modes, "product": n.products}
        keys = data.listed(_TABLE, **labels)

        def at(keys: tuple[Ints, ...]) -> dict[str, tuple[tuple[str, ...], Ints]]:
            period = time_keys(data, _TABLE, n.outcomes)["period"]
            return {name: (labels[name], key) for name, key in zip(labels, keys, strict=True)} | {
                "period": (period[0], period[1][0])
            }

        # As in `demand`, * covers only what could be meant: goods in demand, or a plant's materials.
        origin, destination, _, product = keys
        is_meant = np.isin(product, n.demand.product) | (n.role[destination] == PLANT)
        is_meant &= sends[origin, product] & receives[destination, product] | (len(n.products) == 1)
        is_meant |= data.only(_TABLE, "product").at(_TABLE, **at(keys)).listed().any(axis=0)
        lane = np.unique(np.array(keys[:3]), axis=1, return_inverse=True)[1].ravel()
        every, cause = data.at(_TABLE, **at(keys)), "no product in demand can travel here; name the product"
        every.reject_listed(every.listed() & ~np.isin(lane, lane[is_meant]), "destination", cause)
        self.keys = tuple(key[is_meant] for key in keys)
        self.lanes = tuple(np.unique(np.array(self.keys[:3]), axis=1))
        self._view = data.at(_TABLE, **at(self.keys))
        quantity = np.where(self._view.listed(), self._view["quantity"], np.nan)
        self.quantity = np.broadcast_to(quantity, (len(n.periods), len(self.keys[0])))
        self.rows = np.broadcast_to(self._view.rows, self.quantity.shape)

    def reject(self, wrong: Bools, column: str, cause: str) -> None:
        by_period = len(self._view.rows) > 1
        self._view.reject_listed(wrong if by_period else np.atleast_2d(wrong.any(axis=0)), column, cause)


def _as_they_stand(f: Facilities, is_there: Bools, closed: Bools) -> Facilities:
    level, is_settled = np.maximum(f.initial_level, 0), is_there | closed
    return replace(
        f,
        forced_open=is_there,
        closed=closed,
        initial_level=np.where(is_there, level, -1),
        has_level=np.arange(f.has_level.shape[1]) == level[:, None],
        opening_cost=np.zeros_like(f.opening_cost),
        is_free=f.is_free & ~is_settled,
        needs_decision=f.needs_decision | is_settled,
    )


def _warn_of_other_demand(data: Dataset, n: Network, listed: _Listed, is_listed: Bools) -> None:
    """One warning for each customer, on its first difference."""
    _, destination, _, product = listed.keys
    own, wanted = is_listed[destination], is_listed[n.demand.site]
    pairs = np.array(
        [
            np.append(destination[own], n.demand.site[wanted]),
            np.append(product[own], n.demand.product[wanted]),
        ]
    )
    (customer, product), pair = np.unique(pairs, axis=1, return_inverse=True)
    got: Floats = np.array(
        [totals((pair.ravel()[: own.sum()],), finite(each[own]), customer.shape) for each in listed.quantity]
    )
    when = np.arange(len(n.outcomes))[:, None, None], np.arange(len(n.periods))[:, None]
    demand = pick(n.demand.quantity, *when, n.demand.find(customer, product), 0.0)
    demand = np.broadcast_to(demand, (len(n.outcomes), *got.shape))
    at, period, outcome = np.nonzero((np.abs(got - demand) > _SAME * demand).T)
    first_row = np.full(len(n.sites), listed.rows.max())
    np.minimum.at(
        first_row, destination, np.where(listed.rows < 0, listed.rows.max(), listed.rows).min(axis=0)
    )
    for site, first, count in zip(
        *np.unique(customer[at], return_index=True, return_counts=True), strict=True
    ):
        i, t, o = at[first], period[first], outcome[first]
        what = f" of {n.products[product[i]]}" * (len(n.products) > 1)
        what += f" in {n.periods[t]}" * (len(n.periods) > 1)
        others = f" ({count - 1:,} more of its amounts differ)" * bool(count > 1)
        cause = (
            f"'{n.names[site]}' receives {show(float(got[t, i]))}{what} today, but its demand is "
            f"{show(float(demand[o, t, i]))}{f' in outcome {n.outcomes[o]}' * n.has_outcomes}; "
            f"today's network and the plan then do not deliver the same{others}"
        )
        data.findings.warn(_TABLE, cause, data.frames[_TABLE][ROW][int(first_row[site])], "quantity")
