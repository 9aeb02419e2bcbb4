"""A supply chain's cost to serve, answer, workbook and page."""

import openpyxl
import polars as pl
import pytest

import scnd
from scnd.cli.display import print_check
from scnd.report.answer import headline
from tests.models.supply_chain.mixed import mixed_tables
from tests.report.test_plan import TRACES, point_at, value
from tests.support import frames, network_of, solve_here

# A and B share a plant, its material and a hub. B's goods also pass a depot, and are stocked there.
DEEP = {
    "sites": "site,role,status,fixed_cost,closing_cost,handling_cost; S,supplier,,,,; P,plant,open,20,,; "
    "hub,warehouse,open,0,,1; depot,warehouse,open,3,,; Venlo,warehouse,existing,50,7,; "
    "A,customer,,,,; B,customer,,,,",
    "periods": "period; 2027; 2028",
    "bom": "product,material,quantity; box,ore,2; crate,ore,5",
    "supply": "supplier,product,period,price; S,ore,2027,1; S,ore,2028,100",
    "storage": "site,product,holding_cost; depot,crate,2",
    "demand": "customer,product,period,quantity; A,box,2027,10; B,crate,2028,30",
    "lanes": "origin,destination,unit_cost; S,P,1; P,hub,1; hub,depot,2; hub,A,3; depot,B,4",
}
# In a storm Rome's depot is out, Oslo can ship only 15 of the 20 wanted, and none of it from nearby.
STORMY = {
    "sites": "site,role,x,y,fixed_cost,capacity,status; S,supplier,0,0,,,; Rome,warehouse,9,0,5,40,open; "
    "Oslo,warehouse,0,8,1,15,open; Old,warehouse,4,4,90,,existing; Rome,customer,9,0,,,",
    "outcomes": "outcome,probability; calm,0.75; storm,0.25",
    "disruptions": "site,outcome,capacity_share; Rome,storm,0",
    "demand": "customer,outcome,quantity,shortage_cost; Rome,calm,12,10; Rome,storm,20,10",
    "lanes": "origin,destination,mode,unit_cost,emissions,capacity; S,Rome,rail,0,1,8; S,Rome,</b>road,1,3,; "
    "S,Oslo,rail,1,0,; Rome,Rome,van,0,0,; Oslo,Rome,van,2,0,",
    "lane_levels": "origin,mode,level,fixed_cost,capacity,max_count; Oslo,van,truck,1,10,inf",
    "limits": "limit,measure,distance,min,penalty; near,share_within,1,0.5,8",
}
STORMY_COST = 6 + 0.75 * 4 + 0.25 * (15 * 3 + 2 + 5 * 10 + 0.5 * 8)


def solved(base, **changes):
    return solve_here(network_of(base, **changes), solver="highs")


def borne(result):
    """The costs that are not 0, by customer and kind."""
    table = result.tables["cost_to_serve"]
    kinds = result.tables["costs"].filter(pl.col("kind") != "sales")["kind"].unique()
    rows = table.group_by("customer").agg(pl.sum(*kinds)).rows(named=True)
    return {(row["customer"], kind): row[kind] for row in rows for kind in kinds if abs(row[kind]) > 1e-9}


def cells(page, section, table=0):
    rows = page.locator(f"#{section} table").nth(table).locator("tr:not(.units)").all_inner_texts()
    headings, *lines = (row.split("\t") for row in rows)
    return [dict(zip(headings, line, strict=True)) for line in lines]


@pytest.fixture
def report(page_of, tmp_path):
    def open_report(result):
        result.write(tmp_path, report=True)
        page = page_of(tmp_path / "report.html")
        page.wait_for_selector("#shown:not(:empty)")
        return page

    return open_report


def test_costs_follow_goods_through_materials_depots_and_stock():
    result = solved(DEEP)
    assert borne(result) == pytest.approx(
        {
            ("A", "purchases"): 20,
            ("A", "transport"): 20 + 10 + 30,
            ("A", "handling"): 10,
            ("A", "fixed"): 10,
            ("B", "purchases"): 150,
            ("B", "transport"): 150 + 30 + 60 + 120,
            ("B", "handling"): 30,
            ("B", "fixed"): 30 + 6,
            ("B", "holding"): 60,
            (None, "closing"): 7,
        }
    )
    table = result.tables["cost_to_serve"]
    assert table["product", "unit_cost", "note"].rows() == [
        ("box", pytest.approx(10), None),
        ("crate", pytest.approx(21.2), None),
        (None, None, "Not allocated"),
    ]
    assert table["cost"].sum() == pytest.approx(result.objective)


