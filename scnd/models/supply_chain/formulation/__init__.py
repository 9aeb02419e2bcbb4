"""The supply chain as a mixed-integer program. docs/papers/supply-chain.md gives the formulation."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, flow_noise, flow_unit, totals
from scnd.models.supply_chain.decisions import Amounts, Flows, Plan
from scnd.models.supply_chain.formulation.ceilings import most_moved
from scnd.models.supply_chain.formulation.flows import LaneFlows
from scnd.models.supply_chain.formulation.goods import SiteGoods
from scnd.models.supply_chain.formulation.limits import add_limit
from scnd.models.supply_chain.formulation.sites import SiteDecisions
from scnd.models.supply_chain.formulation.throughput import add_throughput
from scnd.models.supply_chain.network import Listed, Network
from scnd.solvers.expression import Expression
from scnd.solvers.program import Program


class Formulation:
    """With `elastic`, no capacity or demand is built into another row, so that each can be relaxed alone.

    `shipped` fixes flows, by period and arc, and `design` the levels of the sites that need a decision.
    """

    def __init__(
        self,
        network: Network,
        elastic: bool = False,
        shipped: Floats | None = None,
        design: Ints | None = None,
    ) -> None:
        n = self.network = network
        self.elastic, facilities = elastic, len(n.facility_names)
        program = self.program = Program(
            outcome=len(n.outcomes),
            period=len(n.periods),
            facility=facilities,
            level=n.facilities.has_level.shape[1],
            good=facilities * len(n.products),  # a product at a facility
            order=len(n.demand.site),
            **{name: len(getattr(n, name).site) for name in ("supply", "production", "handling", "storage")},
        )
        self.most = most_moved(n) if shipped is None else most_moved(n, _between_facilities(n, shipped))
        self.unit, self.sites = _units(n), SiteDecisions(n, program)
        if design is not None:
            chosen = design[..., None] == np.arange(program.axes["level"])
            program.require("design", self.sites.at_level == chosen, n.facilities.needs_decision[:, None])
        flows = self.flows = LaneFlows(n, program, self.sites, self.most, self.unit, elastic)
        if shipped is not None:
            listed = shipped[flows.period, flows.arc]
            program.require("shipped", flows.quantity == finite(listed), where=np.isfinite(listed))
        goods = SiteGoods(self)
        self.sent, self.made, self.kept = goods.sent, goods.made, goods.kept
        self.emissions = goods.emissions + flows.by_time(flows.quantity * flows.of_arcs(n.arcs.emissions))
        self.delivered = flows.total(flows.order, "order")
        cost = flows.cost + goods.cost + add_throughput(self) + self._add_demand()
        cost += self.emissions * n.carbon_price + self.sites.cost.sum("facility")
        objective = (cost * np.outer(n.probability, n.discount)).sum()
        self.per_unit_of_limit = []
        for number, limit in enumerate(n.limits):
            penalty, per_unit = add_limit(self, limit, number)
            objective += penalty
            self.per_unit_of_limit.append(per_unit)
        self.matrices = program.minimise(objective)

    def read_plan(self, solution: Floats) -> Plan:
        n, f = self.network, self.flows
        noise = flow_noise(n.demand.quantity) * self.unit / flow_unit(n.demand.quantity)

        def amounts(variables: Expression, rows: Listed) -> Amounts:
            values = variables.value(solution)
            outcome, period, row = at = np.nonzero(values > noise[rows.product])
            return Amounts(outcome, period, rows.site[row], rows.product[row], values[at])

        quantity, at_level = f.loads.fitted(solution), self.sites.at_level.value(solution)
        columns = (f.outcome, f.period, f.origin, f.destination, f.mode, f.product, quantity)
        flows = Flows._make(each[quantity > noise[f.product]] for each in columns)
        made, kept = amounts(self.made, n.production), amounts(self.kept, n.storage)
        is_open = (at_level.max(axis=2) > 0.5) & ~_idle(n, flows, made, kept)
        return Plan(np.where(is_open, at_level.argmax(axis=2), -1), flows, made, kept)

    def choices_of(self, plan: Plan) -> Floats:
        at_level = plan.level[..., None] == np.arange(self.program.axes["level"])
        return self.program.point((self.sites.at_level, at_level))

    def _add_demand(self) -> Expression:
        """Returns the cost of shortages less sales, by outcome and period."""
        demand, require, delivered = self.network.demand, self.program.require, self.delivered
        is_exact = (demand.min_share == 1) & (not self.elastic)
        require("demand_met", delivered == demand.quantity, where=is_exact)
        require("demand", delivered <= demand.quantity, where=~is_exact)
        has_floor = ~is_exact & (demand.min_share > 0)
        require("min_share", delivered >= demand.quantity * demand.min_share, where=has_floor)
        # Priced as a constant less the deliveries, a shortage cost of 1e12 would drown all other costs.
        is_paid = (demand.min_share < 1) & (demand.shortage_cost * demand.quantity > 0)
        short = self.program.amounts(
            "outcome period order", is_paid, unit=self.unit[demand.product], name="short"
        )
        require("shortage", delivered + short >= demand.quantity, where=is_paid)
        return (short * demand.shortage_cost - delivered * demand.price).sum("order")


def _between_facilities(n: Network, shipped: Floats) -> Floats:
    is_inner = n.arcs.destination < len(n.facility_names)
    return totals((n.arcs.product,), finite(shipped).max(axis=0) * is_inner, (len(n.products),))


def _idle(n: Network, flows: Flows, made: Amounts, kept: Amounts) -> Bools:
    """By period and facility, where a site that is free to have open is better reported as not open."""
    f, is_used = n.facilities, np.zeros((len(n.periods), len(n.sites)), dtype=bool)
    is_used[flows.period, flows.origin] = is_used[flows.period, flows.destination] = True
    is_used[made.period, made.site] = is_used[kept.period, kept.site] = True
    is_used = is_used[:, : len(f.closed)]
    if n.sites_change_once:
        from_first_use, to_last_use = is_used.cumsum(axis=0) > 0, is_used[::-1].cumsum(axis=0)[::-1] > 0
        stays = np.where(f.initial_level >= 0, to_last_use, from_first_use)
        is_used = np.where(f.needs_decision, stays, is_used)
    return f.is_free & ~is_used


def _units(n: Network) -> Floats:
    """By product, what a solver should see as 1. A material's follows how much of it a product takes."""
    per_unit = np.ones(len(n.products))
    for product, material, quantity in zip(*n.bom, strict=True):
        if quantity and material not in n.demand.product:
            per_unit[material] = per_unit[product] * quantity
    return flow_unit(n.demand.quantity) * per_unit
