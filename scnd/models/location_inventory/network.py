"""A location-inventory network as arrays. A lane or level that does not exist has an infinite cost."""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Labels


@dataclass(frozen=True)
class Network:
    warehouses: Labels
    customers: Labels
    products: Labels
    levels: Labels

    horizon: float
    safety_factor: float
    min_warehouses: float
    max_warehouses: float

    forced_open: Bools  # warehouse
    closed: Bools  # warehouse
    capacity: Floats  # warehouse, level
    fixed_cost: Floats  # warehouse, level
    volume: Floats  # product
    demand: Floats  # customer, product
    variance: Floats  # customer, product
    lane_cost: Floats  # warehouse, customer, product

    # warehouse, product
    holding_cost: Floats
    order_cost: Floats
    lead_time: Floats
    inbound_cost: Floats

    @property
    def needs_service(self) -> Bools:
        return (self.demand > 0) | (self.variance > 0)
