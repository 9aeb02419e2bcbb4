"""Sites and flows as data, for assets/map.js."""

from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from scnd.report.plan import land
from scnd.report.plan.content import View
from scnd.report.plan.layers import Lanes, Site, layered
from scnd.report.wording import counted

MOST_LANES = 20_000
_MOST_AMOUNTS = 240_000  # lanes times periods
_ALWAYS_THERE = ("supplier", "customer", "terminal")


def network_map(listed: pl.DataFrame, view: View) -> dict[str, Any]:
    """`listed` is the network's table of sites."""
    sites, lanes = _sites(listed, view), _lanes(view)
    kind, located = _located(listed)
    rings, notes = [], []
    if kind == "layers":
        sites, lanes, note = layered(sites, lanes)
        notes.append(note)
    else:
        x, y = located["x"].to_numpy(), located["y"].to_numpy()
        if kind == "globe":
            x, y = land.unbroken(x), land.mercator(y)
            rings = land.outlines(x, y)
            notes.append(land.CREDIT)
        if located.height < len(sites):
            notes.append(
                f"Left out, for lack of coordinates: {counted(len(sites) - located.height, 'site')}."
            )
        places = zip(located["site"], x.tolist(), y.tolist(), strict=True)
        sites = {key: sites[key] | {"x": x, "y": y} for key, x, y in places}
        lanes = {lane: each for lane, each in lanes.items() if lane[0] in sites and lane[1] in sites}
    most = min(MOST_LANES, _MOST_AMOUNTS // len(view.periods))
    if len(lanes) > most:
        notes.append(f"Only the {most:,} busiest of {len(lanes):,} lanes are drawn and counted here.")
        lanes = dict(sorted(lanes.items(), key=lambda lane: -sum(lane[1]))[:most])
        used = {end for lane in lanes for end in lane[:2]}
        sites = {key: site for key, site in sites.items() if key in used or "open" in site}
    position = {key: at for at, key in enumerate(sites)}
    if view.has_outcomes:
        notes.insert(0, "Quantities are expected ones, over all outcomes.")
    carried: Counter[str] = Counter()
    for (_, _, mode), each in lanes.items():
        carried[mode] += round(sum(each))
    modes = [mode for mode, _ in carried.most_common()]
    return {
        "kind": kind,
        "periods": list(view.periods),
        "sites": list(sites.values()),
        "modes": modes,
        "lanes": [
            [position[a], position[b], each, modes.index(mode)] for (a, b, mode), each in lanes.items()
        ],
        "land": rings,
        "note": " ".join(notes),
    }


def _sites(listed: pl.DataFrame, view: View) -> dict[str, Site]:
    """Those that can open have `open`: by period, None if closed and else a note, such as its level.

    A view's marks may add `stands`, if it is there before the first period, and `shut`, the words for None.
    """
    sites: dict[str, Site] = {}
    for name, role in listed.select("site", "role").rows():
        sites[name] = {"name": name, "role": role}
        if role not in _ALWAYS_THERE:
            sites[name]["open"] = [None] * len(view.periods)
    if "status" in listed:
        for name in listed.filter(status="closed", role="customer")["site"]:
            sites[name] |= {"open": [None] * len(view.periods), "shut": "Its demand is dropped"}
    for name, marks in view.marks.items():
        sites[name] |= marks
    for name, period, note in view.opened.select("site", "period", "note").rows():
        sites[name]["open"][period] = note
    return sites


def _lanes(view: View) -> Lanes:
    flows = view.flows if "mode" in view.flows else view.flows.with_columns(mode=pl.lit(""))
    totals = flows.group_by("origin", "destination", "mode", "period", maintain_order=True).agg(
        pl.sum("quantity")
    )
    lanes: Lanes = {}
    for origin, destination, mode, period, quantity in totals.filter(pl.col("quantity") > 0).rows():
        lanes.setdefault((origin, destination, mode), [0] * len(view.periods))[period] = _brief(quantity)
    return lanes


def _brief(quantity: float) -> float:
    return round(quantity) if quantity >= 1000 else float(f"{quantity:.5g}")


def _located(listed: pl.DataFrame) -> tuple[str, pl.DataFrame]:
    """A map needs coordinates for most sites, and more than one place."""
    for kind, x, y in (("globe", "longitude", "latitude"), ("plane", "x", "y")):
        if {x, y} <= set(listed.columns):
            located = listed.select("site", x=pl.col(x), y=pl.col(y)).drop_nulls()
            if 2 * located.height > listed.height and np.ptp(located.drop("site").to_numpy(), axis=0).any():
                return kind, located
    return "layers", listed
