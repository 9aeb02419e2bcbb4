"""An expansion plan as tables, and back."""

import numpy as np
import polars as pl

from scnd.arrays import Floats, Ints, Labels
from scnd.models.common.plan_io import PlanSource, long_table, names, quantity_tables
from scnd.models.common.schema import PERIOD, SITE
from scnd.models.expansion.network import Network, totals
from scnd.models.expansion.plan import Plan, Sales, accounts
from scnd.models.expansion.schema import SUBPERIOD
from scnd.tables.schema import Table, Text

TABLES = (
    Table(
        "open_sites",
        "A row for each period that a site is open.",
        (SITE, PERIOD),
        (Text("option"),),
        derived=("role",),
    ),
    *quantity_tables(PERIOD, SUBPERIOD),
)
DERIVED = ("cash",)


def to_tables(network: Network, plan: Plan) -> dict[str, pl.DataFrame]:
    n = network

    def quantities(amounts: Floats, **axes: Labels) -> pl.DataFrame:
        table = long_table(
            amounts != 0, axes | {"period": n.periods, "subperiod": n.subperiods}, quantity=amounts
        )
        return table if n.names_subperiods else table.drop("subperiod")

    def sales(sold: Sales) -> pl.DataFrame:
        sale = np.nonzero(sold.quantity)[0]
        return pl.DataFrame(
            {
                "origin": names(n.warehouses, sold.warehouse[sale]),
                "destination": names(n.customers, sold.customer[sale]),
                "product": names(n.products, sold.product[sale]),
            }
        ).hstack(quantities(sold.quantity, sale=("",) * len(sold.quantity)).drop("sale"))

    facility, period = np.nonzero(plan.is_open)
    role = (facility >= len(n.plants)).astype(int) + n.is_public[facility]
    money = accounts(n, plan)
    no_budget = pl.Series([None] * len(n.periods), dtype=pl.Float64)
    return {
        "open_sites": pl.DataFrame(
            {
                "site": names(n.facilities, facility),
                "role": names(("plant", "warehouse", "public_warehouse"), role),
                "period": names(n.periods, period),
                "option": names(n.options, plan.option[facility, period]),
            }
        ),
        "production": quantities(plan.produced, site=n.plants, product=n.products),
        "flows": pl.concat(
            [
                quantities(plan.bought, origin=n.suppliers, destination=n.plants, product=n.materials),
                quantities(plan.shipped, origin=n.plants, destination=n.warehouses, product=n.products),
                sales(plan.sold),
            ]
        ),
        "stock": quantities(plan.stock, site=n.warehouses, product=n.products),
        "cash": pl.DataFrame(
            {
                "period": list(n.periods),
                "investment": no_budget if n.investment is None else n.investment,
                "budget": no_budget if n.investment is None else money.budget,
                "capex": money.capex,
                "income": money.income,
                "retained": money.income * n.retained_share,
                "discounted_income": money.discounted_income,
            }
        ),
    }


def from_tables(network: Network, source: PlanSource) -> Plan:
    n = network
    time = {"period": n.periods, "subperiod": n.subperiods}
    times = len(n.periods), len(n.subperiods)
    options = source.positions("open_sites", "option", n.options, needed=False)
    open_cells = source.cells("open_sites", site=n.facilities, period=n.periods)
    is_open = np.zeros((len(n.facilities), len(n.periods)), dtype=bool)
    option = np.full(is_open.shape, -1)
    is_open[open_cells], option[open_cells] = True, options
    bought, shipped, sold = source.sparse_flows(
        "flows",
        {"origin": n.suppliers, "destination": n.plants, "product": n.materials} | time,
        {"origin": n.plants, "destination": n.warehouses, "product": n.products} | time,
        {"origin": n.warehouses, "destination": n.customers, "product": n.products} | time,
    )
    return Plan(
        is_open,
        option,
        totals(bought[1], bought[0], n.inbound_cost.shape + times),
        source.dense("production", site=n.plants, product=n.products, **time),
        totals(shipped[1], shipped[0], n.transfer_cost.shape + times),
        source.dense("stock", site=n.warehouses, product=n.products, **time),
        _sales(*sold, times),
    )


def _sales(cells: tuple[Ints, ...], quantities: Floats, times: tuple[int, int]) -> Sales:
    """`cells` holds each row's warehouse, customer, product, period and subperiod."""
    ends, sale = np.unique(np.array(cells[:3], dtype=np.int64), axis=1, return_inverse=True)
    quantity = totals(quantities, (sale.ravel(), *cells[3:]), (ends.shape[1], *times))
    return Sales(ends[0], ends[1], ends[2], quantity)
