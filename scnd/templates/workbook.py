"""An example as a workbook that explains itself."""

import io
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from scnd.models import MODELS
from scnd.tables.parsing.settings import SETTINGS
from scnd.tables.schema import WILDCARD, Key, Number, Table, Text, Value
from scnd.templates.example import Example

_LAST_ROW = 1_048_575


def write_workbook(example: Example, path: Path) -> None:
    # In memory, so that a full disk or a locked folder is a plain OSError.
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {
            "heading": book.add_format({"bold": True, "bg_color": "#DDE5F0", "bottom": 1}),
            "name": book.add_format({"num_format": "@"}),  # keeps 007 from becoming 7
            "prose": book.add_format({"text_wrap": True, "valign": "top"}),
        }
        _write_readme(book.add_worksheet("readme"), example, styles)
        for name, frame in example.tables.items():
            sheet = book.add_worksheet(name)
            _write_headings(sheet, frame, example.table(name), styles)
            if name == "settings":
                _write_settings(sheet, frame, example)
            else:
                _write_rows(sheet, frame, example.table(name))
    path.write_bytes(content.getvalue())


def _write_readme(sheet: Any, example: Example, styles: dict[str, Any]) -> None:
    sheet.set_column(0, 0, 110, styles["prose"])
    sheet.write_string(0, 0, example.title, styles["heading"])
    contents = [f"{name}: {example.table(name).doc}" for name in example.tables]
    others = [
        f"{table.name}: {table.doc}" for table in example.schema.tables if table.name not in example.tables
    ]
    if "settings" not in example.tables:
        others.append(f"settings: {SETTINGS.doc}")
    lines = [*example.notes, "", "The sheets. Point at a heading to see what its column means.", *contents]
    sheet.write_column(2, 0, [*lines, "", "Sheets that you may add.", *others] if others else lines)


def _write_headings(sheet: Any, frame: pl.DataFrame, table: Table, styles: dict[str, Any]) -> None:
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for position, name in enumerate(frame.columns):
        column = table.columns[name]
        width = max([len(name), 8, *(len(cell) for cell in frame[name].drop_nulls())]) + 3
        holds_names = isinstance(column, Key) or (table.name != "settings" and isinstance(column, Text))
        sheet.set_column(position, position, width, styles["name"] if holds_names else None)
        sheet.write_string(0, position, name, styles["heading"])
        if table.name != "settings":
            _explain(sheet, 0, position, column)


def _write_rows(sheet: Any, frame: pl.DataFrame, table: Table) -> None:
    for position, name in enumerate(frame.columns):
        column = table.columns[name]
        _offer_choices(sheet, 1, _LAST_ROW, position, column)
        for row, text in enumerate(frame[name], 1):
            _write_cell(sheet, row, position, text, column)


def _write_settings(sheet: Any, frame: pl.DataFrame, example: Example) -> None:
    model = Text("model", "The other sheets are laid out for this model.", default=MODELS[0])
    settings = {setting.name: setting for setting in (model, *example.schema.settings)}
    for row, (name, text) in enumerate(frame.iter_rows(), 1):
        sheet.write_string(row, 0, name)
        _explain(sheet, row, 0, settings[name])
        _offer_choices(sheet, row, row, 1, settings[name])
        _write_cell(sheet, row, 1, text, settings[name])


def _write_cell(sheet: Any, row: int, position: int, text: str | None, column: Key | Value) -> None:
    if text is not None and isinstance(column, Number):
        sheet.write_number(row, position, float(text))
    elif text is not None:
        sheet.write_string(row, position, text)


def _offer_choices(sheet: Any, first: int, last: int, position: int, column: Key | Value) -> None:
    choices = column.choices if isinstance(column, Text) else ()
    if isinstance(column, Key) and column.axis == "role":
        choices = column.roles
    if choices:
        sheet.data_validation(first, position, last, position, {"validate": "list", "source": list(choices)})


def _explain(sheet: Any, row: int, position: int, column: Key | Value) -> None:
    sheet.write_comment(row, position, _explanation(column), {"x_scale": 2, "y_scale": 1.2})


def _explanation(column: Key | Value) -> str:
    if isinstance(column, Key):
        return _key_explanation(column)
    parts = [column.doc]
    if isinstance(column, Number) and column.roles:
        parts.append(f"For a {' or '.join(column.roles)}.")
    if isinstance(column, Number) and column.fallback:
        parts.append(f"Blank means {column.fallback}.")
    elif isinstance(column, Number) and column.is_limit:
        parts.append("Blank means no limit.")
    elif column.default is not None and not column.required:
        parts.append(f"Blank means {column.default}.".replace(".0.", "."))
    return " ".join(parts)


def _key_explanation(key: Key) -> str:
    parts = [key.doc]
    if key.roles:
        parts.append(f"A {' or '.join(key.roles)}.")
    if key.wildcard and WILDCARD not in key.doc:
        parts.append("* means all.")
    if key.aliases:
        parts.append(f"The heading may also be {' or '.join(key.aliases)}.")
    return " ".join(parts)
