"""What the workbook reader does not tell: it gives blanks for broken formulas, and no merges for ods.

It also lays each sheet out as a full rectangle, so the size of that must be known first.
"""

import io
import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl

from scnd.tables.limits import MOST_SHEET_CELLS, refuse_above

Place = tuple[int, int]  # row and column, from 0
_UNSAVED = "the formula has no saved value; open the workbook in a spreadsheet program and save it"
_SPAN = "cells in the rectangle that its filled cells span"


@dataclass
class Survey:
    broken: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def survey_xlsx(archive: ZipFile, sheet: str) -> Survey:
    xml = archive.read(_sheet_path(archive, sheet)).decode(errors="replace")
    tag = r"<(?:\w+:)?"
    filled = (
        pl.Series([xml])
        .str.extract_all(rf'{tag}c\b[^>]*\br="[A-Z]+\d+"(?:[^>]*[^/>])?>')
        .explode()
        .drop_nulls()
    )
    places = filled.str.extract_groups(r'\br="([A-Z]+)(\d+)"').struct.unnest()
    if places.height:
        width = max(map(_column_number, places["1"].unique()))
        refuse_above(int(places["2"].cast(pl.Float64).sort()[-1]) * width, MOST_SHEET_CELLS, _SPAN)
    survey = Survey()
    if not re.search(rf'{tag}f\b|\bt="e"', xml):
        return survey
    for _, cell in ElementTree.iterparse(io.StringIO(xml)):
        if cell.tag.endswith("}row"):
            cell.clear()
        elif cell.tag.endswith("}c") and (place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))):
            value, at = cell.findtext("{*}v"), (int(place[2]) - 1, _column_number(place[1]) - 1)
            if cell.get("t") == "e":
                survey.broken[at] = f"the formula gives {value}"
            elif cell.find("{*}f") is not None and not value and cell.get("t") not in ("str", "inlineStr"):
                survey.broken[at] = _UNSAVED
    return survey


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _sheet_path(archive: ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    ids = {each.get("name"): _local(each.attrib).get("id") for each in book.iterfind(".//{*}sheet")}
    return posixpath.normpath(posixpath.join("/xl", targets[ids[sheet]])).lstrip("/")


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    """All sheets at once, since the reader loads them so."""
    surveys, survey = {}, Survey()
    row = height = width = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        kind = element.tag.rpartition("}")[2]
        if kind == "table":
            surveys[_local(element.attrib).get("name", "")], survey = survey, Survey()
            row = height = width = 0
        elif kind == "table-row":
            rows, column = int(_local(element.attrib).get("number-rows-repeated", 1)), 0
            for cell in element:
                traits = _local(cell.attrib)
                columns, text = int(traits.get("number-columns-repeated", 1)), "".join(cell.itertext())
                if "value-type" in traits or "formula" in traits or text:
                    height, width = row + rows, max(width, column + columns)
                    refuse_above(height * width, MOST_SHEET_CELLS, _SPAN)
                    _note_ods_cell(survey, (row, column), traits, text)
                column += columns
            row += rows
            element.clear()
    return surveys


def _note_ods_cell(survey: Survey, at: Place, traits: dict[str, str], text: str) -> None:
    rows, columns = (int(traits.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
    if rows * columns > 1:
        survey.merged.append((at, (at[0] + rows - 1, at[1] + columns - 1)))
    if "formula" in traits:
        if traits.get("value-type") == "error" or text.startswith(("#", "Err:")):
            survey.broken[at] = f"the formula gives {text}"
        elif "value-type" not in traits and not text:
            survey.broken[at] = _UNSAVED


def survey_xls(data: bytes, sheet: str) -> Survey:
    import xlrd

    cells = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO()).sheet_by_name(sheet)
    return Survey(
        {
            (row, column): f"the formula gives {xlrd.error_text_from_code.get(cells.cell_value(row, column))}"
            for row in range(cells.nrows)
            for column, kind in enumerate(cells.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
    )


def _local(attributes: dict[str, str]) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in attributes.items()}
