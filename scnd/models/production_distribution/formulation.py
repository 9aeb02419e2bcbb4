"""The whole model as a mixed-integer program. Equation numbers are the paper's."""

import numpy as np

from scnd.arrays import Bools, finite
from scnd.models.production_distribution.flows import Flows
from scnd.models.production_distribution.problem import Problem
from scnd.solvers.matrices import Matrices, Size


def formulate(p: Problem) -> tuple[Flows, Matrices]:
    plants, makes = p.setup_cost.shape[1], np.isfinite(p.production_cost)
    flows = Flows(p, np.nonzero(_usable_deliveries(p)), makes[:, :, None] & np.isfinite(p.transfer_cost))
    program = flows.program
    opened = program.choices("source", ~p.closed, forced=p.forced_open)
    set_up = program.choices("period plant", p.plant_capacity > 0)
    warehouse_open = opened.take("source", slice(plants, None), "warehouse")

    program.require("plant_capacity", flows.output <= set_up * p.plant_capacity)  # (2), (7)
    program.require("open_to_set_up", set_up <= opened.take("source", slice(plants), "plant"))
    room = warehouse_open * finite(p.warehouse_capacity)
    program.require("warehouse_capacity", flows.outflow <= room, where=np.isfinite(p.warehouse_capacity))
    period, _, source, _ = flows.delivery
    is_direct = source < plants
    by_setup = set_up.at("lane", period, np.where(is_direct, source, 0)) * is_direct
    by_opening = opened.at("lane", source) * ~is_direct
    program.require("open_to_deliver", flows.delivered <= (by_setup + by_opening) * flows.wanted)
    program.require("min_warehouses", warehouse_open.sum() >= p.min_open, where=p.min_open > 0)
    program.require(
        "max_warehouses", warehouse_open.sum() <= p.max_open, where=p.max_open < warehouse_open.shape[0]
    )
    return flows, program.minimise(
        flows.cost + (set_up * p.setup_cost).sum() + (opened * p.opening_cost).sum()
    )  # (1)


def size_of(p: Problem) -> Size:
    """At least the size of the whole program, without building it."""
    deliveries = int(np.count_nonzero(_usable_deliveries(p)))
    rest = p.holding_cost.size + 2 * p.setup_cost.size + len(p.demand) * len(p.closed)
    return Size(
        deliveries + p.holding_cost.size * p.setup_cost.shape[1] + rest, deliveries + p.demand.size + rest + 2
    )


def _usable_deliveries(p: Problem) -> Bools:
    has_goods = np.concatenate(
        [np.isfinite(p.production_cost), np.ones(p.holding_cost.shape, dtype=bool)], axis=2
    )
    return np.isfinite(p.delivery_cost) & has_goods[..., None] & (p.demand > 0)[:, :, None]
