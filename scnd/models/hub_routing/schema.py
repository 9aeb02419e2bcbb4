"""The tables of a hub network, and how they become arrays."""

from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Labels
from scnd.models.common.lanes import Lanes
from scnd.models.common.rates import SPEED, rates_table
from scnd.models.common.schema import (
    DESTINATION,
    ORIGIN,
    QUANTITY,
    check_sites,
    count_limits,
    levels_table,
    shared_settings,
    site_levels,
    sites_table,
)
from scnd.models.hub_routing.network import Network
from scnd.tables.dataset import Dataset
from scnd.tables.schema import Key, Number, Schema, Table, limit

_LANES = (("terminal", "hub"), ("hub", "terminal"), ("hub", "hub"))

SCHEMA = Schema(
    model="hub_routing",
    settings=(
        limit("max_delay", "Longest time for a shipment without a limit of its own."),
        SPEED,
        *shared_settings("hubs"),
    ),
    lanes=_LANES,
    tables=(
        sites_table(("terminal", "hub")),
        levels_table("hub"),
        rates_table(_LANES, cost="Added to a lane's fixed cost, at any level, for each km."),
        Table(
            "lanes",
            "Where goods can move, one way.",
            (ORIGIN, DESTINATION),
            (
                Number(
                    "time",
                    "From end to end.",
                    fallback="the distance over speed, or else 0",
                    supplied_by="speed",
                ),
            ),
        ),
        Table(
            "lane_levels",
            "The sizes at which a lane can run.",
            (
                Key("origin", "site", "Where the lane starts, or * for all.", wildcard=True),
                Key("destination", "site", "Where the lane ends, or * for all.", wildcard=True),
                Key("level", "lane_level", "A name for this size."),
            ),
            (
                limit("capacity", "Most that it can carry."),
                Number("fixed_cost", "Cost of running at this size."),
                Number("cost_per_time", "Added to that for each unit of the lane's time."),
            ),
            required=True,
        ),
        Table(
            "shipments",
            "What must travel, each on one path.",
            (replace(ORIGIN, roles=("terminal",)), replace(DESTINATION, roles=("terminal",), lane_from="")),
            (QUANTITY, limit("max_delay", "Longest time for its path.", fallback="the setting max_delay")),
            required=True,
        ),
    ),
)


def build(data: Dataset) -> Network:
    check_sites(data, ("hub",), ("terminal",))
    hubs, terminals = data.sites("hub"), data.sites("terminal")
    sites = hubs + terminals
    lanes = Lanes(data)
    exists, times, distance_cost = lanes.times(sites)
    lanes.report()
    levels = data.view("lane_levels", origin=sites, destination=sites, level=data.axes["lane_level"])
    shipments = data.view("shipments", origin=sites, destination=sites)
    offered, quantity = levels.listed(), shipments["quantity"]
    closed = data.with_status(sites, "closed")
    if data.has("lane_levels"):
        _reject_bare_lanes(data, sites, exists & ~offered.any(axis=2) & ~closed & ~closed[:, None])
    shipments.reject((quantity > 0) & np.eye(len(sites), dtype=bool), "quantity", "goes to its own origin")

    lane = np.where(exists, np.cumsum(exists).reshape(exists.shape) - 1, -1)
    time = times[exists]
    lane_cost = levels["fixed_cost"][exists] + levels["cost_per_time"][exists] * time[:, None]
    lane_cost += distance_cost[exists][:, None]
    hub_capacity, hub_cost = site_levels(data, hubs)
    lane_origin, lane_destination = map(np.ascontiguousarray, np.nonzero(exists))
    origin, destination = map(np.ascontiguousarray, np.nonzero(quantity > 0))
    fewest, most = count_limits(data, "hubs")
    return Network(
        hubs=hubs,
        terminals=terminals,
        hub_levels=data.axes["level"],
        lane_levels=data.axes["lane_level"],
        min_hubs=fewest,
        max_hubs=most,
        forced_open=data.with_status(hubs, "open"),
        closed=closed[: len(hubs)],
        hub_capacity=hub_capacity,
        hub_cost=hub_cost,
        lane=lane,
        lane_origin=lane_origin,
        lane_destination=lane_destination,
        lane_time=time,
        lane_capacity=levels["capacity"][exists],
        lane_cost=np.where(offered[exists], lane_cost, np.inf),
        origin=origin,
        destination=destination,
        quantity=quantity[origin, destination],
        max_delay=shipments.numbers("max_delay", data.setting("max_delay"))[origin, destination],
    )


def _reject_bare_lanes(data: Dataset, sites: Labels, bare: Bools) -> None:
    lanes = data.view("lanes", origin=sites, destination=sites)
    lanes.reject_listed(bare, "destination", "has no row in the lane_levels table")
    unlisted = np.argwhere(bare & ~lanes.listed())
    if len(unlisted):
        origin, destination = (sites[end] for end in unlisted[0])
        cause = (
            f"has no row for {len(unlisted):,} of the lanes made from coordinates, such as '{origin}' to "
            f"'{destination}'; a row with * as origin and destination covers all"
        )
        data.findings.error("lane_levels", cause)
