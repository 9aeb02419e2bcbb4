"""The rows of `limits`, and the settings that are short for some."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scnd.arrays import Bools, Labels
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import CUSTOMER, PLANT, SUPPLIER, WAREHOUSE, Arcs, Limit
from scnd.tables.dataset import Dataset
from scnd.tables.schema import ROW, WILDCARD
from scnd.tables.spelling import did_you_mean, squash

# Each measure, and the filters that it takes.
FILTERS = {
    "open_sites": ("site",),
    "flow": ("origin", "destination", "product", "mode"),
    "production": ("site", "product"),
    "share_within": ("destination", "product"),
    "mean_distance": ("destination", "product"),
    "emissions": (),
    "investment": ("site",),
}
SERVICE = ("share_within", "mean_distance")
_EACH, _TOTAL = "each", "total"


class _MistakeError(Exception):
    def __init__(self, column: str, cause: str) -> None:
        self.column, self.cause = column, cause


def read_limits(data: Dataset, sites: Sites, modes: Labels, arcs: Arcs) -> tuple[Limit, ...]:
    limits = list(_from_settings(data, sites))
    for row in data.frame("limits").iter_rows(named=True):
        if row["measure"] is None:  # it has its own error
            continue
        try:
            limit = _read_row(
                data, sites, modes, {name: value for name, value in row.items() if value is not None}
            )
            _check_lanes(limit, arcs, sites)
            limits.append(limit)
        except _MistakeError as mistake:
            data.findings.error("limits", f"{row['limit']}: {mistake.cause}", row[ROW], mistake.column)
    return tuple(limits)


def _from_settings(data: Dataset, sites: Sites) -> Iterator[Limit]:
    every_period = np.arange(len(data.axes["period"]))
    for role, noun in ((WAREHOUSE, "warehouse"), (PLANT, "plant")):
        fewest, most, counted = data.setting(f"min_{noun}s"), data.setting(f"max_{noun}s"), sites.role == role
        if fewest > most:
            data.reject_setting(f"min_{noun}s", f"{fewest:g} is above max_{noun}s, {most:g}")
        bounds = {f"min_{noun}s": (fewest or -np.inf, np.inf), f"max_{noun}s": (-np.inf, most)}
        if (exactly := data.settings.get(f"{noun}s")) is not None:
            bounds[f"{noun}s"] = exactly, exactly
            if exactly < fewest:
                data.reject_setting(f"{noun}s", f"{exactly:g} is below min_{noun}s, {fewest:g}")
            if exactly > most:
                data.reject_setting(f"{noun}s", f"{exactly:g} is above max_{noun}s, {most:g}")
        for name, (low, high) in bounds.items():
            if name in data.settings and not counted.any():
                data.reject_setting(name, f"no site is a {noun}")
            if np.isfinite([low, high]).any():
                yield Limit(name, "open_sites", {"site": counted}, (), every_period, False, low, high, np.inf)


def _read_row(data: Dataset, sites: Sites, modes: Labels, row: dict[str, Any]) -> Limit:
    measure = row["measure"]
    taken = (*FILTERS[measure], *(("distance", "time") if measure == "share_within" else ()))
    for name in ("site", "origin", "destination", "product", "mode", "distance", "time"):
        if row.get(name, WILDCARD) != WILDCARD and name not in taken:
            raise _MistakeError(
                name, f"{measure} does not take this filter; it takes {', '.join(taken) or 'none'}"
            )
    _check_bounds(row)
    filters = {name: _read_filter(data, sites, modes, name, row) for name in FILTERS[measure]}
    periods, period = data.axes["period"], row.get("period", WILDCARD)
    is_total = period not in periods and squash(period) == _TOTAL
    if period not in (*periods, WILDCARD) and not is_total:
        raise _MistakeError("period", f"'{period}' is no period{did_you_mean(period, (*periods, _TOTAL))}")
    span = (
        np.arange(len(periods))
        if period == WILDCARD
        else np.array([is_total or period == p for p in periods]) - 1
    )
    return Limit(
        *(row["limit"], measure, {name: marks for name, (marks, _) in filters.items()}),
        *(tuple(name for name, (_, is_each) in filters.items() if is_each), span, is_total),
        *(row.get("min", -np.inf), row.get("max", np.inf), row.get("penalty", np.inf)),
        *(row.get("distance", np.nan), row.get("time", np.nan)),
    )


def _read_filter(
    data: Dataset, sites: Sites, modes: Labels, name: str, row: dict[str, Any]
) -> tuple[Bools, bool]:
    """What counts, and whether the row is repeated for each of them."""
    measure, value = row["measure"], row.get(name, WILDCARD)
    marks = _named(data, sites, modes, name, measure, value)
    is_each = marks is None
    if marks is None:
        if squash(value) != _EACH:
            raise _MistakeError(name, _unknown(data, sites, modes, name, value))
        every = {"product": np.ones(len(data.axes["product"]), dtype=bool), "mode": _has_lanes(data, modes)}
        marks = every.get(name, ~sites.closed)
    if name not in ("product", "mode"):
        marks = marks & _could_count(sites, name, measure)
        if not marks.any():
            what = "there is" if value == WILDCARD or is_each else f"'{value}' matches"
            raise _MistakeError(name, f"{what} no site that {measure} could count")
    return marks, is_each


def _has_lanes(data: Dataset, modes: Labels) -> Bools:
    """Whether a lane or a rate has each mode."""
    tables = [table for table in ("lanes", "rates") if data.frame(table).height]
    named = [data.frames[table]["mode"].unique() if data.has(table, "mode") else [""] for table in tables]
    return np.isin(modes, [mode for each in named for mode in each] or [""])


def _check_bounds(row: dict[str, Any]) -> None:
    if "min" not in row and "max" not in row:
        raise _MistakeError("max", "give a min or a max")
    if row.get("min", -np.inf) > row.get("max", np.inf):
        raise _MistakeError("min", f"{row['min']:g} is above the max, {row['max']:g}")
    if row["measure"] == "mean_distance" and "min" in row:
        raise _MistakeError("min", "mean_distance takes only a max")
    if row["measure"] != "share_within":
        return
    if ("distance" in row) == ("time" in row):
        raise _MistakeError("distance", "share_within needs either a distance or a time")
    for side in ("min", "max"):
        if not 0 <= row.get(side, 0) <= 1:
            raise _MistakeError(
                side, "a share runs from 0 to 1; write a percentage with its sign, as in 95 %"
            )


def _could_count(sites: Sites, name: str, measure: str) -> Bools:
    if name == "destination":
        return sites.role == CUSTOMER if measure in SERVICE else sites.role != SUPPLIER
    return sites.role == PLANT if measure == "production" else sites.role != CUSTOMER


def _named(data: Dataset, sites: Sites, modes: Labels, name: str, measure: str, value: str) -> Bools | None:
    """What a filter's value stands for, or None if it is unknown."""
    if name in ("product", "mode"):
        labels = np.array(data.axes["product"] if name == "product" else modes)
        found = (labels == value) | (value == WILDCARD)
        if name == "mode":
            found &= _has_lanes(data, modes)
        if name == "product" and not found.any() and data.has("products", "group"):
            found = np.isin(labels, data.frames["products"].filter(group=value)["product"].to_list())
        return found if found.any() else None
    if value == WILDCARD:
        return np.ones(len(sites.labels), dtype=bool)
    if (meaning := sites.look_up(value)) is None:
        return None
    # A shared name is the facility, except in a measure of service to customers.
    is_one_site = meaning[0] == 0 and measure not in SERVICE
    return np.arange(len(sites.labels)) == meaning[1] if is_one_site else sites.members(*meaning)


def _unknown(data: Dataset, sites: Sites, modes: Labels, name: str, value: str) -> str:
    if name == "mode":
        return f"no lane or rate has the mode '{value}'{did_you_mean(value, modes)}"
    if name == "product":
        return f"'{value}' is no product or group{did_you_mean(value, data.axes['product'])}"
    return sites.unknown(value)


def _check_lanes(limit: Limit, arcs: Arcs, sites: Sites) -> None:
    if limit.measure not in SERVICE:
        return
    by = "distance" if np.isnan(limit.time) else "time"
    is_unknown = np.isnan(getattr(arcs, by)) & np.isfinite(arcs.unit_cost)
    counted = limit.filters["destination"][arcs.destination] & limit.filters["product"][arcs.product]
    if len(wrong := np.flatnonzero(counted & is_unknown.any(axis=(0, 1)))):
        lane = f"{sites.names[arcs.origin[wrong[0]]]} to {sites.names[arcs.destination[wrong[0]]]}"
        remedy = "coordinates or a distance" if by == "distance" else "a time, or its rate a speed"
        raise _MistakeError(
            by if limit.measure == "share_within" else "measure",
            f"the lane from {lane} has no {by}; give it {remedy}",
        )
