"""Splits the text of a CSV file into cells, whatever separates them."""

import contextlib
import csv
import io
import re
from itertools import islice

import polars as pl

from scnd.tables.limits import MOST_CELLS, MOST_ROWS, UnreadableError, refuse_above
from scnd.tables.reading.sheet import HEADING_SEARCH, Hints, Point, Sheet

_SEPARATORS: dict[str, Point] = {
    ",": "decimal",
    ";": "unknown",
    "\t": "likely_decimal",
    "|": "likely_decimal",
}


def split_cells(text: str, hints: Hints, note: str | None) -> Sheet:
    """A row for each record, blank ones included so that row numbers hold."""
    text = text.removesuffix("\x1a")  # old DOS programs end a file so
    lines = max(text.count("\n"), text.count("\r"))
    refuse_above(lines, MOST_ROWS, "rows")
    if declared := re.match(r"sep=([,;\t|])\r?\n", text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]  # a spreadsheet does not show this line
    else:
        separator = max(_SEPARATORS, key=lambda separator: _fit(_sample(text, separator), hints))
    width = max(map(len, _sample(text, separator)), default=0) or 1
    refuse_above(lines * width, MOST_CELLS, "cells")
    grid = _split_quickly(text, separator, width)
    if grid is None:
        grid = _split_forgivingly(text, separator)
    return Sheet(grid.get_columns(), None, _SEPARATORS[separator], note)


def _sample(text: str, separator: str) -> list[list[str]]:
    records: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        reader = csv.reader(
            io.StringIO(text[:1_000_000], newline=""), delimiter=separator, skipinitialspace=True
        )
        records.extend(islice(reader, HEADING_SEARCH))
    return records


def _fit(records: list[list[str]], hints: Hints) -> tuple[int, int, int]:
    """How many known headings this split shows in one row, how many rows are as wide, and how wide."""

    def known(record: list[str]) -> int:
        return sum(map(hints.is_heading, record[:200])) - (
            len(record) == 1 and any(s in record[0] for s in _SEPARATORS)
        )

    headings = max(records, key=lambda record: (known(record), len(record) > 1), default=[])
    is_split = len(headings) > 1 or known(headings) > 0
    return known(headings), is_split * sum(len(record) == len(headings) for record in records), len(headings)


def _split_quickly(text: str, separator: str, width: int) -> pl.DataFrame | None:
    """None unless the file is strictly regular: polars would read stray quotation marks in its own way."""
    between = re.escape(separator).replace("\\\t", "\t")
    cell = rf'(?:"(?:[^"]|"")*"|[^"\r\n{between}]*)'
    is_simple = '"' not in text and text.count("\r") == text.count("\r\n")
    if not (is_simple or pl.Series([text]).str.contains(rf"\A{cell}(?:(?:{between}|\r?\n){cell})*\z").item()):
        return None
    headings = separator.join(f"c{position}" for position in range(width))
    try:
        return pl.read_csv(f"{headings}\n{text}".encode(), separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None  # a row that is too long


def _split_forgivingly(text: str, separator: str) -> pl.DataFrame:
    records: list[list[str]] = []
    padded = re.sub(rf'(?<=[^"\s{re.escape(separator)}]") +(?=[{re.escape(separator)}\r\n]|\Z)', "", text)
    reader = csv.reader(
        io.StringIO(padded, newline=""), delimiter=separator, strict=True, skipinitialspace=True
    )
    try:
        records.extend(reader)
    except csv.Error as error:
        raise UnreadableError(f"a quotation mark is out of place ({error})", len(records) + 1) from error
    width = max(map(len, records), default=0)
    refuse_above(len(records) * width, MOST_CELLS, "cells")
    return pl.DataFrame(
        pl.Series(f"c{i}", [record[i] if i < len(record) else None for record in records], pl.String)
        for i in range(width)
    )
