"""Seeded small networks with what real ones have: gaps, zero and huge costs, no limits, forced sites."""

import numpy as np
import polars as pl

import scnd
from tests.models.expansion.test_auto import varied_network
from tests.models.hub_routing.enumeration import random_tables as hub_tables
from tests.models.location_inventory.test_brute_force import random_tables as inventory_tables
from tests.models.production_distribution.test_brute_force import random_tables as production_tables
from tests.models.supply_chain.mixed import mixed_tables

# These already have missing lanes, and sites that are forced open or closed.
BASES = {
    "expansion": varied_network,
    "hub_routing": lambda seed: scnd.load(hub_tables(seed)),
    "location_inventory": lambda seed: scnd.load(inventory_tables(seed)),
    "production_distribution": lambda seed: scnd.load(production_tables(seed)),
    "supply_chain": lambda seed: scnd.load(mixed_tables(seed)),
}
SIZES = ("capacity", "max_capacity", "storage_capacity", "min_order")
SIZES += ("volume_capacity", "min_throughput", "min_quantity", "min_stock", "initial_stock")
FIXED_COSTS = ("opening_cost", "operating_cost", "adding_cost", "fixed_cost", "setup_cost", "closing_cost")


def irregular(model, seed, costs=False, quantities=False):
    """`costs` puts costs up to 1e15 beside 0 and 0.01; `quantities` puts demands of 0.001 beside 1e6."""
    random, tables = np.random.default_rng([seed, 1]), dict(BASES[model](seed).tables)
    demand = "shipments" if model == "hub_routing" else "demand"

    def change(table, column, share, values):
        rows = tables[table].height
        is_hit = pl.Series(random.random(rows) < share) & pl.col(column).is_not_null()
        new = pl.Series(random.choice(values, rows), dtype=pl.Float64).fill_nan(None)
        tables[table] = tables[table].with_columns(pl.when(is_hit).then(new).otherwise(column).alias(column))

    def columns(is_wanted):
        return [(name, c) for name, table in tables.items() for c in table.columns if is_wanted(name, c)]

    def is_cost(table, column):
        return column.endswith("_cost") or (table, column) == ("supply", "price")

    if quantities:
        factor = 10 ** (6 - np.ceil(np.log10(tables[demand]["quantity"].max())))
        grows = (*SIZES, *FIXED_COSTS, "investment")
        for table, column in [(demand, "quantity"), *columns(lambda _, column: column in grows)]:
            tables[table] = tables[table].with_columns(pl.col(column) * factor)
        if "limits" in tables:
            is_amount = pl.col("measure").is_in(["flow", "production", "emissions", "investment"])
            bounds = pl.col("^(min|max)$") * pl.when(is_amount).then(factor).otherwise(1)
            tables["limits"] = tables["limits"].with_columns(bounds)
        change(demand, "quantity", 0.3, [0.001, 0.002])
    if random.random() < 0.5:
        for table, column in columns(lambda table, column: column == "capacity" and table != "options"):
            if (model, table) != ("expansion", "sites"):  # there, capacity also sets a minimum
                change(table, column, 0.3, [np.nan, 1e15])
    for table, column in columns(is_cost):
        change(table, column, 0.1, [0.0, 0.01])
        if costs and random.random() < 0.6:
            change(table, column, random.choice([0.05, 0.15, 0.4]), random.choice([999999999, 1e12, 1e15], 2))
    return scnd.load(tables)
