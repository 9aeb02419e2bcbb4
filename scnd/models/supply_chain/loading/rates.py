"""Distances between sites, and the rate that applies to each arc."""

from collections.abc import Iterator
from functools import partial
from itertools import product as combinations
from typing import NamedTuple

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels, find_keys
from scnd.models.common.distances import AT_LIMIT, Positions
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import SUPPLIER
from scnd.tables.dataset import Dataset
from scnd.tables.resolver import positions
from scnd.tables.schema import ROW, WILDCARD, Number

_NAME, _KINDS = 0, 3  # a rate's end is a name, a group or a role


class Distances:
    """Those of the `distances` table, else those between coordinates."""

    def __init__(self, data: Dataset, sites: Sites) -> None:
        self.positions, self._sites = Positions(data), sites
        self.points = self.positions.of(sites.labels)
        self.is_listed = data.has("distances")
        if self.is_listed:
            frame = data.frames["distances"].drop_nulls("distance")
            start, end = (positions(frame[key], sites.labels) for key in ("origin", "destination"))
            known = (start >= 0) & (end >= 0)
            start, end, length = (
                sites.place[start[known]],
                sites.place[end[known]],
                frame["distance"].to_numpy()[known],
            )
            # A direction that is listed comes before the reverse of the other, and so wins.
            codes = np.append(start * len(sites.labels) + end, end * len(sites.labels) + start)
            self._codes, first = np.unique(codes, return_index=True)
            self._length = np.append(np.tile(length, 2)[first], np.nan)

    def between(self, origin: Ints, destination: Ints) -> Floats:
        """NaN where it is unknown."""
        start, end = self._sites.place[origin], self._sites.place[destination]
        distance = self.positions.along(self.points, self.points, origin, destination)
        distance = np.where((start == end) & (self.is_listed | np.isnan(distance)), 0.0, distance)
        if not self.is_listed:
            return distance
        listed = self._length[find_keys((self._codes,), (start * len(self._sites.labels) + end,))]
        return np.where(np.isnan(listed), distance, listed)


class Priced(NamedTuple):
    """By arc, what its rate gives it."""

    row: Ints  # -1 where no rate applies
    is_made: Bools  # the rate makes this lane
    unit_cost: Floats
    emissions: Floats
    time: Floats


