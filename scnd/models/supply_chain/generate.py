"""Random networks like a planner's. docs/papers/supply-chain.md lists the classes."""

from typing import NamedTuple

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats
from scnd.models.common.generating import (
    Exponent,
    Factor,
    Growth,
    Share,
    full_table,
    numbered,
    random_stream,
    settings_table,
)


class Size(NamedTuple):
    suppliers: int
    plants: int
    warehouses: int
    customers: int
    products: int
    periods: int
    outcomes: int = 0


SIZES = {
    "R1": Size(0, 4, 30, 300, 3, 1),
    "R2": Size(4, 8, 60, 1000, 5, 3),
    "R3": Size(6, 12, 150, 3000, 10, 5),
    "single": Size(0, 4, 40, 500, 3, 1),
    "trucks": Size(0, 5, 30, 400, 3, 2),
    "outcomes": Size(0, 4, 30, 300, 2, 1, 20),
}
_SIDE, _CLUSTER_SPREAD, _CUSTOMERS_IN_A_CLUSTER = 2000, 110, 25
_LEVELS = {"small": 1, "medium": 2, "large": 4}
_MATERIALS = numbered("material", 3)


def generate(
    class_name: str,
    seed: int,
    suppliers: int | None = None,
    plants: int | None = None,
    warehouses: int | None = None,
    customers: int | None = None,
    products: int | None = None,
    periods: int | None = None,
    outcomes: int | None = None,
    growth: Growth = 1.12,
    capacity_ratio: Factor = 4.4,
    plant_capacity_ratio: Factor = 2.5,
    supply_ratio: Factor = 3.0,
    service_share: Share = 0.7,
    cost_exponent: Exponent = 0.7,
    fixed_cost_factor: Factor = 1.0,
    transport_factor: Factor = 1.0,
    shortage_cost: Factor = 120.0,
) -> dict[str, pl.DataFrame]:
    """Each count replaces the class's own. Any class can be given suppliers or outcomes."""
    given = (suppliers, plants, warehouses, customers, products, periods, outcomes)
    size = Size(*(count or usual for count, usual in zip(given, SIZES[class_name], strict=True)))
    random = random_stream(class_name, seed)
    supplier, plant = numbered("S", size.suppliers), numbered("P", size.plants)
    warehouse, customer = numbered("W", size.warehouses), numbered("C", size.customers)
    product, period = numbered("item", size.products), numbered("", size.periods)

    points = _clustered(random, size)
    volume, weight = (random.uniform(0.6, most, size.products).round(1) for most in (1.4, 1.6))
    demand = _demand(random, size, growth)
    peak = demand[..., -1]
    medium = capacity_ratio * (peak @ volume).sum() / size.warehouses
    if class_name == "single":  # every customer must fit into one warehouse
        medium = max(medium, (peak @ volume).max())
    plant_sites, production = _plants(
        random, plant, product, peak.sum(axis=0), plant_capacity_ratio, fixed_cost_factor
    )
    stands = np.arange(size.warehouses) < size.warehouses // 5
    sites = [
        pl.DataFrame({"site": supplier}, {"site": pl.String}).with_columns(role=pl.lit("supplier")),
        plant_sites,
        _facilities(warehouse, "warehouse", stands, closing_cost=np.where(stands, np.round(medium), np.nan)),
        pl.DataFrame({"site": customer, "role": "customer"}),
    ]
    orders = {"customer": customer, "product": product, "period": period}
    tables = {
        "settings": settings_table(
            model="supply_chain",
            discount_rate=0.08,
            single_source="customer" if class_name == "single" else "no",
        ),
        "sites": pl.concat(sites, how="diagonal").with_columns(x=points[:, 0], y=points[:, 1]),
        "levels": _levels(
            random, warehouse, medium, (demand[..., 0] @ volume).sum(), cost_exponent, fixed_cost_factor
        ),
        "periods": pl.DataFrame({"period": period}),
        "products": full_table({"product": product}, volume=volume, weight=weight),
        "production": production,
        "demand": full_table(orders, quantity=demand).filter(pl.col("quantity") > 0),
        "rates": _rates(bool(supplier), 0.004 if class_name == "trucks" else 0.008, transport_factor),
        "limits": pl.DataFrame(
            {
                "limit": "next day",
                "measure": "share_within",
                "distance": round(60 + 900 / size.warehouses**0.5),
                "min": service_share,
                "penalty": 40 * peak.sum(),
            }
        ),
    }
    if supplier:
        materials = pl.DataFrame({"product": _MATERIALS, "volume": 1.0, "weight": 0.5})
        tables["products"] = pl.concat([tables["products"], materials])
        tables |= _materials(random, supplier, product, supply_ratio * peak.sum())
    if class_name == "trucks":
        tables["lane_levels"] = _trucks(random, plant, warehouse, np.ceil(medium / 6), transport_factor)
    if size.outcomes:
        tables |= _uncertainty(
            random, numbered("outcome", size.outcomes), warehouse, orders, demand, shortage_cost
        )
    return tables


