"""Checks what tables say about sites: that they exist, and have a fitting role."""

from collections.abc import Mapping

import polars as pl

from scnd.tables.findings import Findings, show
from scnd.tables.schema import WILDCARD, Key, Number, Schema, Table
from scnd.tables.spelling import did_you_mean

Roles = Mapping[str, str | None]  # None where a site's role could not be read


def site_roles(sites: pl.DataFrame) -> Roles:
    return dict(sites.select("site", "role").iter_rows())


def role_of(column: str, roles: Roles) -> pl.Expr:
    return pl.col(column).replace_strict(dict(roles), default=None, return_dtype=pl.String)


def end_roles(table: Table, roles: Roles) -> list[pl.Expr]:
    """The roles at which each row's lanes start and end."""
    return [pl.col(end.name) if end.axis == "role" else role_of(end.name, roles) for end in table.ends]


def split_by_axis(frame: pl.DataFrame, table: Table, key: Key, roles: Roles) -> dict[str, pl.DataFrame]:
    """The rows by the axis to which their key belongs: on a supplier's lane, the product is a material."""
    parts = {key.axis: frame}
    for role, axis in key.axis_by_origin_role.items():
        origin_role = end_roles(table, roles)[0]
        parts[axis] = frame.filter(origin_role == role)
        parts[key.axis] = parts[key.axis].filter(origin_role != role)
    return parts


def check_sites(frame: pl.DataFrame, table: Table, schema: Schema, roles: Roles, findings: Findings) -> None:
    site_keys = [key for key in table.keys if key.axis == "site" and key.name in frame.columns]
    for key in site_keys:
        _check_site_key(frame, table.name, key, roles, findings)
    if table.ends:
        _check_ends(frame, table, schema, roles, findings)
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


def _check_ends(frame: pl.DataFrame, table: Table, schema: Schema, roles: Roles, findings: Findings) -> None:
    start, end = (key.name for key in table.ends)
    names_sites = table.ends[0].axis == "site"
    allowed = [f"{origin} to {destination}" for origin, destination in schema.lanes]
    joined = frame.with_columns(_ends=pl.concat_str(end_roles(table, roles), separator=" to "))
    findings.reject_rows(
        table.name,
        joined.filter(~pl.col("_ends").is_in(allowed)),
        end,
        lambda row: (
            (f"'{row[start]}' to '{row[end]}': " if names_sites else "")
            + f"no lane can run from {row['_ends']}; lanes run {', '.join(allowed)}"
        ),
    )
    if names_sites:
        loops = frame.filter((pl.col(start) == pl.col(end)) & (pl.col(start) != WILDCARD))
        findings.reject_rows(table.name, loops, end, lambda row: f"'{row[start]}' is also the {start}")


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
