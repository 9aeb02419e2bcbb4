"""What LR1 knows of warehouses and customers: one pooled store, from which it sells directly."""

import numpy as np

from scnd.arrays import Floats, finite
from scnd.models.expansion.formulation import TIME, Formulation, in_time
from scnd.models.expansion.plan import Plan

ADDED_ROWS = ("pooled_balance", "pooled_capacity", "pooled_min_utilization")
REPLACED_ROWS = (
    *("demand", "stock_balance", "open_to_send", "storage"),
    *("warehouse_min_utilization", "warehouse_max_utilization"),
)


class Pool:
    """Adds its variables and rows to the formulation. Equation numbers are Badri and Afghahi's."""

    def __init__(self, formulation: Formulation) -> None:
        f, n = formulation, formulation.network
        self._network, sites, require = n, n.at_warehouses, f.program.require
        delivery = np.full(len(n.demand), np.inf)
        np.minimum.at(
            delivery, n.lane_pair, np.where(n.closed[sites][n.lane_warehouse], np.inf, n.outbound_cost)
        )
        wanted = in_time(np.isfinite(delivery)) * n.demand
        self.sold = f.program.amounts(f"pair {TIME}", wanted > 0, upper=wanted, unit=f.unit)
        self.sales = (self.sold * (n.price - in_time(delivery))).sum("pair", "subperiod")
        stock, made = f.stock.sum("warehouse"), f.produced.sum("plant")
        sold = self.sold.grouped((n.pair_product,), product=len(n.products))
        require("pooled_balance", stock.shift("period", "subperiod") + made == sold + stock)

        # The later paper's capacity is storage. One with neither limit can take all that could be made.
        rated = np.isfinite(n.capacity[sites])
        size = np.where(rated, n.capacity[sites], f.ceilings.storage[sites])
        most = np.einsum("ipkt,p->kt", f.ceilings.produced, n.volume).max()
        self._size = finite(size, most)
        installed = f.warehouse_open * self._size[:, None]
        installed += f.added_capacity.take("facility", sites, "warehouse")
        utilization = np.where(np.isfinite(size), n.max_utilization[sites], 1.0)
        self.vacant = f.program.amounts(TIME, unit=f.unit)  # SP(k, t); always fixed
        volume = in_time(n.volume)
        room = (installed * utilization[:, None]).sum("warehouse")
        require("pooled_capacity", (made * volume).sum("product") <= self.vacant + room)  # (38)
        floor = n.min_utilization[sites] * rated
        least = (installed * floor[:, None]).sum("warehouse")
        require("pooled_min_utilization", (sold * volume).sum("product") >= least, where=bool(floor.any()))

    def vacancy(self, plan: Plan) -> Floats:
        """(44): the warehouse capacity that the plan's output leaves unused, per period and subperiod."""
        n, sites = self._network, self._network.at_warehouses
        added = np.einsum(
            "wok,wo->k",
            plan.option[sites, None] == np.arange(len(n.options))[:, None],
            n.option_capacity[sites],
        )
        installed = self._size @ plan.is_open[sites] + added
        return np.maximum(installed[:, None] - np.einsum("ipkt,p->kt", plan.produced, n.volume), 0.0)
