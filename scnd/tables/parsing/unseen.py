"""Warns of what counts in a sheet although a person looking at it would not see it."""

from collections.abc import Sequence

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.layout import Column
from scnd.tables.reading.sheet import Unseen


def warn_of_unseen(
    unseen: Unseen, rows: pl.Series, columns: Sequence[Column], table: str, findings: Findings
) -> None:
    """`rows` and `columns` are those that hold data and are read."""
    if rows.is_empty():
        return
    if unseen.is_hidden:
        findings.warn(table, "the sheet is hidden, but counts; delete it if it should not")
    if unseen.hidden_rows:
        starts, stops = zip(*sorted((span.start, span.stop) for span in unseen.hidden_rows), strict=True)
        numbers = rows.unique().sort()
        last_begun = pl.Series(starts).search_sorted(numbers - 1, side="right")
        hidden = numbers.filter(numbers - 1 < pl.Series([0, *stops]).gather(last_begun))
        if len(hidden) == 1:
            findings.warn(table, "the row is hidden, but counts; delete it if it should not", hidden[0])
        elif len(hidden):
            cause = (
                f"{len(hidden):,} rows from here to row {hidden[-1]} are hidden or filtered out, but count"
            )
            findings.warn(table, f"{cause}; delete them if they should not", hidden[0])
    for column in columns:
        if any(column.position - 1 in span for span in unseen.hidden_columns):
            cause = "the column is hidden, but counts; delete it if it should not"
            findings.warn(table, cause, column=column.heading or str(column.position))
    headings = {column.position - 1: column.heading for column in columns}
    for row, position in unseen.maybe_uncalculated:
        if position in headings:
            cause = "the formula may not have been calculated; open the workbook, recalculate and save it"
            findings.warn(table, cause, row + 1, headings[position])
