"""Which cells a table's rows stand for, once their wildcards are written out."""

from collections.abc import Mapping, Sequence

import polars as pl

from scnd.tables.schema import WILDCARD, Key, Schema, Table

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
        pl.lit(WILDCARD).alias(key.name) for key in table.keys if key.name not in frame.columns
    )


def touches(where: Filter) -> pl.Expr:
    """Whether a row applies to some cell within the filter."""
    return pl.all_horizontal(True, *(pl.col(key).is_in([*names, WILDCARD]) for key, names in where.items()))


def written_out(
    frame: pl.DataFrame, table: Table, keys: Sequence[Key], where: Filter, tables: Tables, schema: Schema
) -> pl.DataFrame:
    """A row for each cell within the filter, with no wildcard in `keys` and the values that apply there."""
    rows = with_all_keys(frame, table).filter(touches(where))
    names = [key.name for key in table.keys]
    rows = rows.with_columns(_stars=pl.sum_horizontal(pl.col(names) == WILDCARD))
    for key in keys:
        starred = pl.col(key.name) == WILDCARD
        parts = [rows.filter(~starred)]
        for axis, part in _by_axis(rows.filter(starred), key, tables["sites"]).items():
            known = labels(tables, schema, axis) or [WILDCARD]
            chosen = [name for name in known if name in where.get(key.name, known)]
            every = pl.DataFrame({key.name: chosen}, {key.name: pl.String})
            parts.append(part.drop(key.name).join(every, how="cross", maintain_order="left_right"))
        rows = pl.concat(part.select(rows.columns) for part in parts)
    # The row with fewer wildcards wins, and a blank takes the next one's value.
    ranked = rows.sort("_stars", maintain_order=True).drop("_stars")
    return ranked.group_by(names, maintain_order=True).agg(pl.all().drop_nulls().first())


def _by_axis(rows: pl.DataFrame, key: Key, sites: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """On a supplier's lane, the product is a material."""
    if not key.axis_by_origin_role:
        return {key.axis: rows}
    if "origin_role" in rows.columns:
        role = pl.col("origin_role")
    else:
        role = pl.col("origin").replace_strict(sites["site"], sites["role"], return_dtype=pl.String)
    parts = {axis: rows.filter(role == name) for name, axis in key.axis_by_origin_role.items()}
    return parts | {key.axis: rows.filter(~role.is_in(list(key.axis_by_origin_role)))}
