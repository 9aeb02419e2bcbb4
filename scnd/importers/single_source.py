"""Single-source capacitated location: `location_inventory` with one level and no inventory costs."""

from pathlib import Path

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.importers.numbers import NumberFile
from scnd.models.common.generating import full_table, numbered, settings_table, sites_by_role


def read_holmberg(path: Path) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "holmberg")
    sites, customers = file.count("sites"), file.count("customers")
    capacity, fixed_cost = file.take("capacities and fixed costs", sites, 2).T
    demand = file.take("demands", customers)
    cost = file.take("costs", sites, customers)
    file.require_end()
    return _tables(capacity, fixed_cost, demand, cost)


def read_diaz_fernandez(path: Path) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "diaz-fernandez")
    customers, sites = file.count("customers"), file.count("sites")
    cost = file.take("costs", customers, sites).T
    demand = file.take("demands", customers)
    fixed_cost, capacity = file.take("fixed costs", sites), file.take("capacities", sites)
    file.require_end()
    return _tables(capacity, fixed_cost, demand, cost)


def _tables(capacity: Floats, fixed_cost: Floats, demand: Floats, cost: Floats) -> dict[str, pl.DataFrame]:
    """`cost`, by site and customer, is for serving all of the customer's demand."""
    sites, customers = numbered("W", len(capacity)), numbered("C", len(demand))
    # A customer without demand must still be served and paid for: it orders one unit that takes no room.
    quantity = np.where(demand > 0, demand, 1.0)
    product = pl.Series("product", np.where(demand > 0, "goods", "visit"))
    products = pl.DataFrame({"product": ["goods", "visit"], "volume": [1.0, 0.0]})
    return {
        "settings": settings_table(model="location_inventory"),
        "sites": sites_by_role(warehouse=sites, customer=customers),
        "levels": full_table(
            {"site": sites, "level": ["1"]}, capacity=capacity[:, None], fixed_cost=fixed_cost[:, None]
        ),
        "products": products.filter(pl.col("product").is_in(product.to_list())),
        "demand": pl.DataFrame({"customer": customers, "product": product, "quantity": quantity}),
        "lanes": full_table({"origin": sites, "destination": customers}, unit_cost=cost / quantity),
    }
