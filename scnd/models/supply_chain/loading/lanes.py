"""The arcs: each lane that is listed or that a rate makes, with each product that could travel on it."""

from dataclasses import replace

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels, find_keys, finite, group_starts, totals
from scnd.models.supply_chain.loading.goods import time_keys
from scnd.models.supply_chain.loading.lane_levels import OWN_LEVEL, read_lane_levels
from scnd.models.supply_chain.loading.rates import Distances, Rates
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import Arcs, LaneLevels
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import WILDCARD


def with_blank_mode(data: Dataset, table: str) -> Dataset:
    """A missing column of modes stands for the blank mode, not for every mode."""
    if not data.has(table) or data.has(table, "mode"):
        return data
    return replace(data, frames=data.frames | {table: data.frames[table].with_columns(mode=pl.lit(""))})


class Lanes:
    """`in_use` are lanes, as sorted origins, destinations and modes, that a rate prices at any distance."""

    def __init__(
        self, data: Dataset, sites: Sites, outcomes: Labels, in_use: tuple[Ints, ...] | None = None
    ) -> None:
        data, self._in_use = with_blank_mode(data, "lanes"), in_use
        self._data, self._sites, self._outcomes = data, sites, outcomes
        self.modes: Labels = tuple(dict.fromkeys(("", *data.axes["mode"])))
        self._distances = Distances(data, sites)
        self._rates = Rates(data, sites, self.modes, self._distances)
        self._labels = {"origin": sites.labels, "destination": sites.labels, "mode": self.modes}
        self._listed = data.listed("lanes", **self._labels)
        self.is_entered = np.isin(np.arange(len(sites.labels)), self._listed[1])  # by a lane of the input
        self.is_unpriced = np.zeros((1, 1, 1), dtype=bool)  # varies, by arc: listed, with no cost of any kind

    def arcs(self, sends: Bools, receives: Bools, closed: Bools) -> tuple[Arcs, LaneLevels]:
        """The first two are by site and product."""
        sites, lanes = self._sites, self._candidates()
        lane, product = self._products_on(lanes, sends, receives)
        origin, destination, mode = (column[lane] for column in lanes)
        own = np.flatnonzero((find_keys(self._listed, lanes) >= 0)[lane])
        view = self._view("lanes", origin[own], destination[own], mode[own], product=product[own])
        distance = self._distances.between(*lanes[:2])[lane]
        values, is_rated = self._priced((origin, destination, mode, product), distance, view, own)

        exists = np.isfinite(values[0]).any(axis=(0, 1))
        self.is_entered[destination[exists]] = True
        kept = exists & ~closed[origin] & ~closed[destination]
        arcs = Arcs(
            *(origin[kept], destination[kept], mode[kept], product[kept]),
            *(_narrowed(each[..., kept]) for each in values),
        )
        used = np.flatnonzero(np.bincount(lane[kept], minlength=len(lanes[0])))
        levels = read_lane_levels(self._data, sites, self.modes, self._view, [key[used] for key in lanes])

        self._check_rates(arcs)
        if self._data.has("lanes"):
            self._check_rows()
            level = levels.find(origin[own], destination[own], mode[own])
            is_free = view.listed() & np.isnan(view.numbers("unit_cost", np.nan)) & ~is_rated & kept[own]
            is_free &= _charges(levels)[level] == 0
            if is_free.any():
                self.is_unpriced = np.zeros((*is_free.shape[:2], len(arcs.origin)), dtype=bool)
                self.is_unpriced[..., np.cumsum(kept)[own[kept[own]]] - 1] = is_free[..., kept[own]]
            if has_prices(arcs, levels):
                self._warn_of_free_lanes(view, is_free)
        return arcs, levels

    def _priced(
        self, arcs: tuple[Ints, Ints, Ints, Ints], distance: Floats, view: View, own: Ints
    ) -> tuple[tuple[Floats, ...], Bools]:
        """The fields of `Arcs` that vary, and where a rate applies to the listed arcs, which are `own`."""
        shape = (*view.rows.shape[:2], len(distance))

        def overridden(column: str, rated: Floats) -> Floats:
            given = view.numbers(column, np.nan)
            if np.isnan(given).all():
                return rated
            result = np.broadcast_to(rated, shape).copy()
            result[..., own] = np.where(np.isnan(given), result[..., own], given)
            return result

        distance = _narrowed(overridden("distance", distance[None, None]), 2)
        priced = [self._rates.price(*arcs, each) for by_period in distance for each in by_period]
        row, is_made, cost, emissions, time = (
            np.reshape(each, distance.shape) for each in zip(*priced, strict=True)
        )
        self._rates.note_use(row[..., own])
        exists = np.broadcast_to(is_made, shape).copy()
        exists[..., own] |= view.listed()
        if self._in_use:
            exists |= (row >= 0) & (find_keys(self._in_use, arcs[:3]) >= 0)
        cost = np.where(exists, overridden("unit_cost", cost), np.inf)
        return (cost, overridden("emissions", emissions), distance, overridden("time", time)), row[
            ..., own
        ] >= 0

    def _candidates(self) -> tuple[Ints, ...]:
        shape = [len(labels) for labels in self._labels.values()]
        parts = [self._listed, *((start, end, start * 0 + mode) for start, end, mode in self._rates.lanes())]
        parts += [self._in_use] if self._in_use else []
        codes = np.sort(np.concatenate([np.ravel_multi_index(part, shape) for part in parts]))
        return tuple(
            key.astype(np.int32) for key in np.unravel_index(codes[np.diff(codes, prepend=-1) > 0], shape)
        )

    def _products_on(self, lanes: tuple[Ints, ...], sends: Bools, receives: Bools) -> tuple[Ints, Ints]:
        site, wanted = np.nonzero(receives)
        first = group_starts(site, len(receives))
        count = np.diff(first)[lanes[1]]
        self._data.refuse_above_limit("lanes", int(count.sum()), "lanes x products")
        lane = np.repeat(np.arange(len(count), dtype=np.int32), count)
        product = wanted.astype(np.int32)[
            (first[lanes[1]] - np.cumsum(count) + count)[lane] + np.arange(len(lane))
        ]
        can_travel = sends[lanes[0][lane], product]
        return lane[can_travel], product[can_travel]

    def _view(self, table: str, *lanes: Ints, **others: Ints) -> View:
        keys = {key: (labels, at) for (key, labels), at in zip(self._labels.items(), lanes, strict=True)}
        if table == "lane_levels":  # its destinations may be one past the last site, which no row names
            keys["destination"] = (*self._sites.labels, ""), lanes[1]
        axes = {"product": self._data.axes["product"], "level": self._data.axes["lane_level"]}
        keys |= {key: (axes[key], at) for key, at in others.items()}
        return self._data.at(table, **time_keys(self._data, table, self._outcomes), **keys)

    def _check_rates(self, arcs: Arcs) -> None:
        data, sites = self._data, self._sites
        if sites.facilities and not data.has("lanes") and not data.has("rates"):
            cause = "the table is missing. List the lanes, or give coordinates and a rates table"
            data.findings.defer("lanes", cause)
        self._rates.report()
        if not data.has("rates"):
            return
        self._distances.positions.report()
        is_lost = np.isnan(self._distances.points).any(axis=1) & ~sites.closed
        is_lost[arcs.origin] = is_lost[arcs.destination] = False
        data.findings.warn_rows(
            "sites",
            sites.frame.filter(is_lost),
            "site",
            lambda row: f"'{row['site']}' has no lane: rates need its coordinates, or a row in distances",
        )

    def _check_rows(self) -> None:
        frame, findings, sites = self._data.frames["lanes"], self._data.findings, self._sites
        (origin, destination, mode), lanes = self._listed, self._view("lanes", *self._listed)
        with_mode, without = (self._rates.covers(origin, destination, has_mode) for has_mode in (True, False))
        cause = "needs a mode, since the rates for this pair have one"
        lanes.reject_listed(lanes.listed() & (mode == 0) & with_mode & ~without, "mode", cause)
        cause = "is for the whole lane; give it in a row with * for the product"
        for name in OWN_LEVEL:
            if {name, "product"} <= set(frame.columns):
                wrong = frame.filter(pl.col(name).is_not_null(), pl.col("product") != WILDCARD)
                findings.reject_rows("lanes", wrong, name, lambda _: cause)
        if "destination_role" in frame.columns:
            roles = dict(sites.frame.select("site", "role").iter_rows())
            role = pl.col("destination").replace_strict(roles, default=None)
            findings.reject_rows(
                "lanes",
                frame.filter(pl.col("destination_role") != role),
                "destination_role",
                lambda row: f"'{row['destination']}' is no {row['destination_role']}",
            )

    def _warn_of_free_lanes(self, view: View, is_free: Bools) -> None:
        self._data.findings.warn_rows(
            "lanes",
            self._data.frames["lanes"][np.unique(view.rows[is_free])],
            "unit_cost",
            lambda row: (
                f"is blank and no rate applies, so {row['origin']} to {row['destination']} has no cost; "
                "write 0 if that is meant"
            ),
        )


def has_prices(arcs: Arcs, levels: LaneLevels) -> bool:
    return bool(_charges(levels).any() or finite(arcs.unit_cost).any())


def _charges(levels: LaneLevels) -> Floats:
    """By lane with levels, and a last 0 for the lanes without: the sum of its charges."""
    charged = (levels.fixed_cost + levels.cost_per_weight).sum(axis=(0, 1))
    return totals((levels.lane,), charged, (len(levels.origin) + 1,))


def _narrowed(varies: Floats, axes: int = 3) -> Floats:
    """Without the axes along which nothing changes, which on millions of arcs saves most of the memory."""
    for axis in range(axes):
        first = varies.take([0] * min(varies.shape[axis], 1), axis)
        if ((varies == first) | (np.isnan(varies) & np.isnan(first))).all():
            varies = first
    return varies
