"""The network as the methods see it: closed sites have lost their lanes, and the rest are grouped.

An outlet is one source with one product that it can deliver. It has lanes to orders and, if the source is a
warehouse, transfers from plants. Orders and outlets are sorted by product.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, find_keys, flow_noise, group_starts
from scnd.models.common.edges import Edges
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan, Shipments


class Problem(NamedTuple):
    """Each `first_` array has an entry for each group, and one past the last.

    Indices are unsigned where that spares an inner loop the test for a negative one.
    """

    first_order: Ints  # product
    order_customer: Ints  # order
    demand: Floats  # period, order

    first_outlet: Ints  # product
    outlet_product: Ints  # outlet
    outlet_source: Ints  # outlet

    first_lane: Ints  # outlet
    lane_outlet: Ints  # lane
    lane_order: Ints  # lane
    lane_cost: Floats  # period or 1, lane

    first_transfer: Ints  # outlet
    transfer_outlet: Ints  # transfer
    transfer_plant: Ints  # transfer
    transfer_cost: Floats  # period or 1, transfer

    production_cost: Floats  # period, product, plant
    holding_cost: Floats  # period, product, warehouse
    plant_capacity: Floats  # period, plant; never more than the demand still to come
    setup_cost: Floats  # period, plant
    warehouse_capacity: Floats  # warehouse; infinite where it cannot bind
    opening_cost: Floats  # source
    forced_open: Bools  # source
    closed: Bools  # source
    customers: int
    min_open: int  # warehouses
    max_open: int


def make_problem(n: Network) -> Problem:
    plants, products, per_period = len(n.plants), len(n.products), n.demand.sum(axis=1)
    to_come = np.cumsum(per_period[::-1])[::-1]
    plant_capacity = np.minimum(n.plant_capacity, to_come[:, None]) * ~n.closed[:plants]

    lanes = np.flatnonzero(~n.closed[n.deliveries.origin])
    product, source = n.deliveries.product[lanes].astype(np.int64), n.deliveries.origin[lanes]
    outlets, lane_outlet = np.unique(product * len(n.sources) + source, return_inverse=True)
    outlet_product, outlet_source = np.divmod(outlets, len(n.sources))
    fed = find_keys((outlet_product, outlet_source), (n.transfers.product, plants + n.transfers.destination))
    transfers = np.argsort(fed, kind="stable")[np.count_nonzero(fed < 0) :]
    return Problem(
        first_order=group_starts(n.order_product, products),
        order_customer=n.order_customer.astype(np.int64),
        demand=np.array(n.demand, order="C"),
        first_outlet=group_starts(outlet_product, products),
        outlet_product=outlet_product,
        outlet_source=outlet_source,
        first_lane=group_starts(lane_outlet, len(outlets)).astype(np.uint32),
        lane_outlet=lane_outlet,
        lane_order=n.order_of(product, n.deliveries.destination[lanes]).astype(np.uint32),
        lane_cost=n.deliveries.cost.take(lanes, axis=1),
        first_transfer=group_starts(fed[transfers], len(outlets)).astype(np.uint32),
        transfer_outlet=fed[transfers],
        transfer_plant=n.transfers.origin[transfers].astype(np.uint32),
        transfer_cost=n.transfers.cost.take(transfers, axis=1),
        production_cost=np.where(plant_capacity[:, None] > 0, n.production_cost, np.inf),
        holding_cost=np.array(n.holding_cost, order="C"),
        plant_capacity=plant_capacity,
        setup_cost=np.array(n.setup_cost, order="C"),
        warehouse_capacity=np.where(n.warehouse_capacity < per_period.max(), n.warehouse_capacity, np.inf),
        opening_cost=n.opening_cost.copy(),
        forced_open=n.forced_open,
        closed=n.closed,
        customers=len(n.customers),
        min_open=int(n.min_warehouses),
        max_open=int(min(n.max_warehouses, len(n.warehouses))),
    )


def make_plan(p: Problem, transfers: Shipments, deliveries: Shipments) -> Plan:
    """The plan with these flows that pays for no more sites and setups than it must."""
    (periods, products, plants), noise = p.production_cost.shape, flow_noise(p.demand)
    transfers, deliveries = (each.where(each.quantity > noise) for each in (transfers, deliveries))
    sent = deliveries.sent((periods, products, len(p.closed)))
    produced = sent[..., :plants] + transfers.sent(p.production_cost.shape)
    stock = np.cumsum(transfers.received(p.holding_cost.shape) - sent[..., plants:], axis=0)
    set_up = produced.sum(axis=1) > 0
    is_open = p.forced_open | np.append(set_up.any(axis=0), sent[..., plants:].any(axis=(0, 1)))
    by_cost = plants + np.argsort(p.opening_cost[plants:])
    idle = by_cost[~is_open[by_cost] & ~p.closed[by_cost]]
    is_open[idle[: max(p.min_open - int(is_open[plants:].sum()), 0)]] = True
    return Plan(is_open, set_up, produced, np.where(stock > 10 * noise, stock, 0.0), transfers, deliveries)


def indirect_demand(p: Problem) -> Floats:
    """By period, the demand that no lane from a plant reaches."""
    is_direct = p.outlet_source[p.lane_outlet] < p.setup_cost.shape[1]
    period, lane = np.nonzero(np.isfinite(p.lane_cost[:, is_direct]))
    is_reached = np.zeros((len(p.lane_cost), p.demand.shape[1]), dtype=bool)
    is_reached[period, p.lane_order[is_direct][lane]] = True
    return (p.demand * ~is_reached).sum(axis=1)


def highest_unit_cost(p: Problem) -> float:
    """No unit costs more to make, store and deliver."""
    legs = (p.production_cost, p.transfer_cost, p.holding_cost.sum(axis=0), p.lane_cost)
    return float(sum(cost.max(where=np.isfinite(cost), initial=0.0) for cost in legs))


def smallest_network() -> Network:
    """One of everything, to compile with."""
    one, cube, neither, first = np.ones((1, 1)), np.ones((1, 1, 1)), np.zeros(2, bool), np.zeros(1, np.int32)
    lane = Edges(first, first, first, one, one[0])
    return Network(
        *(("P",), ("W",), ("C",), ("goods",), ("1",), 0, 1, neither, neither, np.ones(2), np.ones(1)),
        *(one, one, cube, cube, first, first, one, lane, lane),
    )
