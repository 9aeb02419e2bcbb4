"""The plan report, in a browser."""

import dataclasses
import functools

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models import MODELS
from scnd.report.plan import land, render_plan
from scnd.report.solved import Solved

NAMES = ["</script><b>", "=1+1", "a|b", "50%_R&D", "&lt;%{x}<!--"]
# Sites that every good plan uses come first.
RENAMED = {
    "supply_chain": ["Poznan", "Berlin", "Paris", "Milan", "Lyon"],
    "expansion": ["Pune plant", "Delhi", "Mumbai", "Chennai", "Kolkata"],
    "location_inventory": ["Memphis DC", "Boston", "Miami", "Dallas", "Denver"],
    "production_distribution": ["Brno plant", "Paris", "Berlin", "Milan", "Lyon"],
    "hub_routing": ["Toledo hub", "Madrid", "Lisbon", "Bilbao", "Seville"],
}
TRACES = "document.getElementById('map').data"


def solved_from(tables):
    network = scnd.load(tables)
    result = scnd.solve(network, gap=0.02, threads=1)
    return Solved(result.summary, result.tables, network.tables, network._arrays)


def example_tables(model):
    return dict(scnd.load(f"resources/networks/{model}_example").tables)


@functools.cache
def example(model):
    """With awkward names."""
    rename = pl.col(pl.String).replace(RENAMED[model], NAMES)
    return solved_from({name: table.with_columns(rename) for name, table in example_tables(model).items()})


def with_sites(solved, sites):
    return dataclasses.replace(solved, network_tables=solved.network_tables | {"sites": sites})


@pytest.fixture
def report(page_of, tmp_path):
    def open_report(solved):
        path = tmp_path / "report.html"
        path.write_text(render_plan(solved), encoding="utf-8")
        page = page_of(path)
        if solved.summary["objective"] is not None:
            page.wait_for_selector("#shown:not(:empty)")
        return page

    return open_report


def rows(page, section, part="tbody"):
    for button in page.locator(f"#{section} button").all():
        if button.inner_text() == "Show all":
            button.click()
    table = page.locator(f"#{section} table").first
    headings, lines = (table.locator(each).all_inner_texts() for each in ("th", f"{part} tr"))
    return [dict(zip(headings, line.split("\t"), strict=True)) for line in lines]


def value(text):
    return float(text.replace(",", ""))


def point_at(page, name):
    x, y = page.evaluate(
        """name => {
            const map = document.getElementById('map'), { xaxis, yaxis } = map._fullLayout;
            const [site] = map.data.flatMap(({ customdata = [], x, y }) => customdata
                .flatMap((index, at) => sites[index].name === name ? { x: x[at], y: y[at] } : []));
            map.scrollIntoView({ block: 'center' });
            const { left, top } = map.getBoundingClientRect();
            return [left + xaxis._offset + xaxis.l2p(site.x), top + yaxis._offset + yaxis.l2p(site.y)];
        }""",
        name,
    )
    page.mouse.move(x, y)
    page.wait_for_selector("#map .hovertext")
    return x, y


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_names_stay_text_and_cost_to_serve_adds_up(model, report):
    solved = example(model)
    page = report(solved)
    assert NAMES[0] in page.inner_text("#answer")
    assert f"{solved.summary['objective']:,.0f}" in page.inner_text("#answer")
    assert page.locator("figure .plot-container").count() == page.locator("figure").count() >= 4
    assert NAMES[0] in page.locator("#map .annotation-text").all_text_contents()
    assert NAMES[0] in page.locator("#limits .ytick").all_text_contents()
    assert set(NAMES[1:]) <= set(page.locator("#serving .ytick").all_text_contents())
    point_at(page, NAMES[0])
    assert page.text_content("#map .hovertext").startswith(NAMES[0])

    served = rows(page, "serving")
    customers = {next(iter(row.values())) for row in served}
    assert set(NAMES[1:]) <= customers
    assert ("Not allocated" in customers) == (model == "supply_chain")  # its example closes a site
    costs = solved.tables["costs"].filter(pl.col("kind") != "sales", pl.col("amount") != 0)
    for kind, amount in costs.group_by("kind").agg(pl.sum("amount")).rows():
        heading = kind.replace("_", " ").capitalize()
        assert sum(value(row[heading]) for row in served) == pytest.approx(amount, abs=len(served) / 2)


@pytest.mark.slow
def test_the_selector_and_a_click_change_the_map(report):
    solved = example("expansion")
    page = report(solved)
    drawings = []
    for period in ("2027", "2030"):
        page.get_by_role("button", name=period).click()
        flows = solved.tables["flows"].filter(period=period).unique(["origin", "destination"])
        opened = solved.tables["open_sites"].filter(period=period).height
        page.get_by_text(f"in period {period}: {opened}. Lanes drawn: {flows.height}.").wait_for()
        lines = page.locator("#map .js-line").evaluate_all("all => all.map(line => line.getAttribute('d'))")
        drawings.append(lines)
    assert drawings[0] != drawings[1]
    page.mouse.click(*point_at(page, NAMES[0]))
    own = flows.filter((pl.col("origin") == NAMES[0]) | (pl.col("destination") == NAMES[0])).height
    page.get_by_text(f"Lanes drawn: {own}. Only those of {NAMES[0]}").wait_for()


