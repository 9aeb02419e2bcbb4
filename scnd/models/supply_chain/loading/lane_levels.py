"""The levels of lanes: those of `lane_levels`, or the one that a lane's own row gives it."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from scnd.arrays import Floats, Ints, Labels, find_keys
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import LaneLevels
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import ROW, WILDCARD

OWN_LEVEL = ("fixed_cost", "capacity", "min_quantity")


def read_lane_levels(
    data: Dataset, sites: Sites, modes: Labels, view_of: Callable[..., View], lanes: Sequence[Ints]
) -> LaneLevels:
    """`view_of` gives a table's view of some lanes."""
    origin, destination, mode = lanes
    names, whole = data.axes["lane_level"], view_of("lanes", origin, destination, mode)
    is_given = np.any([~np.isnan(whole.numbers(name, np.nan)) for name in OWN_LEVEL], axis=0)
    lane, level = np.divmod(np.arange(len(origin) * len(names)), max(len(names), 1))
    keys = origin[lane], _named_destinations(sites, origin, destination, mode)[lane], mode[lane], level
    view = view_of("lane_levels", *keys[:3], level=level)
    is_partial = view.listed() & ~view.listed().all(axis=1)
    view.reject_listed(is_partial, "period", "is listed for some periods only")
    matches = view.listed().any(axis=(0, 1))
    if data.has("lane_levels") and not data.findings.errors:
        _warn_of_idle_rows(data, (*sites.labels, ""), modes, *(key[matches] for key in keys))

    # A lane's own level replaces the others in the periods and outcomes for which it is given.
    matches &= ~is_given.all(axis=(0, 1))[lane]
    has_own, has_others = is_given.any(axis=(0, 1)), np.isin(np.arange(len(origin)), lane[matches])
    nothing = np.zeros(whole.rows.shape)
    own = {name: whole[name] for name in OWN_LEVEL} | {
        "volume_capacity": nothing + np.inf,
        "cost_per_weight": nothing,
        "max_count": nothing + (is_given | ~has_others),
    }
    listed = {name: view[name][..., matches] for name in own}
    listed["max_count"] = np.where(is_given[..., lane[matches]], 0.0, listed["max_count"])
    labels = [*(names[each] for each in level[matches]), *[""] * int(has_own.sum())]
    lane = np.append(lane[matches], np.flatnonzero(has_own))
    order, when = np.argsort(lane, kind="stable"), np.maximum(whole.rows.shape[:2], view.rows.shape[:2])

    def joined(name: str) -> Floats:
        parts = (listed[name], own[name][..., has_own])
        return np.dstack([np.broadcast_to(part, (*when, part.shape[2])) for part in parts])[..., order]

    used, lane = np.unique(lane[order], return_inverse=True)
    values, names = {name: joined(name) for name in own}, tuple(labels[at] for at in order)
    return LaneLevels(origin[used], destination[used], mode[used], lane, names, **values)


def _named_destinations(sites: Sites, origin: Ints, destination: Ints, mode: Ints) -> Ints:
    """The site by whose name a row knows each lane's end, or one past the last if only * covers it.

    A shared name is read as in `lanes`, unless only the other of its two sites has the lane.
    """
    twin = sites.twin[destination]
    has_rival = (twin >= 0) & (find_keys((origin, destination, mode), (origin, twin, mode)) >= 0)
    is_named = ~has_rival | sites.is_meant(origin, destination)
    otherwise = np.where(sites.is_customer[destination], destination, len(sites.labels))
    return np.where(is_named, sites.place[destination], otherwise)


def _warn_of_idle_rows(data: Dataset, sites: Labels, modes: Labels, *matched: Ints) -> None:
    frame = data.frames["lane_levels"]
    axes = {"origin": sites, "destination": sites, "mode": modes, "level": data.axes["lane_level"]}
    keys = [key for key in axes if key in frame.columns]
    columns = zip(axes.items(), matched, strict=True)
    found = pl.DataFrame(
        {key: pl.Series(labels, dtype=pl.String).gather(at) for (key, labels), at in columns}
    )
    for is_named, rows in frame.group_by((pl.col(key) != WILDCARD).alias(f"_{key}") for key in keys):
        named = [key for key, flag in zip(keys, is_named, strict=True) if flag]
        idle = rows.join(found.select(named).unique(), on=named, how="anti").sort(ROW)
        data.findings.warn_rows(
            "lane_levels", idle, None, lambda _: "matches no lane that can carry anything"
        )
