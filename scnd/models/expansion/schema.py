"""The tables of an expansion network, and how they become arrays."""

import numpy as np

from scnd.arrays import Ints, Labels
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
    VOLUME,
    check_sites,
    count_limits,
    listing_table,
    production_cost,
    production_table,
    shared_settings,
    site_key,
    sites_table,
)
from scnd.models.expansion.network import Network
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import Key, Number, Schema, Table, Text, limit

_OWNED = ("plant", "warehouse")
_WIDEST_PRICES = 1e8
_WAREHOUSES = ("warehouse", "public_warehouse")
_LANES = (
    ("supplier", "plant"),
    *(("plant", role) for role in _WAREHOUSES),
    *((role, "customer") for role in _WAREHOUSES),
)
_CARRIED = Key(
    "product",
    "product",
    "A product, or * for all. From a supplier, a material.",
    wildcard=True,
    axis_by_origin_role={"supplier": "material"},
)
SUBPERIOD = Key("subperiod", "subperiod", "A subperiod, or * for all.", wildcard=True)

SCHEMA = Schema(
    model="expansion",
    settings=(
        Number("discount_rate", "Per period, as a fraction."),
        Number("tax_rate", "Share of income that goes in tax.", maximum=1),
        Number("dividend_share", "Share of income after tax that is paid out.", maximum=1),
        Number("min_hire_periods", "Shortest hire of a public warehouse.", default=1, minimum=1, whole=True),
        Text("bom_rule", "per_product repeats the 2010 paper's error.", ("summed", "per_product"), "summed"),
        Text(
            "capex_timing",
            "Whose income bears capital spending.",
            ("same_period", "period_before"),
            "same_period",
        ),
        *shared_settings(),
    ),
    lanes=_LANES,
    tables=(
        sites_table(
            ("supplier", "plant", *_WAREHOUSES, "customer"),
            Number("opening_cost", "Paid once.", roles=_OWNED),
            Number("operating_cost", "Paid in each period that it is open.", roles=("plant", *_WAREHOUSES)),
            limit("capacity", "Workload, or outflow by volume, per subperiod.", _OWNED),
            limit("max_capacity", "Most capacity with an option; most storage if capacity is blank.", _OWNED),
            limit("storage_capacity", "Most average stock by volume.", _WAREHOUSES),
            Number("min_utilization", "Least share of capacity in use.", maximum=1, roles=_OWNED),
            Number(
                "max_utilization", "Greatest share of capacity in use.", default=1, maximum=1, roles=_OWNED
            ),
        ),
        listing_table(
            "period",
            "The periods in order. Without an investment column there is no budget.",
            Number("investment", "Outside money for capital spending."),
        ),
        listing_table("subperiod", "The subperiods of each period, in order."),
        listing_table("product", "The finished products.", VOLUME),
        Table(
            "options",
            "Extensions, of which a site may add one.",
            (site_key(*_OWNED), Key("option", "option", "A name for this extension.")),
            (
                Number("capacity", "Added to capacity and to storage.", default=None, required=True),
                Number("adding_cost", "Paid once."),
                Number("operating_cost", "Paid in each period from then on."),
            ),
        ),
        Table(
            "bom",
            "The bill of materials.",
            (
                Key("product", "product", "A finished product."),
                Key("material", "material", "What goes into it."),
            ),
            (
                Number(
                    "quantity", "Units of the material in one of the product.", default=None, required=True
                ),
            ),
        ),
        Table(
            "supply",
            "What suppliers offer in each subperiod.",
            (
                Key("supplier", "site", "The site that offers it.", roles=("supplier",)),
                Key("material", "material", "A material from bom."),
                PERIOD,
                SUBPERIOD,
            ),
            (
                limit("capacity", "Most that it can deliver."),
                Number("price", "Of one unit."),
                Number("min_order", "Least that it delivers, if anything."),
            ),
        ),
        production_table((PRODUCT,), Number("workload", "Capacity that one unit takes up.", default=1)),
        Table(
            "storage",
            "The cost of stock.",
            (site_key(*_WAREHOUSES), PRODUCT),
            (Number("holding_cost", "Per unit of average stock and subperiod."),),
        ),
        Table(
            "demand",
            "What customers would buy in each subperiod.",
            (CUSTOMER, PRODUCT, PERIOD, SUBPERIOD),
            (QUANTITY, Number("price", "Of one unit. Needed where the quantity is above 0.", default=None)),
            required=True,
        ),
        rates_table(_LANES, _CARRIED),
        Table(
            "lanes",
            "Where goods can move. On a supplier's lane the product is a material.",
            (ORIGIN, DESTINATION, _CARRIED),
            (
                LANE_COST,
                Number(
                    "deliveries",
                    "Per subperiod; half a delivery counts as stock.",
                    default=1,
                    strict=True,
                    roles=("plant",),
                ),
            ),
        ),
    ),
)


