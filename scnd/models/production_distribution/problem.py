"""The network as the methods see it. Axes are as in `Network`; closed sites have lost their lanes."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, flow_noise
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan


class Problem(NamedTuple):
    demand: Floats  # period, product, customer
    delivery_cost: Floats  # period or 1, product, source, customer
    transfer_cost: Floats  # period or 1, product, warehouse, plant
    production_cost: Floats  # period, product, plant
    holding_cost: Floats  # period, product, warehouse
    plant_capacity: Floats  # period, plant; never more than the demand still to come
    setup_cost: Floats  # period, plant
    warehouse_capacity: Floats  # warehouse; infinite where it cannot bind
    opening_cost: Floats  # source
    forced_open: Bools  # source
    closed: Bools  # source
    min_open: int  # warehouses
    max_open: int


def make_problem(n: Network) -> Problem:
    plants = len(n.plants)
    per_period = n.demand.sum(axis=(1, 2))
    to_come = np.cumsum(per_period[::-1])[::-1]
    plant_capacity = np.minimum(n.plant_capacity, to_come[:, None]) * ~n.closed[:plants]
    return Problem(
        demand=n.demand,
        delivery_cost=np.where(n.closed[:, None], np.inf, n.delivery_cost),
        transfer_cost=np.where(n.closed[plants:, None], np.inf, n.transfer_cost),
        production_cost=np.where(plant_capacity[:, None] > 0, n.production_cost, np.inf),
        holding_cost=n.holding_cost,
        plant_capacity=plant_capacity,
        setup_cost=n.setup_cost,
        warehouse_capacity=np.where(n.warehouse_capacity < per_period.max(), n.warehouse_capacity, np.inf),
        opening_cost=n.opening_cost,
        forced_open=n.forced_open,
        closed=n.closed,
        min_open=int(n.min_warehouses),
        max_open=int(min(n.max_warehouses, len(n.warehouses))),
    )


def make_plan(p: Problem, transferred: Floats, delivery: tuple[Ints, ...], delivered: Floats) -> Plan:
    """The plan with these flows that pays for no more sites and setups than it must."""
    periods, products, warehouses, plants = transferred.shape
    dust = flow_noise(p.demand)
    transferred, used = np.where(transferred > dust, transferred, 0.0), delivered > dust
    delivery, delivered = tuple(index[used] for index in delivery), delivered[used].astype(float)
    sent = np.zeros((periods, products, plants + warehouses))
    np.add.at(sent, delivery[:3], delivered)
    produced = sent[..., :plants] + transferred.sum(axis=2)
    stock = np.cumsum(transferred.sum(axis=3) - sent[..., plants:], axis=0)
    set_up = produced.sum(axis=1) > 0
    is_open = p.forced_open | np.concatenate(
        [set_up.sum(axis=0), sent[..., plants:].sum(axis=(0, 1))]
    ).astype(bool)
    idle = [
        site
        for site in plants + np.argsort(p.opening_cost[plants:])
        if not is_open[site] and not p.closed[site]
    ]
    is_open[idle[: max(p.min_open - int(is_open[plants:].sum()), 0)]] = True
    return Plan(
        is_open, set_up, produced, transferred, np.where(stock > 10 * dust, stock, 0.0), delivery, delivered
    )
