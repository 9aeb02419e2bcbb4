"""The arcs: each lane that is listed or that a rate makes, with each product that could travel on it."""

from dataclasses import replace

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels, find_keys, group_starts
from scnd.models.supply_chain.loading.goods import time_keys
from scnd.models.supply_chain.loading.rates import Distances, Rates
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import ROLES, Arcs, LaneLevels
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import ROW, WILDCARD

_OWN_LEVEL = ("fixed_cost", "capacity", "min_quantity")
_OF_A_LEVEL = ("fixed_cost", "capacity", "volume_capacity", "min_quantity", "cost_per_weight", "max_count")


class Lanes:
    def __init__(self, data: Dataset, sites: Sites, outcomes: Labels) -> None:
        if data.has("lanes") and not data.has("lanes", "mode"):
            data = replace(
                data, frames=data.frames | {"lanes": data.frames["lanes"].with_columns(mode=pl.lit(""))}
            )
        self._data, self._sites, self._outcomes = data, sites, outcomes
        self.modes: Labels = tuple(dict.fromkeys(("", *data.axes["mode"])))
        self._distances = Distances(data, sites)
        self._rates = Rates(data, sites, self.modes, self._distances)
        self._labels = {"origin": sites.labels, "destination": sites.labels, "mode": self.modes}
        self._listed = data.listed("lanes", **self._labels)
        self.is_entered = np.isin(np.arange(len(sites.labels)), self._listed[1])  # by a lane of the input

    def arcs(self, sends: Bools, receives: Bools) -> tuple[Arcs, LaneLevels]:
        """Both arguments are by site and product."""
        lanes = self._candidates()
        lane, product = self._products_on(lanes, sends, receives)
        origin, destination, mode = (column[lane] for column in lanes)
        own = np.flatnonzero((find_keys(self._listed, lanes) >= 0)[lane])
        view = self._view("lanes", origin[own], destination[own], mode[own], product=product[own])
        shape = (*view.rows.shape[:2], len(lane))

        def overridden(column: str, rated: Floats) -> Floats:
            given = view.numbers(column, np.nan)
            if np.isnan(given).all():
                return rated
            result = np.broadcast_to(rated, shape).copy()
            result[..., own] = np.where(np.isnan(given), result[..., own], given)
            return result

        distance = _narrowed(overridden("distance", self._distances.between(*lanes[:2])[lane][None, None]), 2)
        priced = [
            self._rates.price(origin, destination, mode, product, each)
            for by_period in distance
            for each in by_period
        ]
        row, is_made, cost, emissions, time = (
            np.reshape(each, distance.shape) for each in zip(*priced, strict=True)
        )
        exists = np.broadcast_to(is_made, shape).copy()
        exists[..., own] |= view.listed()
        self._rates.note_use(row[..., own])
        self.is_entered[destination[exists.any(axis=(0, 1))]] = True
        cost = np.where(exists, overridden("unit_cost", cost), np.inf)

        kept = exists.any(axis=(0, 1)) & ~self._sites.closed[origin] & ~self._sites.closed[destination]
        values = (cost, overridden("emissions", emissions), distance, overridden("time", time))
        arcs = Arcs(
            *(origin[kept], destination[kept], mode[kept], product[kept]),
            *(_narrowed(each[..., kept]) for each in values),
        )
        used = np.flatnonzero(np.bincount(lane[kept], minlength=len(lanes[0])))
        levels = self._levels(*(column[used] for column in lanes))
        is_unpriced = (
            view.listed() & np.isnan(view.numbers("unit_cost", np.nan)) & (row[..., own] < 0) & kept[own]
        )
        self._report(view, is_unpriced, (origin[own], destination[own], mode[own]), arcs, levels)
        return arcs, levels

    def _candidates(self) -> tuple[Ints, ...]:
        shape = [len(labels) for labels in self._labels.values()]
        parts = [self._listed, *((start, end, start * 0 + mode) for start, end, mode in self._rates.lanes())]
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
        axes = {"product": self._data.axes["product"], "level": self._data.axes["lane_level"]}
        keys |= {key: (axes[key], at) for key, at in others.items()}
        return self._data.at(table, **time_keys(self._data, table, self._outcomes), **keys)

    def _levels(self, origin: Ints, destination: Ints, mode: Ints) -> LaneLevels:
        """A lane's own fixed_cost, capacity and min_quantity make its only level."""
        data, names = self._data, self._data.axes["lane_level"]
        whole = self._view("lanes", origin, destination, mode)
        given = [~np.isnan(whole.numbers(name, np.nan)) for name in _OWN_LEVEL]
        has_own = np.any(given, axis=(0, 1, 2))
        lane, level = np.divmod(np.arange(len(origin) * len(names)), max(len(names), 1))
        # In lane_levels a shared name stands for both its sites.
        ends = origin[lane], self._sites.place[destination[lane]], mode[lane]
        view = self._view("lane_levels", *ends, level=level)
        view.reject_listed(
            view.listed() & ~view.listed().all(axis=1), "period", "is listed for some periods only"
        )
        matches = view.listed().any(axis=(0, 1))
        if data.has("lane_levels") and not data.findings.errors:
            self._warn_of_idle_levels(*(each[matches] for each in (*ends, level)))
        matches &= ~has_own[lane]
        lane = np.append(lane[matches], np.flatnonzero(has_own))
        order, shape = np.argsort(lane, kind="stable"), np.maximum(whole.rows.shape[:2], view.rows.shape[:2])
        defaults = {"volume_capacity": np.inf, "cost_per_weight": 0.0, "max_count": 1.0}
        values = {}
        for name in _OF_A_LEVEL:
            own = whole[name] if name in _OWN_LEVEL else np.full((1, 1, len(origin)), defaults[name])
            parts = (view[name][..., matches], own[..., has_own])
            joined = np.concatenate(
                [np.broadcast_to(part, (*shape, part.shape[2])) for part in parts], axis=2
            )
            values[name] = joined[..., order]
        labels = [*(names[each] for each in level[matches]), *[""] * int(has_own.sum())]
        used, lane = np.unique(lane[order], return_inverse=True)
        return LaneLevels(
            origin[used], destination[used], mode[used], lane, tuple(labels[at] for at in order), **values
        )

    def _warn_of_idle_levels(self, *matched: Ints) -> None:
        frame = self._data.frames["lane_levels"]
        axes = self._labels | {"level": self._data.axes["lane_level"]}
        keys = [key for key in axes if key in frame.columns]
        found = pl.DataFrame(
            {
                key: pl.Series(labels, dtype=pl.String).gather(at)
                for (key, labels), at in zip(axes.items(), matched, strict=True)
            }
        )
        for is_named, rows in frame.group_by((pl.col(key) != WILDCARD).alias(f"_{key}") for key in keys):
            named = [key for key, flag in zip(keys, is_named, strict=True) if flag]
            idle = rows.join(found.select(named).unique(), on=named, how="anti").sort(ROW)
            self._data.findings.warn_rows(
                "lane_levels", idle, None, lambda _: "matches no lane that can carry anything"
            )

    def _report(
        self, view: View, is_unpriced: Bools, own: tuple[Ints, ...], arcs: Arcs, levels: LaneLevels
    ) -> None:
        data, sites, findings = self._data, self._sites, self._data.findings
        if sites.facilities and not data.has("lanes") and not data.has("rates"):
            findings.error(
                "lanes", "the table is missing. List the lanes, or give coordinates and a rates table"
            )
        self._rates.report()
        if data.has("rates"):
            self._distances.positions.report()
            is_joined = np.isin(
                np.arange(len(sites.labels)), np.append(np.unique(arcs.origin), np.unique(arcs.destination))
            )
            is_lost = np.isnan(self._distances.points).any(axis=1) & ~is_joined & ~sites.closed
            findings.warn_rows(
                "sites",
                sites.frame.filter(is_lost),
                "site",
                lambda row: f"'{row['site']}' has no lane: rates need its coordinates, or a row in distances",
            )
        if not data.has("lanes"):
            return
        lanes = self._view("lanes", *self._listed)
        origin, destination, mode = self._listed
        lacks_mode = (
            (mode == 0)
            & self._rates.covers(origin, destination, True)
            & ~self._rates.covers(origin, destination, False)
        )
        lanes.reject_listed(
            lanes.listed() & lacks_mode, "mode", "needs a mode, since the rates for this pair have one"
        )
        charges = np.bincount(
            levels.lane, (levels.fixed_cost + levels.cost_per_weight).sum(axis=(0, 1)), len(levels.origin) + 1
        )
        if charges.any() or (np.isfinite(arcs.unit_cost) & (arcs.unit_cost > 0)).any():
            rows = np.unique(view.rows[is_unpriced & (charges[levels.find(*own)] == 0)])
            findings.warn_rows(
                "lanes",
                data.frames["lanes"][rows],
                "unit_cost",
                lambda row: (
                    f"is blank and no rate applies, so {row['origin']} to {row['destination']} has no cost; "
                    "write 0 if that is meant"
                ),
            )
        self._check_rows(data.frames["lanes"])

    def _check_rows(self, frame: pl.DataFrame) -> None:
        findings = self._data.findings
        for name in set(_OWN_LEVEL) & set(frame.columns) if "product" in frame.columns else ():
            wrong = frame.filter(pl.col(name).is_not_null(), pl.col("product") != WILDCARD)
            findings.reject_rows(
                "lanes",
                wrong,
                name,
                lambda _: "is for the whole lane; give it in a row with * for the product",
            )
        if "destination_role" in frame.columns:
            roles = {
                label: ROLES[role] for label, role in zip(self._sites.labels, self._sites.role, strict=True)
            }
            findings.reject_rows(
                "lanes",
                frame.filter(
                    pl.col("destination_role") != pl.col("destination").replace_strict(roles, default=None)
                ),
                "destination_role",
                lambda row: f"'{row['destination']}' is no {row['destination_role']}",
            )


def _narrowed(varies: Floats, axes: int = 3) -> Floats:
    """Without the axes along which nothing changes, which on millions of arcs saves most of the memory."""
    for axis in range(axes):
        first = varies.take([0] * min(varies.shape[axis], 1), axis)
        if ((varies == first) | (np.isnan(varies) & np.isnan(first))).all():
            varies = first
    return varies
