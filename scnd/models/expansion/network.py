"""An expansion network as arrays.

Facilities are the plants followed by the warehouses. Arrays over time end in (period, subperiod).
A lane or a production line that does not exist has an infinite cost.
"""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Labels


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

    # customer, product, period, subperiod
    demand: Floats
    price: Floats

    inbound_cost: Floats  # supplier, plant, material
    transfer_cost: Floats  # plant, warehouse, product
    deliveries: Floats  # plant, warehouse, product
    outbound_cost: Floats  # warehouse, customer, product

    @property
    def facilities(self) -> Labels:
        return self.plants + self.warehouses

    @property
    def at_plants(self) -> slice:
        return slice(0, len(self.plants))

    @property
    def at_warehouses(self) -> slice:
        return slice(len(self.plants), None)
