"""The supply chain as a mixed-integer program. docs/supply-chain.md gives the formulation."""

from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, finite, flow_noise, flow_unit, typical
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.decisions import Amounts, Flows, Plan
from scnd.models.supply_chain.formulation.ceilings import most_moved
from scnd.models.supply_chain.formulation.flows import LaneFlows
from scnd.models.supply_chain.formulation.limits import add_limit
from scnd.models.supply_chain.formulation.sites import SiteDecisions
from scnd.models.supply_chain.network import PLANT, Listed, Network
from scnd.solvers.expression import Expression
from scnd.solvers.program import Program

_TIME = "outcome period"


class Formulation:
    """With `elastic`, no capacity or demand is built into another row, so that each can be relaxed alone."""

    def __init__(self, network: Network, elastic: bool = False) -> None:
        n = self.network = network
        self._elastic, facilities = elastic, len(n.facility_names)
        program = self.program = Program(
            outcome=len(n.outcomes),
            period=len(n.periods),
            facility=facilities,
            level=n.facilities.has_level.shape[1],
            good=facilities * len(n.products),  # a product at a facility
            order=len(n.demand.site),
            **{name: len(getattr(n, name).site) for name in ("supply", "production", "handling", "storage")},
        )
        self.most, self.unit = most_moved(n), _units(n)
        self.sites = SiteDecisions(n, program)
        flows = self.flows = LaneFlows(n, program, self.sites, self.most, self.unit, elastic)
        self.sent = flows.total(flows.origin * len(n.products) + flows.product, "good")
        cost = flows.cost + self._add_goods() + self._add_throughput() + self._add_demand()
        cost += self.emissions * n.carbon_price + self.sites.cost.sum("facility")
        objective = (cost * np.outer(n.probability, n.discount)).sum()
        self.per_unit_of_limit = []
        for number, limit in enumerate(n.limits):
            penalty, per_unit = add_limit(self, limit, number)
            objective += penalty
            self.per_unit_of_limit.append(per_unit)
        self.matrices = program.minimise(objective)

    def read_plan(self, solution: Floats) -> Plan:
        n, flows = self.network, self.flows
        noise = flow_noise(n.demand.quantity) * self.unit / flow_unit(n.demand.quantity)

        def amounts(variables: Expression, rows: Listed) -> Amounts:
            values = variables.value(solution)
            outcome, period, row = at = np.nonzero(values > noise[rows.product])
            return Amounts(outcome, period, rows.site[row], rows.product[row], values[at])

        quantity, at_level = flows.quantity.value(solution), self.sites.at_level.value(solution)
        keys = (
            flows.outcome,
            flows.period,
            flows.origin,
            flows.destination,
            flows.mode,
            flows.product,
            quantity,
        )
        plan = Plan(
            np.where(at_level.max(axis=2) > 0.5, at_level.argmax(axis=2), -1),
            Flows._make(each[quantity > noise[flows.product]] for each in keys),
            amounts(self.made, n.production),
            amounts(self.kept, n.storage),
        )
        is_idle = ~n.facilities.needs_decision & ~Activity(n, plan).is_used
        return replace(plan, level=np.where(is_idle, -1, plan.level))

    def _add_goods(self) -> Expression:
        """Supply, production, handling and stock. Returns their cost, by outcome and period."""
        n, program, require, sites = self.network, self.program, self.program.require, self.sites
        share, products = n.facilities.capacity_share, len(n.products)

        def amounts(
            axis: str, rows: Listed, cost: Floats, works: Bools | bool = True
        ) -> tuple[Expression, Floats]:
            most = self.most[..., rows.product]
            exists = np.isfinite(cost) & (most > 0) & works & ~n.facilities.closed[rows.site]
            return program.amounts(f"{_TIME} {axis}", exists, unit=self.unit[rows.product]), most * exists

        def is_open(axis: str, rows: Listed) -> Expression:
            return sites.is_open.take("facility", rows.site, axis).over(**program.sizes(f"{_TIME} {axis}"))

        def as_goods(amount: Expression, rows: Listed) -> Expression:
            return amount.gathered(
                amount.axes[2], rows.site * products + rows.product, "good", program.axes["good"]
            )

        supply, production, storage, handling = n.supply, n.production, n.storage, n.handling
        supplied, _ = amounts("supply", supply, supply.price, share[..., supply.site] > 0)
        require("supply_capacity", supplied <= _scaled(supply.capacity, share[..., supply.site]))

        self.made, most = amounts(
            "production", production, production.unit_cost, share[..., production.site] > 0
        )
        room = _scaled(production.capacity, share[..., production.site])
        require("production_capacity", self.made <= room)
        in_lots = (most > 0) & ((production.setup_cost > 0) | (production.min_quantity > 0))
        set_up, plant_open = (
            program.choices(f"{_TIME} production", in_lots),
            is_open("production", production),
        )
        most = most if self._elastic else np.minimum(most, room)
        is_tied = in_lots | sites.is_decided[production.site]
        require("set_up_to_make", self.made <= (set_up + plant_open * ~in_lots) * most, where=is_tied)
        require("open_to_set_up", set_up <= plant_open, where=in_lots)
        require("min_quantity", self.made >= set_up * production.min_quantity, where=in_lots)

        self.kept, most = amounts("storage", storage, storage.holding_cost)
        store_open = is_open("storage", storage)
        require("open_to_keep", self.kept <= store_open * most, where=sites.is_decided[storage.site])
        least = storage.min_stock * (share[..., storage.site] > 0)
        require("min_stock", self.kept >= store_open * least, where=least > 0)
        is_first = (np.arange(len(n.periods)) == 0)[:, None]
        before = self.kept.shift("period") + storage.initial_stock * is_first
        most_before = np.where(is_first, storage.initial_stock, np.roll(most, 1, axis=1))
        may_lose = (sites.may_close | n.facilities.closed)[storage.site] & (most_before > 0)
        lost = program.amounts(f"{_TIME} storage", may_lose, unit=self.unit[storage.product])
        require("write_off_of_stock", lost <= before, where=may_lose)
        require("write_off_when_closed", lost <= (1 - store_open) * most_before, where=may_lose)

        flows = self.flows
        is_inner = flows.destination < len(n.facility_names)
        received = flows.total(np.where(is_inner, flows.destination * products + flows.product, -1), "good")
        row, ingredient = np.nonzero(production.product[:, None] == n.bom.product)
        needs = self.made.take("production", row) * n.bom.quantity[ingredient]
        used = as_goods(needs, Listed(production.site[row], n.bom.material[ingredient]))
        entering = (
            as_goods(supplied, supply) + as_goods(self.made, production) + as_goods(before - lost, storage)
        )
        require("balance", received + entering == self.sent + used + as_goods(self.kept, storage))

        # Deliveries are tied to their origin one by one, and flows between facilities by origin and product.
        good = np.where(
            is_inner & sites.is_decided[flows.origin], flows.origin * products + flows.product, -1
        )
        most = np.zeros(self.sent.shape)
        np.maximum.at(most, (flows.outcome, flows.period, good), (good >= 0) * 1.0)
        most *= np.tile(self.most, len(n.facility_names))
        site_open = sites.is_open.take("facility", np.arange(most.shape[2]) // products, "good")
        require(
            "open_to_pass_on", flows.total(good, "good") <= site_open.over(**self.sent.sizes) * most, most > 0
        )

        handled = self.sent.take("good", handling.site * products + handling.product, "handling")
        require("handling_capacity", handled <= _scaled(handling.capacity, share[..., handling.site]))
        self.emissions = (
            (supplied * supply.emissions).sum("supply")
            + (self.made * production.emissions).sum("production")
            + flows.by_time(flows.quantity * flows.of_arcs(n.arcs.emissions))
        )
        return (
            (supplied * supply.price).sum("supply")
            + (self.made * production.unit_cost + set_up * production.setup_cost).sum("production")
            + (self.kept * storage.holding_cost).sum("storage")
            + (handled * handling.unit_cost).sum("handling")
        )

    def _add_throughput(self) -> Expression:
        """The sites' capacities and minimums. Returns the cost of handling, by outcome and period."""
        n, program, require, f = self.network, self.program, self.program.require, self.network.facilities
        flows, facilities, share = self.flows, len(n.facility_names), f.capacity_share[..., None]
        at_level = self.sites.at_level.over(**program.sizes(f"{_TIME} facility level"))
        ships = np.where(n.role[flows.origin] == PLANT, -1, flows.origin)
        throughput = flows.total(ships, "facility", n.volume[flows.product])
        throughput += (self.made * n.production.workload).gathered(
            "production", n.production.site, "facility", facilities
        )
        size = np.maximum(n.volume, n.production.workload.max(initial=0.0))
        # A capacity of 1e15 often stands for no limit, and would be a coefficient that no solver takes.
        ever_used = (self.most @ size)[..., None, None]

        room, floor = np.minimum(_scaled(f.capacity, share), ever_used), f.min_throughput * share
        is_limited = (f.has_level & (room < ever_used)).any(axis=3)
        require("capacity", throughput <= (at_level * room).sum("level"), where=is_limited)
        require("min_throughput", throughput >= (at_level * floor).sum("level"), where=floor.max(axis=3) > 0)
        stored = (self.kept * n.volume[n.storage.product]).gathered(
            "storage", n.storage.site, "facility", facilities
        )
        space, has_stock = (
            np.minimum(f.storage_capacity, ever_used),
            np.isin(np.arange(facilities), n.storage.site),
        )
        is_limited = (f.has_level & (space < ever_used)).any(axis=3) & has_stock
        require("storage_capacity", stored <= (at_level * space).sum("level"), where=is_limited)

        # Throughput is split by level only where the levels differ in their cost of handling it.
        differs = ((f.handling_cost != f.handling_cost[..., :1]) & f.has_level).any(axis=2) & (
            not self._elastic
        )
        is_split = differs[..., None] & f.has_level
        at_each = program.amounts(f"{_TIME} facility level", is_split, unit=typical(self.unit * size))
        require("throughput_split", at_each.sum("level") == throughput, where=differs)
        require("level_capacity", at_each <= at_level * room, where=is_split)
        require("level_min_throughput", at_each >= at_level * floor, where=is_split & (floor > 0))
        return (at_each * f.handling_cost).sum("facility", "level") + (
            throughput * (f.handling_cost[..., 0] * ~differs)
        ).sum("facility")

    def _add_demand(self) -> Expression:
        """Returns the cost of shortages less sales, by outcome and period."""
        demand, require = self.network.demand, self.program.require
        self.delivered = self.flows.total(self.flows.order, "order")
        is_exact = (demand.min_share == 1) & (not self._elastic)
        require("demand_met", self.delivered == demand.quantity, where=is_exact)
        require("demand", self.delivered <= demand.quantity, where=~is_exact)
        require(
            "min_share",
            self.delivered >= demand.quantity * demand.min_share,
            where=~is_exact & (demand.min_share > 0),
        )
        short = (demand.quantity - self.delivered) * (demand.min_share < 1)
        return (short * demand.shortage_cost - self.delivered * demand.price).sum("order")


def _scaled(capacity: Floats, share: Floats) -> Floats:
    return np.where(np.isinf(capacity), np.inf, finite(capacity) * share)


def _units(n: Network) -> Floats:
    """By product, what a solver should see as 1. A material's follows how much of it a product takes."""
    per_unit = np.ones(len(n.products))
    for product, material, quantity in zip(*n.bom, strict=True):
        if quantity and material not in n.demand.product:
            per_unit[material] = per_unit[product] * quantity
    return flow_unit(n.demand.quantity) * per_unit
