"""Random networks in the sizes of the paper's Table 3. The docs say which ranges are the paper's."""

import numpy as np
import polars as pl

from scnd.models.common.generating import (
    Exponent,
    Factor,
    full_table,
    numbered,
    random_stream,
    settings_table,
    sites_by_role,
)

# customers, products, warehouses
SIZES = {
    f"set{number}": (customers, products, warehouses)
    for number, (customers, products, warehouses) in enumerate(
        [
            (customers, products, 30 if (customers, products) == (150, 5) else warehouses)
            for customers, warehouses in ((40, 10), (50, 15), (75, 20), (100, 20), (150, 20))
            for products in (2, 3, 5)
        ],
        1,
    )
} | {"1500x5x60": (1500, 5, 60)}
_HORIZON = 1000
_LEVEL_SIZES = np.array([0.5, 0.75, 1, 1.25, 1.5])


def generate(
    class_name: str,
    seed: int,
    holding_factor: float = 1.0,
    fixed_capacity: bool = False,
    customers: int | None = None,
    products: int | None = None,
    warehouses: int | None = None,
    capacity_ratio: Factor = 3.0,
    cost_exponent: Exponent = 0.7,
    fixed_cost_factor: Factor = 1.0,
    order_factor: Factor = 1.0,
    transport_factor: Factor = 1.0,
    deviation_factor: Factor = 1.0,
) -> dict[str, pl.DataFrame]:
    """A `_heavy` class is its plain class with ten times the holding cost, and otherwise the same draws."""
    plain = class_name.removesuffix("_heavy")
    holding_factor *= 1 if plain == class_name else 10
    usual = SIZES[plain]
    customer, product = numbered("C", customers or usual[0]), numbered("item", products or usual[1])
    site = numbered("W", warehouses or usual[2])
    random = random_stream(plain, seed)
    wants, stores = (len(customer), len(product)), (len(site), len(product))

    volume = np.maximum(random.uniform(0, 200, len(product)).round(), 1)
    demand = random.uniform(10, 100, wants).round()
    variance = ((deviation_factor * demand * random.uniform(0.1, 0.4, wants)) ** 2).round(1)
    total_volume = (demand @ volume).sum()
    middle_capacity = capacity_ratio * total_volume / len(site) * random.uniform(0.8, 1.2, (len(site), 1))
    middle_cost = 100 * _HORIZON * demand.sum() / len(site) * random.uniform(0.7, 1.3, (len(site), 1))
    levels = full_table(
        {"site": site, "level": numbered("", len(_LEVEL_SIZES))},
        capacity=(middle_capacity * _LEVEL_SIZES).round(),
        fixed_cost=(fixed_cost_factor * middle_cost * _LEVEL_SIZES**cost_exponent).round(),
    )
    return {
        "settings": settings_table(model="location_inventory", horizon=_HORIZON, safety_factor=1.96),
        "sites": sites_by_role(warehouse=site, customer=customer),
        "levels": levels.filter(pl.col("level") == "3") if fixed_capacity else levels,
        "products": full_table({"product": product}, volume=volume),
        "demand": full_table({"customer": customer, "product": product}, quantity=demand, variance=variance),
        "storage": full_table(
            {"site": site, "product": product},
            holding_cost=random.uniform(5, 20, stores).round(1) * holding_factor,
            order_cost=random.uniform(100, 500, stores).round() * order_factor,
            lead_time=random.integers(1, 8, stores),
            inbound_cost=random.uniform(0, 200, stores).round(1) * transport_factor,
        ),
        "lanes": full_table(
            {"origin": site, "destination": customer, "product": product},
            unit_cost=random.uniform(0, 200, (len(site), *wants)).round(1) * transport_factor,
        ),
    }
