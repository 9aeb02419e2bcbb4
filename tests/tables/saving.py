"""Writes tables, given as lists of rows, the way that people and their programs save them."""

import csv
import datetime
import io
from dataclasses import asdict

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text


def write_csv(tables, folder, separator=",", encoding="utf-8", newline="\n", quoting=csv.QUOTE_MINIMAL):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        content = io.StringIO()
        csv.writer(content, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
        (folder / f"{name}.csv").write_bytes(content.getvalue().encode(encoding))
    return folder


def write_workbook(tables, path, merged=()):
    """`merged` holds a sheet's name, a top row, a bottom row and a column, counted from 0."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](tables, path, merged)
    return path


def _xlsx(tables, path, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for name, top, bottom, column in merged:
        book[name].merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    book.save(path)


def _xls(tables, path, merged):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="mmm-yy")
    for name, rows in tables.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(i).set_cell_error(j, "#N/A!")
                elif cell is not None:
                    sheet.write(i, j, cell, *[as_date] * isinstance(cell, datetime.date))
        for _, top, bottom, column in (each for each in merged if each[0] == name):
            sheet.write_merge(top, bottom, column, column, rows[top][column])
    book.save(path)


def _ods(tables, path, merged):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(name, top, column): bottom - top + 1 for name, top, bottom, column in merged}
    for name, rows in tables.items():
        sheet = table.Table(name=name)
        for i, row in enumerate(rows):
            line = table.TableRow()
            for j, cell in enumerate(row or [None]):
                line.addElement(_ods_cell(cell, spans.get((name, i, j), 1)))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _ods_cell(cell, span):
    if cell is None:
        return table.TableCell()
    if isinstance(cell, datetime.date):
        traits = {"valuetype": "date", "datevalue": cell.isoformat()}
    elif cell == "#N/A":
        traits = {"valuetype": "string", "stringvalue": "", "formula": "of:=NA()"}
    else:
        traits = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
    element = table.TableCell(numberrowsspanned=span, **traits)
    element.addElement(text.P(text=str(cell)))
    return element


def assert_same(network, other):
    np.testing.assert_equal(asdict(network._arrays), asdict(other._arrays))
