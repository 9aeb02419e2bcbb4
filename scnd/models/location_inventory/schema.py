"""The tables of a location-inventory network, and how they become arrays."""

from statistics import NormalDist

import numpy as np

from scnd.arrays import Floats, find_keys
from scnd.models.common.lanes import Lanes
from scnd.models.common.rates import rates_table
from scnd.models.common.schema import (
    CUSTOMER,
    DESTINATION,
    LANE_COST,
    ORIGIN,
    PRODUCT,
    QUANTITY,
    VOLUME,
    check_sites,
    count_limits,
    levels_table,
    listing_table,
    shared_settings,
    site_key,
    site_levels,
    sites_table,
)
from scnd.models.location_inventory.network import Network
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import Number, Schema, Table

_LANES = (("warehouse", "customer"),)

SCHEMA = Schema(
    model="location_inventory",
    settings=(
        Number("horizon", "Time units over which running costs are counted.", default=1, strict=True),
        Number(
            "safety_factor", "Standard deviations of safety stock, in place of service_level.", default=None
        ),
        Number(
            "service_level",
            "Chance of no stock-out in a lead time. Must be below 1.",
            default=0.975,
            minimum=0.5,
            maximum=1,
        ),
        *shared_settings(),
    ),
    lanes=_LANES,
    tables=(
        sites_table(("warehouse", "customer")),
        levels_table("warehouse"),
        listing_table("product", "The products.", VOLUME),
        Table(
            "demand",
            "Mean demand per time unit, and its spread.",
            (CUSTOMER, PRODUCT),
            (
                QUANTITY,
                Number("variance", "Of demand in one time unit.", maximum=1e30, adds="plainly"),
                Number("std_dev", "In place of the variance.", default=None, adds="in_squares"),
            ),
            required=True,
        ),
        Table(
            "storage",
            "The costs of keeping a product at a warehouse.",
            (site_key("warehouse"), PRODUCT),
            (
                Number("holding_cost", "Per unit and time unit."),
                Number("order_cost", "Per order."),
                Number("lead_time", "Time units from order to arrival."),
                Number("inbound_cost", "Of bringing one unit in."),
            ),
        ),
        rates_table(_LANES, PRODUCT),
        Table("lanes", "Who can serve whom.", (ORIGIN, DESTINATION, PRODUCT), (LANE_COST,)),
    ),
)


def build(data: Dataset) -> Network:
    check_sites(data, ("warehouse",), ("customer",))
    warehouses, customers, products = data.sites("warehouse"), data.sites("customer"), data.axes["product"]
    product, customer = data.listed("demand", product=products, customer=customers)
    demand = data.at("demand", customer=(customers, customer), product=(products, product))
    quantity, variance = demand["quantity"], _variance(demand)
    is_wanted = (quantity > 0) | (variance > 0)
    product, customer = product[is_wanted].astype(np.int64), customer[is_wanted].astype(np.int64)
    storage = data.view("storage", site=warehouses, product=products)
    lanes = Lanes(data)
    edges = lanes.edges(warehouses, customers, products, wanted=(product, customer))
    lanes.report()
    lane_demand = find_keys((product, customer), (edges.product, edges.destination))
    by_warehouse = np.lexsort((lane_demand, edges.origin))
    capacity, fixed_cost = site_levels(data, warehouses)
    fewest, most = count_limits(data)
    return Network(
        warehouses=warehouses,
        customers=customers,
        products=products,
        levels=data.axes["level"],
        horizon=data.setting("horizon"),
        safety_factor=_safety_factor(data),
        min_warehouses=fewest,
        max_warehouses=most,
        forced_open=data.with_status(warehouses, "open"),
        closed=data.with_status(warehouses, "closed"),
        capacity=capacity,
        fixed_cost=fixed_cost,
        volume=data.view("products", product=products)["volume"],
        customer=customer,
        product=product,
        demand=quantity[is_wanted],
        variance=variance[is_wanted],
        lane_warehouse=edges.origin[by_warehouse].astype(np.int64),
        lane_demand=lane_demand[by_warehouse],
        lane_cost=edges.cost[0, by_warehouse],
        holding_cost=storage["holding_cost"],
        order_cost=storage["order_cost"],
        lead_time=storage["lead_time"],
        inbound_cost=storage["inbound_cost"],
    )


def _safety_factor(data: Dataset) -> float:
    if "safety_factor" in data.settings:
        if "service_level" in data.settings:
            data.reject_setting("service_level", "safety_factor is given too; leave one of them blank")
        return float(data.setting("safety_factor"))
    if data.setting("service_level") == 1:
        data.reject_setting("service_level", "must be below 1, since certainty would take infinite stock")
        return 0.0
    return NormalDist().inv_cdf(data.setting("service_level"))


def _variance(demand: View) -> Floats:
    given, squared = demand.numbers("variance", np.nan), demand["std_dev"] ** 2
    disagree = np.abs(given - squared) > 1e-6 * given
    demand.reject(disagree, "std_dev", "does not match the variance; give only one of them")
    return np.nan_to_num(np.where(np.isnan(given), squared, given))
