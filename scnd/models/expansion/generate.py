"""Random networks that use every feature of both papers. The sizes and ranges are ours."""

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.models.common.generating import (
    Exponent,
    Factor,
    Growth,
    distances,
    full_table,
    numbered,
    random_stream,
    settings_table,
)

_DIMENSIONS = (
    *("suppliers", "plants", "private_warehouses", "public_warehouses", "customers"),
    *("materials", "products", "periods", "subperiods"),
)
_CLASSES = {
    "P1": (3, 3, 2, 1, 4, 3, 2, 3, 2),
    "P2": (4, 4, 3, 1, 6, 3, 2, 3, 2),
    "P3": (4, 4, 3, 1, 6, 3, 2, 4, 2),
    "P4": (4, 4, 3, 2, 8, 4, 3, 4, 2),
    "P5": (5, 5, 4, 2, 10, 4, 3, 4, 3),
    "P6": (5, 5, 4, 2, 10, 5, 3, 4, 4),
    "P7": (6, 6, 5, 2, 15, 5, 3, 5, 4),
    "P8": (8, 8, 6, 2, 20, 6, 4, 5, 4),
    "P9": (10, 10, 8, 3, 30, 6, 5, 5, 4),
    "P10": (12, 12, 9, 3, 40, 8, 6, 6, 4),
}
_OPTION_SIZES = np.array([0.5, 1.0])


