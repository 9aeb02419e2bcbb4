"""Warehouses, who they serve and their inventory policy."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, ratio
from scnd.models.common.plan_io import names
from scnd.models.common.verdict import at_level
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan, pooled, unit_costs
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import count_rows, limit_rows
from scnd.report.plan.models.common import NO_PERIODS, headed, level_columns, opened_at_levels
from scnd.report.plan.ruler import NO_RULER, Ruler
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, number

TITLE = "Warehouse and inventory plan"
_LOAD = "volume per time unit"
_RULE = (
    "Each customer bears its own inbound and transport costs. A warehouse's fixed cost is shared by volume, "
    "a product's ordering and cycle stock by demand, and its safety stock by variance of demand."
)


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame], ruler: Ruler = NO_RULER) -> View:
    load = pooled(n.demand, n, plan) @ n.volume
    count = np.array([(plan.level >= 0).sum()])
    capacity = at_level(n.capacity, plan.level)
    limits = [
        limit_rows("Warehouse capacity", n.warehouses, load, capacity, unit=_LOAD, chart=True),
        count_rows("warehouses", count, n.min_warehouses, n.max_warehouses),
    ]
    # Demand is given for one time unit, but costs cover the horizon, so the flows do too.
    span = f"over {number(n.horizon)} time unit{'s' * (n.horizon != 1)}"
    served = plan.served_by >= 0
    units = n.horizon * n.demand[served]
    deliveries = {
        "origin": names(n.warehouses, plan.served_by[served]),
        "destination": names(n.customers, n.customer[served]),
        "product": names(n.products, n.product[served]),
        "quantity": units,
        "cost": units * unit_costs(n, plan)[served],
    }
    flows = ruler.measured(pl.DataFrame(deliveries).with_columns(period=0))
    return View(
        NO_PERIODS,
        opened_at_levels(tables["open_sites"]),
        flows,
        pl.concat(limits),
        _serving(n, plan),
        [_sites(n, tables), service_section(flows, ruler.unit, span), _policy(n, tables["inventory"])],
        span=span,
        horizon=n.horizon,
        distance_unit=ruler.unit,
    )


def _serving(n: Network, plan: Plan) -> Serving:
    site, pool = plan.served_by, (plan.served_by, n.product)
    mean, variance = pooled(n.demand, n, plan), pooled(n.variance, n, plan)
    cycle = np.sqrt(2 * n.holding_cost * n.order_cost * mean)
    safety = n.holding_cost * n.safety_factor * np.sqrt(n.lead_time * variance)
    fixed_per_volume = ratio(at_level(n.fixed_cost, plan.level), mean @ n.volume, 0.0)
    by_demand = {
        "fixed": fixed_per_volume[site] * n.demand * n.volume[n.product],
        "inbound": n.horizon * n.inbound_cost[pool] * n.demand,
        "transport": n.horizon * unit_costs(n, plan) * n.demand,
        "ordering_and_cycle_stock": n.horizon * ratio(cycle, mean, 0.0)[pool] * n.demand,
        "safety_stock": n.horizon * ratio(safety, variance, 0.0)[pool] * n.variance,
    }

    def by_customer(amounts: Floats) -> Floats:
        return np.bincount(n.customer, amounts, len(n.customers)).astype(float)

    costs = {kind: by_customer(amounts) for kind, amounts in by_demand.items()}
    return Serving("customer", n.customers, n.horizon * by_customer(n.demand), costs, _RULE)


def _sites(n: Network, tables: dict[str, pl.DataFrame]) -> Section:
    served = tables["assignments"].group_by("site").agg(Customers=pl.n_unique("customer"))
    rows = tables["open_sites"].join(served, "site", "left", maintain_order="left")
    rows = rows.select(pl.col("site").alias("Warehouse"), *level_columns(), pl.col("Customers").fill_null(0))
    lead = f"The plan opens {rows.height:,} of {counted(len(n.warehouses), 'warehouse')}."
    units = {"Capacity": _LOAD, "Load": _LOAD, "Fixed cost": "paid once"}
    return Section("sites", "Sites", lead, tables=[table(rows, units=units)])


def _policy(n: Network, policy: pl.DataFrame) -> Section:
    stock = (
        policy.group_by("site", maintain_order=True)
        .agg(cycle=pl.sum("order_quantity") / 2, safety=pl.sum("safety_stock"))
        .with_columns(total=pl.col("cycle") + pl.col("safety"))
        .sort("total", descending=True, maintain_order=True)
    )
    chart = charts.ranking(
        "Average stock, in units",
        stock["site"].to_list(),
        {"Cycle stock": stock["cycle"].to_numpy(), "Safety stock": stock["safety"].to_numpy()},
        notes=[number(total) for total in stock["total"]],
    )
    lead = (
        "When stock on hand and on order falls to the reorder point, order the order quantity. Safety stock "
        f"covers {number(n.safety_factor)} standard deviations of demand over the lead time."
    )
    rows = policy.drop("variance", *(["product"] if len(n.products) == 1 else []))
    shown = table(headed(rows), units={"*": "units", "Demand": "units per time unit"})
    return Section("inventory", "Inventory policy", lead, [chart], [shown])
