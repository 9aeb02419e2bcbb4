"""What the workbook reader does not tell: it gives blanks for broken formulas, no merges for ods, and
nothing on hidden rows and columns.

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
from scnd.tables.reading.sheet import Unseen

Place = tuple[int, int]  # row and column, from 0
UNSAVED = (
    "the formula has no saved value; open the workbook in a spreadsheet program, recalculate and save it"
)
_SPAN = "cells in the rectangle that its filled cells span"


@dataclass
class Survey:
    broken: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    unseen: Unseen = field(default_factory=Unseen)


def survey_xlsx(archive: ZipFile, sheet: str) -> Survey:
    book = ElementTree.fromstring(_entry(archive, "xl/workbook.xml"))
    xml = _entry(archive, _sheet_path(archive, book, sheet)).decode(errors="replace")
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
    if "hidden" in xml:
        _note_hidden(xml, survey.unseen)
    if re.search(rf'{tag}f\b|\bt="e"', xml):
        is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        _note_formulas(xml, is_stale, survey)
    return survey


def _note_hidden(xml: str, unseen: Unseen) -> None:
    row = 0
    for kind, text in re.findall(r"<(?:\w+:)?(row|col)\b([^>]*)>", xml):
        traits = dict(re.findall(r"""(\w+)=["']([^"']*)""", text))
        is_hidden = traits.get("hidden") in ("1", "true")
        if kind == "row":
            row = int(traits.get("r", row + 1))
            if is_hidden:
                unseen.hidden_rows.append(range(row - 1, row))
        elif is_hidden:
            unseen.hidden_columns.append(range(int(traits["min"]) - 1, int(traits["max"])))


def _note_formulas(xml: str, is_stale: bool, survey: Survey) -> None:
    """`is_stale` says that the workbook asks to be calculated on opening, as programs that cannot do."""
    placeholders, has_results = [], False
    for _, cell in ElementTree.iterparse(io.StringIO(xml)):
        if cell.tag.endswith("}row"):
            cell.clear()
        elif cell.tag.endswith("}c") and (place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))):
            value, at = cell.findtext("{*}v"), (int(place[2]) - 1, _column_number(place[1]) - 1)
            value = value or cell.findtext("{*}is/{*}t")
            if cell.get("t") == "e":
                survey.broken[at] = f"the formula gives {value}"
            elif (formula := cell.findtext("{*}f")) is None or formula == value == "0":
                continue
            elif not value and cell.get("t") not in ("str", "inlineStr"):
                survey.broken[at] = UNSAVED
            elif is_stale and (not value or (value in ("0", "0.0") and cell.get("t") != "s")):
                placeholders.append(at)
            else:
                has_results = True
    if has_results:  # the program saved some results, so a 0 may be one too
        survey.unseen.maybe_uncalculated = placeholders
    else:
        survey.broken |= dict.fromkeys(placeholders, UNSAVED)


def _entry(archive: ZipFile, name: str) -> bytes:
    """Spreadsheet programs overlook the letter case and the kind of slash in an entry's name."""
    entries = {each.filename.replace("\\", "/").lower(): each for each in archive.infolist()}
    return archive.read(entries.get(name.lower(), name))


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _sheet_path(archive: ZipFile, book: ElementTree.Element, sheet: str) -> str:
    links = ElementTree.fromstring(_entry(archive, "xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").replace("\\", "/") for link in links}
    ids = {each.get("name"): _local(each.attrib).get("id") for each in book.iterfind(".//{*}sheet")}
    return posixpath.normpath(posixpath.join("/xl", targets[ids[sheet]])).lstrip("/")


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    """All sheets at once, since the reader loads them so."""
    surveys, survey = {}, Survey()
    row = height = width = declared = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        kind = element.tag.rpartition("}")[2]
        if kind == "table":
            surveys[_local(element.attrib).get("name", "")], survey = survey, Survey()
            row = height = width = declared = 0
        elif kind == "table-column":
            traits = _local(element.attrib)
            span = range(declared, declared + int(traits.get("number-columns-repeated", 1)))
            if traits.get("visibility", "visible") != "visible":
                survey.unseen.hidden_columns.append(span)
            declared = span.stop
        elif kind == "table-row":
            rows, column = int(_local(element.attrib).get("number-rows-repeated", 1)), 0
            if _local(element.attrib).get("visibility", "visible") != "visible":
                survey.unseen.hidden_rows.append(range(row, row + rows))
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
            survey.broken[at] = UNSAVED


def _local(attributes: dict[str, str]) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in attributes.items()}
