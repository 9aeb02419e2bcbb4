"""Lanes from two sources: those that `lanes` lists, and those that `rates` make from distances."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.models.common.distances import AT_LIMIT, Positions
from scnd.models.common.edges import Edges
from scnd.tables.dataset import Dataset, View
from scnd.tables.resolver import ANY, Resolver
from scnd.tables.schema import ROW, WILDCARD

Pairs = tuple[Ints, Ints]


@dataclass(frozen=True)
class _Sites:
    """The origins or the destinations of an echelon."""

    labels: Labels
    roles: Labels  # those that occur
    role: Ints  # each site's, among `roles`
    points: Floats
    usable: Bools  # not closed


@dataclass(frozen=True)
class _Echelon:
    """Two sets of sites, and the rates between them by product, origin's role and destination's role."""

    products: Labels
    origins: _Sites
    destinations: _Sites
    twin: Ints  # each destination's position among the origins, or -1
    has_rate: Bools
    cost_per_distance: Floats
    max_distance: Floats

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.products), len(self.origins.labels), len(self.destinations.labels)

    def code(self, product: Ints, origin: Ints, destination: Ints) -> Ints:
        """A number for each edge that sorts as `Edges` does."""
        return (product.astype(np.int64) * self.shape[1] + origin) * self.shape[2] + destination

    def rate_of(self, product: Ints, origin: Ints, destination: Ints) -> tuple[tuple[Ints, ...], Bools]:
        """Each edge's index into the rates, and whether a rate applies to it, whatever its length."""
        rate = product, self.origins.role[origin], self.destinations.role[destination]
        return rate, self.has_rate[rate] & (self.twin[destination] != origin)


