"""A production-distribution network as arrays.

Sources are the plants followed by the warehouses. An order is one customer's demand for one product, over all
periods. A production line that does not exist has an infinite cost.
"""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Ints, Labels, find_keys
from scnd.models.common.edges import Edges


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

    order_product: Ints  # order; sorted by product, then customer
    order_customer: Ints  # order
    demand: Floats  # period, order
    transfers: Edges  # from a plant to a warehouse
    deliveries: Edges  # from a source to a customer who orders that product

    @property
    def sources(self) -> Labels:
        return self.plants + self.warehouses

    def order_of(self, product: Ints, customer: Ints) -> Ints:
        """-1 where the customer does not order the product."""
        return find_keys((self.order_product, self.order_customer), (product, customer))
