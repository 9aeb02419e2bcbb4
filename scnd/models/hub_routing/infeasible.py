"""Why a hub network has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scnd.arrays import typical
from scnd.models.common.infeasible import (
    available,
    count_conflicts,
    elastic_counts,
    largest_level,
    largest_room,
    needed,
)
from scnd.models.hub_routing.formulation import Formulation
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.problem import make_problem, usable_lanes
from scnd.search.explain import explainer
from scnd.search.wording import listing
from scnd.solvers.elastic import Elastic, Limit

_MOST_LEGS = 20_000  # beyond this, lanes that lie on no timely path stay out of the elastic program


def evident_infeasibility(n: Network) -> Iterator[str]:
    p, name = make_problem(n), n.shipment_name
    fastest = p.fastest[p.origin, p.destination]
    is_late = fastest > p.max_delay

    def late(k: int) -> str:
        return f"{name(k)} takes at least {needed(fastest[k])}, the limit is {available(n.max_delay[k])}"

    def too_large(k: int) -> str:
        return f"{name(k)} has a quantity of {needed(n.quantity[k])}, more than any path in time carries"

    if len(culprits := np.flatnonzero(np.isinf(fastest))):
        yield f"no path of lanes leads from {listing(culprits, name)}"
    if len(culprits := np.flatnonzero(is_late & np.isfinite(fastest))):
        yield listing(culprits, late, "; ")
    enters, leaves, _ = usable_lanes(p)
    if len(culprits := np.flatnonzero(~is_late & ~(enters.any(axis=1) & leaves.any(axis=1)))):
        yield listing(culprits, too_large, "; ")
    yield from count_conflicts("hubs", n.hubs, n.closed, n.forced_open, n.min_hubs, n.max_hubs)
    capacity = largest_level(n.hub_capacity, n.hub_cost, n.hub_levels)[0]
    room, remark = largest_room("hubs", capacity[~n.closed], n.max_hubs)
    if room < (total := n.quantity.sum()) * (1 - 1e-9):
        yield f"shipments total {needed(total)}, but the hubs handle at most {available(room)}{remark}"


def relax(n: Network) -> Elastic:
    is_small = len(n.quantity) * len(n.hubs) ** 2 <= _MOST_LEGS
    unlimited = replace(
        n,
        hub_capacity=n.hub_capacity + np.inf,
        lane_capacity=n.lane_capacity + np.inf,
        max_delay=n.max_delay + (np.inf if is_small else 0.0),
    )
    formulation = Formulation(make_problem(n), pruned_by=make_problem(unlimited))
    hub_capacity, hub_level = largest_level(n.hub_capacity, n.hub_cost, n.hub_levels)
    lane_capacity, lane_level = largest_level(n.lane_capacity, n.lane_cost, n.lane_levels)

    def capacity_of(resource: int) -> str:
        if (lane := resource - len(n.hubs)) < 0:
            return f"the capacity of {n.hubs[resource]}{hub_level[resource]}"
        ends = f"{n.sites[n.lane_origin[lane]]} to {n.sites[n.lane_destination[lane]]}"
        return f"the capacity of the lane {ends}{lane_level[lane]}"

    limits = [
        Limit("capacity", np.append(hub_capacity, lane_capacity), capacity_of, typical(n.quantity)),
        Limit(
            "max_delay", n.max_delay, lambda k: f"the max_delay of {n.shipment_name(k)}", typical(n.lane_time)
        ),
        *elastic_counts("hubs", n.min_hubs, n.max_hubs),
    ]
    return Elastic(formulation.program, formulation.matrices, limits)


explained = explainer(evident_infeasibility, relax)
