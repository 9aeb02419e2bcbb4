"""A production-distribution plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, Labels
from scnd.models.common.plan_io import PlanSource, long_table, names, quantity_tables
from scnd.models.common.schema import PERIOD, SITE
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.tables.schema import Table

TABLES = (
    Table("open_sites", "The plants and warehouses that open.", (SITE,), derived=("role",)),
    Table("setups", "When each plant produces.", (SITE, PERIOD)),
    *quantity_tables(PERIOD),
)


def to_tables(network: Network, plan: Plan) -> dict[str, pl.DataFrame]:
    n = network

    def quantities(amounts: Floats, **sites: Labels) -> pl.DataFrame:
        return long_table(
            amounts.T != 0, sites | {"product": n.products, "period": n.periods}, quantity=amounts.T
        )

    order = np.lexsort([plan.delivery[axis] for axis in (0, 1, 3, 2)])
    period, product, source, customer = (index[order] for index in plan.delivery)
    deliveries = pl.DataFrame(
        {
            "origin": names(n.sources, source),
            "destination": names(n.customers, customer),
            "product": names(n.products, product),
            "period": names(n.periods, period),
            "quantity": plan.delivered[order],
        }
    )
    opened = np.flatnonzero(plan.is_open)
    role = names(("plant", "warehouse"), (opened >= len(n.plants)).astype(int))
    return {
        "open_sites": pl.DataFrame({"site": names(n.sources, opened), "role": role}),
        "setups": long_table(plan.set_up.T, {"site": n.plants, "period": n.periods}),
        "production": quantities(plan.produced, site=n.plants),
        "flows": pl.concat(
            [quantities(plan.transferred, origin=n.plants, destination=n.warehouses), deliveries]
        ),
        "stock": quantities(plan.stock, site=n.warehouses),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    what = {"period": n.periods, "product": n.products}
    is_open, set_up = np.zeros(len(n.sources), dtype=bool), np.zeros(n.setup_cost.shape, dtype=bool)
    is_open[source.cells("open_sites", site=n.sources)] = True
    set_up[source.cells("setups", period=n.periods, site=n.plants)] = True
    transfers, deliveries = source.sparse_flows(
        "flows",
        what | {"destination": n.warehouses, "origin": n.plants},
        what | {"origin": n.sources, "destination": n.customers},
    )
    transferred = np.zeros((*n.holding_cost.shape, len(n.plants)))
    np.add.at(transferred, *transfers)
    produced, stock = (
        source.dense("production", **what, site=n.plants),
        source.dense("stock", **what, site=n.warehouses),
    )
    return Plan(is_open, set_up, produced, transferred, stock, *deliveries)
