"""Surveys an xls workbook. Its readers tell no formula from a value, so this walks its records."""

import io
import re
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from scnd.tables.reading.survey import UNSAVED, Survey

_FORMULA, _END, _COLUMNS, _SHEET, _ROW = 0x06, 0x0A, 0x7D, 0x85, 0x208
_BEGIN = 0x809
_EMPTY_TEXT_TOKEN = re.compile(rb"\x17\x00[\x00\x01]")


def survey_xls(data: bytes) -> dict[str, Survey]:
    """All sheets at once, since only all formulas together show whether they were calculated."""
    book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())
    surveys = {name: Survey(_errors(book.sheet_by_name(name))) for name in book.sheet_names()}
    if not data.startswith(SIGNATURE):
        return surveys  # the formats before 1993 have other records
    document = CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    starts = [
        struct.unpack_from("<I", body)[0]
        for kind, body in _records(stream, 0)
        if kind == _SHEET and not body[5]
    ]
    formulas = []
    for survey, start in zip(surveys.values(), starts, strict=False):
        for kind, body in _records(stream, start):
            if kind == _FORMULA:
                formulas.append((survey, body))
            elif kind == _ROW and body[12] & 0x20:
                (row,) = struct.unpack_from("<H", body)
                survey.unseen.hidden_rows.append(range(row, row + 1))
            elif kind == _COLUMNS and body[8] & 1:
                first, last = struct.unpack_from("<HH", body)
                survey.unseen.hidden_columns.append(range(first, last + 1))
    # A program that cannot calculate saves empty text for each formula, even one that has no "" to give.
    all_empty = all(body[6] == 3 and body[12:14] == b"\xff\xff" for _, body in formulas)
    if all_empty and any(not _EMPTY_TEXT_TOKEN.search(body, 22) for _, body in formulas):
        for survey, body in formulas:
            survey.broken[struct.unpack_from("<HH", body)] = UNSAVED
    return surveys


def _errors(cells: xlrd.sheet.Sheet) -> dict[tuple[int, int], str]:
    return {
        (row, column): f"the formula gives {xlrd.error_text_from_code.get(cells.cell_value(row, column))}"
        for row in range(cells.nrows)
        for column, kind in enumerate(cells.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of the part that begins here, which may have charts nested in it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
