"""Collects errors and warnings, so that the user sees them all at once."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from scnd.errors import InputError, Problem
from scnd.tables.schema import ROW

HEADING = "_heading"  # in a table that was wide: the column that each value came from
PART_ROWS = (
    10**9
)  # in a table joined from several files, `ROW` is the file's position times this, plus its row
_SHOWN = 20  # of one kind of mistake in one column
_PARTICULARS = re.compile(r"'.*'|[-+]?\d[\d.,e+-]*")
Cause = Callable[[dict[str, Any]], str]


class Findings:
    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.deferred: list[Problem] = []
        self.sources: dict[str, str] = {}  # table -> the file it came from
        self.headings: dict[tuple[str, str], str] = {}  # table and column -> the user's heading
        self.parts: dict[str, list[Findings]] = {}  # table -> the sources and headings of each of its files
        self.renamings: set[int] = set()  # the rows of the `columns` table that had an effect
        # By sheet and heading: a sheet may hold several tables, each of which knows only its own columns.
        self.used: set[tuple[str, str]] = set()
        self.unknown: set[Problem] = set()

    def absorb(self, other: "Findings") -> None:
        self.errors += other.errors
        self.warnings += other.warnings
        self.renamings |= other.renamings
        self.used |= other.used
        self.unknown |= other.unknown

    def unknown_column(self, table: str, cause: str, heading: str, is_error: bool = False) -> None:
        """To be withdrawn by `forgive_used`, if another table reads the column."""
        problem = Problem(self.sources.get(table, table), cause, None, heading)
        self.unknown.add(problem)
        (self.errors if is_error else self.warnings).append(problem)

    def forgive_used(self) -> None:
        forgiven = {problem for problem in self.unknown if (problem.table, problem.column) in self.used}
        self.errors = [problem for problem in self.errors if problem not in forgiven]
        self.warnings = [problem for problem in self.warnings if problem not in forgiven]

    def error(self, table: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.errors.append(self._problem(table, cause, row, column))

    def warn(self, table: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.warnings.append(self._problem(table, cause, row, column))

    def defer(self, table: str, cause: str) -> None:
        """A warning while the input is put together, and an error once it is to be solved."""
        self.warn(table, cause)
        self.deferred.append(self.warnings[-1])

    def _problem(self, table: str, cause: str, row: int | None, column: str | None) -> Problem:
        if table in self.parts and row is not None:
            return self.parts[table][row // PART_ROWS]._problem(table, cause, row % PART_ROWS, column)
        heading = self.headings.get((table, column or "")) or column
        return Problem(self.sources.get(table, table), cause, row, heading)

    def row_name(self, table: str, row: int | None) -> str:
        """How a message refers to another row of the table."""
        place = self._problem(table, "", row, None)
        return f"row {place.row}" + (f" of {place.table}" if table in self.parts else "")

    def rows_with_errors(self, table: str) -> list[int]:
        return [
            position * PART_ROWS + problem.row
            for position, part in enumerate(self.parts.get(table, [self]))
            for problem in self.errors
            if problem.table == part.sources.get(table, table) and problem.row
        ]

    def reject_rows(self, table: str, rows: pl.DataFrame, column: str | None, cause: Cause) -> None:
        self.errors += self._of_rows(table, rows, column, cause, "the same mistake")

    def warn_rows(self, table: str, rows: pl.DataFrame, column: str | None, cause: Cause) -> None:
        self.warnings += self._of_rows(table, rows, column, cause, "the same")

    def _of_rows(
        self, table: str, rows: pl.DataFrame, column: str | None, cause: Cause, same: str
    ) -> list[Problem]:
        is_headed = (table, column) in self.headings
        problems = [
            self._problem(table, cause(row), row[ROW], column if is_headed else row.get(HEADING) or column)
            for row in rows.head(_SHOWN).iter_rows(named=True)
        ]
        if rows.height > _SHOWN:
            more = f"{same} in {rows.height - _SHOWN:,} more rows"
            problems.append(self._problem(table, more, rows[ROW][_SHOWN], column))
        return problems

    def raise_errors(self) -> None:
        if self.errors:
            errors = _shortened(self.errors, "the same mistake")
            raise InputError(sorted(errors, key=lambda problem: (problem.table, problem.row or 0)))

    def listed_warnings(self) -> tuple[Problem, ...]:
        return tuple(_shortened(self.warnings, "the same"))


def show(value: object) -> str:
    return f"{value:,.12g}" if isinstance(value, float) else f"'{value}'"


def _shortened(problems: Iterable[Problem], same: str) -> list[Problem]:
    """Without repeats, and with a count in place of all but the first few that differ only in names."""
    kinds: dict[tuple[str, str | None, str], list[Problem]] = {}
    kept = []
    for problem in dict.fromkeys(problems):
        wording = _PARTICULARS.sub("", problem.cause.partition(";")[0])
        alike = kinds.setdefault((problem.table, problem.column if problem.row else None, wording), [])
        alike.append(problem)
        if len(alike) <= _SHOWN:
            kept.append(problem)
    return kept + [
        replace(alike[_SHOWN], cause=f"{same} in {len(alike) - _SHOWN:,} more places")
        for alike in kinds.values()
        if len(alike) > _SHOWN
    ]
