"""Which cells a table's rows stand for, once their wildcards are written out."""

from collections.abc import Mapping, Sequence

import polars as pl

from scnd.tables.resolver import Resolver
from scnd.tables.schema import WILDCARD, Key, Schema, Table
from scnd.tables.validation.references import site_roles, split_by_axis

Tables = Mapping[str, pl.DataFrame]
Filter = Mapping[str, Sequence[str]]


def labels(tables: Tables, schema: Schema, axis: str) -> list[str]:
    """The names that the tables give to sites, products, periods or the like."""
    columns = (
        tables[table.name][key.name]
        for table in schema.tables
        for key in table.keys
        if key.axis == axis and not key.axis_by_origin_role
        if table.name in tables and key.name in tables[table.name].columns
    )
    names = (name for column in columns for name in column.unique(maintain_order=True))
    return [name for name in dict.fromkeys(names) if name != WILDCARD]


def with_all_keys(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    return frame.with_columns(
        pl.lit("" if key.may_be_blank and not key.wildcard else WILDCARD).alias(key.name)
        for key in table.keys
        if key.name not in frame.columns
    )


def touches(where: Filter) -> pl.Expr:
    """Whether a row applies to some cell within the filter."""
    return pl.all_horizontal(True, *(pl.col(key).is_in([*names, WILDCARD]) for key, names in where.items()))


def written_out(
    frame: pl.DataFrame, table: Table, keys: Sequence[Key], where: Filter, tables: Tables, schema: Schema
) -> pl.DataFrame:
    """A row for each cell within the filter, with no wildcard in `keys` and the values that apply there."""
    rows = with_all_keys(frame, table).filter(touches(where))
    split = next((key for key in keys if key.axis_by_origin_role), None)
    parts = split_by_axis(rows, table, split, site_roles(tables["sites"])) if split else {"": rows}
    written = []
    for axis, part in parts.items():
        names = {key.name: [WILDCARD] for key in table.keys}
        for key in keys:
            known = labels(tables, schema, axis if key is split else key.axis) or [WILDCARD]
            if key.axis == "site" and key.roles:
                known = tables["sites"].filter(pl.col("role").is_in(key.roles))["site"].to_list()
            if key.may_be_blank:
                known = ["", *(name for name in known if name != WILDCARD)]
            chosen = [name for name in known if name in where.get(key.name, known)]
            own = part[key.name].unique(maintain_order=True)
            names[key.name] = list(dict.fromkeys([*chosen, *own.filter(own != WILDCARD)]))
        written.append(_resolved(part, names))
    return pl.concat(written)


def _resolved(rows: pl.DataFrame, names: Filter) -> pl.DataFrame:
    resolver = Resolver(rows, names)
    keys = dict(zip(names, resolver.covered(), strict=True))

    def column(cells: pl.Series) -> pl.Series:
        if cells.name in keys:
            return pl.Series(cells.name, names[cells.name], pl.String).gather(keys[cells.name])
        winners = resolver.rows(list(keys.values()), cells.is_not_null().to_numpy())
        return cells.gather(pl.Series(winners).replace(-1, None))

    return pl.DataFrame([column(cells) for cells in rows])
