"""Random networks in the sizes of the paper's Tables 1 and 3. The paper gives no ranges; these are ours."""

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.models.common.generating import (
    Factor,
    Share,
    distances,
    full_table,
    numbered,
    random_stream,
    settings_table,
    sites_by_role,
)

# customers, warehouses, products, plants, periods
SIZES = {
    "S1": (10, 5, 2, 2, 2),
    "S2": (10, 5, 3, 2, 2),
    "S3": (20, 5, 2, 2, 2),
    "S4": (20, 10, 3, 3, 3),
    "S5": (30, 5, 2, 3, 3),
    "S6": (30, 10, 3, 4, 3),
    "S7": (40, 10, 2, 4, 4),
    "S8": (40, 15, 3, 5, 4),
    "S9": (50, 10, 2, 5, 4),
    "S10": (50, 15, 3, 10, 6),
    "L1": (100, 20, 2, 5, 3),
    "L2": (100, 30, 2, 5, 3),
    "L3": (200, 30, 4, 10, 6),
    "L4": (200, 40, 4, 10, 6),
    "L5": (300, 40, 6, 20, 12),
    "L6": (300, 50, 6, 20, 12),
    "case": (160, 10, 27, 4, 12),
    "L6_3000": (3000, 50, 6, 20, 12),
}


def generate(
    class_name: str,
    seed: int,
    customers: int | None = None,
    warehouses: int | None = None,
    products: int | None = None,
    plants: int | None = None,
    periods: int | None = None,
    capacity_ratio: Factor = 2.0,
    seasonality: Share = 0.3,
    fixed_cost_factor: Factor = 1.0,
    setup_factor: Factor = 1.0,
    holding_factor: Factor = 1.0,
    transport_factor: Factor = 1.0,
    direct_factor: Factor = 1.0,
) -> dict[str, pl.DataFrame]:
    counts = zip((customers, warehouses, products, plants, periods), SIZES[class_name], strict=True)
    customer, warehouse, product, plant, period = (
        numbered(prefix, given or usual)
        for prefix, (given, usual) in zip(("C", "W", "item", "P", ""), counts, strict=True)
    )
    random = random_stream(class_name, seed)

    def draw(low: float, high: float, *axes: list[str]) -> Floats:
        return random.uniform(low, high, [len(labels) for labels in axes])

    sites = sites_by_role(plant=plant, warehouse=warehouse, customer=customer)
    position = random.uniform(0, 100, (sites.height, 2)).round(1)
    at_plants, at_warehouses, at_customers = np.split(position, np.cumsum([len(plant), len(warehouse)]))
    phase = 2 * np.pi * np.arange(len(period)) / 12 + draw(0, 2 * np.pi, product)[:, None]
    season = 1 + seasonality * np.sin(phase)
    demand = (
        draw(20, 100, customer, product)[..., None] * season * draw(0.8, 1.2, customer, product, period)
    ).round()
    share = draw(0.5, 1.5, plant)
    capacity = (capacity_ratio * demand.sum() / len(period) * share / share.sum()).round()[:, None]
    opening_cost = np.full(sites.height, np.nan)
    opening_cost[len(plant) : len(plant) + len(warehouse)] = (
        fixed_cost_factor * 1.5 * demand.sum() / len(warehouse) * draw(0.7, 1.3, warehouse)
    )

    def lanes(
        origins: list[str], start: Floats, destinations: list[str], end: Floats, rate: float
    ) -> pl.DataFrame:
        rate *= transport_factor
        cost = rate * distances(start, end)[..., None] * draw(0.8, 1.2, origins, destinations, product)
        return full_table(
            {"origin": origins, "destination": destinations, "product": product}, unit_cost=cost.round(2)
        )

    return {
        "settings": settings_table(model="production_distribution"),
        "sites": sites.with_columns(
            x=position[:, 0], y=position[:, 1], opening_cost=opening_cost.round()
        ).fill_nan(None),
        "demand": full_table({"customer": customer, "product": product, "period": period}, quantity=demand),
        "setups": full_table(
            {"site": plant, "period": period},
            capacity=capacity,
            setup_cost=(setup_factor * 4 * capacity * draw(0.7, 1.3, plant, period)).round(),
        ),
        "production": full_table(
            {"site": plant, "product": product, "period": period},
            unit_cost=draw(8, 12, plant, product, period).round(2),
        ),
        "storage": full_table(
            {"site": warehouse, "product": product},
            holding_cost=draw(0.3, 1, warehouse, product).round(2) * holding_factor,
        ),
        "lanes": pl.concat(
            [
                lanes(plant, at_plants, warehouse, at_warehouses, 0.08),
                lanes(warehouse, at_warehouses, customer, at_customers, 0.2),
                lanes(plant, at_plants, customer, at_customers, 0.2 * direct_factor),
            ]
        ),
    }