def _clustered(random: np.random.Generator, size: Size) -> Floats:
    """A point for every site, facilities included."""
    centres = random.uniform(0, _SIDE, (max(size.customers // _CUSTOMERS_IN_A_CLUSTER, 3), 2))
    around = random.choice(centres, size.suppliers + size.plants + size.warehouses + size.customers)
    return random.normal(around, _CLUSTER_SPREAD).clip(0, _SIDE).round()


def _demand(random: np.random.Generator, size: Size, growth: float) -> Floats:
    """By customer, product and period. Every customer wants at least one unit of the first product."""
    shape = (size.customers, size.products)
    first = random.lognormal(0, 0.9, (size.customers, 1)) * random.uniform(30, 100, size.products)
    first *= random.uniform(0.5, 1.5, shape) * (random.random(shape) < 0.8)
    demand = np.ceil(first[..., None] * growth ** np.arange(size.periods))
    demand[:, 0] = np.maximum(demand[:, 0], 1)
    return demand


def _facilities(names: list[str], role: str, stands: Bools, **values: Floats) -> pl.DataFrame:
    status = np.where(stands, "existing", "candidate")
    return pl.DataFrame({"site": names, "role": role, "status": status} | values).fill_nan(None)


def _plants(
    random: np.random.Generator,
    plant: list[str],
    product: list[str],
    wanted: Floats,
    ratio: float,
    cost_factor: float,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Their rows of `sites`, and `production`. `wanted` is the peak demand for each product."""
    count = len(plant)
    makes = (
        (np.add.outer(np.arange(count), np.arange(len(product))) % 3 > 0) | (count < 3) | (len(product) < 2)
    )
    # An equal share of each of its products always fits, so that a plan exists.
    equal_share = makes @ (wanted / makes.sum(axis=0))
    capacity = np.ceil(
        np.maximum(ratio * wanted.sum() / count * random.uniform(0.7, 1.3, count), equal_share)
    )
    stands = np.arange(count) < count // 3
    sites = _facilities(
        plant,
        "plant",
        stands,
        capacity=capacity,
        fixed_cost=(cost_factor * 6 * capacity * random.uniform(0.8, 1.2, count)).round(),
        opening_cost=np.where(
            stands, np.nan, cost_factor * 5 * capacity * random.uniform(0.8, 1.2, count)
        ).round(),
        closing_cost=np.where(stands, 3 * capacity, np.nan),
    )
    costs = full_table(
        {"site": plant, "product": product}, unit_cost=random.uniform(3, 7, makes.shape).round(2)
    )
    return sites, costs.filter(makes.ravel())


def _levels(
    random: np.random.Generator,
    warehouse: list[str],
    medium: float,
    first_volume: float,
    exponent: float,
    cost_factor: float,
) -> pl.DataFrame:
    scale, dearness = np.array(list(_LEVELS.values())), random.uniform(0.75, 1.3, (len(warehouse), 1))
    capacity = np.tile(medium / 2 * scale, (len(warehouse), 1))
    fixed_cost = cost_factor * 6 * medium / 2 * scale**exponent * dearness
    return full_table(
        {"site": warehouse, "level": list(_LEVELS)},
        capacity=np.ceil(capacity),
        # With very few warehouses, a quarter of one could be more than the first period's demand.
        min_throughput=np.floor(np.minimum(capacity / 4, first_volume / 2)),
        fixed_cost=fixed_cost.round(),
        opening_cost=(fixed_cost / 2).round(),
        handling_cost=(2 * scale**-0.25 * dearness).round(2),
    )


def _rates(has_suppliers: bool, inbound: float, factor: float) -> pl.DataFrame:
    rows = [
        ("supplier", "plant", factor * 0.004, 0.0, 1.0),
        ("plant", "warehouse", factor * inbound, 0.0, 1.0),
        ("warehouse", "customer", factor * 0.035, factor * 1.5, 1.0),
    ]
    columns = ["origin", "destination", "cost_per_distance", "min_cost", "shipment_weight"]
    return pl.DataFrame(rows if has_suppliers else rows[1:], columns, orient="row")


def _materials(
    random: np.random.Generator, supplier: list[str], product: list[str], offered: float
) -> dict[str, pl.DataFrame]:
    quantity = random.choice(3, (len(product), len(_MATERIALS)), p=[0.25, 0.375, 0.375])
    quantity[0] = np.maximum(quantity[0], ~quantity.any(axis=0))  # every material is needed
    offers = (len(supplier), len(_MATERIALS))
    bom = full_table({"product": product, "material": _MATERIALS}, quantity=quantity)
    return {
        "bom": bom.filter(pl.col("quantity") > 0),
        "supply": full_table(
            {"supplier": supplier, "product": _MATERIALS},
            price=random.uniform(0.5, 1.2, offers).round(2),
            capacity=np.full(offers, np.ceil(offered / len(supplier))),
        ),
    }


def _trucks(
    random: np.random.Generator, plant: list[str], warehouse: list[str], load: float, factor: float
) -> pl.DataFrame:
    fixed_cost = factor * 2.4 * load * random.uniform(0.75, 1.25, (len(plant), len(warehouse)))
    lanes = full_table({"origin": plant, "destination": warehouse}, fixed_cost=fixed_cost.round())
    return lanes.with_columns(level=pl.lit("truck"), capacity=load, max_count=np.inf)


def _uncertainty(
    random: np.random.Generator,
    outcome: list[str],
    warehouse: list[str],
    orders: dict[str, list[str]],
    demand: Floats,
    shortage_cost: float,
) -> dict[str, pl.DataFrame]:
    market = random.lognormal(0, 0.1, len(outcome))
    factor = market * random.lognormal(0, 0.3, (len(demand), 1, 1, len(outcome)))
    rows = full_table(orders | {"outcome": outcome}, quantity=np.ceil(demand[..., None] * factor))
    tables = {
        "outcomes": pl.DataFrame({"outcome": outcome}),
        "demand": rows.filter(pl.col("quantity") > 0).with_columns(shortage_cost=shortage_cost),
    }
    is_down = random.random((len(warehouse), len(outcome))) < 1 / 30
    if is_down.any():
        shares = full_table({"site": warehouse, "outcome": outcome}, capacity_share=np.zeros(is_down.shape))
        tables["disruptions"] = shares.filter(is_down.ravel())
    return tables