def test_stock_that_is_never_sold_keeps_its_costs():
    storage = "site,product,holding_cost,min_stock; depot,crate,2,5"
    assert {kind: cost for (who, kind), cost in borne(solved(DEEP, storage=storage)).items() if not who} == (
        pytest.approx(
            {"purchases": 25, "transport": 25 + 5 + 10, "handling": 5, "holding": 20, "closing": 7}
            | {"fixed": 40 * 5 / 45}
        )
    )


@pytest.mark.parametrize("exit_from", ["U", "S"])
def test_a_circle_is_borne_by_the_customer_that_it_feeds_or_else_by_nobody(exit_from):
    circle = {
        "sites": "site,role,status,min_throughput; S,supplier,,; U,warehouse,open,; V,warehouse,open,5000; "
        "C,customer,,",
        "demand": "customer,quantity; C,1",
        "lanes": f"origin,destination,unit_cost; S,U,1; U,V,1; V,U,1; {exit_from},C,1",
    }
    expected = {("C", "transport"): 10_002}
    if exit_from == "S":
        expected = {("C", "transport"): 1, (None, "transport"): 10_000}
    assert borne(solved(circle)) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 4, 8, 9, 10])
def test_no_share_is_negative_and_all_add_up_to_the_expected_costs(seed):
    result = solve_here(scnd.load(mixed_tables(seed)), solver="highs", gap=0.2)
    table, costs = result.tables["cost_to_serve"], result.tables["costs"]
    weight = pl.col("probability") if "probability" in costs else 1.0
    for kind, amount in costs.group_by("kind").agg((pl.col("amount") * weight).sum()).rows():
        assert table[kind].sum() == pytest.approx(amount, abs=1e-6)
        assert kind == "closing" or table[kind].min() >= 0


