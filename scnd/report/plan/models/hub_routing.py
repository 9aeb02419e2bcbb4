"""Hubs, lanes, and routes against their time limits."""

import numpy as np
import polars as pl

from scnd.arrays import ratio
from scnd.models.common.verdict import at_level
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan, traffic
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import count_rows, limit_rows
from scnd.report.plan.models.common import NO_PERIODS, level_columns, opened_at_levels
from scnd.report.wording import counted, number, percent

TITLE = "Hub and routing plan"
_RULE = (
    "The cost of each hub and lane is shared by quantity among the shipments that pass it, "
    "and charged to the terminal that sends them."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame]) -> View:
    used, lanes, sites = traffic(n, plan), tables["open_lanes"], n.sites
    lane_names = [f"{sites[a]} → {sites[b]}" for a, b in zip(n.lane_origin, n.lane_destination, strict=True)]
    shipments = [f"{sites[a]} → {sites[b]}" for a, b in zip(n.origin, n.destination, strict=True)]
    lane_capacity = at_level(n.lane_capacity, plan.lane_level)
    limits = [
        limit_rows(
            "Hub capacity", n.hubs, used.hub_load, at_level(n.hub_capacity, plan.hub_level), chart=True
        ),
        limit_rows("Lane capacity", lane_names, used.lane_load, lane_capacity, chart=True),
        limit_rows("Delivery time", shipments, used.time, n.max_delay),
        count_rows("hubs", np.array([(plan.hub_level >= 0).sum()]), n.min_hubs, n.max_hubs),
    ]
    hubs = tables["open_sites"].select(pl.col("site").alias("Hub"), *level_columns())
    opened = lanes.select(pl.col("origin").alias("From"), pl.col("destination").alias("To"), *level_columns())
    lead = f"The plan opens {hubs.height:,} of {counted(len(n.hubs), 'hub')}"
    lead += f" and {counted(lanes.height, 'lane')}."
    return View(
        NO_PERIODS,
        opened_at_levels(tables["open_sites"]),
        lanes.select("origin", "destination", period=0, quantity="load"),
        pl.concat(limits),
        _serving(n, plan),
        [
            Section("sites", "Hubs and lanes", lead, tables=[table(hubs), table(opened)]),
            _routes(tables["routes"]),
        ],
    )


def _serving(n: Network, plan: Plan) -> Serving:
    used = traffic(n, plan)
    hub_rate = ratio(at_level(n.hub_cost, plan.hub_level), used.hub_load, 0.0)
    lane_rate = ratio(at_level(n.lane_cost, plan.lane_level), used.lane_load, 0.0)
    hubs, lanes, at = np.zeros(len(n.quantity)), np.zeros(len(n.quantity)), n.origin
    for stop in plan.path.T:
        goes = stop >= 0
        hubs[goes] += hub_rate[stop[goes]]
        lanes[goes] += lane_rate[n.lane[at[goes], stop[goes]]]
        at = np.where(goes, stop, at)
    lanes += lane_rate[n.lane[at, n.destination]]
    units, hubs, lanes = (
        np.bincount(n.origin, n.quantity * rate, len(n.sites))[len(n.hubs) :].astype(float)
        for rate in (1.0, hubs, lanes)
    )
    return Serving("terminal", n.terminals, units, {"hubs": hubs, "lanes": lanes}, _RULE)


def _routes(routes: pl.DataFrame) -> Section:
    if routes.is_empty():
        return Section("routes", "Routes", "There is nothing to ship.")
    routes = routes.with_columns(share=(pl.col("time") / pl.col("max_delay")).fill_nan(1.0))
    routes = routes.sort("share", "time", descending=True, nulls_last=True, maintain_order=True)
    limited = routes.drop_nulls("share")
    rows = routes.select(Route="path", Quantity="quantity", Time="time")
    slowest = routes["time"].to_numpy().max()
    lead = f"The slowest of {counted(routes.height, 'shipment')} takes {number(slowest)}."
    if limited.is_empty():
        return Section("routes", "Routes", f"{lead} None has a time limit.", tables=[table(rows)])
    rows = rows.with_columns(routes["max_delay"].alias("Limit"), routes["share"].alias("Used %"))
    top = limited.head(charts.MOST_BARS)
    tightest = charts.ranking(
        "Share of the time limit used",
        (limited["origin"] + " → " + limited["destination"]).to_list(),
        {"Used": top["share"].to_numpy()},
        share=True,
        notes=[
            f"{number(time)} of {number(limit)}" for time, limit in top.select("time", "max_delay").rows()
        ],
    )
    counts, _ = np.histogram(limited["share"].to_numpy().clip(0, 1), 5, (0, 1))
    bands = [f"{low}\N{EN DASH}{low + 20} %" for low in range(0, 100, 20)]
    spread = charts.columns("Shipments, by share of their limit used", bands, {"Shipments": counts})
    lead += f" All arrive in time; the tightest uses {percent(top['share'][0])} of its limit."
    return Section("routes", "Routes and time limits", lead, [tightest, spread], [table(rows)])
