"""The tables of a supply chain."""

import math
from dataclasses import replace

from scnd.models.common.schema import (
    CUSTOMER,
    DESTINATION,
    ORIGIN,
    PERIOD,
    PRODUCT,
    QUANTITY,
    VOLUME,
    listing_table,
    shared_settings,
    site_key,
    sites_table,
)
from scnd.models.supply_chain.loading.build import build
from scnd.models.supply_chain.loading.limits import FILTERS
from scnd.models.supply_chain.network import ROLES, SOURCING
from scnd.tables.schema import LARGEST, Key, Number, Schema, Table, Text, limit

__all__ = ["SCHEMA", "build"]

_FACILITIES, _STORES = ROLES[:3], ROLES[1:3]
OUTCOME = Key("outcome", "outcome", "An outcome, or * for all.", wildcard=True)
MODE = Key("mode", "mode", "Such as road or rail. Blank is a mode of its own.", may_be_blank=True)


def _extra(name: str, doc: str, roles: tuple[str, ...] = (), minimum: float = 0.0) -> Number:
    """A cost that many rows do without, so that a blank is no cause for a warning."""
    return Number(name, doc, roles=roles, minimum=minimum, often_blank=True)


def _optional(name: str, doc: str, fallback: str = "", strict: bool = False) -> Number:
    return Number(name, doc, default=None, fallback=fallback, strict=strict)


_OF_A_LEVEL = (
    limit("capacity", "Most throughput in a period: volume shipped, or a plant's workload.", _FACILITIES),
    Number("min_throughput", "Least throughput in a period, while open.", roles=_FACILITIES),
    _extra("fixed_cost", "Paid in each period that it is open.", _FACILITIES),
    _extra("opening_cost", "Paid when it opens, or enters the level.", _FACILITIES),
    _extra("handling_cost", "For each unit of throughput.", _FACILITIES),
    limit("storage_capacity", "Most volume in stock at a period's end.", _STORES),
)
_SHIPMENT = (
    _optional("shipment_weight", "The weight of one shipment.", strict=True),
    _optional("shipment_volume", "The volume of one shipment.", strict=True),
)
_STATUS = Text(
    "status",
    "What the plan may do. existing is a candidate that stands today.",
    ("candidate", "existing", "open", "closed"),
    "candidate",
)
_SITES = sites_table(
    ROLES,
    Text("existing", "Whether it stands before the first period.", ("yes", "no"), "no"),
    Text("group", "A name for several sites, which rates and limits can use."),
    *_OF_A_LEVEL,
    _extra("closing_cost", "Paid when it closes. Negative for a sale.", _FACILITIES, -LARGEST),
    Text("initial_level", "The level at which it stands before the first period."),
    Text("single_source", "For a customer, in place of the setting.", SOURCING),
    *(replace(size, roles=("customer",), fallback="the rate's") for size in _SHIPMENT),
)
_EMISSIONS = Number("emissions", "For each unit.")
_SOME_PRODUCTS = replace(PRODUCT, names_few=True)
_ENDS = "a site, a group or a role"

