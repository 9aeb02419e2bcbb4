"""Why a production-distribution network has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Iterator

import numpy as np

from scnd.arrays import typical
from scnd.models.common.infeasible import (
    available,
    count_conflicts,
    elastic_counts,
    in_period,
    needed,
    unserved,
)
from scnd.models.production_distribution.formulation import formulate
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.problem import make_problem
from scnd.search.explain import explainer
from scnd.search.wording import listing
from scnd.solvers.elastic import Elastic, Limit


def evident_infeasibility(n: Network) -> Iterator[str]:
    plants, wanted = len(n.plants), n.demand > 0
    capacity = np.where(n.closed[:plants], 0.0, n.plant_capacity)
    makes = np.isfinite(n.production_cost) & (capacity > 0)[:, None]
    stocked = np.cumsum((makes[:, :, None] & np.isfinite(n.transfer_cost)).any(axis=3), axis=0) > 0
    supplied = np.concatenate([makes, stocked], axis=2)
    lanes = np.isfinite(n.delivery_cost) & ~n.closed[:, None]
    names = (n.customers, n.products, n.periods)
    if (cut_off := wanted & ~lanes.any(axis=2)).any():
        yield f"no lane reaches {unserved(cut_off, wanted, *names)}"
    if (starved := wanted & ~cut_off & ~(supplied[..., None] & lanes).any(axis=2)).any():
        yield f"no plant can supply {unserved(starved, wanted, *names)} along the lanes"
    due, possible = np.cumsum(n.demand.sum(axis=(1, 2))), np.cumsum(capacity.sum(axis=1))

    def shortage(period: int) -> str:
        if period > 0:
            when = f"the periods up to {n.periods[period]} need"
        else:
            when = f"period {n.periods[0]} needs" if in_period(n.periods, 0) else "demand is"
        return f"{when} {needed(due[period])} but plant capacity is {available(possible[period])}"

    if len(short := np.flatnonzero(due > possible * (1 + 1e-9))):
        yield listing(short, shortage, "; ")
    yield from count_conflicts(
        "warehouses",
        n.warehouses,
        n.closed[plants:],
        n.forced_open[plants:],
        n.min_warehouses,
        n.max_warehouses,
    )


def relax(n: Network) -> Elastic:
    flows, matrices = formulate(make_problem(n))
    limits = [
        Limit(
            "plant_capacity",
            n.plant_capacity,
            lambda period, plant: f"the capacity of {n.plants[plant]}{in_period(n.periods, period)}",
        ),
        Limit(
            "warehouse_capacity",
            n.warehouse_capacity,
            lambda warehouse: f"the capacity of {n.warehouses[warehouse]}",
            typical(n.demand),
        ),
        *elastic_counts("warehouses", n.min_warehouses, n.max_warehouses),
    ]
    return Elastic(flows.program, matrices, limits)


explained = explainer(evident_infeasibility, relax)
