"""Section 4: the two heuristics that raise arc weights until the relaxation's paths are feasible."""

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.hub_routing.lagrangian.paths import Routing, reroute, uses
from scnd.models.hub_routing.problem import Problem
from scnd.search.compiled import kernel, lean_kernel

_FIRST_RAISE = 0.01  # of a usual multiplier; small, so that the shipments that lose least move first
_GROWTH = 1.2  # of a resource's raise, each time that it overflows
_DOUBLINGS = 60  # of a delay weight, after which only time counts


@kernel
def repair(
    p: Problem,
    r: Routing,
    delay_weight: Floats,
    load_weight: Floats,
    load_per_time: Floats,
    unit: float,
    rounds: int,
) -> bool:
    """Reroute until every limit holds, or give up.

    The weights start as the multipliers. `unit` is a usual cost of a unit of load.
    """
    delay_weight, load_weight = delay_weight.copy(), load_weight.copy()
    first_weight = _FIRST_RAISE * unit * load_per_time
    rise = np.full(len(load_weight), _FIRST_RAISE * unit)
    needed = p.forced_open.copy()
    for k in range(len(p.quantity)):
        if r.time[k] > p.max_delay[k] and (
            rounds == 0 or not _route_in_time(p, r, k, delay_weight, load_weight, first_weight)
        ):
            return False
    for _ in range(rounds):
        hub = _surplus_hub(p, r, needed)
        if hub == len(needed):
            return False
        if hub >= 0:
            before, load_weight[hub] = load_weight[hub], np.inf
            if not _relieve(p, r, hub, -np.inf, delay_weight, load_weight, first_weight):
                needed[hub], load_weight[hub] = True, before
                for k in range(len(p.quantity)):
                    if r.time[k] > p.max_delay[k]:
                        _route_in_time(p, r, k, delay_weight, load_weight, first_weight)
            continue
        if (r.load <= r.room).all():
            return True
        for resource in range(len(load_weight)):
            if r.load[resource] > r.room[resource]:
                load_weight[resource] += rise[resource]
                rise[resource] *= _GROWTH
                if not _relieve(p, r, resource, r.room[resource], delay_weight, load_weight, first_weight):
                    return False
    return bool((r.load <= r.room).all()) and _surplus_hub(p, r, needed) < 0


@lean_kernel
def _route_in_time(
    p: Problem, r: Routing, k: int, delay_weight: Floats, load_weight: Floats, first_weight: Floats
) -> bool:
    """The first heuristic: while the path is late, raise this shipment's arc weights by the arcs' times."""
    before = delay_weight[k]
    for _ in range(_DOUBLINGS):
        if reroute(p, r, k, delay_weight[k], load_weight) == np.inf:
            break
        if r.time[k] <= p.max_delay[k]:
            return True
        delay_weight[k] = max(2 * delay_weight[k], first_weight[k])
    delay_weight[k] = before
    return False


@lean_kernel
def _relieve(
    p: Problem,
    r: Routing,
    resource: int,
    room: float,
    delay_weight: Floats,
    load_weight: Floats,
    first_weight: Floats,
) -> bool:
    """The second heuristic's rerouting. It stops once the load fits, or equal shipments would all leave."""
    for k in range(len(p.quantity)):
        if r.load[resource] <= room:
            break
        if uses(p, r, k, resource) and not _route_in_time(p, r, k, delay_weight, load_weight, first_weight):
            return False
    return True


@kernel
def _surplus_hub(p: Problem, r: Routing, needed: Bools) -> int:
    """The emptiest hub to close for max_hubs; -1 if none has to close, or the hub count if none can."""
    hubs = len(needed)
    if p.max_open >= hubs:
        return -1
    is_open = p.forced_open.copy()
    for hub in r.path.ravel():  # not by load, which keeps rounding errors
        if hub >= 0:
            is_open[hub] = True
    if is_open.sum() <= p.max_open:
        return -1
    may_close = is_open & ~needed
    return int(np.argmin(np.where(may_close, r.load[:hubs], np.inf))) if may_close.any() else hubs
