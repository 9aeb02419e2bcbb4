"""Reads the sheets of an xlsx, xls or ods workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from zipfile import ZipFile, is_zipfile

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scnd.tables.limits import MOST_BYTES, UnreadableError, refuse_above
from scnd.tables.reading.disguises import START_BYTES, refuse_disguised
from scnd.tables.reading.sheet import BROKEN, STORED_NUMBER, Sheet
from scnd.tables.reading.survey import Survey, survey_ods, survey_xlsx
from scnd.tables.reading.survey_xls import survey_xls


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._archive: ZipFile | None = None
        self._surveys: dict[str, Survey] = {}
        refuse_disguised(data[:START_BYTES])
        with _reading():
            if data.startswith(b"PK") and is_zipfile(io.BytesIO(data)):
                self._archive = ZipFile(io.BytesIO(data))
                unpacked = sum(member.file_size for member in self._archive.infolist())
                refuse_above(unpacked, MOST_BYTES, "bytes once unpacked")
                if "content.xml" in self._archive.namelist():
                    self._surveys = survey_ods(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = [each.name for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]

    def read(self, name: str) -> Sheet:
        with _reading():
            if not self._archive and not self._surveys:
                self._surveys = survey_xls(self._data)
            survey = self._surveys.get(name) or (
                survey_xlsx(self._archive, name) if self._archive else Survey()
            )
            survey.unseen.is_hidden = any(
                each.name == name and each.visible != SheetVisibleEnum.Visible
                for each in self._book.sheets_metadata
            )
            sheet = self._book.get_sheet_by_name(name)
            rows = [[_as_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or survey.merged
        height = max([len(rows), *(row + 1 for row, _ in survey.broken)])
        width = max([0, *map(len, rows[:1]), *(column + 1 for _, column in survey.broken)])
        rows = [row + [""] * (width - len(row)) for row in [*rows, *[[]] * (height - len(rows))]]
        for (row, column), cause in survey.broken.items():
            rows[row][column] = BROKEN + cause
        for (top, left), (bottom, right) in merged:
            for row in range(top, min(bottom + 1, height)):
                for column in range(left, min(right + 1, width)):
                    rows[row][column] = rows[top][left]
        return Sheet(
            [pl.Series(column, dtype=pl.String) for column in zip(*rows, strict=True)],
            None,
            "likely_decimal",
            unseen=survey.unseen,
        )


def _as_text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return STORED_NUMBER + repr(cell).removesuffix(".0")
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (UnreadableError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file fails in many ways, and a panic in Rust is no Exception
        raise UnreadableError(f"cannot be read as a workbook ({error or type(error).__name__})") from error
