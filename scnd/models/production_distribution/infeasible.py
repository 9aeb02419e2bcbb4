"""Why a production-distribution network has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Iterator

import numpy as np

from scnd.arrays import Bools, typical
from scnd.models.common.infeasible import (
    available,
    count_conflicts,
    elastic_counts,
    in_period,
    needed,
    unserved,
)
from scnd.models.production_distribution.formulation import any_in_group, formulate, usable_flows
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.problem import make_problem
from scnd.search.explain import explainer
from scnd.search.wording import listing
from scnd.solvers.elastic import Elastic, Limit


def evident_infeasibility(n: Network) -> Iterator[str]:
    p, plants, wanted = make_problem(n), len(n.plants), n.demand > 0
    capacity = np.where(n.closed[:plants], 0.0, n.plant_capacity)
    lanes, transfers, _ = usable_flows(p)
    stocked = any_in_group(transfers, p.transfer_outlet, len(p.outlet_source)).cumsum(axis=0) > 0
    lanes &= (stocked | (p.outlet_source < plants))[:, p.lane_outlet]
    cut_off = wanted & ~any_in_group(np.isfinite(p.lane_cost), p.lane_order, wanted.shape[1])
    starved = wanted & ~cut_off & ~any_in_group(lanes, p.lane_order, wanted.shape[1])

    def who(missed: Bools) -> str:
        by_customer = np.zeros((2, len(n.periods), len(n.products), len(n.customers)), dtype=bool)
        by_customer[:, :, n.order_product, n.order_customer] = missed, wanted
        return unserved(by_customer[0], by_customer[1], n.customers, n.products, n.periods)

    if cut_off.any():
        yield f"no lane reaches {who(cut_off)}"
    if starved.any():
        yield f"no plant can supply {who(starved)} along the lanes"
    due, possible = np.cumsum(n.demand.sum(axis=1)), np.cumsum(capacity.sum(axis=1))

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
    flows, matrices, _ = formulate(make_problem(n))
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
