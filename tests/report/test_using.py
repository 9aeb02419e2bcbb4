"""The page as its reader uses it: searching, choosing, sorting, printing and swiping."""

import dataclasses
import re
from importlib import import_module

import polars as pl
import pytest

from scnd.models import MODELS
from scnd.report.plan import render_plan
from scnd.report.plan.limits import limits_section
from scnd.report.plan.map_data import network_map
from scnd.report.plan.models import location_inventory
from scnd.report.plan.ruler import Ruler
from scnd.report.plan.service import service_section
from scnd.report.plan.written import plan_of
from tests.report.test_plan import example, point_at, rows, value
from tests.support import network_of, solve_here

LONG = [f"Northern Wholesale Grocers, depot {at} of the Greater Manchester Region" for at in (1, 2)]
FILLERS = [f"shop {at}" for at in range(20)]
# The customer Town is in the city of its warehouse.
TOWNS = {
    "settings": "setting,value; model,location_inventory; horizon,52; max_warehouses,2",
    "sites": "site,role,x,y; West,warehouse,0,0; East,warehouse,100,0; Town,customer,0,0; "
    f'"{LONG[0]}",customer,30,40; "{LONG[1]}",customer,100,25; '
    + "; ".join(f"{name},customer,{80 + at},-10" for at, name in enumerate(FILLERS)),
    "levels": "site,level,fixed_cost; West,1,520; East,1,0",
    "demand": f'customer,product,quantity; Town,tea,10; Town,rice,20; "{LONG[0]}",tea,10; "{LONG[1]}",rice,5;'
    + ";".join(f" {name},rice,1" for name in FILLERS),
    "rates": "origin_role,destination_role,cost_per_distance; warehouse,customer,1",
}


@pytest.fixture(scope="module")
def towns():
    return dataclasses.replace(solve_here(network_of(TOWNS))._solved(), name="<b>Towns")


@pytest.fixture
def report(page_of, tmp_path):
    def open_report(solved, **device):
        (tmp_path / "report.html").write_text(render_plan(solved), encoding="utf-8")
        page = page_of(tmp_path / "report.html", **device)
        page.wait_for_selector("#shown:not(:empty)")
        return page

    return open_report


def view_of(solved):
    shown = import_module(f"scnd.report.plan.models.{solved.summary['model']}")
    return shown.view(solved.arrays, plan_of(solved), solved.tables, Ruler.of(solved.network_tables))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_the_map_and_the_bands_add_up_to_the_plan(model):
    solved = example(model)
    view = view_of(solved)
    drawn = network_map(solved.network_tables["sites"], view, everything=True)
    costs = solved.tables["costs"].filter(pl.col("kind").is_in(["transport", "lanes"]))
    assert sum(sum(lane[4]) for lane in drawn["lanes"]) == pytest.approx(costs["amount"].sum(), rel=1e-4)
    assert all(lane[5] is not None for lane in drawn["lanes"])
    for _, _, units, _, _, _, parts in drawn["lanes"] if drawn["products"] else ():
        assert sum(sum(part[1]) for part in parts) == pytest.approx(sum(units), rel=1e-4)
    served = [site["served"][0] for site in drawn["sites"] if "served" in site]
    (bands,) = (section.tables[-1] for section in view.sections if section.id == "service")
    assert sum(value(row[2]) for row in bands.rows) == pytest.approx(sum(served), abs=len(bands.rows))
    assert bands.units[0] == "km"


@pytest.mark.slow
def test_distances_are_those_that_the_rates_price():
    solved = example("location_inventory")
    rates = solved.network_tables["rates"].select("product", "cost_per_distance")
    flows = view_of(solved).flows.join(rates, "product")
    priced = flows["quantity"] * flows["distance"] * flows["cost_per_distance"]
    assert flows.height == 30
    assert priced.to_list() == pytest.approx(flows["cost"].to_list())


def test_a_band_includes_its_end_and_unknown_distances_stand_apart():
    deliveries = {"destination": list("ABCD"), "quantity": [1, 2, 3, 4], "distance": [0.0, 10, 45, None]}
    section = service_section(pl.DataFrame(deliveries), "mi", "in one period")
    assert [(row[0], row[2], row[4]) for row in section.tables[0].rows] == [
        ("0 to 10", "3", "30.0 %"),
        *((f"{low} to {low + 10}", "0", "30.0 %") for low in (10, 20, 30)),
        ("40 to 50", "3", "60.0 %"),
        ("Unknown", "4", ""),
    ]
    assert "25.83 mi, and the longest is 45 mi. That leaves out the 40 %" in section.lead