@pytest.mark.slow
def test_with_outcomes_every_figure_is_an_expectation(tmp_path, capsys):
    network = network_of(STORMY)
    result = solve_here(network, solver="highs")
    assert result.objective == pytest.approx(STORMY_COST)
    assert borne(result) == pytest.approx(
        {
            ("Rome", "transport"): 0.75 * 4 + 0.25 * 47,
            ("Rome", "shortage"): 0.25 * 50,
            ("Rome", "fixed"): 0.75 * 5 + 0.25 * 1,
            (None, "fixed"): 0.25 * 5 + 0.75 * 1,
            (None, "penalties"): 0.25 * 4,
        }
    )
    assert headline(result._solved()).lines[:-1] == (
        "Close Old.",
        "Open 2 of 2 possible new warehouses: Rome and Oslo.",
        "Use supplier S.",
        "Leave an expected 1.25 units of demand (8.9 %) unmet, at Rome.",
        "Break the limit 'near': 0 % against a min of 50 % (outcome storm). The expected penalty is 1.00.",
        "Expected cost: 34.25.",
    )
    result.write(tmp_path, report=True)
    summary = dict(openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"].values)
    assert (summary["fixed"], summary["shortage"]) == pytest.approx((6, 12.5))
    print_check(scnd.check(network, tmp_path / "plan.xlsx"), network.model)
    printed = dict(line.strip().rsplit(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert (printed["fixed"], printed["shortage"], printed["expected cost"]) == ("6.00", "12.50", "34.25")


@pytest.mark.slow
def test_the_page_weighs_outcomes_and_tells_a_customer_from_its_namesake(report):
    page = report(solved(STORMY))
    assert "Expected cost\n34.25" in page.inner_text("header")
    assert "Expected costs come to 34.25" in page.inner_text("#costs")
    assert [value(row["Cost"]) for row in cells(page, "outcomes")] == [10, 107, 34.25]
    assert value(cells(page, "serving")[-1]["Total cost"]) == 34.25
    assert "Expected emissions come to 15" in page.inner_text("#emissions")
    assert [(row["Site"], row["Decision"], row["Used"]) for row in cells(page, "sites")] == [
        ("S", "Use", ""),
        ("Rome", "Open", "30.0 %"),
        ("Oslo", "Open", "25.0 %"),
        ("Old", "Close", ""),
    ]
    assert [row["Where"] for row in cells(page, "limits")] == ["Oslo, in outcome storm"]
    assert [list(row.values()) for row in cells(page, "own-limits")] == [
        ["near", "share within", "storm", "0 %", "50 %", "Broken", "1"]
    ]
    (truck,) = (row for row in cells(page, "transport", 1) if row["Level"] == "truck")
    assert (value(truck["Count"]), truck["Filled"]) == (0.5, "75.0 %")
    assert value(cells(page, "service")[0]["Unmet"]) == 1.25

    hovers = page.evaluate(
        f"Object.fromEntries({TRACES}.filter(t => t.name).map(t => [t.name, t.hovertext]))"
    )
    assert (
        "Receives 12.75 units in one period<br>· 9 from Rome by van<br>· 3.75 from Oslo by van"
        in hovers["Customer"][0]
    )
    assert "· 6 from S by rail<br>· 3 from S by &lt;/b&gt;road" in hovers["Warehouse"][0]
    assert page.locator("#map .annotation-text").all_text_contents().count("Rome") == 1
    point_at(page, "Old")
    assert page.text_content("#map .hovertext") == "OldWarehouseStands todayClosed"


@pytest.mark.slow
def test_an_unused_candidate_does_not_cover_the_customer_of_its_name(report):
    towns = {
        "sites": "site,role,x,y,fixed_cost; A,warehouse,0,0,1; B,warehouse,3,4,99; B,customer,3,4,",
        "demand": "customer,quantity; B,2",
        "rates": "origin,destination,cost_per_distance; warehouse,customer,1",
    }
    page = report(solved(towns))
    point_at(page, "B")
    assert page.text_content("#map .hovertext") == (
        "BCustomerReceives 2 units in one period· 2 from ACost to serve: 5.5 a unit"
        "The warehouse here is not open"
    )


@pytest.mark.slow
def test_without_coordinates_each_depth_is_a_layer(report):
    page = report(solved(DEEP))
    sites = page.evaluate("JSON.parse(document.getElementById('map-data').textContent).sites")
    layers = {site["name"]: site["x"] for site in sites}
    assert layers == {"S": 0, "P": 1, "hub": 2, "Venlo": 2, "depot": 3, "A": 4, "B": 4}
    assert [(row["Customer"], row["Product"]) for row in cells(page, "serving", 1)] == [
        ("B", "crate"),
        ("A", "box"),
    ]


@pytest.mark.slow
def test_a_circle_and_a_sale_have_a_page(report):
    circle = {
        "sites": "site,role,status,min_throughput,closing_cost; S,supplier,,,; U,warehouse,open,,; "
        "V,warehouse,open,5,; sold,warehouse,existing,,-12; C,customer,,,",
        "demand": "customer,quantity; C,1",
        "lanes": "origin,destination,unit_cost; S,U,1; U,V,1; V,U,1; U,C,1",
    }
    page = report(solved(circle))
    assert "Costs come to 0 in one period, led by transport at 100" in page.inner_text("#costs")
    assert "Lanes drawn: 4." in page.inner_text("#shown")


def test_the_answer_says_what_changes_against_today_and_when():
    growing = {
        "sites": "site,role,status,opening_cost; Venlo,warehouse,existing,; Lyon,warehouse,existing,; "
        "Graz,warehouse,,1; idle,warehouse,existing,; A,customer,,; B,customer,,; C,customer,,",
        "periods": "period; 2027; 2028",
        "levels": "site,level,capacity,fixed_cost; Lyon,small,10,1; Lyon,large,20,5; Venlo,*,,2; Graz,*,,1",
        "demand": "customer,period,quantity; A,2027,5; B,2027,5; B,2028,15; C,2028,1",
        "lanes": "origin,destination; Venlo,A; Lyon,B; Graz,C",
    }
    assert headline(solved(growing)._solved()).decisions == (
        "Keep Lyon open.",
        "Close Venlo in 2028.",
        "Open warehouse Graz in 2028.",
        "Change Lyon from level small to large in 2028.",
        "Leave idle unused.",
    )
    again = frames({"demand": "customer,period,quantity; A,1,5; A,3,5", "periods": "period; 1; 2; 3"})
    network = scnd.load(frames(growing) | again, {"site_changes": "any"})
    assert headline(solve_here(network, solver="highs")._solved()).decisions[:3] == (
        "Close Lyon in period 1.",
        "Close Venlo in period 2.",
        "Reopen warehouse Venlo in period 3.",
    )


@pytest.mark.slow
def test_a_price_makes_it_a_profit_everywhere(report, capsys):
    demand = "customer,product,period,quantity,price; A,box,2027,10,50; B,crate,2028,30,30"
    network = network_of(DEEP, demand=demand)
    result = solve_here(network, solver="highs")
    assert result.tables["cost_to_serve"]["margin"].to_list() == pytest.approx([400, 264, -7])
    assert "Total profit\n657.00" in report(result).inner_text("header")
    print_check(scnd.check(network, result), network.model)
    assert capsys.readouterr().out.split()[-2:] == ["profit", "657.00"]
    unproven = result._solved()
    unproven.summary.update(bound=660, gap=3 / 657)
    assert "no plan can earn more" in headline(unproven).quality
