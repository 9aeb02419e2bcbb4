"""Warns of blank cells that count as 0 where a number was probably meant."""

from collections.abc import Mapping
from functools import partial

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.schema import ROW, WILDCARD, Number, Schema, Table
from scnd.tables.validation.references import end_roles, site_roles


def warn_of_blanks(
    frame: pl.DataFrame, table: Table, findings: Findings, supplied: Mapping[str, pl.Expr] | None = None
) -> None:
    """Any blank quantity, and a blank cost or time among filled ones.

    `supplied` tells, by column, the rows whose blank takes its value from outside the table.
    """
    keys = [key.name for key in table.keys if key.name in frame.columns]
    for column in table.values:
        if not isinstance(column, Number) or column.name not in frame.columns or column.default != 0:
            continue
        if column.often_blank:
            continue
        if not (column.required or column.is_cost or column.is_time) or not frame[column.name].has_nulls():
            continue
        cells = pl.col(column.name)
        is_suspect = cells.is_null() & ~(supplied or {}).get(column.name, pl.lit(False))
        if table.name == "sites":
            # Roles differ in what they pay, and a site that stands already or is removed may need no cost.
            is_suspect &= (cells > 0).any().over("role")
            if "status" in frame.columns:
                is_suspect &= pl.col("status").ne_missing("closed")
                if column.name == "opening_cost":
                    is_suspect &= pl.col("status").ne_missing("open")
        elif not column.required:
            is_suspect &= (cells > 0).any()
        blank = frame.filter(is_suspect & ~pl.col(ROW).is_in(findings.rows_with_errors(table.name)))
        if blank.height:
            findings.warn_rows(
                table.name,
                _not_filled_in(blank, frame.drop_nulls(column.name), keys, table, column),
                column.name,
                partial(_cause, keys, column),
            )


def _cause(keys: list[str], column: Number, row: Mapping[str, str]) -> str:
    names = ", ".join(row[key] for key in keys)
    other_way = ", or delete the row if there is no such lane" if column.supplied_by else ""
    return f"is blank, so it counts as 0 for {names}; write 0 if that is meant{other_way}"


def supplied_blanks(
    table: Table, schema: Schema, frames: Mapping[str, pl.DataFrame], settings: Mapping[str, object]
) -> dict[str, pl.Expr]:
    """By column, the rows whose blank takes its value from a setting or another table."""
    supplied = {}
    for column in table.values:
        if not isinstance(column, Number):
            continue
        if column.supplied_by in settings:
            supplied[column.name] = pl.lit(True)
        elif column.supplied_by in frames and "sites" in frames:
            supplied[column.name] = _shares_lanes(table, schema.table(column.supplied_by), frames)
    return supplied


def _shares_lanes(table: Table, other: Table, frames: Mapping[str, pl.DataFrame]) -> pl.Expr:
    """Whether some row of the other table joins the same roles, for one of a row's products."""
    own, theirs, roles = (
        frames[table.name],
        frames[other.name],
        site_roles(frames["sites"].drop_nulls("role")),
    )
    ends, their_ends = (pl.concat_str(end_roles(each, roles), separator=" ") for each in (table, other))

    def among(keys: pl.Expr, their_keys: pl.Expr) -> pl.Expr:
        return keys.is_in(theirs.select(their_keys).to_series().to_list())

    if "product" not in own.columns or "product" not in theirs.columns:
        return among(ends, their_ends)
    product = pl.col("product")
    return (
        among(ends + " " + product, their_ends + " " + product)
        | among(ends, their_ends.filter(product == WILDCARD))
        | (among(ends, their_ends) & (product == WILDCARD))
    )


def _not_filled_in(
    blank: pl.DataFrame, filled: pl.DataFrame, keys: list[str], table: Table, column: Number
) -> pl.DataFrame:
    """The blank rows that take no value from another row, and do not just set other columns by wildcard."""
    others = [value.name for value in table.values if value.name in blank.columns]
    sets_others = pl.any_horizontal(pl.col(others).is_not_null())
    offers, left = _by_named_keys(filled, keys), [blank.clear()]
    for named, rows in _by_named_keys(blank, keys).items():
        for offered_named, offered in offers.items():
            if offered_named == named and column.adds != "no":
                continue  # a repeat of a quantity is an order of its own
            shared = sorted(named & offered_named)
            apart = rows.join(offered, on=shared, how="anti") if shared else rows.clear()
            rows = apart if offered_named <= named else pl.concat([apart, rows.filter(~sets_others)]).unique()
        left.append(rows)
    return pl.concat(left).sort(ROW, *keys)


def _by_named_keys(frame: pl.DataFrame, keys: list[str]) -> dict[frozenset[str], pl.DataFrame]:
    """The rows, grouped by which of their keys hold no wildcard."""
    return {
        frozenset(key for key, is_named in zip(keys, pattern, strict=True) if is_named): rows.select(
            frame.columns
        )
        for pattern, rows in frame.group_by((pl.col(key) != WILDCARD).alias(f"_{key}") for key in keys)
    }
