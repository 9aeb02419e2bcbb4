"""A location-inventory plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import find_keys, finite, ratio
from scnd.models.common.plan_io import PlanSource, levels_plan_table, long_table, names, open_levels
from scnd.models.common.schema import PRODUCT
from scnd.models.common.verdict import at_level
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan, in_table_order, pooled
from scnd.tables.schema import Key, Table, Text

TABLES = (
    levels_plan_table("open_sites", "site"),
    Table(
        "assignments",
        "The warehouse that serves each customer's product.",
        (Key("customer", "site"), PRODUCT),
        (Text("site", required=True),),
        derived=("quantity",),
    ),
)
DERIVED = ("inventory",)


def to_tables(network: Network, plan: Plan) -> dict[str, pl.DataFrame]:
    n = network
    mean, variance = pooled(n.demand, n, plan), pooled(n.variance, n, plan)
    safety_stock = n.safety_factor * np.sqrt(n.lead_time * variance)
    served = in_table_order(n, plan.served_by >= 0)
    policy = long_table(
        (mean > 0) | (variance > 0),
        {"site": n.warehouses, "product": n.products},
        demand=mean,
        variance=variance,
        # (11); free holding gives no best order quantity
        order_quantity=finite(np.sqrt(ratio(2 * n.order_cost * mean, n.holding_cost)), np.nan),
        safety_stock=safety_stock,
        reorder_point=mean * n.lead_time + safety_stock,  # (8)
    )
    return {
        "open_sites": open_levels(
            {"site": n.warehouses},
            n.levels,
            plan.level,
            at_level(n.capacity, plan.level),
            mean @ n.volume,
            at_level(n.fixed_cost, plan.level),
        ),
        "assignments": pl.DataFrame(
            {
                "customer": names(n.customers, n.customer[served]),
                "product": names(n.products, n.product[served]),
                "site": names(n.warehouses, plan.served_by[served]),
                "quantity": n.demand[served],
            }
        ),
        "inventory": policy.fill_nan(None),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    level = source.chosen("open_sites", "level", n.levels, site=n.warehouses)
    site = source.positions("assignments", "site", n.warehouses)
    customer, product = source.cells("assignments", customer=n.customers, product=n.products)
    demand = find_keys((n.product, n.customer), (product, customer))
    served_by = np.full(len(n.demand), -1)
    served_by[demand[demand >= 0]] = site[demand >= 0]  # A row without demand moves and costs nothing.
    return Plan(level, served_by)
