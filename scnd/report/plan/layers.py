"""A layered diagram, for sites without coordinates."""

import math
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from scnd.report.wording import counted

Site = dict[str, Any]
Lanes = dict[tuple[str, str, str], float]  # the quantity for an origin, destination and mode

_MOST_CUSTOMERS = 45
_LAYER = {"supplier": 0, "terminal": 0, "plant": 1, "warehouse": 2, "public_warehouse": 2, "hub": 2}


def layered(sites: dict[str, Site], lanes: Lanes) -> str:
    """Gives `x` and `y` to the sites in use, and returns a note on what was done to keep it legible.

    It adds marks for groups of customers and for terminals as receivers. A site's lanes run `into` such a
    mark, and a terminal's mark says what it is a copy `of`.
    """
    used = {end for lane in lanes for end in lane[:2]}
    kept = {
        key: site
        for key, site in sites.items()
        if key in used or any(site.get("open", ())) or "stands" in site
    }
    note = "The sites have no coordinates, so they stand in layers, and goods move from left to right."
    if len(kept) < len(sites):
        note += f" Left out: {counted(len(sites) - len(kept), 'unused site')}."
    renamed = {}
    for key in dict.fromkeys(end for _, end, _ in lanes if kept[end]["role"] == "terminal"):
        renamed[key] = f"\0to {key}"  # a terminal sends on the left and receives on the right
        kept[renamed[key]] = {"name": kept[key]["name"], "role": "terminal", "of": key, "layer": 3}
    customers = sum(site["role"] == "customer" for site in kept.values())
    if customers > _MOST_CUSTOMERS:
        renamed |= _group_customers(kept, lanes)
        note += f" The {customers:,} customers are grouped by the site that sends them most."
    merged: Lanes = {}
    for (origin, destination, mode), amount in lanes.items():
        ends = origin, renamed.get(destination, destination), mode
        merged[ends] = merged.get(ends, 0) + amount
    origins = {origin for origin, _, _ in merged}
    kept = {key: site for key, site in kept.items() if key not in renamed or key in origins}
    _place(kept, merged)
    sites |= kept
    for key, mark in renamed.items():
        sites[key]["into"] = mark
    return note


def _group_customers(sites: dict[str, Site], lanes: Lanes) -> dict[str, str]:
    by_size = sorted(lanes, key=lambda ends: lanes[ends])
    source = {end: origin for origin, end, _ in by_size if sites[end]["role"] == "customer"}
    for origin, count in Counter(source.values()).items():
        name = f"{counted(count, 'customer')} of {origin}"
        sites[f"\0of {origin}"] = {"name": name, "role": "customer", "group": True}
    return {customer: f"\0of {origin}" for customer, origin in source.items()}


def _layers(sites: dict[str, Site], lanes: Lanes) -> dict[str, float]:
    """By role, but behind the sites that feed it, with customers last. Hubs feed each other as equals."""
    layer = {key: site.pop("layer", _LAYER.get(site["role"], math.inf)) for key, site in sites.items()}
    feeding: dict[str, dict[str, float]] = {key: {} for key in sites}
    for (origin, destination, _), amount in lanes.items():
        if sites[destination]["role"] in ("plant", "warehouse"):
            feeding[destination][origin] = feeding[destination].get(origin, 0) + amount
    while True:
        try:
            order = list(TopologicalSorter(feeding).static_order())
            break
        except CycleError as error:  # the least busy lane of a circle runs backwards
            _, origin, destination = min((feeding[b][a], a, b) for a, b in pairwise(error.args[1]))
            del feeding[destination][origin]
    for key in order:
        layer[key] = max([layer[key], *(layer[origin] + 1 for origin in feeding[key])])
    return layer


def _place(sites: dict[str, Site], lanes: Lanes) -> None:
    """Each site stands level with those that feed it, which spares most crossings."""
    layers, feeding = defaultdict(list), defaultdict(list)
    for key, layer in _layers(sites, lanes).items():
        layers[layer].append(key)
    for (origin, destination, _), amount in lanes.items():
        feeding[destination].append((origin, amount))
    height: dict[str, float] = {}

    def level(key: str) -> float:
        fed = [(height[origin], amount) for origin, amount in feeding[key] if origin in height]
        return sum(y * amount for y, amount in fed) / (sum(amount for _, amount in fed) or 1)

    for x, layer in enumerate(sorted(layers)):
        for row, key in enumerate(sorted(layers[layer], key=level, reverse=True)):
            height[key] = 1 - (row + 0.5) / len(layers[layer])
            sites[key] |= {"x": x, "y": height[key]}
