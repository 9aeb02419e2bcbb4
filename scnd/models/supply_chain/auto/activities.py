"""All that happens before a delivery, as a hypergraph: supplying, making, moving, keeping and shipping.

A node is a product at a facility in an outcome and period, either there or ready to leave. An activity yields
one unit at its head from amounts at its inputs. Costs are weighted by probability and discount.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, group_starts, ratio, typical
from scnd.models.supply_chain.auto.rows import RowBuilder
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.network import PLANT, Listed, Network, pick

Terms = list[tuple[Ints, Ints, Floats]]  # activities, the nodes or rows that they use, and how much


class Activities(NamedTuple):
    head: Ints  # activity
    cost: Floats  # activity
    decision: Ints  # activity; the period and facility that must be open
    first_input: Ints  # activity, and one past the last
    input_node: Ints
    input_amount: Floats
    first_term: Ints  # activity, and one past the last
    term_row: Ints
    term_coefficient: Floats
    is_ordered: bool  # each input is complete before it is used, so that one pass finds all shortest paths
    leaving: int  # add this to a node to get that of the same goods ready to leave


def lane_charges(
    n: Network, origin: Ints, destination: Ints, mode: Ints, product: Ints, most: Floats
) -> Floats:
    """By outcome, period and arc, the least that a lane's levels cost a unit. `most` is what the arc can
    carry.
    """
    levels = n.lane_levels
    lane = levels.find(origin, destination, mode)
    charge = np.zeros(most.shape if len(levels.lane) else (1, 1, 1))
    if len(on := np.flatnonzero(lane >= 0)) == 0:
        return charge
    lane, weight, volume, units = lane[on], n.weight[product[on]], n.volume[product[on]], most[..., on]
    first, stop = np.searchsorted(levels.lane, lane), np.searchsorted(levels.lane, lane, side="right")

    def of_lane(per_arc: Floats) -> Floats:
        total = np.zeros((*per_arc.shape[:2], len(levels.origin)))
        np.add.at(total.T, lane, per_arc.T)
        return total[..., lane]

    lane_weight, lane_volume, lane_units = of_lane(units * weight), of_lane(units * volume), of_lane(units)
    lowest = np.full(units.shape, np.inf)
    for offset in range((stop - first).max()):
        row = np.minimum(first + offset, stop - 1)
        # A level is taken at least as often as each of weight, volume and units fills it. One must serve for
        # all arcs.
        rooms = (levels.capacity[..., row], levels.volume_capacity[..., row], lane_units)
        fills = np.array(
            [
                ratio(load, room, 0.0)
                for load, room in zip((lane_weight, lane_volume, lane_units), rooms, strict=True)
            ]
        )
        uses = np.array(
            np.broadcast_arrays(
                *(
                    ratio(size, room, 0.0)
                    for size, room in zip((weight, volume, np.ones(1)), rooms, strict=True)
                )
            )
        )
        use = np.take_along_axis(uses, fills.argmax(axis=0)[None], axis=0)[0]
        lowest = np.minimum(
            lowest, levels.fixed_cost[..., row] * use + levels.cost_per_weight[..., row] * weight
        )
    charge[..., on] = lowest
    return charge


class ActivityBuilder:
    def __init__(self, n: Network, rows: RowBuilder, most: Floats, handling_cost: Floats) -> None:
        """`most` is by outcome, period and product; `handling_cost`, the least, by period and facility."""
        self._network, self._rows, self._most, self._handling_cost = n, rows, most, handling_cost
        self._shape = (*most.shape[:2], len(n.facility_names), len(n.products))
        self._leaving, self._count = int(np.prod(self._shape)), 0
        self._parts: list[tuple[Ints, ...]] = []
        self._costs: list[Floats] = []
        self._inputs: Terms = []
        self._terms: Terms = []
        f, everywhere = n.facilities, np.arange(self._shape[2])
        self._works = (f.capacity_share > 0) & ~f.closed
        is_plant = n.role[everywhere] == PLANT
        size = np.maximum(n.volume, n.production.workload.max(initial=0.0))
        ever_used = np.where(is_plant, (most @ size)[..., None], (most @ n.volume)[..., None])[..., None]
        room = np.minimum(finite(f.capacity, 1e300) * f.capacity_share[..., None], ever_used)
        inner = n.arcs.destination < len(everywhere)
        passes_on = np.isin(everywhere, n.arcs.origin[inner]) & f.needs_decision & ~is_plant
        binds = ((room < ever_used) & f.has_level).any(axis=3) | passes_on
        self.throughput_row = rows.capacities(everywhere, room, binds & self._works, typical(size))
        self._add_supply()
        self._add_production()
        self._add_stock()
        self._add_shipping()
        self._room, self._size = room, typical(size)
        self._add_lanes(np.flatnonzero(inner))

    def finish(self) -> Activities:
        n = self._network
        head, stage = (np.concatenate(each) for each in zip(*self._parts, strict=True))
        _, period, site, product = np.unravel_index(head % self._leaving, self._shape)
        depth = np.zeros(len(n.products))  # materials come before what is made of them
        for made, material in zip(n.bom.product[::-1], n.bom.material[::-1], strict=True):
            depth[made] = max(depth[made], depth[material] + 1)
        order = np.lexsort([stage, n.role[site], depth[product], period])
        place = np.argsort(order)

        def compressed(terms: Terms) -> tuple[Ints, Ints, Floats]:
            activity, index, amount = (np.concatenate(each) for each in zip(*terms, strict=True))
            kept = np.flatnonzero((index >= 0) & (amount != 0))
            kept = kept[np.argsort(place[activity[kept]], kind="stable")]
            return (
                group_starts(place[activity[kept]], len(order)).astype(np.uint32),
                index[kept].astype(np.uint32),
                amount[kept],
            )

        inputs, last = compressed(self._inputs), np.full(2 * self._leaving, -1)
        np.maximum.at(last, head, place)
        user = np.repeat(np.arange(len(order)), np.diff(inputs[0]))
        return Activities(
            head[order].astype(np.uint32),
            np.concatenate(self._costs)[order],
            (period * self._shape[2] + site)[order].astype(np.uint32),
            *inputs,
            *compressed(self._terms),
            bool((last[inputs[1]] < user).all()),
            self._leaving,
        )

    def _add(
        self, site: Ints, product: Ints, cost: Floats, stage: int, leaves: bool = False
    ) -> tuple[Ints, ...]:
        """One for each finite cost, by outcome, period and row. Returns them with their outcomes, periods and
        rows.
        """
        cost = self._network.spread(cost, len(site))
        outcome, period, row = at = np.nonzero(np.isfinite(cost) & (self._most[..., product] > 0))
        head = self._node(outcome, period, site[row], product[row]) + leaves * self._leaving
        self._parts.append((head, np.full(len(head), stage)))
        self._costs.append(cost[at] * self._rows.weight[outcome, period])
        self._count += len(head)
        return np.arange(self._count - len(head), self._count), *at

    def _node(self, *keys: Ints) -> Ints:
        return np.ravel_multi_index(keys, self._shape)

    def _limited(self, rows: Listed, capacity: Floats, exists: Bools, ties: bool) -> Ints:
        """Rows for the capacities of products at sites. With `ties`, also unlimited ones that need a
        decision.
        """
        f, most = self._network.facilities, self._most[..., rows.product]
        room = np.minimum(finite(capacity, 1e300) * f.capacity_share[..., rows.site], most)
        where = (
            exists
            & self._works[..., rows.site]
            & ((room < most) | (f.needs_decision[rows.site] & ties))
            & (most > 0)
        )
        return self._rows.capacities(rows.site, room[..., None], where)

    def _add_limit_terms(
        self, added: tuple[Ints, ...], measure: str, emissions: Floats, **keys: Ints
    ) -> None:
        activity, outcome, period, row = added
        for limit, sign, first in self._rows.sides:
            if sign > 0 and limit.measure in (measure, "emissions"):
                is_own = limit.measure == measure
                group = limit.group_of(**{key: at[row] for key, at in keys.items() if is_own})
                index = np.where(
                    (group >= 0) & (first[outcome, period] >= 0), first[outcome, period] + group, -1
                )
                self._terms.append(
                    (activity, index, np.ones(len(row)) if is_own else pick(emissions, outcome, period, row))
                )

    def _add_supply(self) -> None:
        n, supply = self._network, self._network.supply
        cost = np.where(
            self._works[..., supply.site], supply.price + n.carbon_price * supply.emissions, np.inf
        )
        activity, *at = added = self._add(supply.site, supply.product, cost, 0)
        rows = self._limited(supply, supply.capacity, np.isfinite(cost), ties=False)
        self._terms.append((activity, rows[*at], np.ones(len(activity))))
        self._add_limit_terms(added, "", supply.emissions)

    def _add_production(self) -> None:
        n, made = self._network, self._network.production
        largest_lot = np.minimum(made.capacity, self._most[..., made.product])
        cost = made.unit_cost + n.carbon_price * made.emissions + ratio(made.setup_cost, largest_lot, 0.0)
        cost = np.where(
            self._works[..., made.site], cost + made.workload * self._handling_cost[:, made.site], np.inf
        )
        activity, outcome, period, row = added = self._add(made.site, made.product, cost, 0)
        rows = self._limited(made, made.capacity, np.isfinite(cost), ties=True)
        self._terms.append((activity, rows[outcome, period, row], np.ones(len(row))))
        self._terms.append(
            (
                activity,
                self.throughput_row[outcome, period, made.site[row]],
                pick(made.workload, outcome, period, row),
            )
        )
        own, line = np.nonzero(made.product[row, None] == n.bom.product)
        material = self._node(outcome[own], period[own], made.site[row[own]], n.bom.material[line])
        self._inputs.append((activity[own], material, n.bom.quantity[line]))
        self._add_limit_terms(added, "production", made.emissions, site=made.site, product=made.product)

    def _add_stock(self) -> None:
        n, storage, f = self._network, self._network.storage, self._network.facilities
        initial = storage.initial_stock[:1, :1] * (np.arange(len(n.periods)) == 0)[:, None]
        activity, *at = self._add(storage.site, storage.product, np.where(initial > 0, 0.0, np.inf), 0)
        rows = self._rows.capacities(
            storage.site, initial[..., None], n.spread(initial, len(storage.site)) > 0
        )
        self._terms.append((activity, rows[*at], np.ones(len(activity))))

        holding = n.spread(storage.holding_cost, len(storage.site))
        earlier = holding[:, :-1] * (n.discount[:-1] / n.discount[1:])[:, None]
        cost = np.concatenate([np.full(holding[:, :1].shape, np.inf), earlier], axis=1)
        activity, outcome, period, row = self._add(storage.site, storage.product, cost, 0)
        site, product = storage.site[row], storage.product[row]
        self._inputs.append((activity, self._node(outcome, period - 1, site, product), np.ones(len(row))))
        everywhere = np.arange(len(f.closed))
        binds = (np.isfinite(f.storage_capacity) | ~f.has_level).all(axis=2) & np.isin(
            everywhere, storage.site
        )
        rows = self._rows.capacities(
            everywhere,
            finite(f.storage_capacity)[None],
            n.spread(binds.astype(float), len(everywhere)) > 0,
            typical(n.volume),
        )
        self._terms.append((activity, rows[outcome, period - 1, site], n.volume[product]))

    def _add_shipping(self) -> None:
        n, handling = self._network, self._network.handling
        sends = np.zeros(self._shape[2:], dtype=bool)
        sends[n.arcs.origin, n.arcs.product] = True
        site, product = np.nonzero(sends)
        own, volume = handling.find(site, product), n.volume[product] * (n.role[site] != PLANT)
        outcomes, periods = (each[..., None] for each in np.indices(self._shape[:2], sparse=True))
        cost = pick(handling.unit_cost, outcomes, periods, own, 0.0) + volume * self._handling_cost[:, site]
        activity, outcome, period, row = self._add(
            site, product, np.where(self._works[..., site], cost, np.inf), 1, leaves=True
        )
        self._inputs.append(
            (activity, self._node(outcome, period, site[row], product[row]), np.ones(len(row)))
        )
        self._terms.append((activity, self.throughput_row[outcome, period, site[row]], volume[row]))
        rows = self._limited(handling, handling.capacity, np.array(True), ties=False)
        rows = np.dstack([rows, np.full(rows.shape[:2], -1)])
        self._terms.append((activity, rows[outcome, period, own[row]], np.ones(len(row))))

    def _add_lanes(self, arc: Ints) -> None:
        n, arcs = self._network, self._network.arcs
        origin, destination, mode, product = (
            key[arc] for key in (arcs.origin, arcs.destination, arcs.mode, arcs.product)
        )
        unit_cost, emissions = (
            each[..., arc * (each.shape[2] > 1)] for each in (arcs.unit_cost, arcs.emissions)
        )
        cost = (
            unit_cost
            + n.carbon_price * emissions
            + lane_charges(n, origin, destination, mode, product, self._most[..., product])
        )
        added = activity, outcome, period, row = self._add(
            destination, product, np.where(self._works[..., destination], cost, np.inf), 0
        )
        self._inputs.append(
            (
                activity,
                self._node(outcome, period, origin[row], product[row]) + self._leaving,
                np.ones(len(row)),
            )
        )
        self._add_limit_terms(
            added, "flow", emissions, origin=origin, destination=destination, mode=mode, product=product
        )
        first = self._rows.count
        rows = self._lane_ties(origin, destination)
        self._terms.append((activity, rows[outcome, period, row], n.volume[product[row]]))
        self.lane_ties = slice(first, self._rows.count)

    def _lane_ties(self, origin: Ints, destination: Ints) -> Ints:
        """By outcome, period and arc. Without them a plant that is a tenth open could fill its neighbours."""
        n, f, count = self._network, self._network.facilities, self._shape[2]
        pairs, pair = np.unique(origin * count + destination, return_inverse=True)
        origin, destination = np.divmod(pairs, count)
        # What enters a warehouse that keeps no stock is part of its throughput.
        passes = (n.role[destination] != PLANT) & ~np.isin(destination, n.storage.site)
        room = self._room[:, :, destination]
        least = np.where(f.has_level[destination], room, np.inf).min(axis=3)
        is_tighter = least < TUNING.tie_below * self._room.max(axis=3)[..., origin]
        where = passes & is_tighter & f.needs_decision[origin] & ~f.forced_open[origin]
        where &= self._works[..., origin] & self._works[..., destination]
        return self._rows.lane_ties(origin, destination, room, where, self._size)[..., pair]
