"""Why a location-inventory network has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scnd.arrays import FITS, Bools, typical
from scnd.models.common.infeasible import (
    available,
    count_conflicts,
    elastic_counts,
    for_product,
    largest_level,
    largest_room,
    needed,
)
from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import in_table_order
from scnd.models.location_inventory.problem import make_problem, without_inventory_costs
from scnd.search.explain import explainer
from scnd.search.wording import listing
from scnd.solvers.elastic import Elastic, Limit


def evident_infeasibility(n: Network) -> Iterator[str]:
    capacity, volume = largest_level(n.capacity, n.fixed_cost, n.levels)[0], n.demand * n.volume[n.product]
    in_reach = np.full(len(volume), -np.inf)  # the largest capacity among a demand's warehouses
    np.maximum.at(in_reach, n.lane_demand, np.where(n.closed, -np.inf, capacity)[n.lane_warehouse])
    cut_off = in_reach < 0
    if cut_off.any():
        yield f"no lane reaches {_unserved(n, cut_off)}"

    def too_large(demand: int) -> str:
        return (
            f"{n.customers[n.customer[demand]]} needs a volume of {needed(volume[demand])}"
            f"{for_product(n.products, n.product[demand])}, but no warehouse that reaches it holds more than "
            f"{available(in_reach[demand])}"
        )

    if len(demands := in_table_order(n, ~cut_off & (volume > in_reach * FITS))):
        yield listing(demands, too_large, "; ")
    yield from count_conflicts(
        "warehouses", n.warehouses, n.closed, n.forced_open, n.min_warehouses, n.max_warehouses
    )
    room, remark = largest_room("warehouses", capacity[~n.closed], n.max_warehouses)
    if room < (total := volume.sum()) * (1 - 1e-9):
        held = f"the warehouses hold at most {available(room)}{remark}"
        yield f"demand has a volume of {needed(total)}, but {held}"


def _unserved(n: Network, missed: Bools) -> str:
    """A customer is named once if all its demands are missed, and otherwise with each product."""
    is_partly_served = np.bincount(n.customer[~missed], minlength=len(n.customers)) > 0
    names = [
        n.customers[customer] + (for_product(n.products, product) if is_partly_served[customer] else "")
        for customer, product in np.column_stack([n.customer, n.product])[in_table_order(n, missed)]
    ]
    return listing(list(dict.fromkeys(names)), str)


def relax(n: Network) -> Elastic:
    # A larger warehouse could serve what does not fit today. Without inventory costs there are no cones.
    p = make_problem(replace(n, capacity=n.capacity + np.inf))._replace(capacity=make_problem(n).capacity)
    formulation = Formulation(without_inventory_costs(p))
    capacity, level = largest_level(n.capacity, n.fixed_cost, n.levels)
    limits = [
        Limit(
            "capacity", capacity, lambda w: f"the capacity of {n.warehouses[w]}{level[w]}", typical(p.volume)
        ),
        *elastic_counts("warehouses", n.min_warehouses, n.max_warehouses),
    ]
    return Elastic(formulation.program, formulation.matrices, limits, implied=["total_capacity"])


explained = explainer(evident_infeasibility, relax)
