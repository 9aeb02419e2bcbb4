"""The expansion model as a mixed-integer program. Equation numbers are the 2010 paper's."""

import numpy as np

from scnd.arrays import Bools, Floats, finite, flow_noise, flow_unit, typical
from scnd.models.expansion.ceilings import find_ceilings
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan, Sales
from scnd.solvers.expression import Expression
from scnd.solvers.matrices import Matrices
from scnd.solvers.program import Program

TIME = "period subperiod"


def in_time(values: Floats | Bools) -> Floats:
    """The same values in every period and subperiod."""
    return np.asarray(values, dtype=float)[..., None, None]


class Formulation:
    def __init__(self, network: Network) -> None:
        n = self.network = network
        self.ceilings = find_ceilings(n)
        self.unit = flow_unit(n.demand)
        self.program = Program(
            supplier=len(n.suppliers),
            plant=len(n.plants),
            warehouse=len(n.warehouses),
            facility=len(n.facilities),
            pair=len(n.demand),
            lane=len(n.lane_pair),
            material=len(n.materials),
            product=len(n.products),
            option=len(n.options),
            period=len(n.periods),
            subperiod=len(n.subperiods),
        )
        self._add_variables()
        self._add_site_rules()
        self._add_purchasing()
        self._add_plants()
        self._add_warehouses()
        self._add_money()

    def matrices(self) -> Matrices:
        """The program that minimises the negative of profit."""
        n = self.network
        return self.program.minimise(
            -self.income * (1 + n.discount_rate) ** -np.arange(len(n.periods), dtype=float)
        )

    def read_plan(self, solution: Floats) -> Plan:
        noise = flow_noise(self.network.demand)

        def amounts(variables: Expression, per_unit: float = 1.0) -> Floats:
            values = variables.value(solution)
            return np.where(values > noise * per_unit, values, 0.0)

        installed = self.installed.value(solution) > 0.5
        option = np.einsum("fok,o->fk", installed, np.arange(1, installed.shape[1] + 1)) - 1
        shipped, sold = amounts(self.shipped), amounts(self.sold)
        n, used = self.network, sold.any(axis=(1, 2))
        pair = n.lane_pair[used]
        return Plan(
            is_open=self.opened.value(solution) > 0.5,
            option=option,
            bought=amounts(self.bought, typical(n.bom)),
            produced=shipped.sum(axis=1),
            shipped=shipped,
            stock=amounts(self.stock),
            sold=Sales(n.lane_warehouse[used], n.pair_customer[pair], n.pair_product[pair], sold[used]),
        )

    def choices_of(self, plan: Plan) -> Floats:
        options = np.arange(len(self.network.options))[:, None]
        return self.program.point(
            (self.opened, plan.is_open), (self.installed, plan.option[:, None] == options)
        )

    def _add_variables(self) -> None:
        n, program, most = self.network, self.program, self.ceilings
        self.opened = program.choices(
            "facility period", ~n.closed[:, None], forced=n.forced_open[:, None], name="open"
        )
        in_reach = n.forced_open[:, None, None] | (np.arange(len(n.periods)) > 0)
        self.installed = program.choices(
            "facility option period", most.usable_option[:, :, None] & in_reach, name="option"
        )
        self.ordered = program.choices(
            f"supplier material {TIME}", (n.min_order > 0) & (most.delivered > 0), name="orders"
        )
        open_to_us = ~n.closed[:, None]
        self.bought = program.amounts(
            f"supplier plant material {TIME}",
            in_time(np.isfinite(n.inbound_cost) & open_to_us[n.at_plants]) * (most.delivered > 0)[:, None],
            unit=self.unit * typical(n.bom),
            name="bought",
        )
        self.produced = program.amounts(
            f"plant product {TIME}", most.produced > 0, unit=self.unit, name="produced"
        )
        self.shipped = program.amounts(
            f"plant warehouse product {TIME}",
            in_time(np.isfinite(n.transfer_cost) & open_to_us[n.at_warehouses])
            * (most.produced > 0)[:, None],
            unit=self.unit,
            name="shipped",
        )
        self.stock = program.amounts(
            f"warehouse product {TIME}", in_time(open_to_us[n.at_warehouses]), unit=self.unit, name="stock"
        )
        may_send = ~n.closed[n.at_warehouses][n.lane_warehouse, None, None]
        self.sold = program.amounts(
            f"lane {TIME}", may_send & (n.demand > 0)[n.lane_pair], unit=self.unit, name="sold"
        )
        self.plant_open = self.opened.take("facility", n.at_plants, "plant")
        self.warehouse_open = self.opened.take("facility", n.at_warehouses, "warehouse")
        self.added_capacity = (self.installed * n.option_capacity[:, :, None]).sum("option")

    def _add_site_rules(self) -> None:
        n, require, opened, installed = self.network, self.program.require, self.opened, self.installed
        is_first = np.arange(len(n.periods)) == 0
        self.was_open = opened.shift("period") + n.forced_open[:, None] * is_first
        require("stays_open", opened >= self.was_open, where=~n.is_public[:, None] & ~is_first)  # (38)
        for later in range(1, min(n.min_hire_periods, len(n.periods))):  # (39)
            within = np.arange(len(n.periods)) + later < len(n.periods)
            still_hired = opened.shift("period", by=-later) >= opened - self.was_open
            require(f"min_hire_{later}", still_hired, where=n.is_public[:, None] & within)
        require("option_kept", installed >= installed.shift("period"), where=~is_first)  # (40)
        extensible = self.ceilings.usable_option.sum(axis=1, keepdims=True) > 0
        require(
            "one_option_after_opening", installed.sum("option") <= self.was_open, extensible
        )  # (37), (42), (43)
        count = self.warehouse_open.sum("warehouse")
        require("min_warehouses", count >= n.min_warehouses, where=n.min_warehouses > 0)
        require("max_warehouses", count <= n.max_warehouses)

    def _add_purchasing(self) -> None:
        n, require, most = self.network, self.program.require, self.ceilings.delivered
        delivered = self.bought.sum("plant")
        require("supply", delivered <= self.ordered * most + np.where(n.min_order > 0, 0.0, most))  # (23)
        require("min_order", delivered >= self.ordered * n.min_order, where=n.min_order > 0)  # (24)
        needs = self.produced.over(**self.program.sizes(f"plant product material {TIME}")) * in_time(n.bom)
        received = self.bought.sum("supplier")
        if not n.bom_per_product:
            require("materials", received == needs.sum("product"))  # (14), summed over products
            return
        require("materials", needs <= received, where=in_time(n.bom > 0))
        is_open = self.plant_open.over(**received.sizes)
        require("open_to_receive_materials", received <= is_open * most.sum(axis=0))

    def _add_plants(self) -> None:
        n, require = self.network, self.program.require
        require("ships_output", self.shipped.sum("warehouse") == self.produced)  # (15)
        self._limit_utilization("plant", n.at_plants, self.produced, self.ceilings.produced, n.workload)
        is_open = self.plant_open.over(**self.produced.sizes)
        require("open_to_produce", self.produced <= is_open * self.ceilings.produced)

    def _add_warehouses(self) -> None:
        n, require, most = self.network, self.program.require, self.ceilings
        received = self.shipped.sum("plant")
        sent = self.sold.grouped(
            (n.lane_warehouse, n.lane_product), **self.program.sizes("warehouse product")
        )
        require("demand", self.sold.grouped((n.lane_pair,), pair=len(n.demand)) <= n.demand)  # (12)
        require(
            "stock_balance", self.stock.shift("period", "subperiod") + received == sent + self.stock
        )  # (13)
        is_open = self.warehouse_open.over(**sent.sizes)
        wanted = n.demand_in_reach()
        self._limit_utilization("warehouse", n.at_warehouses, sent, wanted, n.volume)
        so_far = np.cumsum(most.received.reshape(*sent.shape[:2], -1), axis=2).reshape(sent.shape)
        require("open_to_send", sent <= is_open * np.minimum(wanted, so_far))  # (41)
        require("open_to_hold", self.stock <= is_open * so_far)

        self.average_stock = self.stock + (self.shipped * in_time(0.5 / n.deliveries)).sum("plant")
        room = most.storage[n.at_warehouses, None]
        # Room that can never be filled would only be a needlessly large coefficient.
        ever_needed = np.einsum("wpkt,p->wk", so_far, n.volume) * (1 + 0.5 / n.deliveries.min(initial=1.0))
        installed = self.warehouse_open * np.minimum(room, ever_needed)
        added = np.minimum(n.option_capacity[n.at_warehouses, :, None], ever_needed[:, None])
        installed += (self.installed.take("facility", n.at_warehouses, "warehouse") * added).sum("option")
        taken = (self.average_stock * in_time(n.volume)).sum("product")
        require("storage", taken <= installed, where=np.isfinite(room)[:, :, None])  # (20)

    def _limit_utilization(
        self, role: str, sites: slice, flow: Expression, most: Floats, load: Floats
    ) -> None:  # (16) to (19)
        n, require = self.network, self.program.require
        used, rated = (flow * in_time(load)).sum("product"), in_time(np.isfinite(n.capacity[sites])) > 0
        opened, installed = (each.take("facility", sites, role) for each in (self.opened, self.installed))
        # A capacity of 1e15 often stands for no limit, and would be a coefficient that no solver takes.
        ever_used = 2 * (most * in_time(load)).sum(axis=1).max(axis=(1, 2))[:, None]

        def capacity_at(utilization: Floats, ceiling: Floats) -> Expression:
            base = np.minimum(finite(n.capacity[sites, None]) * utilization[sites, None], ceiling)
            added = np.minimum(n.option_capacity[sites] * utilization[sites, None], ceiling)
            return opened * base + (installed * added[..., None]).sum("option")

        require(f"{role}_max_utilization", used <= capacity_at(n.max_utilization, ever_used), rated)
        has_floor = rated & (in_time(n.min_utilization[sites]) > 0)
        floor = capacity_at(n.min_utilization, 1e4 * (ever_used + self.unit))
        require(f"{role}_min_utilization", used >= floor, has_floor)

    def _add_money(self) -> None:
        n = self.network

        def per_period(money: Expression) -> Expression:
            return money.sum(*(axis for axis in money.axes if axis != "period"))

        added = self.installed - self.installed.shift("period")
        self.capex = per_period((self.opened - self.was_open) * n.opening_cost[:, None])
        self.capex += per_period(added * n.option_adding_cost[:, :, None])
        self.margin = (  # income before capital spending
            per_period(self.sold * (n.price[n.lane_pair] - in_time(n.outbound_cost)))  # (25), (32)
            - per_period(self.bought * (n.purchase_price[:, None] + in_time(n.inbound_cost)))  # (31), (34)
            - per_period(self.produced * in_time(n.production_cost))  # (29)
            - per_period(self.shipped * in_time(n.transfer_cost))  # (33)
            - per_period(self.average_stock * in_time(n.holding_cost))  # (30)
            - per_period(self.opened * n.operating_cost[:, None])  # (28)
            - per_period(self.installed * n.option_operating_cost[:, :, None])
        )
        borne = self.capex.shift("period", by=-1) if n.capex_period_before else self.capex
        self.income = self.margin - borne  # (26), (27)
        if n.investment is None:
            return
        # A variable for the running total keeps each period's flows out of every later budget row.
        has_later = np.arange(len(n.periods)) < len(n.periods) - 1
        self.earned = self.program.amounts(
            "period", has_later, lower=-np.inf, unit=self.unit * typical(n.price), name="income_so_far"
        )
        self.program.require(
            "earned", self.earned == self.earned.shift("period") + self.income, has_later
        )  # (35)
        self.program.require(
            "budget", self.capex <= self.earned.shift("period") * n.retained_share + n.investment
        )  # (36)
