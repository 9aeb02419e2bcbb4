"""A location-inventory network as arrays.

A demand is a customer and a product with a quantity or a variance. A lane joins a warehouse to a demand.
Both are lists, so that memory follows what can occur.
"""

from dataclasses import dataclass

import numpy as np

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

    def find_lanes(self, warehouse: Ints) -> Ints:
        """Given a warehouse for each demand, the lane between the two, or -1."""
        count = len(self.demand)
        return find_pairs((self.lane_warehouse, self.lane_demand), (warehouse, np.arange(count)), count)


def find_pairs(listed: tuple[Ints, Ints], sought: tuple[Ints, Ints], width: int) -> Ints:
    """Positions in a sorted list of pairs, or -1. The second member of every pair is below `width`."""
    keys, wanted = (first.astype(np.int64) * width + second for first, second in (listed, sought))
    position = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, -1)[position] == wanted, position, -1)
