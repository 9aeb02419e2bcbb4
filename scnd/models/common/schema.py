"""Tables, columns and settings that several models share."""

from dataclasses import replace

from scnd.arrays import Floats, Labels
from scnd.models.common.misplaced import warn_of_misplaced
from scnd.tables.dataset import Dataset, View
from scnd.tables.schema import ROW, Key, Number, Table, Text, Value, limit

SITE = Key("site", "site", "A name from sites.")
PRODUCT = Key("product", "product", "A product, or * for all.", wildcard=True)
PERIOD = Key("period", "period", "A period, or * for all.", wildcard=True)
ORIGIN = Key("origin", "site", "The site where it starts.")
DESTINATION = Key("destination", "site", "The site where it ends.", lane_from="origin")
CUSTOMER = Key("customer", "site", "The site that wants it.", roles=("customer",))
QUANTITY = Number("quantity", "Units wanted.", required=True, adds="plainly")
LANE_COST = Number(
    "unit_cost", "Cost of moving one unit.", fallback="the cost from rates, or else 0", supplied_by="rates"
)
VOLUME = Number("volume", "Capacity that one unit takes up.", default=1.0)

_OWN_NAME = "A name of your choice, which the other tables use."
_ALWAYS_THERE = ("customer", "terminal")


def site_key(*roles: str) -> Key:
    return replace(SITE, roles=roles)


def listing_table(axis: str, doc: str, *values: Value) -> Table:
    """The table that lists the names of an axis, such as `products`."""
    return Table(f"{axis}s", doc, (Key(axis, axis, _OWN_NAME),), values)


def sites_table(roles: tuple[str, ...], *values: Value) -> Table:
    return Table(
        "sites",
        "Every place in the network.",
        (Key("site", "site", _OWN_NAME),),
        (
            Text("role", "What the site is.", roles, required=True),
            Text("status", "Force a site open, or remove it.", ("candidate", "open", "closed"), "candidate"),
            Number("x", "Position on a plane.", default=None, minimum=-1e15),
            Number("y", "Position on a plane.", default=None, minimum=-1e15),
            Number("latitude", "Degrees north.", default=None, minimum=-90, maximum=90),
            Number("longitude", "Degrees east.", default=None, minimum=-180, maximum=180),
            *values,
            Text("city", "Gives the site its latitude and longitude, if they are blank.", is_lenient=True),
            Text("region", "The city's state, province or county.", is_lenient=True),
            Text("country", "The city's country: a name or an ISO code.", is_lenient=True),
        ),
        required=True,
    )


def levels_table(role: str) -> Table:
    return Table(
        "levels",
        f"The sizes at which a {role} can open.",
        (site_key(role), Key("level", "level", "A name for this size.")),
        (
            limit("capacity", "Most that it can handle."),
            Number("fixed_cost", "Cost of opening at this size."),
        ),
        required=True,
    )


def site_levels(data: Dataset, sites: Labels) -> tuple[Floats, Floats]:
    """Capacity and fixed cost by site and level; the cost is infinite where a site lacks the level."""
    levels = data.view("levels", site=sites, level=data.axes["level"])
    if data.has("levels"):
        bare = ~levels.listed().any(axis=1) & ~data.with_status(sites, "closed")
        data.view("sites", site=sites).reject_listed(bare, "site", "has no row in the levels table")
    return levels["capacity"], levels.where_listed("fixed_cost")


def production_table(keys: tuple[Key, ...], *values: Value) -> Table:
    return Table(
        "production",
        "What plants can make. Without this table, all make everything at no cost.",
        (site_key("plant"), *keys),
        (Number("unit_cost", "Cost of making one unit."), *values),
    )


def production_cost(data: Dataset, production: View) -> Floats:
    """Infinite where a plant cannot make the product."""
    return production.where_listed("unit_cost") if data.has("production") else production["unit_cost"]


def shared_settings(counted: str = "warehouses") -> tuple[Value, ...]:
    return (
        Number(f"min_{counted}", f"Fewest {counted} open.", whole=True),
        limit(f"max_{counted}", f"Most {counted} open.", whole=True),
        Number("circuity", "Road distance over great-circle distance, for rates.", default=1, strict=True),
        Text("repeated_rows", "Whether repeated quantities add up.", ("error", "sum"), "error"),
    )


def check_sites(data: Dataset, *needed: tuple[str, ...]) -> None:
    """Each entry of `needed` lists roles of which the network must have one."""
    for roles in needed:
        if not data.sites(*roles):
            data.findings.error("sites", f"no site is a {' or '.join(roles)}", column="role")
    warn_of_misplaced(data.frames["sites"], data.findings)
    closed = set(data.sites(*_ALWAYS_THERE, status="closed"))
    for row, site, role in data.frames["sites"].select(ROW, "site", "role").iter_rows():
        if site in closed:
            cause = f"'{site}' is a {role}, which cannot be closed; remove what it asks for instead"
            data.findings.error("sites", cause, row, "status")


def count_limits(data: Dataset, counted: str = "warehouses") -> tuple[float, float]:
    fewest, most = data.setting(f"min_{counted}"), data.setting(f"max_{counted}")
    if fewest > most:
        data.reject_setting(f"min_{counted}", f"{fewest:g} is above max_{counted}, {most:g}")
    role = counted.removesuffix("s")
    if f"max_{counted}" in data.settings and not data.sites(role, f"public_{role}"):
        data.warn_of_setting(f"max_{counted}", f"has no effect, since no site is a {role}")
    return fewest, most