class Lanes:
    """Ask for each echelon's edges, then call `report`."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._positions = Positions(data)
        self._roles: dict[str, str] = dict(data.frames["sites"].select("site", "role").iter_rows())
        self._used: set[tuple[str, str, str]] = set()  # origin role, destination role, product

    def edges(
        self,
        origins: Labels,
        destinations: Labels,
        products: Labels,
        periods: Labels = (),
        wanted: Pairs | None = None,
    ) -> Edges:
        """An edge for each origin, destination and product that has a lane in some period.

        `wanted` holds positions of products and of destinations; only edges that end in such a pair are made.
        """
        data, echelon = self._data, self._echelon(origins, destinations, products)
        labels = {"product": products, "origin": origins, "destination": destinations}
        timed = {"period": periods} if periods and data.names("lanes", "period") else {}
        lanes = Resolver(data.frame("lanes"), timed | labels)
        ends = _distinct_ends(wanted, len(products), len(destinations))
        codes = _distinct([*self._listed(echelon, lanes, ends), *self._rated(echelon, ends)])
        product, origin, destination = (
            column.astype(np.int32) for column in np.unravel_index(codes, np.maximum(echelon.shape, 1))
        )
        period = [np.arange(len(periods))[:, None]] if timed else []
        view = View(data, "lanes", lanes, [*period, product[None], origin[None], destination[None]])
        distance = self._positions.along(
            echelon.origins.points, echelon.destinations.points, origin, destination
        )
        if not data.has("rates"):
            return Edges(origin, destination, product, view.where_listed("unit_cost"), distance)
        rate, applies = echelon.rate_of(product, origin, destination)
        cost = view.numbers("unit_cost", np.nan)
        blank = np.isnan(cost)
        exists = view.listed() | (applies & (distance <= echelon.max_distance[rate] * AT_LIMIT))
        np.copyto(cost, echelon.cost_per_distance[rate] * applies * np.nan_to_num(distance), where=blank)
        cost[~exists] = np.inf
        priced = applies & ~blank.any(axis=0)
        self._require_positions(echelon, ends, origin[priced], destination[priced])
        self._note_use(echelon, rate, applies & (blank & exists).any(axis=0))
        # A rate for a product that nobody wants is not at fault.
        for unwanted in np.setdiff1d(np.arange(len(products)), ends[0]):
            for start, end in np.argwhere(echelon.has_rate[unwanted]):
                self._used.add(
                    (echelon.origins.roles[start], echelon.destinations.roles[end], products[unwanted])
                )
        return Edges(origin, destination, product, cost, distance)

    def unit_costs(self, **axes: Labels) -> Floats:
        """Infinite where there is no lane. Keyword order is the axis order, as in `Dataset.view`."""
        self._data.view("lanes", **axes)  # refuses too large an array
        edges = self.edges(axes["origin"], axes["destination"], axes["product"], axes.get("period", ()))
        cost = np.full([len(labels) for labels in axes.values()], np.inf)
        periods = np.arange(len(axes.get("period", ())))[:, None]
        at = {
            "origin": edges.origin,
            "destination": edges.destination,
            "product": edges.product,
            "period": periods,
        }
        cost[tuple(at[name] for name in axes)] = edges.cost if "period" in axes else edges.cost[0]
        return cost

    def times(self, sites: Labels) -> tuple[Bools, Floats, Floats]:
        """By origin and destination: which lanes exist, their times, and what the rates add to their cost."""
        data, speed = self._data, self._data.setting("speed")
        view = data.view("lanes", origin=sites, destination=sites)
        listed, given = view.listed(), view.numbers("time", np.nan)
        if speed is None and not data.has("rates"):
            return listed, np.nan_to_num(given), np.zeros(listed.shape)
        echelon = self._echelon(sites, sites, (WILDCARD,))
        every = np.arange(len(sites))
        rate, applies = echelon.rate_of(np.array(0), every[:, None], every)
        distance = self._positions.between(echelon.origins.points[:, None], echelon.origins.points)
        within = applies & (distance <= echelon.max_distance[rate] * AT_LIMIT)
        if not data.has("rates") and not data.has("lanes"):
            applies = within = self._connectable(echelon.origins)
        exists, blank = listed | within, np.isnan(given)
        timed, priced = blank & (listed | applies), applies & (echelon.cost_per_distance[rate] > 0)
        measured = (timed | priced) & np.outer(echelon.origins.usable, echelon.origins.usable)
        self._positions.require(sites, np.asarray((measured | measured.T).any(axis=0)))
        self._note_use(echelon, rate, exists & applies & (blank | priced))
        if speed is None and timed.any():
            data.findings.error("settings", "the setting 'speed' is needed to give times to lanes from rates")
        if speed is not None and not timed.any():
            data.findings.warn(
                "settings", "speed is ignored: lanes gives every time, and no rate adds a lane"
            )
        distance = np.nan_to_num(distance)
        times = np.where(blank, distance / (speed or 1), given)
        return exists, times, echelon.cost_per_distance[rate] * distance

    def report(self) -> None:
        data = self._data
        if data.has("rates") or "speed" in data.settings:
            self._positions.report()
            # After an error, a rate may be idle only because of that error.
            if data.has("rates") and not data.findings.errors:
                self._warn_of_idle_rates()
        elif not data.has("lanes"):
            columns = ", ".join(data.schema.table("lanes").columns)
            cause = f"the table is missing; its columns are {columns}. Or give coordinates and a rates table"
            data.findings.error("lanes", cause)
        elif data.setting("circuity") != 1:
            data.findings.warn("settings", "circuity is ignored: there is no rates table")

    def _sites(self, labels: Labels) -> _Sites:
        roles = tuple(dict.fromkeys(self._roles[site] for site in labels))
        role = np.array([roles.index(self._roles[site]) for site in labels], dtype=np.int8)
        return _Sites(
            labels, roles, role, self._positions.of(labels), ~self._data.with_status(labels, "closed")
        )

    def _echelon(self, origins: Labels, destinations: Labels, products: Labels) -> _Echelon:
        starts, ends = self._sites(origins), self._sites(destinations)
        place = {site: position for position, site in enumerate(origins)}
        twin = np.array([place.get(site, -1) for site in destinations], dtype=np.int32)
        rates = self._data.view(
            "rates", product=products, origin_role=starts.roles, destination_role=ends.roles
        )
        return _Echelon(
            products, starts, ends, twin, rates.listed(), rates["cost_per_distance"], rates["max_distance"]
        )

    def _listed(self, echelon: _Echelon, lanes: Resolver, ends: Pairs) -> Iterator[Ints]:
        """The codes of the wanted edges that the lanes table lists."""
        product, origin, destination = lanes.covered(keep=("period", "product"))[-3:]
        named, count = product != ANY, echelon.shape[2]
        is_wanted = np.isin(
            product[named].astype(np.int64) * count + destination[named], ends[0] * count + ends[1]
        )
        yield echelon.code(product[named], origin[named], destination[named])[is_wanted]
        yield self._for_products("lanes", echelon, (origin[~named], destination[~named]), ends)

    def _rated(self, echelon: _Echelon, ends: Pairs) -> Iterator[Ints]:
        """The codes of the wanted edges that rates make. Products with one max_distance share a search."""
        origins, destinations = echelon.origins, echelon.destinations
        refuse = partial(self._refuse_above_limit, "rates", echelon)
        for start, end in np.argwhere(echelon.has_rate.any(axis=0)):
            has_rate, limits = echelon.has_rate[:, start, end], echelon.max_distance[:, start, end]
            starts = np.flatnonzero(origins.role == start)
            for most in np.unique(limits[has_rate]):
                chosen = (has_rate & (limits == most))[ends[0]] & (destinations.role == end)[ends[1]]
                reached = np.unique(ends[1][chosen])
                near = self._positions.within(
                    origins.points[starts], destinations.points[reached], most, refuse
                )
                origin, destination = starts[near[0]], reached[near[1]]
                apart = echelon.twin[destination] != origin
                pairs = origin[apart], destination[apart]
                yield self._for_products("rates", echelon, pairs, (ends[0][chosen], ends[1][chosen]))

    def _for_products(self, table: str, echelon: _Echelon, pairs: Pairs, ends: Pairs) -> Ints:
        """The codes of an edge for each pair of sites and each product that its destination wants."""
        origin, destination = pairs
        wants = np.bincount(ends[1], minlength=echelon.shape[2])
        count = wants[destination]
        self._refuse_above_limit(table, echelon, int(count.sum()))
        # `ends` is sorted by destination, so each destination's products are one run of it.
        run = np.repeat(np.cumsum(wants)[destination] - np.cumsum(count), count) + np.arange(count.sum())
        return echelon.code(ends[0][run], np.repeat(origin, count), ends[1][run])

    def _refuse_above_limit(self, table: str, echelon: _Echelon, edges: int) -> None:
        sizes = "of {:,} products x {:,} origins x {:,} destinations".format(*echelon.shape)
        self._data.refuse_above_limit(table, edges, sizes)

    def _connectable(self, sites: _Sites) -> Bools:
        joined = np.array([[(a, b) in self._data.schema.lanes for b in sites.roles] for a in sites.roles])
        return joined[np.ix_(sites.role, sites.role)] & ~np.eye(len(sites.labels), dtype=bool)

    def _require_positions(self, echelon: _Echelon, ends: Pairs, *priced: Ints) -> None:
        """A site needs coordinates if rates apply to more of its edges than the lanes table gives a cost."""
        origins, destinations = echelon.origins, echelon.destinations
        product, destination = (column[destinations.usable[ends[1]]] for column in ends)
        leaving, arriving = np.zeros(len(origins.labels)), np.zeros(len(destinations.labels))
        for role in range(len(origins.roles)):
            starts = origins.usable & (origins.role == role)
            rated = destination[echelon.has_rate[product, role, destinations.role[destination]]]
            loops = np.append(starts, False)[echelon.twin[rated]]
            leaving += starts * len(rated) - np.bincount(echelon.twin[rated[loops]], minlength=len(leaving))
            arriving += np.bincount(rated, starts.sum() - loops, minlength=len(arriving))
        usable = origins.usable[priced[0]] & destinations.usable[priced[1]]
        for sites, count, given in zip((origins, destinations), (leaving, arriving), priced, strict=True):
            self._positions.require(sites.labels, count > np.bincount(given[usable], minlength=len(count)))

    def _note_use(self, echelon: _Echelon, rate: tuple[Ints, ...], made: Bools) -> None:
        used = np.zeros_like(echelon.has_rate)
        used[tuple(np.broadcast_to(index, made.shape)[made] for index in rate)] = True
        for product, start, end in np.argwhere(used):
            roles = echelon.origins.roles[start], echelon.destinations.roles[end]
            self._used |= {(*roles, echelon.products[product]), (*roles, WILDCARD)}

    def _warn_of_idle_rates(self) -> None:
        for row in self._data.frames["rates"].iter_rows(named=True):
            ends = row["origin_role"], row["destination_role"]
            if (*ends, row.get("product", WILDCARD)) not in self._used:
                self._data.findings.warn("rates", f"creates no lane: {self._why_idle(row, *ends)}", row[ROW])

    def _why_idle(self, row: Mapping[str, object], *roles: str) -> str:
        origins, destinations = (self._data.sites(role) for role in roles)
        if not origins or not destinations:
            return f"no site is a {roles[0] if not origins else roles[1]}"
        if origins == destinations and len(origins) == 1:
            return f"only one site is a {roles[0]}"
        others = None if origins == destinations else self._positions.of(destinations)
        shortest, most = (
            self._positions.shortest(self._positions.of(origins), others),
            row.get("max_distance"),
        )
        if isinstance(most, float) and shortest > most:
            return f"the shortest would be {shortest:,.4g} long, and max_distance is {most:,.6g}"
        return "each would be too long, or is in the lanes table"


def _distinct_ends(wanted: Pairs | None, products: int, destinations: int) -> Pairs:
    """The wanted products and destinations, once each and sorted by destination."""
    if wanted is None:
        codes: Ints = np.arange(products * destinations)
    else:
        codes = _distinct([np.asarray(wanted[1], dtype=np.int64) * products + wanted[0]])
    destination, product = np.divmod(codes, max(products, 1))
    return product, destination


def _distinct(parts: list[Ints]) -> Ints:
    """Like `np.unique`, whose hashing is many times slower on millions of distinct integers."""
    codes = np.sort(np.concatenate(parts))
    return codes[np.diff(codes, prepend=-1) > 0]
