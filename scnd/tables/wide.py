"""Tables with a key across the top: an origin by destination matrix, or demand with a column per period."""

from dataclasses import dataclass

import polars as pl

from scnd.tables.cells import as_text, trimmed
from scnd.tables.conventions import Conventions
from scnd.tables.findings import HEADING, Findings
from scnd.tables.layout import Column, Layout
from scnd.tables.periods import is_period
from scnd.tables.schema import ROW, Number, Table
from scnd.tables.sheet import STORED_NUMBER
from scnd.tables.spelling import did_you_mean, is_total, without_unit


@dataclass(frozen=True)
class Spread:
    key: str
    value: str
    columns: dict[int, tuple[str, Column]]  # by position: the key's label, and its cells


def take_spread(layout: Layout, table: Table, conventions: Conventions, findings: Findings) -> Spread | None:
    """Move the columns that are labels of a key out of the layout, if the table is wide."""
    value = next((value.name for value in table.values if isinstance(value, Number)), None)
    ends: list[str] = [
        end for end in ("origin", "destination") if end in table.columns and end not in layout.known
    ]
    if value is not None and ends:
        spread = _matrix(layout, ends, value, conventions.listed.get("site", []), table, findings)
    elif value == "quantity" and value not in layout.known and table.name == "demand":
        spread = _by_period(layout, table, conventions)
    else:
        return None
    if spread is None:
        return None
    for column in layout.others:
        if is_total(column.heading) and column.position not in spread.columns:
            findings.error(table.name, "looks like a column of totals; delete it", column=column.heading)
    layout.others = [c for c in layout.others if c.position not in spread.columns and not is_total(c.heading)]
    return spread


def _matrix(
    layout: Layout, ends: list[str], value: str, sites: list[str], table: Table, findings: Findings
) -> Spread | None:
    names = set(sites)
    across = [column for column in layout.others if column.heading in names]
    if not across:
        return None
    if len(ends) == 2:  # the corner may hold anything, such as a title
        before = [
            c for c in (*layout.others, layout.known.get(value)) if c and c.position < across[0].position
        ]
        if not before:
            return None
        layout.known["origin"] = corner = min(before, key=lambda column: column.position)
        layout.others = [column for column in layout.others if column is not corner]
        if layout.known.get(value) is corner:
            del layout.known[value]
    if value in layout.known:
        return None
    # Any other column of the matrix is a misspelt site, whose lanes would be lost.
    for column in layout.others:
        if column.heading and column.heading not in names and not is_total(column.heading):
            cause = f"'{column.heading}' is not in the sites table{did_you_mean(column.heading, sites)}"
            findings.error(table.name, cause, column=column.heading)
    layout.others = [column for column in layout.others if not column.heading or is_total(column.heading)]
    return Spread(ends[-1], value, {column.position: (column.heading, column) for column in across})


def _by_period(layout: Layout, table: Table, conventions: Conventions) -> Spread | None:
    for key in ("period", "product"):
        if key not in table.columns or key in layout.known:
            continue
        listed = conventions.listed.get(key, [])
        labels = {
            c.position: (c.heading if c.heading in listed else without_unit(c.heading), c)
            for c in layout.others
        }
        columns = {
            at: (label, c)
            for at, (label, c) in labels.items()
            if label in listed or (key == "period" and is_period(label))
        }
        if columns:
            # A column of numbers among them is a period too, if misspelt, and must not be lost.
            for at, (label, column) in labels.items():
                if (
                    min(columns) < at
                    and label
                    and not is_total(label)
                    and as_text(column.cells).str.contains(r"^[\d.,\s]+$").any()
                ):
                    columns[at] = (label, column)
            return Spread(key, "quantity", dict(sorted(columns.items())))
    return None


def lengthen(raw: pl.DataFrame, spread: Spread, rows: pl.Series) -> pl.DataFrame:
    """A row for each filled cell. `raw` holds the other columns, for each of `rows`."""

    def cells(column: Column) -> pl.Series:
        text = trimmed(column.cells)
        return STORED_NUMBER + text if column.cells.dtype.is_numeric() else text

    parts = [
        pl.DataFrame({ROW: rows, spread.value: cells(column)}).with_columns(
            pl.lit(label).alias(spread.key), pl.lit(column.heading).alias(HEADING)
        )
        for label, column in spread.columns.values()
    ]
    long = pl.concat(parts)
    if spread.key in ("origin", "destination"):
        long = long.drop_nulls(spread.value)
    long = raw.join(long, on=ROW, maintain_order="left_right")
    if spread.key not in ("origin", "destination"):  # a period without demand still exists
        is_filled = pl.any_horizontal(
            pl.col(spread.value).is_not_null().any().over(ROW),
            *(as_text(long[name]).is_not_null() for name in raw.columns if name != ROW),
        )
        return long.filter(is_filled)
    says_nothing = as_text(long[spread.value]).str.contains(r"^(0([.,]0*)?|[-\u2013xX])$")
    return long.filter(~(says_nothing & as_text(long["origin"]).eq_missing(as_text(long["destination"]))))
