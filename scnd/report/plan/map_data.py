"""Sites and flows as data, for assets/network.js."""

from typing import Any

import numpy as np
import polars as pl

from scnd.arrays import totals
from scnd.report.plan import land
from scnd.report.plan.content import View
from scnd.report.plan.layers import Site, layered
from scnd.report.wording import counted, over

MOST_LANES = 20_000
_MOST_AMOUNTS = 250_000  # lanes times periods, and likewise the lanes' products times periods
_ALWAYS_THERE = ("supplier", "customer", "terminal")
_LANE = ("origin", "destination", "mode")


def network_map(listed: pl.DataFrame, view: View, everything: bool = False) -> dict[str, Any]:
    """`listed` is the network's table of sites.

    With `everything`, sites that are not drawn stay too, without `x` and `y`, so that a search finds them.
    A lane is its origin, destination, quantities by period, mode, costs by period, distance and products.
    Each of these is a product, its quantities and its costs: by period if `productsByPeriod`, else one sum.
    """
    sites, flows = _sites(listed, view), _flows(view)
    lanes = _summed(flows)
    notes = ["Quantities and costs are expected ones, over all outcomes."] * view.has_outcomes
    kind, located = _located(listed)
    rings = []
    if kind == "layers":
        notes.append(layered(sites, {lane[:3]: lane[3] for lane in lanes.iter_rows()}))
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
        for key, east, north in zip(located["site"], x.tolist(), y.tolist(), strict=True):
            sites[key] |= {"x": east, "y": north}
    if not everything:
        flows, sites = _only_drawn(flows, sites)
        lanes = _summed(flows)
    most = min(MOST_LANES, _MOST_AMOUNTS // len(view.periods))
    if lanes.height > most:
        notes.append(f"Only the {most:,} busiest of {lanes.height:,} lanes are drawn and counted here.")
        falling = lanes.sort("quantity", descending=True, maintain_order=True)
        lanes, rest = falling[:most], falling[most:]
        for key in {*rest["origin"], *rest["destination"]}:
            sites[key]["incomplete"] = True
    position = {key: at for at, key in enumerate(sites)}
    for site in sites.values():
        site |= {link: position[site[link]] for link in ("into", "of") if link in site}
    content = _lanes(lanes, flows, position, len(view.periods))
    if flows["product"].n_unique() > 1 and not content["products"]:
        notes.append("There are too many flows to tell products apart here.")
    return content | {
        "kind": kind,
        "periods": list(view.periods),
        "span": view.span or over(view.periods),
        "horizon": view.horizon,
        "distanceUnit": view.distance_unit,
        "hasCosts": "cost" in view.flows,
        "sites": list(sites.values()),
        "land": rings,
        "note": " ".join(notes),
    }


def _sites(listed: pl.DataFrame, view: View) -> dict[str, Site]:
    """Those that can open have `open`: by period, None if closed and else a note, such as its level.

    A view's marks may add `stands`, if it is there before the first period, and `shut`, the words for None.
    `served` is a customer's units and its cost to serve.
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
        if sites[name]["name"] != name:
            sites[name]["key"] = name
    for name, period, note in view.opened.select("site", "period", "note").rows():
        sites[name]["open"][period] = note
    serving = view.serving
    customers = {site["name"]: site for site in sites.values() if site["role"] == serving.noun}
    costs = sum(serving.costs.values(), np.zeros(len(serving.units)))
    amounts = np.column_stack([serving.units, costs]).round(9).tolist()
    for name, served in zip(serving.customers, amounts, strict=True):
        if name in customers:
            customers[name]["served"] = served
    return sites


def _flows(view: View) -> pl.DataFrame:
    blanks = {
        "mode": pl.lit(""),
        "product": pl.lit(""),
        "cost": pl.lit(0.0),
        "distance": pl.lit(None, pl.Float64),
    }
    flows = view.flows.with_columns(
        **{name: blank for name, blank in blanks.items() if name not in view.flows}
    )
    return flows.filter(pl.col("quantity") > 0).with_columns(pl.col("mode", "product").fill_null(""))


def _summed(flows: pl.DataFrame) -> pl.DataFrame:
    distance = (pl.col("distance") * pl.col("quantity")).sum() / pl.sum("quantity")
    return flows.group_by(_LANE, maintain_order=True).agg(
        pl.sum("quantity"), distance=pl.when(~pl.col("distance").has_nulls()).then(distance)
    )


def _only_drawn(flows: pl.DataFrame, sites: dict[str, Site]) -> tuple[pl.DataFrame, dict[str, Site]]:
    into = {key: site.pop("into") for key, site in sites.items() if "into" in site}
    drawn = {key: site for key, site in sites.items() if "x" in site}
    for site in drawn.values():
        site.pop("of", None)
    flows = flows.with_columns(pl.col("destination").replace(into))
    return flows.filter(pl.all_horizontal(pl.col("origin", "destination").is_in(list(drawn)))), drawn


def _lanes(
    lanes: pl.DataFrame, flows: pl.DataFrame, position: dict[str, int], periods: int
) -> dict[str, Any]:
    flows = flows.join(lanes.select(_LANE).with_row_index("lane"), _LANE, maintain_order="left")
    by_mode = lanes.group_by("mode", maintain_order=True).agg(pl.sum("quantity"))
    modes = by_mode.sort("quantity", descending=True, maintain_order=True)["mode"].to_list()
    products = flows["product"].unique().sort().to_list()
    lane, period = flows["lane"].to_numpy().astype(np.int64), flows["period"].to_numpy()

    def sums(row: Any, when: Any, shape: tuple[int, int]) -> list[Any]:
        return [_brief(totals((row, when), flows[each].to_numpy(), shape)) for each in ("quantity", "cost")]

    product = flows["product"].cast(pl.Enum(products)).to_physical().to_numpy()
    pairs, pair = np.unique(lane * len(products) + product, return_inverse=True)
    by_period = len(pairs) * periods <= _MOST_AMOUNTS
    carried: list[list[Any]] = [[] for _ in range(lanes.height)]
    if len(products) > 1 and len(pairs) <= _MOST_AMOUNTS:
        amounts = sums(pair, period * by_period, (len(pairs), periods if by_period else 1))
        for each, quantities, costs in zip(pairs.tolist(), *amounts, strict=True):
            carried[each // len(products)].append((each % len(products), quantities, costs))
    rows = zip(lanes.iter_rows(), *sums(lane, period, (lanes.height, periods)), carried, strict=True)
    return {
        "modes": modes,
        "products": products if any(carried) else [],
        "productsByPeriod": by_period,
        "lanes": [
            [position[a], position[b], units, modes.index(mode), costs, far and float(f"{far:.6g}"), parts]
            for (a, b, mode, _, far), units, costs, parts in rows
        ],
    }


def _brief(amounts: Any) -> Any:
    """Nested lists, with two decimals or five digits, whichever is more. Whole numbers print shorter."""
    size = np.floor(np.log10(np.abs(amounts), where=amounts != 0, out=np.zeros(amounts.shape)))
    scale = 10.0 ** np.clip(4 - size, 2, 20)
    rounded = np.round(amounts * scale) / scale
    numbers, whole = rounded.astype(object), (rounded % 1 == 0) & (size < 15)
    numbers[whole] = rounded[whole].astype(np.int64)
    return numbers.tolist()


def _located(listed: pl.DataFrame) -> tuple[str, pl.DataFrame]:
    """A map needs coordinates for most sites, and more than one place."""
    for kind, x, y in (("globe", "longitude", "latitude"), ("plane", "x", "y")):
        if {x, y} <= set(listed.columns):
            located = listed.select("site", x=pl.col(x), y=pl.col(y)).drop_nulls()
            if 2 * located.height > listed.height and np.ptp(located.drop("site").to_numpy(), axis=0).any():
                return kind, located
    return "layers", listed
