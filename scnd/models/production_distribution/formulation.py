"""The whole model as a mixed-integer program. Equation numbers are the paper's."""

from collections.abc import Callable

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.production_distribution.flows import Flows, Usable
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import Problem
from scnd.solvers.matrices import Matrices, Size


def formulate(p: Problem) -> tuple[Flows, Matrices, Callable[[Plan], Floats]]:
    """The last gives a plan's choices, as a start for a solver."""
    plants = p.setup_cost.shape[1]
    flows = Flows(p, usable_flows(p))
    program = flows.program
    opened = program.choices("source", ~p.closed, forced=p.forced_open, name="open")
    set_up = program.choices("period plant", p.plant_capacity > 0, name="set_up")
    warehouse_open = opened.take("source", slice(plants, None), "warehouse")

    program.require("plant_capacity", flows.output <= set_up * p.plant_capacity)  # (2), (7)
    program.require("open_to_set_up", set_up <= opened.take("source", slice(plants), "plant"))  # (9)
    room = warehouse_open * finite(p.warehouse_capacity)
    program.require("warehouse_capacity", flows.outflow <= room, where=np.isfinite(p.warehouse_capacity))
    period, source = flows.deliveries.period, flows.deliveries.origin
    is_direct = source < plants
    by_setup = set_up.at("lane", period, np.where(is_direct, source, 0)) * is_direct
    by_opening = opened.at("lane", source) * ~is_direct
    program.require("open_to_deliver", flows.delivered <= (by_setup + by_opening) * flows.wanted)
    program.require("min_warehouses", warehouse_open.sum() >= p.min_open, where=p.min_open > 0)
    program.require(
        "max_warehouses", warehouse_open.sum() <= p.max_open, where=p.max_open < warehouse_open.shape[0]
    )
    cost = flows.cost + (set_up * p.setup_cost).sum() + (opened * p.opening_cost).sum()  # (1)
    return (
        flows,
        program.minimise(cost),
        lambda plan: program.point((opened, plan.is_open), (set_up, plan.set_up)),
    )


def size_of(p: Problem) -> Size:
    """At least the size of the whole program, without building it."""
    lanes, transfers, _ = (int(np.count_nonzero(each)) for each in usable_flows(p))
    stores = np.count_nonzero(p.outlet_source >= p.setup_cost.shape[1])
    rest = len(p.demand) * int(stores + len(p.closed)) + 2 * p.setup_cost.size
    return Size(lanes + transfers + rest, lanes + p.demand.size + rest + 2)


def usable_flows(p: Problem) -> Usable:
    """What exists, has goods to carry, and demand to meet."""
    makes = np.isfinite(p.production_cost)
    has_goods = np.concatenate([makes, np.ones(p.holding_cost.shape, dtype=bool)], axis=2)
    lanes = (
        has_goods[:, p.outlet_product, p.outlet_source][:, p.lane_outlet] & (p.demand > 0)[:, p.lane_order]
    )
    transfers = makes[:, p.outlet_product[p.transfer_outlet], p.transfer_plant]
    transfers &= np.isfinite(p.transfer_cost)
    stock = any_in_group(transfers, p.transfer_outlet, len(p.outlet_source)).cumsum(axis=0) > 0
    stock[-1] = False
    return Usable(lanes & np.isfinite(p.lane_cost), transfers, stock)


def any_in_group(flags: Bools, group: Ints, count: int) -> Bools:
    """By period and group."""
    return np.array([np.bincount(group[each], minlength=count) > 0 for each in flags])
