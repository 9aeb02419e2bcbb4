"""Today's network, the next best designs, hedging and greenfield sites, as a reader meets them."""

import openpyxl
import pytest

import scnd
from tests.support import frames, network_of

pytestmark = pytest.mark.slow

ODD = "<b>=1+1"
TABLES = {
    "sites": f"site,role,city,fixed_cost,capacity; P,plant,Metz,0,; {ODD},warehouse,Lyon,1,10; "
    "B,warehouse,Dijon,5,; C,customer,Paris,,",
    "lanes": f"origin,destination,unit_cost; P,{ODD},0; P,B,0; {ODD},C,1; B,C,1",
    "outcomes": "outcome; low; high",
    "demand": "customer,outcome,quantity,shortage_cost; C,low,2,9; C,high,18,9",
    "current_flows": f"origin,destination,quantity; {ODD},C,12",
}


@pytest.mark.usefixtures("questions_here")
def test_the_page_and_the_workbook_give_each_answer(page_of, tmp_path):
    scnd.solve(network_of(TABLES), "exact", solver="highs", alternatives=3).write(tmp_path, report=True)
    page = page_of(tmp_path / "report.html")
    for section, words in {
        "today": ("costs 40.00, so the plan saves 25.00 (62.5 %)", "has a throughput of 12, of at most 10"),
        "changes": ("changes 2 sites, and the source of 1 customer", ODD),
        "alternatives": ("costs 1.00 (6.7 %) more", "all have P."),
        "hedging": ("Hedging is worth 28.00", "expected cost of 43.00"),
    }.items():
        shown = page.inner_text(f"#{section}").replace("\N{NO-BREAK SPACE}", " ")
        assert [each for each in words if each not in shown] == []
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["changed_sources"].values)[1] == ("C", ODD, "B", 10)
    assert ("total", "cost", 40, 15, -25) in list(book["comparison"].values)
    assert [row[0] for row in book["matched_cities"].values][1:] == ["P", ODD, "B", "C"]


def test_the_greenfield_page_has_a_map_and_a_curve(page_of, tmp_path):
    tables = {
        "sites": f"site,role,status,city; {ODD},warehouse,open,Metz; Paris,customer,,Paris; C,customer,,Lyon",
        "demand": "customer,quantity; Paris,2; C,1",
    }
    scnd.greenfield(frames(tables), "1-2").write(tmp_path)
    page = page_of(tmp_path / "report.html")
    assert f"Keep {ODD}." in page.inner_text("#answer")
    assert "near Paris" in page.inner_text("#answer")
    assert "Lanes drawn: 2" in page.inner_text("#network")
    assert "From 1 to 2 sites" in page.inner_text("#curve")
