"""Warns of blank cells that count as 0 where a number was probably meant."""

from collections.abc import Mapping

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.schema import ROW, WILDCARD, Number, Table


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
                lambda row: (
                    f"is blank, so it counts as 0 for {', '.join(row[key] for key in keys)}; "
                    "write 0 if that is meant"
                    + (", or delete the row if there is no such lane" if table.name == "lanes" else "")
                ),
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
