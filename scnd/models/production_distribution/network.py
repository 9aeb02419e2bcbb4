"""A production-distribution network as arrays.

Sources are the plants followed by the warehouses. A lane or a production line that does not exist has an
infinite cost. Where no lane depends on the period, the lanes' period axis has length 1.
"""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Labels


@dataclass(frozen=True)
class Network:
    plants: Labels
    warehouses: Labels
    customers: Labels
    products: Labels
    periods: Labels

    min_warehouses: float
    max_warehouses: float

    forced_open: Bools  # source
    closed: Bools  # source
    opening_cost: Floats  # source
    warehouse_capacity: Floats  # warehouse
    plant_capacity: Floats  # period, plant
    setup_cost: Floats  # period, plant
    production_cost: Floats  # period, product, plant
    holding_cost: Floats  # period, product, warehouse
    demand: Floats  # period, product, customer
    transfer_cost: Floats  # period, product, warehouse, plant
    delivery_cost: Floats  # period, product, source, customer

    @property
    def sources(self) -> Labels:
        return self.plants + self.warehouses
