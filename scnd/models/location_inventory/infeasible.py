"""Why a location-inventory network has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scnd.arrays import FITS, typical
from scnd.models.common.infeasible import (
    available,
    count_conflicts,
    elastic_counts,
    for_product,
    largest_level,
    largest_room,
    needed,
    unserved,
)
from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.problem import make_problem
from scnd.search.explain import explainer
from scnd.search.wording import listing
from scnd.solvers.elastic import Elastic, Limit


def evident_infeasibility(n: Network) -> Iterator[str]:
    lanes = np.isfinite(n.lane_cost) & ~n.closed[:, None, None]
    cut_off = n.needs_service & ~lanes.any(axis=0)
    if cut_off.any():
        who = unserved(cut_off.T[None], n.needs_service.T[None], n.customers, n.products)
        yield f"no lane reaches {who}"
    capacity, volume = largest_level(n.capacity, n.fixed_cost, n.levels)[0], n.demand * n.volume
    in_reach = np.where(lanes, capacity[:, None, None], 0.0).max(axis=0)

    def too_large(cell: tuple[int, int]) -> str:
        customer, product = cell
        return (
            f"{n.customers[customer]} needs a volume of {needed(volume[customer, product])}"
            f"{for_product(n.products, product)}, but no warehouse that reaches it holds more than "
            f"{available(in_reach[customer, product])}"
        )

    if len(cells := np.argwhere(~cut_off & (volume > in_reach * FITS))):
        yield listing(cells, too_large, "; ")
    yield from count_conflicts(
        "warehouses", n.warehouses, n.closed, n.forced_open, n.min_warehouses, n.max_warehouses
    )
    room, remark = largest_room("warehouses", capacity[~n.closed], n.max_warehouses)
    if room < (total := volume.sum()) * (1 - 1e-9):
        held = f"the warehouses hold at most {available(room)}{remark}"
        yield f"demand has a volume of {needed(total)}, but {held}"


def relax(n: Network) -> Elastic:
    p = make_problem(n)
    # A larger warehouse could serve what does not fit today. Without inventory costs there are no cones.
    cost, free = make_problem(replace(n, capacity=n.capacity + np.inf)).cost, np.zeros_like(p.mean_rate)
    formulation = Formulation(p._replace(cost=cost, mean_rate=free, variance_rate=free))
    capacity, level = largest_level(n.capacity, n.fixed_cost, n.levels)
    limits = [
        Limit(
            "capacity", capacity, lambda w: f"the capacity of {n.warehouses[w]}{level[w]}", typical(p.volume)
        ),
        *elastic_counts("warehouses", n.min_warehouses, n.max_warehouses),
    ]
    return Elastic(formulation.program, formulation.matrices, limits, implied=["total_capacity"])


explained = explainer(evident_infeasibility, relax)