def build(data: Dataset) -> Network:
    check_sites(data, ("plant",), _WAREHOUSES, ("customer",))
    suppliers, plants, customers = data.sites("supplier"), data.sites("plant"), data.sites("customer")
    warehouses = data.sites(*_WAREHOUSES)
    facilities = plants + warehouses
    products, materials = data.axes["product"], data.axes["material"]
    time = {"period": data.axes["period"], "subperiod": data.axes["subperiod"]}

    sites = data.view("sites", site=facilities)
    options = data.view("options", site=facilities, option=data.axes["option"])
    supply = data.view("supply", supplier=suppliers, material=materials, **time)
    production = data.view("production", site=plants, product=products)
    customer, product = data.listed("demand", customer=customers, product=products)
    is_wanted = (_demand(data, customer, product)["quantity"] > 0).any(axis=(1, 2))
    customer, product = customer[is_wanted].astype(np.int64), product[is_wanted].astype(np.int64)
    demand = _demand(data, customer, product)
    lanes = Lanes(data)
    inbound = lanes.unit_costs(origin=suppliers, destination=plants, product=materials)
    transfer = lanes.unit_costs(origin=plants, destination=warehouses, product=products)
    outbound = lanes.edges(warehouses, customers, products, wanted=(product, customer))
    order = np.lexsort((outbound.product, outbound.destination, outbound.origin))
    lane_end = outbound.destination[order].astype(np.int64) * len(products) + outbound.product[order]
    lanes.report()
    _check_capacities(sites)
    demand.reject(
        (demand["quantity"] > 0) & np.isnan(demand["price"]), "price", "demand needs a price", "quantity"
    )
    names_subperiods = any(data.names(table, "subperiod") for table in ("subperiods", "supply", "demand"))
    _warn_of_surprises(data, plants, names_subperiods)

    fewest, most = count_limits(data)
    has_budget = data.has("periods", "investment")
    if has_budget:
        _check_prices(demand)
    supplies = supply.listed() & ~data.with_status(suppliers, "closed")[:, None, None, None]
    return Network(
        suppliers=suppliers,
        plants=plants,
        warehouses=warehouses,
        customers=customers,
        materials=materials,
        products=products,
        options=data.axes["option"],
        periods=time["period"],
        subperiods=time["subperiod"],
        names_subperiods=names_subperiods,
        discount_rate=data.setting("discount_rate"),
        retained_share=(1 - data.setting("tax_rate")) * (1 - data.setting("dividend_share")),
        min_hire_periods=int(data.setting("min_hire_periods")),
        bom_per_product=data.setting("bom_rule") == "per_product",
        capex_period_before=data.setting("capex_timing") == "period_before",
        min_warehouses=fewest,
        max_warehouses=most,
        investment=data.view("periods", period=time["period"])["investment"] if has_budget else None,
        is_public=np.isin(np.array(facilities, dtype=object), data.sites("public_warehouse")),
        forced_open=data.with_status(facilities, "open"),
        closed=data.with_status(facilities, "closed"),
        opening_cost=sites["opening_cost"],
        operating_cost=sites["operating_cost"],
        capacity=sites["capacity"],
        max_capacity=sites["max_capacity"],
        storage_capacity=sites["storage_capacity"],
        min_utilization=sites["min_utilization"],
        max_utilization=sites["max_utilization"],
        has_option=options.listed(),
        option_capacity=options.numbers("capacity", 0.0),
        option_adding_cost=options["adding_cost"],
        option_operating_cost=options["operating_cost"],
        volume=data.view("products", product=products)["volume"],
        bom=data.view("bom", product=products, material=materials).numbers("quantity", 0.0),
        production_cost=production_cost(data, production),
        workload=production["workload"],
        holding_cost=data.view("storage", site=warehouses, product=products)["holding_cost"],
        supply=np.where(supplies, supply["capacity"], 0.0),
        purchase_price=supply["price"],
        min_order=supply["min_order"],
        pair_customer=customer,
        pair_product=product,
        demand=demand["quantity"],
        price=demand.numbers("price", 0.0),
        inbound_cost=inbound,
        transfer_cost=transfer,
        deliveries=data.view("lanes", origin=plants, destination=warehouses, product=products)["deliveries"],
        lane_warehouse=outbound.origin[order].astype(np.int64),
        lane_pair=np.searchsorted(customer * len(products) + product, lane_end),
        outbound_cost=outbound.cost[0, order],
    )


def _demand(data: Dataset, customer: Ints, product: Ints) -> View:
    """By pair, period and subperiod."""
    periods, subperiods = data.axes["period"], data.axes["subperiod"]
    return data.at(
        "demand",
        customer=(data.sites("customer"), customer[:, None, None]),
        product=(data.axes["product"], product[:, None, None]),
        period=(periods, np.arange(len(periods))[:, None]),
        subperiod=(subperiods, np.arange(len(subperiods))),
    )


def _check_capacities(sites: View) -> None:
    capacity, storage, most = sites["capacity"], sites["storage_capacity"], sites["max_capacity"]
    rated = np.isfinite(capacity)
    sites.reject(rated & (capacity > most), "capacity", "is above max_capacity")
    sites.reject(
        ~rated & np.isfinite(storage) & (storage > most), "storage_capacity", "is above max_capacity"
    )
    sites.reject(
        sites["min_utilization"] > sites["max_utilization"], "min_utilization", "is above max_utilization"
    )


def _check_prices(demand: View) -> None:
    """A budget adds up all sales in one row, where a solver would lose the small beside the huge."""
    price = demand.numbers("price", 0.0) * (demand["quantity"] > 0)
    usual = float(np.quantile(price[price > 0], 0.5, method="lower")) if price.any() else 0.0
    cause = f"is more than {_WIDEST_PRICES:g} times the usual price, {usual:g}, which a budget cannot handle"
    demand.reject(price > _WIDEST_PRICES * usual, "price", cause)


def _warn_of_surprises(data: Dataset, plants: Labels, names_subperiods: bool) -> None:
    count = len(data.axes["subperiod"])
    if names_subperiods and count > 1 and not data.names("demand", "subperiod"):
        data.findings.warn("demand", f"names no subperiod, so each quantity is wanted in each of the {count}")
    sites = data.view("sites", site=plants)
    for plant in np.flatnonzero(np.isinf(sites["capacity"]) & np.isfinite(sites["max_capacity"])):
        cause = f"'{plants[plant]}' has no capacity, so its output is unlimited whatever its max_capacity"
        data.findings.warn("sites", cause, column="max_capacity")
