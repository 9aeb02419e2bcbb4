"""What decoding reads, and the plan under construction that it writes."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.priority.chromosome import make_layout
from scnd.models.production_distribution.problem import Problem, make_plan

PERIOD, PRODUCT, SOURCE, CUSTOMER, MADE_IN, PLANT = range(6)


class Terms(NamedTuple):
    """The problem, arranged for decoding. Other fields are as in `Problem`."""

    layout: Ints
    optional: Ints  # the sources that have a gene
    demand: Floats
    delivery_cost: Floats  # period or 1, product, customer, source
    transfer_cost: Floats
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
    indirect = p.demand * np.isinf(p.delivery_cost[:, :, :plants]).all(axis=2)
    legs = (p.production_cost, p.transfer_cost, p.holding_cost.sum(axis=0), p.delivery_cost)
    dearest_unit = sum(finite(cost).max(initial=0.0) for cost in legs)
    return Terms(
        layout=make_layout(periods, len(optional), plants, p.demand[0].size),
        optional=optional,
        demand=_packed(p.demand),
        delivery_cost=_packed(p.delivery_cost.swapaxes(2, 3)),
        transfer_cost=_packed(p.transfer_cost),
        production_cost=_packed(p.production_cost),
        held=_packed(np.cumsum(p.holding_cost, axis=0) - p.holding_cost),
        plant_capacity=_packed(p.plant_capacity),
        setup_cost=_packed(p.setup_cost),
        warehouse_capacity=_packed(p.warehouse_capacity),
        opening_cost=_packed(p.opening_cost),
        forced_open=p.forced_open.copy(),
        closed=p.closed.copy(),
        cheapest_first=by_cost[~p.closed[by_cost]],
        period_demand=p.demand.sum(axis=(1, 2)),
        room_needed=float(indirect.sum(axis=(1, 2)).max()),
        min_open=p.min_open,
        max_open=p.max_open,
        ceiling=float(2 * (p.opening_cost.sum() + p.setup_cost.sum() + dearest_unit * p.demand.sum()) + 1),
    )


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
    transferred, stored = np.zeros((*p.holding_cost.shape, plants)), route[SOURCE] >= plants
    _, product, source, _, made_in, plant = route[:, stored]
    np.add.at(transferred, (made_in, product, source - plants, plant), quantity[stored])
    # Goods from several setups may share a lane.
    shape = (len(p.demand), *p.delivery_cost.shape[1:])
    lanes, lane = np.unique(np.ravel_multi_index(tuple(route[:MADE_IN]), shape), return_inverse=True)
    delivered = np.bincount(lane, quantity).astype(float)  # an empty count is of whole numbers
    return make_plan(p, transferred, np.unravel_index(lanes, shape), delivered)


def _packed(values: Floats) -> Floats:
    """One memory layout, so that the kernels compile once."""
    return np.array(values, dtype=float, order="C")
