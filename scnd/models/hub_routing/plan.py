"""A hub plan, and the checker that tests and prices it. Equation numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.common.verdict import Audit, Verdict, at_level
from scnd.models.hub_routing.network import Network


@dataclass(frozen=True)
class Plan:
    hub_level: Ints  # hub; -1 where closed
    lane_level: Ints  # lane; -1 where unused
    path: Ints  # shipment, stop; the hubs that it passes in order, then -1


@dataclass(frozen=True)
class Traffic:
    hub_load: Floats
    lane_load: Floats
    time: Floats  # shipment
    lacks_lane: Bools  # shipment


def check(network: Network, plan: Plan) -> Verdict:
    n = network
    audit, used = Audit(noise=0.0), traffic(network, plan)
    shipments = {"shipment": [n.shipment_name(shipment) for shipment in range(len(n.quantity))]}
    is_routed = (plan.path >= 0).sum(axis=1) > 0
    ordered = np.sort(plan.path, axis=1)
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).sum(axis=1) > 0
    audit.never("routed", ~is_routed, shipments, "has no path through a hub")  # (1.2)
    audit.never("simple_path", repeats, shipments, "passes a hub twice")
    audit.never(
        "lane_exists", is_routed & used.lacks_lane, shipments, "its path takes a lane that does not exist"
    )
    cause = "takes {}, of at most {}"
    audit.at_most("max_delay", used.time, n.max_delay, shipments, cause, exactly=True)  # (1.1)

    audit.site_status(plan.hub_level >= 0, n.forced_open, n.closed, {"hub": n.hubs})
    audit.site_count(float((plan.hub_level >= 0).sum()), n.min_hubs, n.max_hubs, {}, "hubs")
    lanes = [f"{n.sites[a]} to {n.sites[b]}" for a, b in zip(n.lane_origin, n.lane_destination, strict=True)]
    costs = {}
    for kind, names, level, load, capacity, cost in (  # (1.4) to (1.7)
        ("hub", n.hubs, plan.hub_level, used.hub_load, n.hub_capacity, n.hub_cost),
        ("lane", lanes, plan.lane_level, used.lane_load, n.lane_capacity, n.lane_cost),
    ):
        paid, cause = at_level(cost, level), "carries {}, but has room for {}"
        audit.never("level_offered", np.isinf(paid), {kind: names}, "it has no such level")
        audit.at_most(f"{kind}_capacity", load, at_level(capacity, level), {kind: names}, cause, exactly=True)
        costs[f"{kind}s"] = finite(paid).sum(keepdims=True)
    return Verdict(float(costs["hubs"][0] + costs["lanes"][0]), costs, [None], audit.violations)


def traffic(n: Network, plan: Plan) -> Traffic:
    shipments = np.arange(len(n.quantity))
    stops = np.column_stack([n.origin, plan.path, np.full(len(shipments), -1)])
    stops[shipments, (plan.path >= 0).sum(axis=1) + 1] = n.destination
    shipment, leg = np.nonzero(stops[:, 1:] >= 0)
    lane = n.lane[stops[shipment, leg], stops[shipment, leg + 1]]
    exists = lane >= 0
    passing, stop = np.nonzero(plan.path >= 0)
    return Traffic(
        hub_load=np.bincount(plan.path[passing, stop], n.quantity[passing], len(n.hubs)).astype(float),
        lane_load=np.bincount(lane[exists], n.quantity[shipment[exists]], len(n.lane_time)).astype(float),
        time=np.bincount(shipment[exists], n.lane_time[lane[exists]], len(shipments)).astype(float),
        lacks_lane=np.isin(shipments, shipment[~exists]),
    )
