"""The flows of a program, over some of the lanes. Equation numbers are the paper's."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, flow_unit
from scnd.models.production_distribution.plan import Plan, Shipments
from scnd.models.production_distribution.problem import Problem, make_plan
from scnd.solvers.program import Program


class Usable(NamedTuple):
    lanes: Bools  # period, lane
    transfers: Bools  # period, transfer
    stock: Bools  # period, outlet


class Flows:
    def __init__(self, problem: Problem, usable: Usable) -> None:
        p = self.problem = problem
        (periods, plants), warehouses = p.setup_cost.shape, len(p.warehouse_capacity)
        (period, lane), (made_in, transfer) = _positions(usable.lanes), _positions(usable.transfers)
        outlet, order, fed = p.lane_outlet[lane], p.lane_order[lane], p.transfer_outlet[transfer]
        product, source, plant = p.outlet_product[outlet], p.outlet_source[outlet], p.transfer_plant[transfer]
        self.wanted, self.unit = p.demand[period, order], flow_unit(p.demand)
        self.deliveries = Shipments(period, product, source, p.order_customer[order], self.wanted)
        self.transfers = (
            made_in,
            p.outlet_product[fed],
            plant.astype(np.int64),
            p.outlet_source[fed] - plants,
        )

        # Only the outlets in use get a stock balance.
        is_direct = source < plants
        stores, store = np.unique(np.append(fed, outlet[~is_direct]), return_inverse=True)
        self.stores = stores
        program = self.program = Program(
            period=periods,
            plant=plants,
            warehouse=warehouses,
            source=plants + warehouses,
            lane=len(lane),
            transfer=len(transfer),
            store=len(stores),
        )
        demand = np.ravel_multi_index((period, order), p.demand.shape)
        options = np.bincount(demand, minlength=p.demand.size)
        is_sole = options[demand] == 1  # such a demand needs neither a variable nor a row
        self.delivered = (
            program.amounts("lane", ~is_sole, unit=self.unit, name="delivered") + self.wanted * is_sole
        )
        self.transferred = program.amounts("transfer", unit=self.unit, name="transferred")
        by_store, arrivals = program.sizes("period store"), (made_in, store[: len(fed)])
        stock = program.amounts("period store", usable.stock[:, stores], unit=self.unit, name="stock")

        received = self.delivered.grouped((demand,), demand=p.demand.size)
        program.require("demand_met", received == p.demand.ravel(), where=options != 1)  # (3)
        stored = self.delivered.take("lane", ~is_direct).grouped(
            (period[~is_direct], store[len(fed) :]), **by_store
        )
        arrived = self.transferred.grouped(arrivals, **by_store)
        program.require("stock_balance", stock.shift("period") + arrived == stored + stock)  # (6)

        sent = self.delivered.grouped((period, source), **program.sizes("period source"))
        to_warehouses = self.transferred.grouped((made_in, plant), **program.sizes("period plant"))
        self.output = sent.take("source", slice(plants), "plant") + to_warehouses  # (4), (5)
        self.outflow = sent.take("source", slice(plants, None), "warehouse")
        making = np.where(is_direct, p.production_cost[period, product, source * is_direct], 0.0)
        supplying = p.transfer_cost[made_in % len(p.transfer_cost), transfer]
        self.cost = (
            (self.delivered * (making + p.lane_cost[period % len(p.lane_cost), lane])).sum()
            + (self.transferred * (p.production_cost[self.transfers[:3]] + supplying)).sum()
            + (stock * p.holding_cost[:, p.outlet_product[stores], p.outlet_source[stores] - plants]).sum()
        )

    def read_plan(self, solution: Floats) -> Plan:
        transfers = Shipments(*self.transfers, self.transferred.value(solution))
        return make_plan(
            self.problem, transfers, self.deliveries._replace(quantity=self.delivered.value(solution))
        )


def _positions(mask: Bools) -> tuple[Ints, ...]:
    return np.unravel_index(np.flatnonzero(mask), mask.shape)  # several times faster than nonzero
