"""Public sets that are special cases of `supply_chain`. docs/papers/importing.md lists them."""

from pathlib import Path

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.importers.numbers import NumberFile
from scnd.models.common.generating import full_table, numbered, settings_table, sites_by_role
from scnd.tables.limits import MOST_ROWS

_ON_A_PLANE = ("EUC_2D", "CEIL_2D", "ATT")


def read_pmed(path: Path) -> dict[str, pl.DataFrame]:
    from scipy.sparse import csgraph  # slow to load, and no other format needs it

    file = NumberFile(path, "pmed")
    nodes, edges, medians = file.count("nodes"), file.count("edges"), file.count("medians")
    if medians > nodes:
        raise file.error(f"it asks for {medians:,} medians among {nodes:,} nodes")
    if nodes**2 > MOST_ROWS:
        raise file.error(f"{nodes:,} nodes would make more than {MOST_ROWS:,} lanes")
    rows = file.take("edges", edges, 3)
    is_node = (rows >= 1) & (rows <= nodes) & (rows % 1 == 0)
    file.reject(~is_node & [True, True, False], f"is not a node from 1 to {nodes}")
    file.require_end()
    length = np.full((nodes, nodes), np.inf)
    # The published optima take the last length of a repeated edge, not the shortest.
    for one, other, value in rows:
        length[int(one) - 1, int(other) - 1] = length[int(other) - 1, int(one) - 1] = value
    distance = csgraph.dijkstra(csgraph.csgraph_from_dense(length, null_value=np.inf))
    sites, customers = numbered("W", nodes), numbered("C", nodes)
    lanes = full_table({"origin": sites, "destination": customers}, unit_cost=distance, distance=distance)
    return {
        "settings": settings_table(model="supply_chain", min_warehouses=medians, max_warehouses=medians),
        "sites": sites_by_role(warehouse=sites, customer=customers),
        "demand": pl.DataFrame({"customer": customers, "quantity": 1.0}),
        "lanes": lanes.filter(pl.col("distance").is_finite()),
    }


def read_avella(path: Path, single_source: bool = False) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "avella")
    customer_count, site_count = file.count("customers"), file.count("sites")
    demand = file.take("demands", customer_count)
    capacity, fixed_cost = file.take("capacities", site_count), file.take("fixed costs", site_count)
    unit_cost = file.take("unit costs", site_count, customer_count)
    file.require_end()
    sites, customers = numbered("W", site_count), numbered("C", customer_count)
    return {
        "settings": settings_table(model="supply_chain", single_source="customer" if single_source else "no"),
        "sites": _with_figures(
            sites_by_role(warehouse=sites, customer=customers), capacity=capacity, fixed_cost=fixed_cost
        ),
        "demand": pl.DataFrame({"customer": customers, "quantity": demand}),
        "lanes": full_table({"origin": sites, "destination": customers}, unit_cost=unit_cost),
    }


def read_mauri(path: Path) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "mauri")
    plant_count, depot_count, customer_count, items = map(
        file.count, ("plants", "depots", "customers", "products")
    )
    demand = file.take("demands", customer_count, items)
    of_plants = file.take("plants' capacities and fixed costs", plant_count, items + 1)
    transfer_cost = file.take("costs to depots", items, plant_count, depot_count)
    of_depots = file.take("depots' capacities and fixed costs", depot_count, items + 1)
    delivery_cost = file.take("costs to customers", items, depot_count, customer_count)
    file.require_end()
    plants, depots = numbered("P", plant_count), numbered("W", depot_count)
    customers, products = numbered("C", customer_count), numbered("item", items)
    lanes = [
        full_table({"product": products, "origin": origins, "destination": destinations}, unit_cost=cost)
        for origins, destinations, cost in (
            (plants, depots, transfer_cost),
            (depots, customers, delivery_cost),
        )
    ]
    return {
        "settings": settings_table(model="supply_chain"),
        "sites": _with_figures(
            sites_by_role(plant=plants, warehouse=depots, customer=customers),
            fixed_cost=np.append(of_plants[:, -1], of_depots[:, -1]),
        ),
        "production": full_table({"site": plants, "product": products}, capacity=of_plants[:, :-1]),
        "handling": full_table({"site": depots, "product": products}, capacity=of_depots[:, :-1]),
        "demand": full_table({"customer": customers, "product": products}, quantity=demand),
        "lanes": pl.concat(lanes),
    }


def read_fctp(path: Path) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "fctp")
    sources, sinks = file.count("sources"), file.count("sinks")
    supply, demand = file.take("supplies", sources), file.take("demands", sinks)
    unit_cost, fixed_cost = file.take("unit costs", sources, sinks), file.take("fixed costs", sources, sinks)
    file.require_end()
    suppliers, customers = numbered("S", sources), numbered("C", sinks)
    return {
        "settings": settings_table(model="supply_chain"),
        "sites": sites_by_role(supplier=suppliers, customer=customers),
        "supply": pl.DataFrame({"supplier": suppliers, "capacity": supply}),
        "demand": pl.DataFrame({"customer": customers, "quantity": demand}),
        "lanes": full_table(
            {"origin": suppliers, "destination": customers}, unit_cost=unit_cost, fixed_cost=fixed_cost
        ),
    }


def read_tsplib(path: Path) -> dict[str, pl.DataFrame]:
    """Customers only, each with a demand of 1."""
    file = NumberFile(path, "tsplib")
    header = file.header("NODE_COORD_SECTION")
    dimension, kind = header.get("DIMENSION", ""), header.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if not dimension.isdecimal() or len(dimension) > 9 or int(dimension) < 1:
        raise file.error(f"its DIMENSION must be a whole number above 0, not {dimension[:20]!r}")
    if kind not in _ON_A_PLANE:
        raise file.error(f"its EDGE_WEIGHT_TYPE must be one of {', '.join(_ON_A_PLANE)}, not {kind[:20]!r}")
    rows = file.take("coordinates", int(dimension), 3, signed=True)
    is_misnumbered = rows[:, :1] != np.arange(1, len(rows) + 1)[:, None]
    file.reject(is_misnumbered & [True, False, False], "is not the next point's number")
    file.require_end("EOF")
    customers = numbered("C", len(rows))
    return {
        "settings": settings_table(model="supply_chain"),
        "sites": sites_by_role(customer=customers).with_columns(x=rows[:, 1], y=rows[:, 2]),
        "demand": pl.DataFrame({"customer": customers, "quantity": 1.0}),
    }


def _with_figures(sites: pl.DataFrame, **of_facilities: Floats) -> pl.DataFrame:
    """The facilities come first, and the customers get blanks."""
    return sites.with_columns(
        pl.Series(name, values).extend_constant(None, len(sites) - len(values))
        for name, values in of_facilities.items()
    )
