"""A production-distribution plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, Labels
from scnd.models.common.plan_io import PlanSource, long_table, names, quantity_tables
from scnd.models.common.schema import PERIOD, SITE
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan, Shipments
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

    def flows(shipments: Shipments, origins: Labels, destinations: Labels) -> pl.DataFrame:
        period, product, origin, destination, _ = shipments
        rows = shipments.where(np.lexsort([period, product, destination, origin]))
        return pl.DataFrame(
            {
                "origin": names(origins, rows.origin),
                "destination": names(destinations, rows.destination),
                "product": names(n.products, rows.product),
                "period": names(n.periods, rows.period),
                "quantity": rows.quantity,
            }
        )

    opened = np.flatnonzero(plan.is_open)
    role = names(("plant", "warehouse"), (opened >= len(n.plants)).astype(int))
    return {
        "open_sites": pl.DataFrame({"site": names(n.sources, opened), "role": role}),
        "setups": long_table(plan.set_up.T, {"site": n.plants, "period": n.periods}),
        "production": quantities(plan.produced, site=n.plants),
        "flows": pl.concat(
            [flows(plan.transfers, n.plants, n.warehouses), flows(plan.deliveries, n.sources, n.customers)]
        ),
        "stock": quantities(plan.stock, site=n.warehouses),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    what = {"period": n.periods, "product": n.products}
    is_open, set_up = np.zeros(len(n.sources), dtype=bool), np.zeros(n.setup_cost.shape, dtype=bool)
    is_open[source.cells("open_sites", site=n.sources)] = True
    set_up[source.cells("setups", period=n.periods, site=n.plants)] = True
    stages = source.sparse_flows(
        "flows",
        what | {"origin": n.plants, "destination": n.warehouses},
        what | {"origin": n.sources, "destination": n.customers},
    )
    transfers, deliveries = (Shipments._make([*cells, quantity]) for cells, quantity in stages)
    produced = source.dense("production", **what, site=n.plants)
    return Plan(
        is_open, set_up, produced, source.dense("stock", **what, site=n.warehouses), transfers, deliveries
    )
