"""Fills a workbook's sheets with rows.

XlsxWriter takes seconds for a million cells. So it writes all but the rows, which Polars turns into XML.
"""

import io
import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import polars as pl

_STRINGS = "xl/sharedStrings.xml"
_LONGEST_TEXT = 32_767  # that a cell holds
_ROWS_AT_ONCE = 50_000
# The format writes as _xHHHH_ what XML cannot hold, and the underscore of text that looks like such a code.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def with_rows(workbook: bytes, tables: Mapping[int, pl.DataFrame]) -> bytes:
    """`tables` are by the sheet's number, from 1, and hold numbers and text.

    Each such sheet has headings and, where its last row will be, blank cells that show the columns' formats.
    """
    sheets = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items() if table.height}
    columns = (column for table in sheets.values() for column in table if column.dtype == pl.String)
    texts = sorted({text for column in columns for text in column.drop_nulls().unique()})
    content = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(content, "w") as target:
        strings = source.read(_STRINGS).decode()
        for part in source.infolist():
            copy = ZipInfo(part.filename, part.date_time)
            if part.filename in sheets:
                sheet = source.read(part).decode()
                data = b"".join(_sheet(sheet, sheets[part.filename], pl.Enum(texts), strings.count("<si>")))
            else:
                data = _with_texts(strings, texts) if part.filename == _STRINGS else source.read(part)
            target.writestr(copy, data, ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _with_texts(strings: str, texts: list[str]) -> bytes:
    coded = (_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT]) for text in texts)
    added = "".join(f'<si><t xml:space="preserve">{escape(text)}</t></si>' for text in coded)
    uncounted = re.sub(r' count="\d+" uniqueCount="\d+"', "", strings, count=1)
    return uncounted.replace("</sst>", f"{added}</sst>").encode()


def _sheet(sheet: str, table: pl.DataFrame, texts: pl.Enum, first_text: int) -> Iterator[bytes]:
    start, end = sheet.rindex("<row "), sheet.rindex("</sheetData>")
    styles = re.findall(r' s="(\d+)"', sheet[start:end])
    cells = []
    for at, (kind, style) in enumerate(zip(table.dtypes, styles, strict=True)):
        value, is_text = pl.nth(at), kind == pl.String
        if is_text:
            value = value.cast(texts).to_physical().cast(pl.Int64) + first_text
        else:
            value = pl.when(value.is_finite()).then(value)
        # Cells follow each other without gaps, so they need no addresses, and compress far more quickly.
        opening = f'<c s="{style}"' + ' t="s"' * is_text
        cells.append(pl.format(opening + "><v>{}</v></c>", value).fill_null(f'<c s="{style}"/>'))
    yield sheet[:start].encode()
    for done in range(0, table.height, _ROWS_AT_ONCE):
        row = pl.format('<row r="{}">', pl.int_range(pl.len()) + done + 2)
        line, lines = pl.concat_str(row, *cells, pl.lit("</row>")), io.BytesIO()
        table.slice(done, _ROWS_AT_ONCE).select(line).write_csv(
            lines, include_header=False, quote_style="never"
        )
        yield lines.getvalue()
    yield sheet[end:].encode()
