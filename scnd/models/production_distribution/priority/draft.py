"""What decoding reads, and the plan under construction that it writes."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.errors import ScndError
from scnd.models.production_distribution.plan import Plan, Shipments
from scnd.models.production_distribution.priority.chromosome import make_layout
from scnd.models.production_distribution.problem import Problem, highest_unit_cost, indirect_demand, make_plan

PERIOD, PRODUCT, SOURCE, CUSTOMER, MADE_IN, PLANT = range(6)
_MOST_CELLS = 2e8  # of the dense arrays


class Terms(NamedTuple):
    """The problem as dense arrays, for decoding. Other fields are as in `Problem`."""

    layout: Ints
    optional: Ints  # the sources that have a gene
    demand: Floats  # period, product, customer
    delivery_cost: Floats  # period or 1, product, customer, source
    transfer_cost: Floats  # period or 1, product, warehouse, plant
    production_cost: Floats
    held: Floats  # period, product, warehouse: the cost of holding a unit from the start until then
    plant_capacity: Floats
    setup_cost: Floats
    warehouse_capacity: Floats
    opening_cost: Floats
    forced_open: Bools
    closed: Bools
    cheapest_first: Ints  # the warehouses that may open, as sources
    period_demand: Floats
    room_needed: float  # the most that must pass through warehouses in one period
    min_open: int
    max_open: int
    ceiling: float  # more than any plan costs


class Draft(NamedTuple):
    chosen: Bools  # source
    set_up: Bools  # period, plant
    in_use: Bools  # source
    output: Floats  # period, plant
    room: Floats  # period, plant: capacity left
    outlet: Floats  # source: what it may still send in this period
    senders: Ints  # the sources that may deliver in this period
    landed: Floats  # product, source: the least cost of a unit there
    origin: Ints  # product, source: when that unit is made, and where
    queue: Ints  # a period's demands, by priority
    route: Ints  # a row for each shipment, with the columns PERIOD to PLANT
    quantity: Floats  # shipment
    shipments: Ints  # one number: how many rows are filled


def make_terms(p: Problem) -> Terms:
    periods, plants = p.setup_cost.shape
    # A plant needs no gene of its own where its setups' genes say as much.
    has_gene = (np.arange(len(p.closed)) >= plants) | ((p.opening_cost > 0) & (periods > 1))
    optional = np.flatnonzero(has_gene & ~p.closed & ~p.forced_open)
    by_cost = plants + np.argsort(p.opening_cost[plants:], kind="stable")
    demand, delivery_cost, transfer_cost = _dense(p)
    return Terms(
        layout=make_layout(periods, len(optional), plants, demand[0].size),
        optional=optional,
        demand=demand,
        delivery_cost=delivery_cost,
        transfer_cost=transfer_cost,
        production_cost=_packed(p.production_cost),
        held=_packed(np.cumsum(p.holding_cost, axis=0) - p.holding_cost),
        plant_capacity=_packed(p.plant_capacity),
        setup_cost=_packed(p.setup_cost),
        warehouse_capacity=_packed(p.warehouse_capacity),
        opening_cost=_packed(p.opening_cost),
        forced_open=p.forced_open.copy(),
        closed=p.closed.copy(),
        cheapest_first=by_cost[~p.closed[by_cost]],
        period_demand=p.demand.sum(axis=1),
        room_needed=float(indirect_demand(p).max()),
        min_open=p.min_open,
        max_open=p.max_open,
        ceiling=float(
            2 * (p.opening_cost.sum() + p.setup_cost.sum() + highest_unit_cost(p) * p.demand.sum()) + 1
        ),
    )


def _dense(p: Problem) -> tuple[Floats, Floats, Floats]:
    """The chromosome has a gene for every customer and product, so these methods gain nothing from lists."""
    (periods, products, plants), sources = p.production_cost.shape, len(p.closed)
    if products * p.customers * (len(p.lane_cost) * sources + 10 * periods) > _MOST_CELLS:
        raise ScndError("this network is too large for the paper's heuristics; use the method auto")
    demand = np.zeros((periods, products, p.customers))
    demand[:, np.repeat(np.arange(products), np.diff(p.first_order)), p.order_customer] = p.demand
    delivery_cost = np.full((len(p.lane_cost), products, p.customers, sources), np.inf)
    product, source = p.outlet_product[p.lane_outlet], p.outlet_source[p.lane_outlet]
    delivery_cost[:, product, p.order_customer[p.lane_order], source] = p.lane_cost
    transfer_cost = np.full((len(p.transfer_cost), products, sources - plants, plants), np.inf)
    product, source = p.outlet_product[p.transfer_outlet], p.outlet_source[p.transfer_outlet]
    transfer_cost[:, product, source - plants, p.transfer_plant] = p.transfer_cost
    return demand, delivery_cost, transfer_cost


def empty_draft(terms: Terms) -> Draft:
    periods, products, customers = terms.demand.shape
    sources, setups = len(terms.closed), terms.setup_cost.shape
    # Each shipment completes a demand, or uses up a site's capacity in a period.
    most = terms.demand.size + periods * sources
    return Draft(
        chosen=np.zeros(sources, bool),
        set_up=np.zeros(setups, bool),
        in_use=np.zeros(sources, bool),
        output=np.zeros(setups),
        room=np.zeros(setups),
        outlet=np.zeros(sources),
        senders=np.zeros(sources, np.int64),
        landed=np.zeros((products, sources)),
        origin=np.zeros((products, sources, 2), np.int64),
        queue=np.zeros(products * customers, np.int64),
        route=np.zeros((most, 6), np.int32),
        quantity=np.zeros(most),
        shipments=np.zeros(1, np.int64),
    )


def read_plan(p: Problem, draft: Draft) -> Plan:
    route, quantity = draft.route[: draft.shipments[0]].T, draft.quantity[: draft.shipments[0]]
    plants = p.setup_cost.shape[1]
    stored = route[SOURCE] >= plants
    _, product, source, _, made_in, plant = route[:, stored]
    transfers = _summed((made_in, product, plant, source - plants), quantity[stored])
    return make_plan(p, transfers, _summed(tuple(route[:MADE_IN]), quantity))


def _summed(keys: tuple[Ints, ...], quantity: Floats) -> Shipments:
    """Several of the draft's shipments may share a lane."""
    shape = [int(key.max(initial=0)) + 1 for key in keys]
    lanes, lane = np.unique(np.ravel_multi_index(keys, shape), return_inverse=True)
    return Shipments._make([*np.unravel_index(lanes, shape), np.bincount(lane, quantity).astype(float)])


def _packed(values: Floats) -> Floats:
    """One memory layout, so that the kernels compile once."""
    return np.array(values, dtype=float, order="C")
