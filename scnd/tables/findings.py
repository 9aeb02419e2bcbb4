"""Collects errors and warnings, so that the user sees them all at once."""

from collections.abc import Callable
from typing import Any

import polars as pl

from scnd.errors import InputError, Problem
from scnd.tables.schema import ROW

HEADING = "_heading"  # in a table that was wide: the column that each value came from
_ROWS_SHOWN = 20  # of one kind of mistake in one column


class Findings:
    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.sources: dict[str, str] = {}  # table -> the file it came from
        self.headings: dict[tuple[str, str], str] = {}  # table and column -> the user's heading

    def error(self, table: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.errors.append(self._problem(table, cause, row, column))

    def warn(self, table: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.warnings.append(self._problem(table, cause, row, column))

    def _problem(self, table: str, cause: str, row: int | None, column: str | None) -> Problem:
        heading = self.headings.get((table, column or "")) or column
        return Problem(self.sources.get(table, table), cause, row, heading)

    def reject_rows(
        self, table: str, rows: pl.DataFrame, column: str | None, cause: Callable[[dict[str, Any]], str]
    ) -> None:
        for row in rows.head(_ROWS_SHOWN).iter_rows(named=True):
            self.error(
                table,
                cause(row),
                row[ROW],
                column if (table, column) in self.headings else row.get(HEADING, column),
            )
        if rows.height > _ROWS_SHOWN:
            more = rows.height - _ROWS_SHOWN
            self.error(table, f"the same mistake in {more:,} more rows", rows[ROW][_ROWS_SHOWN], column)

    def raise_errors(self) -> None:
        if self.errors:
            unique = dict.fromkeys(self.errors)
            raise InputError(sorted(unique, key=lambda problem: (problem.table, problem.row or 0)))
