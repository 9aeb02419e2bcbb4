"""Workbooks as programs write them: uncalculated, partly hidden, oddly packed, or no workbooks at all."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table

import scnd
from tests.support import network_of
from tests.tables.networks import PLANTS, as_rows, places
from tests.tables.saving import assert_same, write_csv, write_workbook

ROWS = as_rows(PLANTS)


def problems(source):
    with pytest.raises(scnd.InputError) as caught:
        scnd.load(source)
    return caught.value.problems


def xlsx_with(path, *results):
    """The lanes' first costs are formulas with these saved results."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in ROWS.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 2, "=2-1", None, result)
    return path


def xls_book(tables):
    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    return book


def repack(path, rename=str, edit=bytes):
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            archive.writestr(rename(name), edit(content))
    return path


@pytest.mark.parametrize("cell", [b"><f>2-1</f><v>0</v>", b' t="str"><f>2-1</f><v></v>'])
def test_an_uncalculated_formula_in_xlsx(tmp_path, cell):
    path = xlsx_with(tmp_path / "a.xlsx", 1)
    [problem] = problems(repack(path, edit=lambda xml: xml.replace(b"><f>2-1</f><v>1</v>", cell)))
    assert (problem.row, problem.column, "no saved value" in problem.cause) == (2, "unit_cost", True)


def test_a_calculated_zero_is_read(tmp_path):
    path = repack(xlsx_with(tmp_path / "a.xlsx", 0), edit=lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert scnd.load(path).warnings == ()
    assert places(scnd.load(xlsx_with(path, 1, 0)).warnings) == [("sheet lanes", 3, "unit_cost")]


def test_an_uncalculated_formula_in_xls(tmp_path):
    for name, formula in (("uncalculated", "2-1"), ("blank", 'IF(1>2;1;"")')):
        book = xls_book(ROWS)
        book.get_sheet("sites").write(3, 2, xlwt.Formula(formula))
        book.save(tmp_path / f"{name}.xls")
    [problem] = problems(tmp_path / "uncalculated.xls")
    assert (problem.row, "no saved value" in problem.cause) == (4, True)
    assert_same(scnd.load(tmp_path / "blank.xls"), network_of(PLANTS))


def hide_in_xlsx(path):
    book = openpyxl.load_workbook(write_workbook(ROWS, path))
    book["demand"].row_dimensions[3].hidden = book["sites"].row_dimensions[9].hidden = True
    book["lanes"].column_dimensions["C"].hidden = book["lanes"].column_dimensions["F"].hidden = True
    book["sites"].sheet_state = "hidden"
    book.save(path)


def hide_in_xls(path):
    book = xls_book(ROWS)
    book.get_sheet("demand").row(2).hidden = book.get_sheet("lanes").col(2).hidden = True
    book.get_sheet("sites").visibility = 1
    book.save(path)


def hide_in_ods(path):
    book = opendocument.load(write_workbook(ROWS, path))
    _, sites, demand, lanes = book.spreadsheet.getElementsByType(table.Table)
    demand.getElementsByType(table.TableRow)[2].setAttribute("visibility", "filter")
    first = lanes.firstChild
    lanes.insertBefore(table.TableColumn(numbercolumnsrepeated=2), first)
    lanes.insertBefore(table.TableColumn(visibility="collapse"), first)
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    sites.setAttribute("stylename", "hidden")
    book.save(str(path))


@pytest.mark.parametrize(
    ("ending", "hide"), [("xlsx", hide_in_xlsx), ("xls", hide_in_xls), ("ods", hide_in_ods)]
)
def test_what_is_hidden_counts_with_a_warning(tmp_path, ending, hide):
    hide(tmp_path / f"a.{ending}")
    network = scnd.load(tmp_path / f"a.{ending}")
    assert_same(network, network_of(PLANTS))
    assert places(network.warnings) == [
        ("sheet sites", None, None),
        ("sheet demand", 3, None),
        ("sheet lanes", None, "unit_cost"),
    ]
    assert all("hidden" in warning.cause for warning in network.warnings)


@pytest.mark.parametrize("rename", [lambda name: name.replace("/", "\\"), str.upper, str.title])
def test_entries_named_in_another_way(tmp_path, rename):
    assert_same(scnd.load(repack(xlsx_with(tmp_path / "a.xlsx"), rename)), network_of(PLANTS))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_text_or_a_web_page_named_xls(tmp_path, encoding):
    export = write_csv(as_rows(PLANTS | {"demand": None}), tmp_path) / "demand.xls"
    export.write_text("customer\tquantity\nAlden\t100\nBrook\t50\n", encoding)
    assert_same(scnd.load(tmp_path), network_of(PLANTS))
    assert "give a folder" in problems(export)[0].cause
    export.write_text("\n<html><table><tr><td>customer</td></tr></table></html>", encoding)
    for source in (tmp_path, export):
        assert "web page (HTML), not a workbook; open it" in problems(source)[0].cause


def test_a_workbook_in_a_folder_may_hold_several_tables(tmp_path):
    write_csv({"demand": ROWS["demand"], "columns": [["theirs", "ours"], ["Freight", "lanes"]]}, tmp_path)
    sheets = {"Km": [["km"]], "Freight": ROWS["lanes"], "sites": ROWS["sites"], "settings": ROWS["settings"]}
    write_workbook(sheets | {"demand": ROWS["demand"][:2]}, tmp_path / "haulage.xlsx")
    network = scnd.load(tmp_path)
    assert_same(network, network_of(PLANTS))
    assert {each.table for each in network.warnings} == {
        "haulage.xlsx, sheet Km",
        "haulage.xlsx, sheet demand",
    }


def test_a_copy_of_a_whole_network_in_the_folder_is_ignored(tmp_path):
    old = ROWS | {"production": [["site", "unit_cost"], ["North", 1]]}
    write_workbook(old, write_csv(ROWS, tmp_path) / "last year.xlsx")
    network = scnd.load(tmp_path)
    assert_same(network, network_of(PLANTS))
    assert places(network.warnings) == [("last year.xlsx", None, None)]
