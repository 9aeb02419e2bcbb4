"""Hubs, lanes, and routes against their time limits."""

import numpy as np
import polars as pl

from scnd.arrays import ratio
from scnd.models.common.plan_io import names
from scnd.models.common.verdict import at_level
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan, traffic
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import count_rows, limit_rows
from scnd.report.plan.models.common import NO_PERIODS, level_columns, opened_at_levels
from scnd.report.plan.ruler import NO_RULER, Ruler
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, number, over, percent

TITLE = "Hub and routing plan"
_LOAD, _TIME = f"units {over(NO_PERIODS)}", "time units"
_RULE = (
    "The cost of each hub and lane is shared by quantity among the shipments that pass it, "
    "and charged to the terminal that sends them."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame], ruler: Ruler = NO_RULER) -> View:
    used, lanes, sites = traffic(n, plan), tables["open_lanes"], n.sites
    lane_names = [f"{sites[a]} → {sites[b]}" for a, b in zip(n.lane_origin, n.lane_destination, strict=True)]
    shipments = [f"{sites[a]} → {sites[b]}" for a, b in zip(n.origin, n.destination, strict=True)]
    lane_capacity = at_level(n.lane_capacity, plan.lane_level)
    limits = [
        limit_rows(
            "Hub capacity",
            n.hubs,
            used.hub_load,
            at_level(n.hub_capacity, plan.hub_level),
            unit=_LOAD,
            chart=True,
        ),
        limit_rows("Lane capacity", lane_names, used.lane_load, lane_capacity, unit=_LOAD, chart=True),
        limit_rows("Delivery time", shipments, used.time, n.max_delay, unit=_TIME),
        count_rows("hubs", np.array([(plan.hub_level >= 0).sum()]), n.min_hubs, n.max_hubs),
    ]
    hubs = tables["open_sites"].select(pl.col("site").alias("Hub"), *level_columns())
    opened = lanes.select(pl.col("origin").alias("From"), pl.col("destination").alias("To"), *level_columns())
    lead = f"The plan opens {hubs.height:,} of {counted(len(n.hubs), 'hub')}"
    lead += f" and {counted(lanes.height, 'lane')}."
    units = {"Capacity": _LOAD, "Load": _LOAD, "Fixed cost": over(NO_PERIODS)}
    return View(
        NO_PERIODS,
        opened_at_levels(tables["open_sites"]),
        ruler.measured(lanes.select("origin", "destination", period=0, quantity="load", cost="fixed_cost")),
        pl.concat(limits),
        _serving(n, plan),
        [
            Section(
                "sites", "Hubs and lanes", lead, tables=[table(hubs, units=units), table(opened, units=units)]
            ),
            service_section(
                _journeys(n, plan, ruler), ruler.unit, over(NO_PERIODS), "a shipment's whole route"
            ),
            _routes(tables["routes"]),
        ],
        distance_unit=ruler.unit,
    )


def _journeys(n: Network, plan: Plan, ruler: Ruler) -> pl.DataFrame:
    """Each shipment's distance, by way of its hubs."""
    distance, at = np.zeros(len(n.quantity)), n.origin
    for stop in (*plan.path.T, n.destination):
        to = np.where(stop >= 0, stop, at)
        legs = pl.DataFrame({"origin": names(n.sites, at), "destination": names(n.sites, to)})
        distance, at = distance + ruler.measured(legs)["distance"].to_numpy(), to
    journeys = {"destination": names(n.sites, n.destination), "quantity": n.quantity, "distance": distance}
    return pl.DataFrame(journeys, nan_to_null=True)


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
    lead = f"The slowest of {counted(routes.height, 'shipment')} takes {number(slowest)} {_TIME}."
    units = {"*": _TIME, "Quantity": _LOAD}
    if limited.is_empty():
        return Section(
            "routes", "Routes", f"{lead} None has a time limit.", tables=[table(rows, units=units)]
        )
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
    return Section("routes", "Routes and time limits", lead, [tightest, spread], [table(rows, units=units)])
