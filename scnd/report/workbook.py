"""The plan as a workbook: a sheet for each table, which `scnd check` reads back."""

import io
from typing import Any

import polars as pl
import xlsxwriter

from scnd.report.answer import headline
from scnd.report.sheet_rows import with_rows
from scnd.report.solved import Solved, expected_costs

MOST_ROWS = 1_048_575  # that a sheet holds below its headings
_FACTS = ("model", "method", "status", "objective", "bound", "gap", "seconds", "format_version")
_PATTERNS = {"gap": "0.000 %", "format_version": "0"}
_HOW_TO = "You can edit the plan's sheets. To test and price the result, run: scnd check INPUT plan.xlsx"
_CITIES = (
    "matched_cities shows where each city was placed. Places are from GeoNames (geonames.org, CC BY 4.0)."
)
_OUTCOMES = (
    "A sheet with an outcome column has rows for each outcome: multiply by probability before you add them. "
    "cost_to_serve holds expected amounts."
)


def render_workbook(solved: Solved) -> bytes:
    content = io.BytesIO()
    tables = {
        name: table.with_columns(pl.col(pl.List(pl.String)).list.join(", "))
        for name, table in solved.tables.items()
        if name != "trace"
    }
    too_long = [name for name, table in tables.items() if table.height > MOST_ROWS]
    rows = {}
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_summary(book, solved, too_long)
        for name, table in tables.items():
            if name not in too_long:
                cells = table.with_columns((~pl.selectors.numeric()).cast(pl.String))
                _prepare_sheet(book, name, cells)
                rows[len(book.worksheets())] = cells
    return with_rows(content.getvalue(), rows)


def _write_summary(book: Any, solved: Solved, too_long: list[str]) -> None:
    sheet = book.add_worksheet("summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, 26)
    notes = [f"{name} has more rows than a sheet holds; see {name}.parquet." for name in too_long]
    lines = [*headline(solved).lines, "", *(notes or [_HOW_TO]), *[_OUTCOMES] * solved.has_outcomes]
    lines += [*[_CITIES] * ("matched_cities" in solved.tables), ""]
    for row, line in enumerate(lines):
        sheet.write_string(row, 0, line)
    facts = [(fact, solved.summary[fact]) for fact in _FACTS]
    facts += [("network", solved.name)] if solved.name else []
    if solved.has_outcomes:
        facts += [("", None), ("Expected amounts, not discounted", None)]
        facts += expected_costs(solved.tables["costs"], "kind").rows()
    for row, (fact, value) in enumerate(facts, len(lines)):
        style = book.add_format({"num_format": _PATTERNS.get(fact, "#,##0.00"), "align": "left"})
        sheet.write_string(row, 0, fact, book.add_format({"bold": True}))
        if value is not None:
            (sheet.write_string if isinstance(value, str) else sheet.write_number)(row, 1, value, style)


def _prepare_sheet(book: Any, name: str, table: pl.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, table.height, table.width - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    heading = book.add_format({"bold": True, "bg_color": "#DDE5F0", "bottom": 1})
    for position, column in enumerate(table.get_columns()):
        pattern, width = _appearance(column)
        style = book.add_format({"num_format": pattern})
        sheet.set_column(position, position, min(max(width, len(column.name) + 3), 60) + 2, style)
        sheet.write_string(0, position, column.name, heading)
        if table.height:
            sheet.write_blank(table.height, position, None, style)


def _appearance(column: pl.Series) -> tuple[str, int]:
    """A number format and a width. The text format keeps a typed 007 from becoming 7."""
    if not column.dtype.is_numeric():
        return "@", max(column.str.len_chars().drop_nulls().unique().to_list(), default=0)
    sizes = column.drop_nulls().abs().cast(pl.Float64)
    largest = sizes.filter(sizes.is_finite()).to_numpy().max(initial=0.0)
    decimals = 0 if (sizes == sizes.round()).all() else 2 if largest >= 1 else 4
    return "#,##0" + ("." + "0" * decimals if decimals else ""), len(f"-{largest:,.{decimals}f}")
