"""Curves, contradictions, tightened gaps and the page: a study's jobs, run in this process."""

import json
from pathlib import Path

import polars as pl
import pytest

import scnd
from scnd.report.study import sentences
from scnd.report.study.outline import moved_customers
from tests.pipeline.planned import plan
from tests.report.conftest import browser, page_of  # noqa: F401
from tests.support import CASES, ROOT

RULES = ("scenario", "study_solve", "study_baseline", "study_greenfield", "study_database", "table")
PAGES = ("figure", "study_plan", "study_page")
PAGE = Path("results/studies/study-s/report.html")
ODD = "</script><img src=x>&amp;"
# A warehouse costs 10 a year, and a unit 1 for each unit of distance.
NETWORK = {
    "settings": "setting,value|model,supply_chain|discount_rate,0.25|max_warehouses,4",
    "periods": "period|9|10",
    "sites": f"site,role,x,y,fixed_cost|P,plant,5,9,|A,warehouse,0,0,10|{ODD},warehouse,10,0,10|"
    "M,warehouse,4,0,10|a,customer,0,0,|b,customer,10,0,",
    "demand": "customer,quantity|a,3|b,2",
    "rates": "origin,destination,cost_per_distance|plant,warehouse,0|warehouse,customer,1",
    "limits": "limit,measure,site,max|few,open_sites,warehouse,3",
}


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Gives the study's tables."""
    monkeypatch.chdir(tmp_path)

    def call(network, rules=RULES, **study):
        if isinstance(network, dict):
            Path("net").mkdir(exist_ok=True)
            for name, rows in network.items():
                Path(f"net/{name}.csv").write_text(rows.replace("|", "\n"))
            network = "net"
        study = {"input": str(network), "method": "exact", "solver": "highs"} | study
        for job in plan({"experiments": {}, "studies": {"s": study}}, "study-s"):
            if job.rule in rules:
                job.run()
        return {file.stem[8:]: pl.read_parquet(file) for file in Path("results/tables").glob("*.parquet")}

    return call


def limit(column, value):
    return {"changes": [{"table": "limits", "column": column, "set": value}]}


@pytest.mark.slow
def test_a_sweep_gives_a_curve_and_a_page_on_which_names_stay_text(build, page_of):  # noqa: F811
    scenarios = {"count": {"settings": {"warehouses": {"sweep": [1, 2, 4, 5]}}}, ODD: {"close": ODD}}
    curve = build(NETWORK, RULES + PAGES, scenarios=scenarios)["curves"]
    # The second year counts 0.8.
    assert curve["value", "status"].rows() == [
        *[("1", "optimal"), ("2", "optimal")],
        *[("4", "infeasible"), ("5", "infeasible")],
    ]
    assert curve["total", "total_min", "fixed", "transport", "mean_distance"][:2].rows() == [
        pytest.approx((54, 54, 18, 36, 4)),
        pytest.approx((36, 36, 36, 0, 0)),
    ]
    assert "5 is above max_warehouses, 4" in curve["reason"][3]
    assert "no plan" in Path("results/figures/study-s_curve-count.svg").read_text()

    page = page_of(PAGE)
    assert page.locator("img").count() == 0
    assert "count: the least cost, 36.00, is at 2." in page.locator("header").inner_text()
    assert page.locator("#curve-0 .chart .main-svg").count()
    closed = page.locator("#scenario-1")
    assert closed.locator("h2").inner_text() == ODD
    assert f"Close {ODD}.\nCosts 18.00 more (50.0\xa0%). That is proven." in closed.inner_text()
    assert closed.locator("svg text").all_text_contents() == [ODD, "A", "P"]
    assert closed.locator("td").all_inner_texts() == [
        *[ODD, "closes", "open in 9, 10", "closed"],
        *["b", ODD, "A", "100.0 %", "4"],
    ]
    assert "contradicts itself" in page.locator("#scenario-5").inner_text()
    assert "54.00" in page_of(PAGE.parent / closed.locator("a").get_attribute("href")).inner_text("header")


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (limit("min", 4), "4 is above the max, 3"),
        ({"settings": {"min_warehouses": 3, "max_warehouses": 2}}, "3 is above max_warehouses, 2"),
        ({"changes": limit("site", "A")["changes"] + limit("min", 4)["changes"]}, "4 is above the max, 3"),
    ],
)
def test_a_contradiction_is_kept_as_a_reason(build, scenario, reason):
    build(NETWORK, ["scenario"], scenarios={"x": scenario})
    assert (
        reason in json.loads(Path("results/networks/study-s/x/scenario.json").read_bytes())["contradiction"]
    )


