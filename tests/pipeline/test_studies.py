"""A user's own study, through the real Snakemake."""

import re

import polars as pl
import pytest
import xlsxwriter

pytestmark = pytest.mark.slow

AWKWARD = '=../it\'s {a} "b" $(touch made); --'
SHEETS = {
    "settings": [("setting", "value"), ("model", "production_distribution")],
    "sites": [
        ("site", "role", "x", "y", "opening_cost"),
        ("P", "plant", 0, 0, None),
        ("010", "warehouse", 3, 4, 10),
        ("8", "warehouse", 6, 8, 30),
        ("007", "customer", 0, 0, None),
    ],
    "periods": [("period",), (1,), (2,), (3,)],
    "demand": [("customer", "quantity"), ("007", 10)],
    "lanes": [
        ("origin", "destination", "unit_cost"),
        ("P", "010", 0),
        ("P", "8", 0),
        ("010", "007", 1),
        ("8", "007", 2),
    ],
}
CONFIG = """
studies:
  fridges_and_washers: false
  pet_food: false
  Köln's $x:
    input: my net.xlsx
    method: exact
    gap: 0
    scenarios:
      peak:
        changes:
          - {table: demand, column: quantity, where: {customer: 007, period: 3}, scale: 2}
      '=../it''s {a} "b" $(touch made); --': {close: 010}
      nowhere: {settings: {max_warehouses: 0}}
"""


@pytest.fixture
def run(tmp_path, snakemake):
    with xlsxwriter.Workbook(tmp_path / "my net.xlsx") as workbook:
        for name, rows in SHEETS.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)

    def call(config, *arguments):
        (tmp_path / "mine.yaml").write_text(config, encoding="utf-8")
        return snakemake(tmp_path, "studies", *arguments, "--configfile", tmp_path / "mine.yaml")

    return call


def planned(outcome):
    assert outcome.returncode == 0, outcome.stdout
    return dict(re.findall(r"^(?:study_)?(scenario|solve|table) +(\d+)$", outcome.stdout, re.MULTILINE))


def test_scenarios_are_compared_and_changes_rerun_only_what_depends_on_them(tmp_path, run):
    assert planned(run(CONFIG)) == {"scenario": "4", "solve": "4", "table": "4"}
    assert not (tmp_path / "made").exists()

    def table(name):
        (file,) = tmp_path.glob(f"results/tables/study-Koln_s_x-*_{name}.parquet")
        return pl.read_parquet(file)

    assert table("totals")["scenario", "status", "total", "difference", "beyond_gaps"].rows() == [
        ("baseline", "optimal", 40, None, None),
        (AWKWARD, "optimal", 90, 50, True),
        ("nowhere", "infeasible", None, None, None),
        ("peak", "optimal", 50, 10, True),
    ]
    assert table("totals")["reason"][2].startswith("No plan exists")
    costs = table("costs").filter(pl.col("difference") != 0, scenario=AWKWARD)
    assert sorted(costs["difference"]) == [20, 30]
    assert table("sites")["change", "site"].rows() == [
        ("closes", "010"),
        ("opens", "8"),
        ("infeasible", None),
        ("none", None),
    ]
    assert table("service")["demand", "served_percent", "mean_distance"].rows() == [
        (30, 100, 5),
        (30, 100, 10),
        (30, None, None),
        (40, 100, 5),
    ]

    assert planned(run(CONFIG.replace("scale: 2", "scale: 3"), "-n")) == {
        "scenario": "1",
        "solve": "1",
        "table": "4",
    }
    with (tmp_path / "my net.xlsx").open("ab") as workbook:
        workbook.write(b"\0")
    assert planned(run(CONFIG, "-n")) == {"scenario": "4", "solve": "4", "table": "4"}


def test_an_unknown_site_is_named_with_its_scenario(run):
    outcome = run(CONFIG.replace("close: 010", "close: 0100"))
    assert outcome.returncode != 0
    assert f"{AWKWARD!r}: close: the input has no site '0100'" in outcome.stdout
    assert "Traceback" not in outcome.stdout