@pytest.mark.slow
def test_a_customer_bears_its_share_and_an_idle_site_is_not_allocated(report):
    def frame(columns, *lines):
        return pl.DataFrame(lines, columns.split(), orient="row")

    sites = [("W", "warehouse", "open"), ("idle", "warehouse", "open")]
    tables = {
        "settings": frame("setting value", ("model", "location_inventory")),
        "sites": frame("site role status", *sites, ("A", "customer", None), ("B", "customer", None)),
        "levels": frame("site level capacity fixed_cost", ("W", "1", 40, 100), ("idle", "1", 40, 7)),
        "demand": frame("customer quantity", ("A", 10), ("B", 30)),
        "lanes": frame("origin destination unit_cost", ("W", "A", 5), ("W", "B", 1)),
    }
    page = report(solved_from(tables))
    totals = {row["Customer"]: value(row["Total cost"]) for row in rows(page, "serving")}
    assert totals == {"A": 25 + 50, "B": 75 + 30, "Not allocated": 7}
    assert value(rows(page, "serving", "tfoot")[0]["Total cost"]) == 187
    assert [(row["Limit"], row["Where"]) for row in rows(page, "limits")] == [("Warehouse capacity", "W")]


@pytest.mark.slow
def test_without_coordinates_sites_stand_in_layers(report):
    solved = example("hub_routing")
    page = report(with_sites(solved, solved.network_tables["sites"].select("site", "role")))
    columns = page.evaluate(f"Object.fromEntries({TRACES}.filter(t => t.name).map(t => [t.name, t.x]))")
    assert {name: set(x) for name, x in columns.items()} == {"Terminal": {0, 2}, "Hub": {1}}


@pytest.mark.slow
def test_many_customers_without_coordinates_are_grouped(report, monkeypatch):
    monkeypatch.setattr("scnd.report.plan.layers._MOST_CUSTOMERS", 5)
    solved = example("location_inventory")
    page = report(with_sites(solved, solved.network_tables["sites"].select("site", "role")))
    groups = [text for text in page.locator("#map .annotation-text").all_text_contents() if " of " in text]
    assert sum(int(text.split()[0]) for text in groups) == len(solved.arrays.customers)
    assert "customers are grouped" in page.inner_text("#network")
    page.fill("#find", "Seattle")
    page.press("#find", "Enter")
    page.get_by_text("Lanes drawn: 1. Only those of Seattle.").wait_for()


@pytest.mark.slow
def test_a_plane_has_no_land_and_says_what_it_leaves_out(report, monkeypatch):
    monkeypatch.setattr("scnd.report.plan.map_data.MOST_LANES", 3)
    solved = example("production_distribution")
    sites = solved.network_tables["sites"].select(
        "site", "role", x=pl.when(pl.col("site") != "Vienna").then("longitude"), y="latitude"
    )
    page = report(with_sites(solved, sites))
    assert page.evaluate(f"{TRACES}[0].x") == []
    for words in ("for lack of coordinates: 1 site", "Only the 3 busiest", "Lanes drawn: 3."):
        assert words in page.inner_text("#network")


def test_land_surrounds_a_network_across_the_pacific():
    x = land.unbroken(np.array([139.7, -122.4]))  # Tokyo and San Francisco
    assert x == pytest.approx([139.7, 237.6])
    y = land.mercator(np.array([35.7, 37.8]))
    shore = np.concatenate([np.array(ring) for ring in land.outlines(x, y)], axis=1)
    assert all(
        np.hypot(shore[0] - east, shore[1] - north).min() < 0.5 for east, north in zip(x, y, strict=True)
    )


@pytest.mark.slow
def test_an_infeasible_network_gets_a_short_page(report):
    tables = example_tables("location_inventory")
    solved = solved_from(tables | {"levels": tables["levels"].with_columns(capacity=1.0)})
    page = report(solved)
    assert page.inner_text(".outcome") == "No plan exists"
    assert page.inner_text(".message") == solved.summary["message"]
    assert len(page.content()) < 20_000


@pytest.mark.slow
def test_a_plan_that_does_nothing_has_a_report(report):
    tables = example_tables("expansion")
    tables["demand"] = tables["demand"].with_columns(price=0.01)
    tables["sites"] = tables["sites"].drop("status")
    page = report(solved_from(tables))
    assert "The plan delivers nothing." in page.inner_text("#serving")
