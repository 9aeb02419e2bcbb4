"""Lanes from two sources: those that `lanes` lists, and those that `rates` make from distances."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.models.common.distances import Positions
from scnd.tables.dataset import Dataset
from scnd.tables.schema import ROW, WILDCARD, Key, Number, Table, limit

SPEED = Number("speed", "Distance per time unit, which gives lanes their times.", default=None, strict=True)


def rates_table(
    lanes: tuple[tuple[str, str], ...], *keys: Key, cost: str = "Cost of moving one unit one km."
) -> Table:
    origins, destinations = (tuple(dict.fromkeys(roles)) for roles in zip(*lanes, strict=True))
    return Table(
        "rates",
        "Makes a lane between each two sites of these roles, from their coordinates.",
        (
            Key("origin_role", "role", "The role of the sites where the lanes start.", roles=origins),
            Key("destination_role", "role", "The role of the sites where they end.", roles=destinations),
            *keys,
        ),
        (Number("cost_per_distance", cost), limit("max_distance", "No longer lane is made. In km.")),
    )


@dataclass(frozen=True)
class _Rated:
    """By product, origin and destination."""

    applies: Bools  # whatever the distance
    within: Bools
    cost_per_distance: Floats
    distance: Floats


class Lanes:
    """Ask for each echelon's arrays, then call `report`."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._positions = Positions(data)
        self._roles: dict[str, str] = dict(data.frames["sites"].select("site", "role").iter_rows())
        self._used: set[tuple[str, str, str]] = set()  # origin role, destination role, product

    def unit_costs(self, **axes: Labels) -> Floats:
        """Infinite where there is no lane. Keyword order is the axis order, as in `Dataset.view`."""
        view = self._data.view("lanes", **axes)
        if not self._data.has("rates"):
            return view.where_listed("unit_cost")
        ends = axes["product"], axes["origin"], axes["destination"]
        rated = self._rated(*ends)
        # Ours come last, so that they broadcast over any other axis, such as the period.
        ours = [list(axes).index(name) for name in ("product", "origin", "destination")]
        given = np.moveaxis(view.numbers("unit_cost", np.nan), ours, (-3, -2, -1))
        listed = np.moveaxis(view.listed(), ours, (-3, -2, -1))
        blank, exists = np.isnan(given), listed | rated.within
        others = tuple(range(given.ndim - 3))
        open_to_rate = _any(blank & rated.applies, others)
        self._require_positions(_any(open_to_rate, 0), *ends[1:])
        self._note_use(_any(blank & exists & rated.applies, others), *ends)
        cost = np.where(blank, rated.cost_per_distance * np.nan_to_num(rated.distance), given)
        return np.ascontiguousarray(np.moveaxis(np.where(exists, cost, np.inf), (-3, -2, -1), ours))

    def times(self, sites: Labels) -> tuple[Bools, Floats, Floats]:
        """By origin and destination: which lanes exist, their times, and what the rates add to their cost."""
        data, speed = self._data, self._data.setting("speed")
        view = data.view("lanes", origin=sites, destination=sites)
        listed, given = view.listed(), view.numbers("time", np.nan)
        if speed is None and not data.has("rates"):
            return listed, np.nan_to_num(given), np.zeros(listed.shape)
        rated = self._rated((WILDCARD,), sites, sites)
        applies, within, rate = rated.applies[0], rated.within[0], rated.cost_per_distance[0]
        if not data.has("rates") and not data.has("lanes"):
            applies = within = self._connectable(sites)
        exists, blank = listed | within, np.isnan(given)
        timed, priced = blank & (listed | applies), applies & (rate > 0)
        self._require_positions(timed | priced, sites, sites)
        self._note_use((exists & applies & (blank | priced))[None], (WILDCARD,), sites, sites)
        if speed is None and timed.any():
            data.findings.error("settings", "the setting 'speed' is needed to give times to lanes from rates")
        if speed is not None and not timed.any():
            data.findings.warn(
                "settings", "speed is ignored: lanes gives every time, and no rate adds a lane"
            )
        distance = np.nan_to_num(rated.distance)
        return exists, np.where(blank, distance / (speed or 1), given), rate * distance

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

    def _rated(self, products: Labels, origins: Labels, destinations: Labels) -> _Rated:
        starts, ends = self._by_role(origins), self._by_role(destinations)
        rates = self._data.view(
            "rates", product=products, origin_role=list(starts), destination_role=list(ends)
        )
        start, end = np.ix_(_role_numbers(starts, len(origins)), _role_numbers(ends, len(destinations)))
        applies = rates.listed()[:, start, end]
        if origins == destinations:
            applies &= ~np.eye(len(origins), dtype=bool)
        distance = self._positions.distances(origins, destinations)
        # The margin keeps a lane of exactly the limit, whatever the rounding.
        within = applies & (distance <= rates["max_distance"][:, start, end] * (1 + 1e-12))
        return _Rated(applies, within, rates["cost_per_distance"][:, start, end], distance)

    def _by_role(self, sites: Labels) -> dict[str, Bools]:
        roles = np.array([self._roles[site] for site in sites], dtype=object)
        return {role: roles == role for role in dict.fromkeys(roles)}

    def _connectable(self, sites: Labels) -> Bools:
        by_role, joined = self._by_role(sites), np.zeros((len(sites), len(sites)), dtype=bool)
        for origin, destination in self._data.schema.lanes:
            if origin in by_role and destination in by_role:
                joined |= np.outer(by_role[origin], by_role[destination])
        return joined & ~np.eye(len(sites), dtype=bool)

    def _require_positions(self, measured: Bools, origins: Labels, destinations: Labels) -> None:
        closed = self._data.with_status(origins, "closed"), self._data.with_status(destinations, "closed")
        measured = measured & ~closed[0][:, None] & ~closed[1]
        self._positions.require(origins, _any(measured, 1))
        self._positions.require(destinations, _any(measured, 0))

    def _note_use(self, made: Bools, products: Labels, origins: Labels, destinations: Labels) -> None:
        for origin_role, starts in self._by_role(origins).items():
            reached = _any(made[:, starts], 1)
            for destination_role, ends in self._by_role(destinations).items():
                for product in np.flatnonzero(reached[:, ends].any(axis=1)):
                    self._used.add((origin_role, destination_role, products[product]))
                    self._used.add((origin_role, destination_role, WILDCARD))

    def _warn_of_idle_rates(self) -> None:
        for row in self._data.frames["rates"].iter_rows(named=True):
            ends = row["origin_role"], row["destination_role"]
            if (*ends, row.get("product", WILDCARD)) not in self._used:
                self._data.findings.warn("rates", f"creates no lane: {self._why_idle(row, *ends)}", row[ROW])

    def _why_idle(self, row: Mapping[str, object], *roles: str) -> str:
        origins, destinations = (self._data.sites(role) for role in roles)
        if not origins or not destinations:
            return f"no site is a {roles[0] if not origins else roles[1]}"
        distance = self._positions.distances(origins, destinations)
        if origins == destinations:
            if len(origins) == 1:
                return f"only one site is a {roles[0]}"
            np.fill_diagonal(distance, np.nan)
        shortest, most = np.fmin.reduce(distance, axis=None), row.get("max_distance")
        if isinstance(most, float) and shortest > most:
            return f"the shortest would be {shortest:,.4g} long, and max_distance is {most:,.6g}"
        return "each would be too long, or is in the lanes table"


def _any(flags: Bools, axis: int | tuple[int, ...]) -> Bools:
    """`any`, typed as an array."""
    return np.asarray(flags.any(axis=axis))


def _role_numbers(by_role: Mapping[str, Bools], count: int) -> Ints:
    numbers = np.zeros(count, dtype=np.int64)
    for number, members in enumerate(by_role.values()):
        numbers[members] = number
    return numbers
