"""Tells apart sites of different roles that share a name, as a plant and a customer called Spain do.

One keeps the name, and the others get their role after it: `Spain (customer)`.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.schema import ROW, WILDCARD, Schema, Table

Sites = Mapping[str, Mapping[str, str]]  # a name as the user may write it -> role -> that site's own name
_SERVED = ("customer", "terminal")
_QUALIFIED = re.compile(r"(.+) \((?:customer|terminal|supplier|plant|warehouse|public_warehouse|hub)\)", re.S)


def separate_sites(frame: pl.DataFrame, findings: Findings) -> tuple[pl.DataFrame, Sites]:
    """The `sites` table with a name for each site, and what each name may stand for."""
    sites: dict[str, dict[str, str]] = {}
    rows = frame.drop_nulls("role").select(ROW, "site", "role").rows()
    # Facilities come first and so keep their names, which plans and scenarios use most.
    for row, name, role in sorted(rows, key=lambda row: row[2] in _SERVED):
        roles = sites.setdefault(name, {})
        if roles and role not in roles and role not in _SERVED:
            cause = f"'{name}' is also a {next(iter(roles))}, so this site is called '{name} ({role})'"
            findings.warn("sites", cause, row, "site")
        roles.setdefault(role, f"{name} ({role})" if roles else name)
    shared = {name: roles for name, roles in sites.items() if len(roles) > 1}
    if not shared:
        return frame, sites
    own = [shared.get(name, {}).get(role, name) for name, role in frame.select("site", "role").iter_rows()]
    for name, roles in shared.items():
        sites |= {f"{name} ({role})": {role: site} for role, site in roles.items()}
    return frame.with_columns(site=pl.Series(own, dtype=pl.String)), sites


def resolve_sites(
    frame: pl.DataFrame, table: Table, schema: Schema, sites: Sites, findings: Findings
) -> pl.DataFrame:
    """Replace each shared name by the one site that its column, or the other end of its lane, allows."""
    keys = [key for key in table.keys if key.axis == "site" and key.name in frame.columns]
    shared = [name for name, roles in sites.items() if len(roles) > 1]
    if not keys or not shared:
        return frame
    shared += [f"{name} ({role})" for name in shared for role in sites[name]]
    columns, every_role = [key.name for key in keys], {role for lane in schema.lanes for role in lane}
    is_lane = columns == ["origin", "destination"] and not keys[0].roles
    allowed = set(schema.lanes if is_lane else product(*(key.roles or every_role for key in keys)))

    def readings(names: Iterable[str]) -> list[tuple[str, ...]]:
        ends = [sites.get(name) or dict.fromkeys(every_role, name) for name in names]
        fitting = (roles for roles in product(*ends) if roles in allowed)
        return sorted({tuple(end[role] for end, role in zip(ends, roles, strict=True)) for roles in fitting})

    resolved, doubtful = [], []
    for names in frame.select(columns).filter(pl.any_horizontal(pl.all().is_in(shared))).unique().iter_rows():
        found = readings(names)
        if len(found) > 1 and all(name in sites or name == WILDCARD for name in names):
            doubtful.append(names)
        elif found:
            resolved.append(names + found[0])

    def cause(row: dict[str, str]) -> str:
        found = readings(row[column] for column in columns)
        name = next(row[c] for at, c in enumerate(columns) if len({each[at] for each in found}) > 1)
        spellings = " or ".join(f"'{name} ({role})'" for role in sites[name])
        return f"'{name}' names several sites, and more than one fits here; write {spellings}"

    doubts = pl.DataFrame(doubtful, dict.fromkeys(columns, pl.String), orient="row")
    rows = frame.join(doubts, on=columns, how="semi", maintain_order="left")
    findings.reject_rows(table.name, rows, columns[0] if len(columns) == 1 else None, cause)
    own = [f"_{column}" for column in columns]
    renames = pl.DataFrame(resolved, dict.fromkeys(columns + own, pl.String), orient="row")
    return (
        frame.join(doubts, on=columns, how="anti", maintain_order="left")
        .join(renames, on=columns, how="left", maintain_order="left")
        .with_columns(pl.coalesce(f"_{column}", column).alias(column) for column in columns)
        .drop(own)
    )


def resolve_in_order(frame: pl.DataFrame, table: Table, order: Sequence[str], sites: Sites) -> pl.DataFrame:
    """A shared name is the facility, but for a column of customers, and for a lane's end.

    There it is the first of its roles that comes after the origin's, unless `destination_role` says
    otherwise.
    """
    shared = {name: roles for name, roles in sites.items() if len(roles) > 1}
    rank = {name: order.index(next(iter(roles))) for name, roles in sites.items()}
    for key in (key for key in table.keys if shared and key.axis == "site" and key.name in frame.columns):
        name = pl.col(key.name)
        for role in reversed(order if key.lane_from else key.roles):
            own = {each: roles[role] for each, roles in shared.items() if role in roles}
            is_meant = pl.lit(True)
            if key.lane_from:
                is_meant = pl.col(key.lane_from).replace_strict(rank, default=-1) < order.index(role)
                if "destination_role" in frame.columns:
                    is_meant = (pl.col("destination_role") == role).fill_null(is_meant)
            meant = pl.col(key.name).replace_strict(own, default=None, return_dtype=pl.String)
            name = pl.coalesce(pl.when(is_meant).then(meant), name)
        frame = frame.with_columns(name.alias(key.name))
    return frame


def short_names(labels: Collection[str]) -> dict[str, str]:
    """`Spain` for `Spain (customer)`, where no other of the labels could be meant."""
    short = {label: match[1] for label in labels if (match := _QUALIFIED.fullmatch(label))}
    counts = Counter([*short.values(), *labels])
    return {name: label for label, name in short.items() if counts[name] == 1}
