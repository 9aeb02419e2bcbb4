"""Checks what tables say about sites: that they exist, and have a fitting role."""

from collections.abc import Mapping

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.repeats import show
from scnd.tables.schema import WILDCARD, Key, Number, Schema, Table
from scnd.tables.spelling import did_you_mean

Roles = Mapping[str, str | None]  # None where a site's role could not be read


def role_of(column: str, roles: Roles) -> pl.Expr:
    return pl.col(column).replace_strict(dict(roles), default=None, return_dtype=pl.String)


def is_rated(lanes: pl.DataFrame, rates: pl.DataFrame, roles: Roles) -> pl.Expr:
    """Whether some row of `rates` applies to a lane."""
    ends = role_of("origin", roles) + " " + role_of("destination", roles)
    rated = rates["origin_role"] + " " + rates["destination_role"]
    if "product" not in rates.columns or "product" not in lanes.columns:
        return ends.is_in(rated.to_list())
    for_product = (ends + " " + pl.col("product")).is_in((rated + " " + rates["product"]).to_list())
    for_all = ends.is_in(rated.filter(rates["product"] == WILDCARD).to_list())
    return for_product | for_all | ((pl.col("product") == WILDCARD) & ends.is_in(rated.to_list()))


def check_sites(frame: pl.DataFrame, table: Table, schema: Schema, roles: Roles, findings: Findings) -> None:
    site_keys = [key for key in table.keys if key.axis == "site" and key.name in frame.columns]
    for key in site_keys:
        _check_site_key(frame, table.name, key, roles, findings)
    if table.name == "lanes":
        ends = frame.with_columns(
            origin_role=role_of("origin", roles), destination_role=role_of("destination", roles)
        )
        _check_lane_roles(ends, table.name, schema, findings)
    if table.name == "rates":
        _check_lane_roles(frame, table.name, schema, findings)
    if table.name == "lanes":
        loops = frame.filter((pl.col("origin") == pl.col("destination")) & (pl.col("origin") != WILDCARD))
        findings.reject_rows(
            table.name, loops, "destination", lambda row: f"'{row['origin']}' is also the origin"
        )
    for value in table.values:
        if isinstance(value, Number) and value.roles and value.name in frame.columns:
            _check_applies(frame, table.name, site_keys[0].name, value, roles, findings)


def _check_site_key(frame: pl.DataFrame, table: str, key: Key, roles: Roles, findings: Findings) -> None:
    findings.reject_rows(
        table,
        frame.filter(~pl.col(key.name).is_in([*roles, WILDCARD])),
        key.name,
        lambda row: f"'{row[key.name]}' is not in the sites table{did_you_mean(row[key.name], roles)}",
    )
    if key.roles:
        findings.reject_rows(
            table,
            frame.filter(~role_of(key.name, roles).is_in(key.roles)),
            key.name,
            lambda row: f"'{row[key.name]}' is a {roles[row[key.name]]}, not a {' or '.join(key.roles)}",
        )


def _check_lane_roles(ends: pl.DataFrame, table: str, schema: Schema, findings: Findings) -> None:
    allowed = [f"{origin} to {destination}" for origin, destination in schema.lanes]
    joined = ends.with_columns(_ends=pl.col("origin_role") + " to " + pl.col("destination_role"))
    findings.reject_rows(
        table,
        joined.filter(~pl.col("_ends").is_in(allowed)),
        "destination" if table == "lanes" else "destination_role",
        lambda row: (
            (f"'{row['origin']}' to '{row['destination']}': " if table == "lanes" else "")
            + f"no lane can run from {row['_ends']}; lanes run {', '.join(allowed)}"
        ),
    )


def _check_applies(
    frame: pl.DataFrame, table: str, site: str, value: Number, roles: Roles, findings: Findings
) -> None:
    # The default, spelt out, says nothing and so loses nothing.
    says_something = pl.col(value.name).is_not_null() & pl.col(value.name).ne_missing(value.default)
    findings.reject_rows(
        table,
        frame.filter(says_something & ~role_of(site, roles).is_in(value.roles)),
        value.name,
        lambda row: (
            f"{show(row[value.name])} does not apply, since '{row[site]}' is a {roles[row[site]]}; "
            f"the column is for a {' or '.join(value.roles)}"
        ),
    )