SCHEMA = Schema(
    model="supply_chain",
    lanes=tuple((origin, destination) for origin in _FACILITIES for destination in ROLES[1:]),
    role_order=ROLES,
    must_find_cities=True,
    settings=(
        Number("discount_rate", "Period k counts 1 / (1 + rate)^(k - 1)."),
        Text(
            "site_changes", "Whether a site opens or closes once, or in any period.", ("once", "any"), "once"
        ),
        Text(
            "single_source",
            "One origin for each customer's product, or for all its products.",
            SOURCING,
            "no",
        ),
        Number("carbon_price", "Paid on all emissions."),
        Text("distance_unit", "Of distances from latitude and longitude.", ("km", "mi"), "km"),
        *(
            Number(noun, f"Exactly this many {noun} are open.", None, whole=True, fallback="any number")
            for noun in ("plants", "warehouses")
        ),
        *shared_settings("plants")[:2],
        *shared_settings(),
    ),
    tables=(
        replace(_SITES, values=tuple(_STATUS if each.name == "status" else each for each in _SITES.values)),
        Table(
            "levels",
            "The sizes that a site can have, from the first to the last.",
            (
                site_key(*_FACILITIES),
                Key("level", "level", "A name for this size, or * for all.", True),
                PERIOD,
            ),
            tuple(replace(value, fallback="the site's") for value in _OF_A_LEVEL),
        ),
        listing_table("period", "The periods in order."),
        listing_table(
            "product",
            "The products and materials.",
            Text("group", "A name for several products, which limits can use."),
            VOLUME,
            Number("weight", "Of one unit, for rates and lane levels.", default=1.0),
        ),
        Table(
            "bom",
            "The materials that go into one unit of a product. A material may have its own.",
            (
                Key("product", "product", "What is made.", introduces=True),
                Key("material", "product", "What goes into it.", introduces=True),
            ),
            (Number("quantity", "Units of the material.", default=None, required=True),),
        ),
        Table(
            "supply",
            "What suppliers offer. Without this table, all offer every raw material for nothing.",
            (
                Key("supplier", "site", "A name from sites.", roles=("supplier",)),
                replace(PRODUCT, aliases=("material",)),
                PERIOD,
                OUTCOME,
            ),
            (limit("capacity", "Most units in a period."), Number("price", "For each unit."), _EMISSIONS),
        ),
        Table(
            "production",
            "What plants can make. Without this table, all make everything at no cost.",
            (site_key("plant"), PRODUCT, PERIOD, OUTCOME),
            (
                Number("unit_cost", "Cost of making one unit."),
                Number("workload", "Throughput that one unit takes up.", default=1.0),
                limit("capacity", "Most units in a period."),
                _extra("setup_cost", "Paid in each period in which any is made."),
                Number("min_quantity", "Fewest units in a period in which any is made."),
                _EMISSIONS,
            ),
        ),
        Table(
            "handling",
            "What it takes for a site to ship one product.",
            (site_key(*_FACILITIES), _SOME_PRODUCTS, PERIOD),
            (
                limit("capacity", "Most units shipped in a period."),
                _extra("unit_cost", "For each unit shipped, on top of the site's handling_cost."),
            ),
        ),
        Table(
            "storage",
            "Where stock can be kept from one period to the next.",
            (site_key(*_STORES), _SOME_PRODUCTS, PERIOD),
            (
                Number("holding_cost", "For each unit kept at a period's end."),
                Number("initial_stock", "Units there before the first period."),
                Number("min_stock", "Fewest units kept, while the site is open."),
            ),
        ),
        Table(
            "demand",
            "What customers want. It must be met, unless it has a price or a shortage_cost.",
            (CUSTOMER, PRODUCT, PERIOD, OUTCOME),
            (
                QUANTITY,
                _optional(
                    "price", "Earned for each unit delivered. With any price, the plan maximises profit."
                ),
                _optional("shortage_cost", "Paid for each unit that is not delivered."),
                Number("min_share", "The least share to deliver, where a shortage is allowed.", maximum=1),
            ),
            required=True,
        ),
        Table(
            "rates",
            "Makes lanes from distances. A rate prices one shipment, or else one unit of weight.",
            (
                Key("origin", "place", f"Where the lanes start: {_ENDS}.", aliases=("origin_role",)),
                Key("destination", "place", f"Where they end: {_ENDS}.", aliases=("destination_role",)),
                MODE,
                PRODUCT,
            ),
            (
                Number("from_distance", "The row holds from this distance on.", is_key=True),
                Number("from_weight", "The row holds from this shipment weight on.", is_key=True),
                _extra("cost_per_distance", "For each km, mile, or unit of x and y."),
                _extra("base_cost", "On top of that, whatever the distance."),
                _extra("min_cost", "The least that a shipment costs."),
                *_SHIPMENT,
                Number("emissions_per_distance", "Like cost_per_distance."),
                _optional("speed", "Distance per time unit, which gives lanes their times.", strict=True),
                limit("max_distance", "No longer lane is made."),
            ),
            makes_lanes=True,
        ),
        Table(
            "lanes",
            "Where goods can move. A listed lane overrides the rates.",
            (ORIGIN, DESTINATION, MODE, PRODUCT, PERIOD, OUTCOME),
            (
                _optional("unit_cost", "Cost of moving one unit.", "the cost from rates, or else 0"),
                _optional("emissions", "For each unit.", "those from rates, or else 0"),
                _optional("distance", "Its length.", "that from distances or coordinates"),
                _optional("time", "How long it takes.", "distance over the rate's speed"),
                Text("destination_role", "Where a customer and a facility share the name.", ROLES[1:]),
                _extra("fixed_cost", "Paid in each period in which it carries anything."),
                limit("capacity", "Most weight in a period."),
                Number("min_quantity", "Least weight in a period in which it carries anything."),
            ),
        ),
        Table(
            "lane_levels",
            "Trucks, fixed charges and discounts. A lane takes one level in a period, some number of times.",
            (
                replace(ORIGIN, wildcard=True, roles=_FACILITIES),
                Key("destination", "site", "The site where it ends, or * for all.", wildcard=True),
                replace(MODE, doc="A mode, or * for all.", wildcard=True),
                Key("level", "lane_level", "A name for this level, such as truck."),
                PERIOD,
            ),
            (
                _extra("fixed_cost", "For each time that it is taken."),
                limit("capacity", "Most weight for each time."),
                limit("volume_capacity", "Most volume for each time."),
                Number("min_quantity", "Least weight for each time."),
                _extra("cost_per_weight", "On top of unit costs."),
                Number(
                    "max_count", "How many times it may be taken; inf for any.", 1, 0, math.inf, whole=True
                ),
            ),
        ),
        Table(
            "distances",
            "In place of those from coordinates. One direction serves both.",
            (ORIGIN, replace(DESTINATION, lane_from="")),
            (Number("distance", "Between the two.", default=None, required=True),),
        ),
        Table(
            "limits",
            "Bounds on service, counts, flows, emissions and investment.",
            (Key("limit", "limit", "A name of your choice."),),
            (
                Text("measure", "What is bounded.", tuple(FILTERS), required=True),
                *(Text(end, f"A filter: {_ENDS}, or each.") for end in ("site", "origin", "destination")),
                Text("mode", "A filter: a mode, or each."),
                Text("product", "A filter: a product, a group, or each."),
                Text("period", "A period; blank for each period; or total, which pools them."),
                _optional("distance", "For share_within: the longest lane that counts."),
                _optional("time", "For share_within: the slowest lane that counts."),
                Number("min", "The least value.", default=None, minimum=-LARGEST),
                Number("max", "The greatest value.", default=None, minimum=-LARGEST, maximum=math.inf),
                _optional("penalty", "The cost of each unit beyond the bound.", "it may not be broken"),
            ),
            rows_stand_alone=True,
        ),
        Table(
            "current_flows",
            "What is shipped today. The plan is then compared with today's network.",
            (ORIGIN, DESTINATION, MODE, PRODUCT, PERIOD),
            (
                replace(QUANTITY, doc="Units shipped in a period."),
                Text("destination_role", "Where a customer and a facility share the name.", ROLES[1:]),
            ),
        ),
        listing_table(
            "outcome",
            "Possible futures. The sites are chosen once, for all of them.",
            Number("probability", "They must add up to 1.", default=None, maximum=1, fallback="equal ones"),
        ),
        Table(
            "disruptions",
            "Sites that lose capacity in an outcome.",
            (site_key(*_FACILITIES), Key("outcome", "outcome", "A name from outcomes."), PERIOD),
            (Number("capacity_share", "What is left, from 0 to 1.", default=None, maximum=1, required=True),),
        ),
    ),
)
