import pytest

from scnd.tables.parsing.periods import evident_order, holes


@pytest.mark.parametrize(
    "ordered",
    [
        ["1", "2", "10"],
        ["2026-12", "2027-01", "2027-02"],
        ["Dec 2026", "January 2027", "Feb 2027"],
        ["Jan", "Feb", "Mar"],
        ["Q1", "Q2", "Q3"],
        ["Q4 2026", "2027-Q1"],
        ["2026-12-31", "2027-01-01"],
        ["week 9", "week 10"],
    ],
)
def test_evident_order(ordered):
    assert evident_order(ordered[::-1]) == ordered


@pytest.mark.parametrize("labels", [["wet", "dry"], ["1", "01"], ["Jan", "Q1"], ["2027-02-30", "2027-03-01"]])
def test_no_evident_order(labels):
    assert evident_order(labels) is None


def test_holes():
    assert holes(["January", "March"]) == [("January", "March")]
    assert holes(["1", "2", "4"]) == [("2", "4")]
    assert holes(["2025", "2030", "2035"]) == []
    assert holes(["2027-01-01", "2027-02-01", "2027-03-01"]) == []
