"""A location-inventory plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import finite, ratio
from scnd.models.common.plan_io import PlanSource, levels_plan_table, long_table, names, open_levels
from scnd.models.common.schema import PRODUCT
from scnd.models.common.verdict import at_level
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan, pooled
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
    is_served = plan.served_by >= 0
    assignments = long_table(is_served, {"customer": n.customers, "product": n.products}, quantity=n.demand)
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
        "assignments": assignments.insert_column(
            2, names(n.warehouses, plan.served_by[is_served]).alias("site")
        ),
        "inventory": policy.fill_nan(None),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    level = source.chosen("open_sites", "level", n.levels, site=n.warehouses)
    return Plan(
        level, source.chosen("assignments", "site", n.warehouses, customer=n.customers, product=n.products)
    )
