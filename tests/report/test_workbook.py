"""The answer in words, and the workbook that a planner edits."""

import subprocess
import sys

import openpyxl
import polars as pl
import pytest
from python_calamine import CalamineWorkbook

import scnd
from scnd.report import workbook
from scnd.report.answer import headline
from scnd.results.conclude import _FALSE_BOUND
from tests.support import CASES, TINY_EXPANSION, network_of, solve_here, write_csv

NAMES = {"P": "=1+1", "W": "007", "V": "</script><b>", "C": "50%_R&D|x"}
DEPOTS = {
    "settings": "setting,value; model,production_distribution",
    "sites": "site,role,opening_cost; {P},plant,; {W},warehouse,5; {V},warehouse,9; {C},customer,",
    "demand": "customer,quantity; {C},1200.5",
    "lanes": "origin,destination,unit_cost; {P},{W},1; {P},{V},1; {W},{C},1; {V},{C},1",
}
DEPOTS = {name: text.format(**NAMES) for name, text in DEPOTS.items()}


def saved(result, path):
    path.write_bytes(workbook.render_workbook(result._solved()))
    return path


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "scnd", *map(str, arguments)], capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "model", ["expansion", "location_inventory", "hub_routing", "production_distribution"]
)
def test_the_workbook_is_priced_like_the_plan(tmp_path, model):
    network = scnd.load(CASES / f"{model}_small")
    result = solve_here(network)
    check = scnd.check(network, saved(result, tmp_path / "plan.xlsx"))
    assert check.feasible
    assert check.objective == pytest.approx(result.objective, rel=1e-12)


def test_sheets_have_filters_frozen_headings_formats_and_names_as_text(tmp_path):
    book = openpyxl.load_workbook(saved(solve_here(network_of(DEPOTS)), tmp_path / "plan.xlsx"))
    assert book.sheetnames == ["summary", "open_sites", "setups", "production", "flows", "stock", "costs"]
    flows = book["flows"]
    assert (flows.freeze_panes, flows.auto_filter.ref) == ("A2", "A1:E3")
    assert [(cell.value, cell.data_type) for cell in flows[2][:2]] == [("=1+1", "s"), ("007", "s")]
    assert (flows["E2"].value, flows["E2"].number_format) == (1200.5, "#,##0.00")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_every_cell_comes_back_as_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr("scnd.report.sheet_rows._ROWS_AT_ONCE", 2)
    texts = [" a&b ", None, "<r>x</r>", "_x0041_", 'two\nlines, "{}"', "bell\x07", "Łódź"]
    numbers = [0.1 + 0.2, 1e-300, None, -2.5e20, 3, 0, None]
    solved = solve_here(network_of(DEPOTS))._solved()
    solved.tables["odd"] = pl.DataFrame({"text": texts, "number": numbers, "rank": range(7)}, strict=False)
    (tmp_path / "plan.xlsx").write_bytes(workbook.render_workbook(solved))
    cells = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("odd").to_python()
    assert cells[1:] == [
        ["" if cell is None else cell for cell in row] for row in solved.tables["odd"].rows()
    ]


def test_a_table_too_long_for_a_sheet_is_left_out_and_named(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 1)
    book = openpyxl.load_workbook(saved(solve_here(network_of(DEPOTS)), tmp_path / "plan.xlsx"))
    assert "flows" not in book.sheetnames
    assert any("see flows.parquet" in str(row[0].value) for row in book["summary"])


@pytest.mark.slow
def test_an_edited_workbook_is_priced_and_never_overwritten(tmp_path):
    source, out = write_csv(DEPOTS, tmp_path / "in"), tmp_path / "out"
    solved = run("solve", source, "--out", out, "--method", "exact")
    assert "Open 1 of 2 warehouses: 007.\n  Total cost: 2,406.00." in solved.stdout
    assert (out / "report.html").exists()
    book = openpyxl.load_workbook(out / "plan.xlsx")
    for sheet, cell in (("open_sites", "A3"), ("flows", "B2"), ("flows", "A3")):
        book[sheet][cell] = NAMES["V"]
    book.save(out / "plan.xlsx")
    assert scnd.check(source, out / "plan.xlsx").objective == 2410
    assert "To test your edits" in run("check", source, out).stderr
    again = run("solve", source, "--out", out)
    assert (again.returncode, "plan.xlsx, which scnd did not write or you have edited" in again.stderr) == (
        2,
        True,
    )
    assert run("solve", source, "--out", out, "--method", "exact", "--no-report").returncode == 0
    assert (scnd.check(source, out / "plan.xlsx").objective, (out / "report.html").exists()) == (2410, False)


def test_the_answer_says_what_to_open_and_when():
    network = network_of(
        TINY_EXPANSION,
        sites="site,role,opening_cost,capacity,operating_cost; S,supplier,,,; P,plant,1,10,1; "
        "W,public_warehouse,,,1; C,customer,,,",
        periods="period; 1; 2; 3; 4",
        options="site,option,capacity,adding_cost,operating_cost; P,big,10,1,1",
        storage="site,holding_cost; W,2",
        demand="customer,period,quantity,price; C,2,10,10; C,3,20,10",
    )
    answer = headline(solve_here(network)._solved())
    assert answer.decisions == (
        "Period 2: open plant P; hire W.",
        "Period 3: extend P (option big).",
        "Period 4: stop hiring W.",
    )
    assert (answer.total, answer.quality) == ("Total profit: 231.00.", "It is proven that no plan is better.")


@pytest.mark.parametrize(
    ("bound", "gap", "words"),
    [(2403.591, 0.0010012, "save more than a further 2.41 (0.11 %)"), (None, None, "proves no bound")],
)
def test_the_distance_from_best_is_never_understated(bound, gap, words):
    solved = solve_here(network_of(DEPOTS))._solved()
    solved.summary.update(bound=bound, gap=gap)
    assert words in headline(solved).quality


@pytest.mark.parametrize(
    ("method", "ending", "words"),
    [
        ("auto", {"stopped_by": "time_limit"}, "No bound was proven within the time limit"),
        ("exact", {"stopped_by": "interrupt"}, "before the search was interrupted"),
        ("auto", {"stopped_by": "crash"}, "before the search failed"),
        ("auto", {"message": _FALSE_BOUND}, "false and is withdrawn"),
        ("lagrangian", {"stopped_by": "time_limit"}, "This method proves no bound"),
    ],
)
def test_a_missing_bound_is_put_down_to_its_true_cause(method, ending, words):
    solved = solve_here(network_of(TINY_EXPANSION))._solved()
    solved.summary.update(ending, method=method, bound=None, gap=None)
    assert words in headline(solved).quality