class Rates:
    def __init__(self, data: Dataset, sites: Sites, modes: Labels, distances: Distances) -> None:
        self._data, self._sites, self._distances = data, sites, distances
        frame = data.frames.get(
            "rates", pl.DataFrame(schema={ROW: pl.Int64, "origin": pl.String, "destination": pl.String})
        )
        for end in ("origin", "destination"):
            unknown = [name for name in frame[end].unique() if sites.look_up(name) is None]
            is_unknown = pl.col(end).is_in(unknown)
            data.findings.reject_rows("rates", frame.filter(is_unknown), end, partial(_unknown, sites, end))
            frame = frame.filter(~is_unknown)
        self.frame = frame = frame.with_columns(
            pl.lit(value).alias(key)
            for key, value in (("mode", ""), ("product", WILDCARD))
            if key not in frame.columns
        )
        ends = [[sites.look_up(name) for name in frame[end]] for end in ("origin", "destination")]
        (self._origin_kind, self._origin), (self._kind, self._destination) = (
            np.array(ends, dtype=np.int64).reshape(2, -1, 2).transpose(0, 2, 1)
        )
        self._mode, self._product = (
            positions(frame["mode"], modes),
            positions(frame["product"], data.axes["product"]),
        )
        self._values: dict[str, Floats] = {}
        for column in data.schema.table("rates").values:
            assert isinstance(column, Number)
            given = (
                frame[column.name].to_numpy()
                if column.name in frame.columns
                else np.full(frame.height, np.nan)
            )
            default = np.nan if column.default is None else column.default
            self._values[column.name] = np.append(np.where(np.isnan(given), default, given), default)
        customers, products = (
            data.view("sites", site=sites.labels),
            data.view("products", product=data.axes["product"]),
        )
        self._shipment = {size: customers[f"shipment_{size}"] for size in ("weight", "volume")}
        self._unit = {size: products[size] for size in ("weight", "volume")}
        self._is_used, self._lacks_size = np.zeros((2, frame.height + 1), dtype=bool)

    def lanes(self) -> Iterator[tuple[Ints, Ints, int]]:
        """The origins, destinations and mode of every lane that some rate might make."""
        sites, distances = self._sites, self._distances
        keys = np.column_stack([self._origin_kind, self._origin, self._kind, self._destination, self._mode])
        ends, rows = np.unique(keys, axis=0, return_inverse=True)
        reach = np.zeros(len(ends))
        np.maximum.at(reach, rows, self._values["max_distance"][:-1])
        refuse = partial(self._data.refuse_above_limit, "rates", sizes="pairs of sites")
        for (origin_kind, origin, kind, destination, mode), most in zip(ends, reach, strict=True):
            starts = np.flatnonzero(sites.members(origin_kind, origin) & ~sites.is_customer)
            stops = np.flatnonzero(sites.members(kind, destination) & (sites.role != SUPPLIER))
            if distances.is_listed or np.isinf(most):
                refuse(len(starts) * len(stops))
                start, stop = np.divmod(np.arange(len(starts) * len(stops)), max(len(stops), 1))
            else:
                start, stop = distances.positions.within(
                    distances.points[starts], distances.points[stops], most, refuse
                )
            is_apart = starts[start] != stops[stop]
            yield starts[start[is_apart]], stops[stop[is_apart]], int(mode)

    def covers(self, origin: Ints, destination: Ints, has_mode: bool) -> Bools:
        """Whether a rate with a mode, or one without, names both ends of each pair."""
        covered = np.zeros(len(origin), dtype=bool)
        for origin_kind, kind in combinations(range(_KINDS), repeat=2):
            rows = (self._origin_kind == origin_kind) & (self._kind == kind) & ((self._mode > 0) == has_mode)
            start, end = self._ends(origin_kind, kind, origin, destination)
            count = len(self._sites.labels) + 5  # above any site, group or role
            covered |= np.isin(start * count + end, self._origin[rows] * count + self._destination[rows]) & (
                end >= 0
            )
        return covered

    def price(self, origin: Ints, destination: Ints, mode: Ints, product: Ints, distance: Floats) -> Priced:
        row, value = self._choose(origin, destination, mode, product, distance), self._values
        share = np.full(len(row), np.nan)
        for size, own in self._shipment.items():
            shipment = np.where(np.isnan(own[destination]), value[f"shipment_{size}"][row], own[destination])
            share = np.fmax(share, self._unit[size][product] / shipment)
        is_made = (row >= 0) & (distance <= value["max_distance"][row] * AT_LIMIT)
        self._lacks_size[row[np.isnan(share)]] = self._is_used[row[is_made]] = True
        share, length = (
            np.where(np.isnan(share), self._unit["weight"][product], share),
            np.nan_to_num(distance),
        )
        cost = np.maximum(
            value["min_cost"][row], value["base_cost"][row] + value["cost_per_distance"][row] * length
        )
        emissions = value["emissions_per_distance"][row] * length * share
        return Priced(row, is_made, cost * share, emissions, distance / value["speed"][row])

    def note_use(self, rows: Ints) -> None:
        self._is_used[rows] = True

    def report(self) -> None:
        findings, value = self._data.findings, self._values
        has_no_size = np.isnan(value["shipment_weight"]) & np.isnan(value["shipment_volume"])
        could_get_one = any(np.isfinite(own).any() for own in self._shipment.values())
        is_wrong = (value["min_cost"] > 0) & has_no_size & (self._lacks_size | (not could_get_one))
        cause = "is the least cost of a shipment, so it needs a shipment_weight or a shipment_volume"
        findings.reject_rows("rates", self.frame.filter(is_wrong[:-1]), "min_cost", lambda _: cause)
        is_priced = value["cost_per_distance"] + value["base_cost"] + value["min_cost"] > 0
        costs = [
            name for name in ("cost_per_distance", "base_cost", "min_cost") if name in self.frame.columns
        ]
        if is_priced.any():
            blank = self.frame.filter(self._is_used[:-1]).filter(pl.col(name).is_null() for name in costs)
            free = "is blank, so this rate's lanes have no cost; write 0 if that is meant"
            findings.warn_rows("rates", blank, costs[0], lambda _: free)
        # A band of a tariff may well go unused, so only a tariff that is idle as a whole is suspect.
        rows = self.frame.with_columns(is_used=self._is_used[:-1])
        idle = rows.filter(~pl.col("is_used").any().over("origin", "destination", "mode"))
        idle = idle.unique(["origin", "destination", "mode"], keep="first", maintain_order=True)
        if not findings.errors:
            cause = "creates no lane: its sites have no known distance within reach, or another rate wins"
            findings.warn_rows("rates", idle, None, lambda _: cause)

    def _choose(self, origin: Ints, destination: Ints, mode: Ints, product: Ints, distance: Floats) -> Ints:
        """The most specific origin, destination and product win, then the highest bands reached."""
        chosen, value = np.full(len(origin), -1, dtype=np.int32), self._values
        by_band = np.lexsort([-value["from_weight"][:-1], -value["from_distance"][:-1]])
        for origin_kind, kind, is_starred in combinations(range(_KINDS), range(_KINDS), (False, True)):
            fits = (
                (self._origin_kind == origin_kind)
                & (self._kind == kind)
                & ((self._product < 0) == is_starred)
            )
            if not fits.any():
                continue
            rows, arcs = by_band[fits[by_band]], np.flatnonzero((chosen < 0) & ~np.isnan(distance))
            own = (
                self._origin[rows],
                self._destination[rows],
                self._mode[rows],
                self._product[rows] * (not is_starred),
            )
            tariffs, tariff_of_row = np.unique(np.array(own), axis=1, return_inverse=True)
            ends = self._ends(origin_kind, kind, origin[arcs], destination[arcs])
            tariff = find_keys(tuple(tariffs), (*ends, mode[arcs], product[arcs] * (not is_starred)))
            arcs, tariff = arcs[tariff >= 0], tariff[tariff >= 0]
            rows, bands = rows[np.argsort(tariff_of_row, kind="stable")], np.bincount(tariff_of_row)
            band, last = (np.cumsum(bands) - bands)[tariff], np.cumsum(bands)[tariff] - 1
            while len(arcs):
                row, weight = rows[band], self._shipment["weight"][destination[arcs]]
                weight = np.nan_to_num(np.where(np.isnan(weight), value["shipment_weight"][row], weight))
                holds = (value["from_distance"][row] <= distance[arcs] * AT_LIMIT) & (
                    value["from_weight"][row] <= weight
                )
                chosen[arcs[holds]] = row[holds]
                left = ~holds & (band < last)
                arcs, band, last = arcs[left], band[left] + 1, last[left]
        return chosen

    def _ends(self, origin_kind: int, kind: int, origin: Ints, destination: Ints) -> tuple[Ints, Ints]:
        """The name, group or role by which a rate would know each end; -1 for none."""
        sites = self._sites
        start = (
            origin.astype(np.int64)
            if origin_kind == _NAME
            else (sites.group, sites.role)[origin_kind - 1][origin]
        )
        if kind != _NAME:
            return start, (sites.group, sites.role)[kind - 1][destination]
        otherwise = np.where(sites.is_customer[destination], destination, -1)
        return start, np.where(sites.is_meant(origin, destination), sites.place[destination], otherwise)


def _unknown(sites: Sites, end: str, row: dict[str, str]) -> str:
    return sites.unknown(row[end])