def test_a_misspelt_name_is_no_contradiction(build):
    with pytest.raises(scnd.ScndError, match="warehose"):
        build(NETWORK, ["scenario"], scenarios={"x": limit("site", "warehose")})


@pytest.mark.slow
def test_a_study_without_any_plan_has_its_curve_and_page(build):
    scenarios = {"x": limit("min", {"sweep": [4]})}
    tables = build(NETWORK, RULES + PAGES, settings={"warehouses": 0}, scenarios=scenarios)
    assert tables["curves"]["value", "status"].rows() == [("4", "infeasible")]
    assert "no value has a plan" in PAGE.read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "model", ["expansion", "hub_routing", "location_inventory", "production_distribution"]
)
def test_every_model_has_a_page(build, model):
    network, solver = CASES / f"{model}_small", "scip" if model == "location_inventory" else "highs"
    change = {"table": "shipments" if model == "hub_routing" else "demand", "column": "quantity"}
    scenarios = {"less": {"changes": [change | {"scale": {"sweep": [0.5]}}]}}
    build(network, (*RULES, *PAGES[1:]), solver=solver, gap=0.05, tighten=False, scenarios=scenarios)
    page = PAGE.read_text()
    assert page.count('aria-label="Map of the plan"') == 2
    assert f"Multiply quantity in the table {change['table']} by 0.5." in page
    assert len(list(PAGE.parent.glob("plans/*/report.html"))) == 2


@pytest.mark.slow
def test_gaps_tighten_until_a_small_difference_is_decided(build):
    network = ROOT / "resources/networks/supply_chain_example"
    scenarios = {"free": {"settings": {"warehouses": None}}}
    totals = build(network, gap=0.05, settings={"warehouses": 5}, scenarios=scenarios)["totals"]
    assert totals["status", "beyond_gaps"].row(-1) == ("optimal", True)
    assert totals["difference"][-1] == pytest.approx(-1023.6, abs=0.1)
    # The baseline's first run could not have decided that.
    first = json.loads(Path("results/runs/study-s/baseline/exact/summary.json").read_bytes())
    assert first["bound"] < totals["total"][-1]


@pytest.mark.slow
def test_today_is_a_row_and_the_page_has_the_baselines_answers(build):
    network = NETWORK | {"current_flows": "origin,destination,quantity|M,a,3|M,b,2"}
    tables = build(network, (*RULES, *PAGES[1:]), alternatives=2, greenfield={"sites": "1-2"})
    today = {name: table.filter(scenario="today's network") for name, table in tables.items()}
    # M costs 10 and its deliveries 3 * 4 + 2 * 6 a year; the plan costs 36.
    assert today["totals"]["status", "beyond_gaps"].row(0) == ("current", True)
    assert today["totals"]["total", "difference"].row(0) == pytest.approx((61.2, 25.2))
    assert today["costs"].filter(kind="transport")["difference"].item() == pytest.approx(48)
    assert today["sites"].filter(change="opens")["site"].to_list() == ["M"]
    assert today["service"]["mean_distance"].item() == pytest.approx(4.8)
    page = PAGE.read_text()
    assert page.count('aria-label="Map of the plan"') == 2
    assert all(f'id="{section}"' in page for section in ("today", "alternatives"))
    assert 'href="greenfield/report.html"' in page
    placed = json.loads((PAGE.parent / "greenfield/summary.json").read_bytes())
    assert [point["objective"] for point in placed["curve"]] == pytest.approx([2 * 20, 0], abs=1e-3)


def test_a_customer_moves_by_the_share_that_comes_from_other_sites():
    before = {"a": {"A": 3, "B": 1}, "grown": {"A": 1}, "lost": {"B": 1}}
    after = {"a": {"A": 2, "B": 6}, "grown": {"A": 5}}
    assert moved_customers({"sources": before}, {"sources": after}).rows() == [
        ("a", "A (75\xa0%), B (25\xa0%)", "B (75\xa0%), A (25\xa0%)", 0.5, 4),
        ("lost", "B", "not served", 1, 1),
    ]


def test_changes_are_told_in_words():
    change = {"table": "rates", "column": "base_cost", "action": "set", "value": "7"}
    edits = {
        "changes": [change | {"where": {"origin": ["A", "B"], "mode": [""]}}],
        "statuses": {"A": "closed", "B": "open", "C": "closed"},
        "settings": {"plants": None},
    }
    assert list(sentences.changes(edits)) == [
        "Set base_cost in the table rates to 7, where origin is A or B and mode is blank.",
        "Open B.",
        "Close A and C.",
        "Set plants to its default.",
    ]