def generate(
    class_name: str,
    seed: int,
    suppliers: int | None = None,
    plants: int | None = None,
    private_warehouses: int | None = None,
    public_warehouses: int | None = None,
    customers: int | None = None,
    materials: int | None = None,
    products: int | None = None,
    periods: int | None = None,
    subperiods: int | None = None,
    growth: Growth = 1.15,
    capacity_ratio: Factor = 1.5,
    supply_ratio: Factor = 2.0,
    investment_share: Factor = 0.2,
    cost_exponent: Exponent = 0.8,
    price_factor: Factor = 1.0,
    fixed_cost_factor: Factor = 1.0,
    hire_factor: Factor = 1.0,
    holding_factor: Factor = 1.0,
    transport_factor: Factor = 1.0,
) -> dict[str, pl.DataFrame]:
    given = (suppliers, plants, private_warehouses, public_warehouses, customers)
    given_sizes = zip((*given, materials, products, periods, subperiods), _CLASSES[class_name], strict=True)
    size = dict(zip(_DIMENSIONS, (own or usual for own, usual in given_sizes), strict=True))
    random, private = random_stream(class_name, seed), size["private_warehouses"]
    supplier, plant = numbered("S", size["suppliers"]), numbered("P", size["plants"])
    warehouse, customer = numbered("W", private + size["public_warehouses"]), numbered("C", size["customers"])
    material, product = numbered("raw", size["materials"]), numbered("item", size["products"])
    time = {"period": numbered("", size["periods"]), "subperiod": numbered("", size["subperiods"])}
    steps = (size["periods"], size["subperiods"])

    def uniform(low: float, high: float, *shape: int) -> Floats:
        return random.uniform(low, high, shape)

    wanted = (len(customer), len(product))
    trend = growth ** np.arange(steps[0])[:, None]
    demand = (uniform(100, 300, *wanted, 1, 1) * trend * uniform(0.7, 1.3, *wanted, *steps)).round()
    price = uniform(200, 260, *wanted, 1, 1).round() * price_factor
    bom = random.integers(0, 4, (len(product), len(material)))
    bom[np.arange(len(product)), random.integers(len(material), size=len(product))] += 1
    units = bom.sum(axis=1).mean()
    offers = (len(supplier), len(material))
    need = np.einsum("cpkt,pm->mkt", demand, bom)
    supply = supply_ratio * need / len(supplier) * uniform(0.5, 1.5, *offers, *steps)
    supply = supply.round() * (random.random(supply.shape) >= 0.15)

    final_demand, owned = demand[:, :, -1].sum(), plant + warehouse[:private]
    peers, opening_rate = np.repeat([[len(plant), private], [60, 15]], [len(plant), private], axis=1)
    capacity = (capacity_ratio * final_demand / steps[1] / peers * uniform(0.7, 1.3, len(owned))).round()
    opening = (fixed_cost_factor * opening_rate * steps[1] * capacity * uniform(0.8, 1.2, len(owned))).round()
    hire = hire_factor * 2 * final_demand / len(warehouse) * uniform(0.8, 1.2, len(warehouse) - private)
    investment = np.zeros(max(steps[0], 2))
    budget = investment_share * opening.sum()
    investment[:2] = max(budget, 1.1 * opening[: len(plant)].min()), budget / 2
    holding_rate = holding_factor * np.where(np.arange(len(warehouse)) < private, 1, 6)[:, None]

    echelons = (supplier, plant, warehouse, customer)
    places = [uniform(0, 100, len(sites), 2).round(1) for sites in echelons]
    lanes = []
    for leg, (goods, rate) in enumerate([(material, 0.3 / units), (product, 0.3), (product, 0.6)]):
        length = transport_factor * distances(places[leg], places[leg + 1])[..., None]
        values = {"unit_cost": (rate * length * uniform(0.8, 1.2, *length.shape[:2], len(goods))).round(2)}
        if leg == 1:
            values["deliveries"] = random.integers(1, 4, length.shape).astype(float)
        ends = {"origin": echelons[leg], "destination": echelons[leg + 1], "product": goods}
        lanes.append(full_table(ends, **values))

    roles = ["supplier", "plant", "warehouse", "public_warehouse", "customer"]
    position = np.vstack(places)
    sites = pl.DataFrame(
        {
            "site": [site for sites in echelons for site in sites],
            "role": np.repeat(roles, [size[dimension] for dimension in _DIMENSIONS[:5]]),
            "x": position[:, 0],
            "y": position[:, 1],
        }
    )
    owned_sites = full_table(
        {"site": owned},
        opening_cost=opening,
        operating_cost=(0.3 * opening).round(),
        capacity=capacity,
        max_capacity=2 * capacity,
    ).with_columns(
        storage_capacity=pl.when(~pl.col("site").is_in(plant)).then((0.6 * pl.col("capacity")).round()),
        min_utilization=0.3,
        max_utilization=0.9,
    )
    hired_sites = full_table({"site": warehouse[private:]}, operating_cost=hire.round())
    facilities = pl.concat([owned_sites, hired_sites], how="diagonal")
    return {
        "settings": settings_table(
            model="expansion", discount_rate=0.1, tax_rate=0.1, dividend_share=0.4, min_hire_periods=2
        ),
        "sites": sites.join(facilities, on="site", how="left", maintain_order="left"),
        "periods": full_table({"period": time["period"]}, investment=investment[: steps[0]].round()),
        "options": full_table(
            {"site": owned, "option": numbered("", len(_OPTION_SIZES))},
            capacity=(capacity[:, None] * _OPTION_SIZES).round(),
            adding_cost=(0.7 * opening[:, None] * _OPTION_SIZES**cost_exponent).round(),
            operating_cost=(0.2 * opening[:, None] * _OPTION_SIZES).round(),
        ),
        "products": full_table({"product": product}, volume=uniform(0.8, 1.2, len(product)).round(2)),
        "bom": full_table({"product": product, "material": material}, quantity=bom).filter(
            pl.col("quantity") > 0
        ),
        "supply": full_table(
            {"supplier": supplier, "material": material} | time,
            capacity=supply,
            price=(uniform(8, 12, *offers, 1, 1) * 5 / units).round(2),
            min_order=(0.3 * supply.max(axis=(2, 3), keepdims=True)).round(),
        ),
        "production": full_table(
            {"site": plant, "product": product},
            unit_cost=uniform(20, 40, len(plant), len(product)).round(1),
            workload=uniform(0.8, 1.2, len(plant), len(product)).round(2),
        ),
        "storage": full_table(
            {"site": warehouse, "product": product},
            holding_cost=(holding_rate * uniform(4, 8, len(warehouse), len(product))).round(1),
        ),
        "demand": full_table({"customer": customer, "product": product} | time, quantity=demand, price=price),
        "lanes": pl.concat(lanes, how="diagonal"),
    }
