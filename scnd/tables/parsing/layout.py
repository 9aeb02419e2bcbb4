"""Finds a sheet's headings, and tells which of our columns each one is."""

import re
from dataclasses import dataclass

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.limits import UnreadableError
from scnd.tables.parsing.cells import as_text, plain_name, trimmed
from scnd.tables.parsing.conventions import IGNORE, Conventions, Names
from scnd.tables.reading.sheet import HEADING_SEARCH, Hints, Point, Sheet, Unseen
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import ROW, Table
from scnd.tables.spelling import misspelt_heading, unit_of, without_unit

_MULTIPLE = re.compile(
    r"\b(thousands?|millions?|mio|mn|bn|[x']?1?,?000s?|[km] ?(eur|usd|gbp|units))\b"
    r"|\b[km] ?[$€£]|[$€£] ?[km]\b",
    re.I,
)
_NOT_CONVERTED = (
    "the unit is not converted; all tables must use the same, or give a factor in a columns table"
)
_INDEX_HEADING = re.compile(r"(Unnamed: 0(\.\d+)?|__index_level_0__|\.\.\.1)?")


@dataclass(frozen=True)
class Column:
    position: int  # from 1
    heading: str
    cells: pl.Series
    factor: float = 1.0


@dataclass
class Layout:
    rows: pl.Series  # each row's number as the user sees it
    known: dict[str, Column]
    others: list[Column]
    point: Point
    first_row: int
    unseen: Unseen | None

    @classmethod
    def empty(cls) -> "Layout":
        return cls(pl.Series(dtype=pl.Int64), {}, [], "decimal", 2, None)


def read_layout(
    source: SourceTable, table: Table, conventions: Conventions, names: Names, findings: Findings
) -> Layout:
    across = {*names.listed.get("site", ())} if "destination" in table.columns else set()

    def is_ours(heading: str) -> bool:
        return (
            heading in source.headings.values() or conventions.column_name(table, source, heading) is not None
        )

    sheet = source.read(Hints(lambda cell: is_ours(cell) or plain_name(cell) in across, conventions.encoding))
    if sheet.note:
        findings.warn(table.name, sheet.note)
    headings, top = sheet.headings, 0
    if headings is None:
        rows = pl.DataFrame(
            {str(i): as_text(cells.head(HEADING_SEARCH)) for i, cells in enumerate(sheet.columns)}
        ).rows()
        filled = [{cell for cell in row if cell} for row in rows]
        if not any(filled):
            raise UnreadableError("is empty: it needs at least a row of headings")
        counts = [sum(map(is_ours, cells)) for cells in filled]
        # A matrix has sites for headings, and may have none of ours.
        scores = [
            (
                2 * count + min(len(cells & across), 3) * (count < 2 and _is_matrix_top(row, across)),
                count and len(cells),
                bool(cells),
            )
            for count, cells, row in zip(counts, filled, rows, strict=True)
        ]
        top = scores.index(max(scores)) + 1
        below = next((i for i in range(top, len(rows)) if filled[i]), top - 1)
        if scores[below] == max(scores) and counts[below] and filled[below] != filled[top - 1]:
            top = below + 1  # a title may read like the only heading
        headings = [cell or "" for cell in rows[top - 1]]
        for number, cells in enumerate(filled[: top - 1], 1):
            if len(cells) > 1:
                findings.warn(table.name, f"stands above the headings of row {top}, and was ignored", number)
    return _sort_columns(sheet, headings, top, table, source, conventions, findings)


def _is_matrix_top(row: tuple[str | None, ...], sites: set[str]) -> bool:
    cells = [cell for cell in row if cell]
    return sum(cell in sites for cell in cells) >= max(len(cells) - 1, 1) / 2 and cells[-1] != row[0]


def _sort_columns(
    sheet: Sheet,
    headings: list[str],
    top: int,
    table: Table,
    source: SourceTable,
    conventions: Conventions,
    findings: Findings,
) -> Layout:
    height = len(sheet.columns[0]) - top if sheet.columns else 0
    first_row = max(top, 1) + 1
    layout = Layout(
        pl.int_range(height, eager=True) + first_row, {}, [], sheet.point, first_row, sheet.unseen
    )
    for position, (heading, cells) in enumerate(zip(headings, sheet.columns, strict=True), 1):
        name = conventions.column_name(table, source, heading, findings)
        renaming = conventions.renaming(table, source, heading)
        column = Column(position, plain_name(heading), cells.slice(top), renaming.factor if renaming else 1.0)
        names = [ours for ours, theirs in source.headings.items() if theirs == column.heading]
        if not names and name is not None and name not in source.headings:
            names = [name]
        if names:
            findings.used.add((source.label, column.heading))
        elif column.heading or trimmed(column.cells).is_not_null().any():
            layout.others.append(column)
        for name in names:
            if name in layout.known and table.is_lenient(name):
                findings.warn(
                    table.name, f"ignored, since an earlier column gives the {name}", column=heading
                )
            elif name in layout.known:
                findings.error(table.name, "the column appears twice", column=heading)
            elif name != IGNORE:
                layout.known[name] = column
                findings.headings[table.name, name] = column.heading
                if _MULTIPLE.search(unit_of(heading)) and not (renaming and renaming.factor != 1):
                    findings.warn(table.name, _NOT_CONVERTED, column=name)
    return layout


def is_row_index(column: Column) -> bool:
    """Whether this could be the row numbers that pandas and R write by default."""
    if not _INDEX_HEADING.fullmatch(column.heading):
        return False
    return as_text(column.cells).drop_nulls().str.contains(r"^\d{1,18}(\.0)?$").all()


def report_others(layout: Layout, table: Table, findings: Findings) -> None:
    absent = [name for name in table.columns if name not in layout.known]
    guarded = [name for name in absent if not table.is_lenient(name)]
    first_known = min((column.position for column in layout.known.values()), default=0)
    for column in layout.others:
        if (column.position < first_known or column.heading) and is_row_index(column):
            numbers = as_text(column.cells).drop_nulls().cast(pl.Float64)
            counts_rows = numbers.is_empty() or (numbers[0] <= 1 and (numbers.diff().drop_nulls() == 1).all())
            if not counts_rows and any(key.name in absent for key in table.keys):
                cause = "was taken for row numbers, and ignored; if it holds names, give it a heading"
                findings.warn(table.name, cause, column=column.heading or str(column.position))
        elif not column.heading:
            stray = pl.DataFrame({ROW: layout.rows, "cell": as_text(column.cells)}).drop_nulls()
            findings.reject_rows(
                table.name,
                stray,
                str(column.position),
                lambda row: f"'{row['cell']}' stands under no heading",
            )
        elif column.heading in table.derived:
            continue
        elif meant := misspelt_heading(without_unit(column.heading), guarded):
            findings.unknown_column(
                table.name, f"unknown column; did you mean '{meant}'?", column.heading, True
            )
        else:
            findings.unknown_column(table.name, "unknown column, ignored", column.heading)
