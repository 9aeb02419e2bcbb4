"""A location-inventory network as arrays.

A demand is a customer and a product with a quantity or a variance. A lane joins a warehouse to a demand.
Both are lists, so that memory follows what can occur.
"""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Ints, Labels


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
    fixed_cost: Floats  # warehouse, level; infinite where there is no such level
    volume: Floats  # product

    # demand; sorted by product, then customer
    customer: Ints
    product: Ints
    demand: Floats
    variance: Floats

    # lane; sorted by warehouse, then demand
    lane_warehouse: Ints
    lane_demand: Ints
    lane_cost: Floats

    # warehouse, product
    holding_cost: Floats
    order_cost: Floats
    lead_time: Floats
    inbound_cost: Floats
