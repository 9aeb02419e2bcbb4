"""A hub plan as tables, and back. A path is written `A > H1 > H2 > B`, with CSV's quotes where needed."""

import csv

import numpy as np
import polars as pl

from scnd.arrays import finite
from scnd.models.common.plan_io import PlanSource, levels_plan_table, names, open_levels
from scnd.models.common.schema import DESTINATION, ORIGIN
from scnd.models.common.verdict import at_level
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan, traffic
from scnd.tables.schema import ROW, Table, Text

TABLES = (
    levels_plan_table("open_sites", "site"),
    levels_plan_table("open_lanes", "origin", "destination"),
    Table(
        "routes",
        "Each shipment's path.",
        (ORIGIN, DESTINATION),
        (Text("path", required=True),),
        derived=("quantity", "time", "max_delay"),
    ),
)


def to_tables(network: Network, plan: Plan) -> dict[str, pl.DataFrame]:
    n, used = network, traffic(network, plan)
    quoted = ['"' + site.replace('"', '""') + '"' if set(site) & set('>"\r\n') else site for site in n.sites]
    paths = [
        " > ".join(quoted[site] for site in (origin, *hubs[hubs >= 0], destination))
        for origin, hubs, destination in zip(n.origin, plan.path, n.destination, strict=True)
    ]
    capacity, cost = (
        np.append(at_level(values, plan.lane_level), 0.0) for values in (n.lane_capacity, n.lane_cost)
    )
    return {
        "open_sites": open_levels(
            {"site": n.hubs},
            n.hub_levels,
            plan.hub_level,
            at_level(n.hub_capacity, plan.hub_level),
            used.hub_load,
            at_level(n.hub_cost, plan.hub_level),
        ),
        "open_lanes": open_levels(
            {"origin": n.sites, "destination": n.sites},
            n.lane_levels,
            np.append(plan.lane_level, -1)[n.lane],
            capacity[n.lane],
            np.append(used.lane_load, 0.0)[n.lane],
            cost[n.lane],
        ),
        "routes": pl.DataFrame(
            {
                "origin": names(n.sites, n.origin),
                "destination": names(n.sites, n.destination),
                "quantity": n.quantity,
                "path": pl.Series(paths, dtype=pl.String),
                "time": used.time,
                "max_delay": finite(n.max_delay, np.nan),
            }
        ).fill_nan(None),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    hub_level = source.chosen("open_sites", "level", n.hub_levels, site=n.hubs)
    ends = source.cells("open_lanes", origin=n.sites, destination=n.sites)
    source.reject("open_lanes", n.lane[ends] < 0, "destination", "no lane runs from this origin to '{}'")
    lane_level = source.chosen("open_lanes", "level", n.lane_levels, origin=n.sites, destination=n.sites)

    shipment_of = {
        ends: k for k, ends in enumerate(zip(n.origin.tolist(), n.destination.tolist(), strict=True))
    }
    hub_of = {hub: number for number, hub in enumerate(n.hubs)}
    origins, destinations = source.cells("routes", origin=n.sites, destination=n.sites)
    paths: list[list[int]] = [[] for _ in n.quantity]
    rows = source.frames["routes"].select(ROW, "path").iter_rows()
    for origin, destination, (row, text) in zip(origins, destinations, rows, strict=True):
        try:
            stops = [stop.strip() for stop in next(csv.reader([text], delimiter=">", skipinitialspace=True))]
        except csv.Error:
            source.findings.error("routes", "has a line break outside quotes, or is too long", row, "path")
            continue
        if (origin, destination) not in shipment_of:
            source.findings.error("routes", "the network has no such shipment", row, "destination")
        elif (stops[0], stops[-1]) != (n.sites[origin], n.sites[destination]):
            source.findings.error(
                "routes", f"'{text}' does not run from the origin to the destination", row, "path"
            )
        elif others := [stop for stop in stops[1:-1] if stop not in hub_of]:
            source.findings.error("routes", f"'{others[0]}' is not a hub", row, "path")
        else:
            paths[shipment_of[origin, destination]] = [hub_of[stop] for stop in stops[1:-1]]
    source.findings.raise_errors()
    path = np.full((len(paths), max(map(len, paths), default=1)), -1)
    for stops_of_one, hubs in zip(path, paths, strict=True):
        stops_of_one[: len(hubs)] = hubs
    return Plan(hub_level, lane_level[n.lane_origin, n.lane_destination], path)
