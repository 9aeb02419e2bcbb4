"""The flows of a program, over some of the lanes to customers. Equation numbers are the paper's."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints, flow_unit
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import Problem, make_plan
from scnd.solvers.program import Program


class Flows:
    """`delivery` lists usable (period, product, source, customer); `supply` masks usable transfers."""

    def __init__(self, problem: Problem, delivery: tuple[Ints, ...], supply: Bools) -> None:
        p = self.problem = problem
        periods, products, warehouses, plants = supply.shape
        period, product, source, customer = self.delivery = delivery
        sources = plants + warehouses
        program = self.program = Program(
            period=periods,
            product=products,
            plant=plants,
            warehouse=warehouses,
            source=sources,
            lane=len(period),
        )
        self.unit = flow_unit(p.demand)
        self.wanted = p.demand[period, product, customer]
        demand = np.ravel_multi_index((period, product, customer), p.demand.shape)
        options = np.bincount(demand, minlength=p.demand.size)
        # A demand with one lane needs neither a variable nor a row.
        is_sole = options[demand] == 1
        self.delivered = program.amounts("lane", ~is_sole, unit=self.unit) + self.wanted * is_sole
        self.transferred = program.amounts("period product warehouse plant", supply, unit=self.unit)
        may_hold = (np.cumsum(supply.sum(axis=3), axis=0) > 0) & (np.arange(periods) < periods - 1)[
            :, None, None
        ]
        stock = program.amounts("period product warehouse", may_hold, unit=self.unit)

        sent = self.delivered.grouped(
            (period, product, source), period=periods, product=products, source=sources
        )
        from_warehouses = sent.take("source", slice(plants, None), "warehouse")
        produced = sent.take("source", slice(plants), "plant") + self.transferred.sum("warehouse")  # (4), (5)
        received = self.delivered.grouped((demand,), demand=p.demand.size)
        program.require("demand_met", received == p.demand.ravel(), where=options != 1)  # (3)
        program.require(
            "stock_balance", stock.shift("period") + self.transferred.sum("plant") == from_warehouses + stock
        )  # (6)
        self.output, self.outflow = produced.sum("product"), from_warehouses.sum("product")
        self.cost = (
            (produced * p.production_cost).sum()
            + (self.transferred * p.transfer_cost).sum()
            + (
                self.delivered * p.delivery_cost[period % len(p.delivery_cost), product, source, customer]
            ).sum()
            + (stock * p.holding_cost).sum()
        )

    def read_plan(self, solution: Floats) -> Plan:
        return make_plan(
            self.problem, self.transferred.value(solution), self.delivery, self.delivered.value(solution)
        )
