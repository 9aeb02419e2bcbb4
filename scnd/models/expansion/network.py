"""An expansion network as arrays.

Facilities are the plants followed by the warehouses. Arrays over time end in (period, subperiod).
A production line, or a lane into a plant or a warehouse, that does not exist has an infinite cost.

Most customers want few products from few warehouses, so sales are held in lists. A pair is a customer and a
product that it wants at some time. A lane is a warehouse and a pair that it can serve.
"""

import math
from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, Labels


@dataclass(frozen=True)
class Network:
    suppliers: Labels
    plants: Labels
    warehouses: Labels
    customers: Labels
    materials: Labels
    products: Labels
    options: Labels
    periods: Labels
    subperiods: Labels
    names_subperiods: bool

    discount_rate: float
    retained_share: float  # of income, after tax and dividends
    min_hire_periods: int
    bom_per_product: bool
    capex_period_before: bool
    min_warehouses: float
    max_warehouses: float
    investment: Floats | None  # period; None means no budget

    # facility
    is_public: Bools
    forced_open: Bools
    closed: Bools
    opening_cost: Floats
    operating_cost: Floats
    capacity: Floats
    max_capacity: Floats
    storage_capacity: Floats
    min_utilization: Floats
    max_utilization: Floats

    # facility, option
    has_option: Bools
    option_capacity: Floats
    option_adding_cost: Floats
    option_operating_cost: Floats

    volume: Floats  # product
    bom: Floats  # product, material
    production_cost: Floats  # plant, product
    workload: Floats  # plant, product
    holding_cost: Floats  # warehouse, product

    # supplier, material, period, subperiod
    supply: Floats
    purchase_price: Floats
    min_order: Floats

    # pair; sorted by customer, then product
    pair_customer: Ints
    pair_product: Ints

    # pair, period, subperiod
    demand: Floats
    price: Floats

    inbound_cost: Floats  # supplier, plant, material
    transfer_cost: Floats  # plant, warehouse, product
    deliveries: Floats  # plant, warehouse, product

    # lane; sorted by warehouse, then pair
    lane_warehouse: Ints
    lane_pair: Ints
    outbound_cost: Floats

    @property
    def facilities(self) -> Labels:
        return self.plants + self.warehouses

    @property
    def at_plants(self) -> slice:
        return slice(0, len(self.plants))

    @property
    def at_warehouses(self) -> slice:
        return slice(len(self.plants), None)

    @property
    def lane_product(self) -> Ints:
        return self.pair_product[self.lane_pair]

    def demand_in_reach(self) -> Floats:
        """By warehouse, product, period and subperiod: all that is wanted at the ends of its lanes."""
        shape = len(self.warehouses), len(self.products)
        return totals(self.demand[self.lane_pair], (self.lane_warehouse, self.lane_product), shape)


def totals(values: Floats, positions: tuple[Ints, ...], shape: tuple[int, ...]) -> Floats:
    """Add each entry of a list into its position in an array of this shape. Further axes of `values` stay."""
    width = math.prod(values.shape[1:])
    cells = np.ravel_multi_index(positions, shape)[:, None] * width + np.arange(width)
    sums = np.bincount(cells.ravel(), values.ravel(), math.prod(shape) * width)
    return sums.astype(float, copy=False).reshape(*shape, *values.shape[1:])
