"""Between a plan's arrays and tables in the user's own names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.errors import InputError, Problem
from scnd.models.common.schema import DESTINATION, ORIGIN, PRODUCT, QUANTITY, SITE
from scnd.tables.findings import Findings
from scnd.tables.limits import UnreadableError
from scnd.tables.parsing.conventions import Conventions
from scnd.tables.parsing.matching import match_tables
from scnd.tables.parsing.parse import parse_parts
from scnd.tables.parsing.shared_names import short_names
from scnd.tables.reading.sheet import STORED_NUMBER, Hints
from scnd.tables.reading.sources import Source, SourceTable, find_tables
from scnd.tables.resolver import positions
from scnd.tables.schema import ROW, WILDCARD, Key, Table, Text
from scnd.tables.spelling import did_you_mean, squash
from scnd.tables.storage import refuse_newer, refuse_newer_folder
from scnd.tables.validation.blanks import warn_of_blanks
from scnd.tables.validation.repeats import merge_repeats

Axes = Mapping[str, Sequence[str]]


def names(labels: Sequence[str], chosen: Ints) -> pl.Series:
    """The labels at the chosen positions; null at -1."""
    return pl.Series([*labels, None], dtype=pl.String).gather(np.where(chosen < 0, len(labels), chosen))


def long_table(where: Bools, axes: Axes, **values: Floats | Ints) -> pl.DataFrame:
    """A row for each cell in `where`."""
    cells = np.nonzero(where)
    keys = {key: names(labels, at) for (key, labels), at in zip(axes.items(), cells, strict=True)}
    return pl.DataFrame(keys | {name: np.broadcast_to(v, where.shape)[cells] for name, v in values.items()})


def quantity_tables(*time: Key) -> tuple[Table, ...]:
    """The plan tables of a model in which goods are made, moved and stored over time."""
    return (
        Table("production", "What plants make.", (SITE, PRODUCT, *time), (QUANTITY,)),
        Table("flows", "What lanes carry.", (ORIGIN, DESTINATION, PRODUCT, *time), (QUANTITY,)),
        Table("stock", "Closing stock.", (SITE, PRODUCT, *time), (QUANTITY,)),
    )


def levels_plan_table(name: str, *keys: str) -> Table:
    """The plan table of sites or lanes that are open, each at a level."""
    return Table(
        name,
        "What is open, and at which level.",
        tuple(Key(key, "site") for key in keys),
        (Text("level", required=True),),
        derived=("capacity", "load", "fixed_cost"),
    )


def open_levels(
    axes: Axes, levels: Sequence[str], level: Ints, capacity: Floats, load: Floats, fixed_cost: Floats
) -> pl.DataFrame:
    """The rows of a `levels_plan_table`. An unlimited capacity is left blank."""
    table = long_table(level >= 0, axes, capacity=finite(capacity, np.nan), load=load, fixed_cost=fixed_cost)
    return table.insert_column(len(axes), names(levels, level[level >= 0]).alias("level")).fill_nan(None)


class PlanSource:
    """A plan's tables as `solve` wrote them or a user edited them."""

    def __init__(self, source: Source, tables: Sequence[Table], conventions: Conventions) -> None:
        self.findings = Findings()
        wanted = {squash(table.name) for table in tables}
        if isinstance(source, str | Path):
            refuse_newer_folder(Path(source))
        everything = find_tables(source)
        _refuse_newer_workbook(everything)
        found = [table for table in everything if squash(table.name) in wanted]
        # A model that marks none of its plan's tables as required needs them all.
        needs_all = not any(table.required for table in tables)
        required = [replace(table, required=table.required or needs_all) for table in tables]
        matched = match_tables(found, required, self.findings, conventions)
        self.frames: dict[str, pl.DataFrame] = {}
        for table in tables:
            frame = (
                parse_parts(matched[table.name], table, self.findings, conventions)
                if table.name in matched
                else None
            )
            if frame is not None:
                warn_of_blanks(frame, table, self.findings)
                self.frames[table.name] = merge_repeats(frame, table, True, self.findings)
        self.findings.raise_errors()

    def positions(self, table: str, column: str, labels: Sequence[str], needed: bool = True) -> Ints:
        """Where each row's name stands among `labels`; -1 for a blank that is not `needed`."""
        frame = self.frames[table]
        if column not in frame.columns:
            if needed and len(labels) != 1 and frame.height:
                self.findings.error(table, "the column is missing", column=column)
            return np.full(frame.height, 0 if needed else -1)
        if short := short_names(labels):
            frame = self.frames[table] = frame.with_columns(pl.col(column).replace(short))
        found = positions(frame[column].fill_null(WILDCARD), labels)
        self.reject(
            table,
            (found < 0) & (needed | frame[column].is_not_null().to_numpy()),
            column,
            "'{}' is not among the network's names for this column",
            labels,
        )
        return np.maximum(found, -1)

    def cells(self, table: str, **axes: Sequence[str]) -> tuple[Ints, ...]:
        found = tuple(self.positions(table, column, labels) for column, labels in axes.items())
        self.findings.raise_errors()
        return found

    def chosen(self, table: str, column: str, choices: Sequence[str], **axes: Sequence[str]) -> Ints:
        """Over the given axes, which of `choices` the column names; -1 where there is no row."""
        array = np.full([len(labels) for labels in axes.values()], -1)
        values = self.positions(table, column, choices)
        array[self.cells(table, **axes)] = values
        return array

    def numbers(self, table: str, column: str = "quantity") -> Floats:
        return self.frames[table][column].fill_null(0.0).to_numpy()

    def dense(self, table: str, **axes: Sequence[str]) -> Floats:
        """The table's quantities over the given axes."""
        array = np.zeros([len(labels) for labels in axes.values()])
        np.add.at(array, self.cells(table, **axes), self.numbers(table))
        return array

    def sparse_flows(self, table: str, *stages: Axes) -> list[tuple[tuple[Ints, ...], Floats]]:
        """The keys and quantities of each stage's rows. A stage's axes include origin and destination."""
        for end in ("origin", "destination"):
            self.positions(table, end, list(dict.fromkeys(site for axes in stages for site in axes[end])))
        self.findings.raise_errors()
        whole = self.frames[table]
        in_stage = [
            whole["origin"].is_in(list(axes["origin"]))
            & whole["destination"].is_in(list(axes["destination"]))
            for axes in stages
        ]
        stray = ~np.any([rows.to_numpy() for rows in in_stage], axis=0)
        self.reject(table, stray, "destination", "no lane can run from this origin to '{}'")
        found = []
        for axes, rows in zip(stages, in_stage, strict=True):
            self.frames[table] = whole.filter(rows)
            cells = tuple(self.positions(table, column, labels) for column, labels in axes.items())
            found.append((cells, self.numbers(table)))
        self.frames[table] = whole
        self.findings.raise_errors()
        return found

    def reject(self, table: str, wrong: Bools, column: str, cause: str, labels: Sequence[str] = ()) -> None:
        """`cause` has a {} for the cell."""
        if wrong.any():
            self.findings.reject_rows(
                table,
                self.frames[table].filter(pl.Series(wrong)).select(ROW, column),
                column,
                lambda row: cause.format(row[column] or "") + did_you_mean(row[column] or "", labels),
            )


def _refuse_newer_workbook(found: list[SourceTable]) -> None:
    """Parquet files carry their own version; `plan.xlsx` has it in its summary."""
    for table in found:
        if table.label == "sheet summary":
            try:
                for row in zip(*table.read(Hints(lambda _: False)).columns[:2], strict=True):
                    if row[0] == "format_version":
                        refuse_newer(row[-1].removeprefix(STORED_NUMBER))
            except UnreadableError as error:
                raise InputError([Problem(table.label, error.cause)]) from error
