"""The tables of a production-distribution network, and how they become arrays."""

import numpy as np

from scnd.models.common.lanes import Lanes
from scnd.models.common.rates import rates_table
from scnd.models.common.schema import (
    CUSTOMER,
    DESTINATION,
    LANE_COST,
    ORIGIN,
    PERIOD,
    PRODUCT,
    QUANTITY,
    check_sites,
    count_limits,
    listing_table,
    production_cost,
    production_table,
    shared_settings,
    site_key,
    sites_table,
)
from scnd.models.production_distribution.network import Network
from scnd.tables.dataset import Dataset
from scnd.tables.schema import Number, Schema, Table, limit

_SOURCES = ("plant", "warehouse")
_LANES = (("plant", "warehouse"), ("warehouse", "customer"), ("plant", "customer"))

SCHEMA = Schema(
    model="production_distribution",
    settings=shared_settings(),
    lanes=_LANES,
    tables=(
        sites_table(
            (*_SOURCES, "customer"),
            Number("opening_cost", "Paid once.", roles=_SOURCES),
            limit(
                "capacity", "Per period: a warehouse's outflow; a plant's output, unless in setups.", _SOURCES
            ),
        ),
        listing_table("period", "The periods in order."),
        listing_table("product", "The products."),
        Table(
            "setups",
            "What it takes for a plant to produce in a period.",
            (site_key("plant"), PERIOD),
            (
                limit("capacity", "Most output, over all products.", fallback="the capacity in sites"),
                Number("setup_cost", "Paid if it produces."),
            ),
        ),
        production_table((PRODUCT, PERIOD)),
        Table(
            "storage",
            "The cost of stock.",
            (site_key("warehouse"), PRODUCT, PERIOD),
            (Number("holding_cost", "Per unit of closing stock."),),
        ),
        Table("demand", "What must be delivered.", (CUSTOMER, PRODUCT, PERIOD), (QUANTITY,), required=True),
        rates_table(_LANES, PRODUCT),
        Table("lanes", "Where goods can move.", (ORIGIN, DESTINATION, PRODUCT, PERIOD), (LANE_COST,)),
    ),
)


def build(data: Dataset) -> Network:
    check_sites(data, ("plant",), ("customer",))
    plants, warehouses, customers = data.sites("plant"), data.sites("warehouse"), data.sites("customer")
    sources, products, periods = plants + warehouses, data.axes["product"], data.axes["period"]
    sites = data.view("sites", site=sources)
    setups = data.view("setups", period=periods, site=plants)
    production = data.view("production", period=periods, product=products, site=plants)
    lanes = Lanes(data)
    product, customer = data.listed("demand", product=products, customer=customers)
    every_period = (periods, np.arange(len(periods))[:, None])
    demand = data.at(
        "demand", period=every_period, product=(products, product), customer=(customers, customer)
    )
    quantity = demand["quantity"]
    is_wanted = quantity.any(axis=0)
    product, customer = product[is_wanted], customer[is_wanted]
    transfers = lanes.edges(plants, warehouses, products, periods)
    deliveries = lanes.edges(sources, customers, products, periods, wanted=(product, customer))
    lanes.report()
    capacity, own_capacity = sites["capacity"], setups.numbers("capacity", np.nan)
    fewest, most = count_limits(data)
    return Network(
        plants=plants,
        warehouses=warehouses,
        customers=customers,
        products=products,
        periods=periods,
        min_warehouses=fewest,
        max_warehouses=most,
        forced_open=data.with_status(sources, "open"),
        closed=data.with_status(sources, "closed"),
        opening_cost=sites["opening_cost"],
        warehouse_capacity=capacity[len(plants) :],
        plant_capacity=np.where(np.isnan(own_capacity), capacity[: len(plants)], own_capacity),
        setup_cost=setups["setup_cost"],
        production_cost=production_cost(data, production),
        holding_cost=data.view("storage", period=periods, product=products, site=warehouses)["holding_cost"],
        order_product=product,
        order_customer=customer,
        demand=quantity[:, is_wanted],
        transfers=transfers,
        deliveries=deliveries,
    )