@pytest.mark.slow
def test_a_limit_on_sites_is_named_with_its_value(towns):
    view = location_inventory.view(towns.arrays, plan_of(towns), towns.tables)
    assert limits_section(view).lead.endswith("1 limit: the maximum of 2 open warehouses.")


@pytest.mark.slow
def test_a_map_of_only_what_is_drawn_has_lanes_to_groups(towns, monkeypatch):
    monkeypatch.setattr("scnd.report.plan.layers._MOST_CUSTOMERS", 5)
    drawn = network_map(towns.network_tables["sites"].select("site", "role"), view_of(towns))
    assert all("x" in site for site in drawn["sites"])
    assert {drawn["sites"][lane[1]]["name"]: lane[2] for lane in drawn["lanes"]} == {
        "2 customers of West": [40 * 52],
        "21 customers of East": [25 * 52],
    }


@pytest.mark.slow
def test_a_site_is_found_chosen_and_linked_with_the_tables(towns, report):
    page = report(towns)
    assert page.title() == page.inner_text("h1") == "Warehouse and inventory plan: <b>Towns"
    for name in ("West", "Town"):  # both can be clicked, though they share a place
        page.mouse.click(*point_at(page, name))
        page.get_by_text(f"Only those of {name}.").wait_for()
        page.wait_for_timeout(350)  # or the next click would make a double click
    assert "Receives 1,560 units over 52 time units (30 per time unit)" in page.inner_text("#details")
    assert "Cost to serve: 390, or 0.25 a unit" in page.inner_text("#details")

    page.fill("#find", "  DEPOT 1 ")
    page.press("#find", "Enter")
    assert page.inner_text("#details h3") == LONG[0]
    assert page.locator("#details tbody tr").all_inner_texts() == [
        "West\t520\t26,000\t50",
        "tea\t520\t26,000",
    ]

    page.fill("#serving input", "shop 19 ")
    page.click("#serving tbody a")
    page.get_by_text("Only those of shop 19.").wait_for()
    page.fill("#serving input", "")
    page.click("#details .links a")
    assert page.locator("#serving tbody tr").first.inner_text().startswith("shop 19\t52\t")
    assert page.locator("#serving .chosen").is_visible()

    page.get_by_role("button", name="All sites").click()
    page.select_option("#product", label="tea")
    page.get_by_text("Lanes of tea drawn: 2.").wait_for()
    assert "deliver 1,040 units of tea" in page.inner_text("#details")
    page.select_option("#measure", "cost")
    page.locator("#shades").get_by_text("0.25").wait_for()

    for names in ("#serving .ytick", "#map .annotation-text"):
        cut = [text for text in page.locator(names).all_text_contents() if "…" in text]
        assert sorted(re.findall(r"depot \d", "".join(cut))) == ["depot 1", "depot 2"]
    page.locator("#serving th button").nth(1).press("Enter")
    assert rows(page, "serving")[0]["Customer"] == "Town"


@pytest.mark.slow
def test_on_a4_charts_are_whole_and_tables_have_their_rows(towns, report):
    page = report(towns)
    page.evaluate(
        "addEventListener('beforeprint', () => window.printed = document.querySelector('#serving').innerText)"
    )
    page.pdf(format="A4")
    assert all(f"{name}\t" in page.evaluate("printed") for name in (*LONG, *FILLERS))
    assert page.locator("#serving tbody tr").count() == 10
    # A PDF cannot be measured, so the page is laid out for print, as wide as A4 between margins of an inch.
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 602, "height": 900})
    edges = page.locator(".main-svg, .annotation-text, .xtick, .legend, table").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().right)"
    )
    assert 590 < max(edges) <= 602.5


@pytest.mark.slow
def test_on_a_phone_a_swipe_scrolls_and_a_tap_chooses(towns, report):
    page = report(towns, viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.touchscreen.tap(*point_at(page, "West"))
    page.get_by_text("Only those of West.").wait_for()
    touch = page.context.new_cdp_session(page)
    for drawing in ("#map", "#costs .chart"):
        page.locator(drawing).evaluate("each => each.scrollIntoView({ block: 'center' })")
        before = page.evaluate("scrollY")
        for kind, y in (("touchStart", 410), ("touchMove", 380), ("touchMove", 300), ("touchMove", 250)):
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 220, "y": y}]})
        page.wait_for_function("before => scrollY > before + 80", arg=before, timeout=5000)
        touch.send("Input.dispatchTouchEvent", {"type": "touchCancel", "touchPoints": []})
