"""Workbooks in a planner's own shape give the network that our tables would."""

from datetime import datetime

import pytest

import scnd
from tests.tables.networks import PLANTS, as_rows, places
from tests.tables.saving import assert_same, write_csv, write_workbook

OWN = {
    "Factories": "Factory,x,y; Works,0,0",
    "DCs": "Name,x,y,fixed_cost; North,0,5,10; South,5,0,20",
    "Customers": "Customer,x,y,Quantity; Alden,1,6,100; Brook,6,1,50",
    "rates": "origin,destination,cost_per_distance; plant,warehouse,1; warehouse,customer,2",
}
OURS = {
    "sites": "site,role,x,y,fixed_cost; Works,plant,0,0,; North,warehouse,0,5,10; South,warehouse,5,0,20;"
    "Alden,customer,1,6,; Brook,customer,6,1,",
    "demand": "customer,quantity; Alden,100; Brook,50",
    "rates": OWN["rates"],
}
ORDERS = (
    "Customer,x,y,Order date,Quantity,Origin; Alden,1,6,2026-12-31,1,North;"
    "Alden,1,6,2027-01-03 14:05,2,North;"
    "Brook,6,1,2027-01-04,4,; Alden,1,6,2027-04-01,8,South"
)


@pytest.fixture
def load(tmp_path_factory):
    return lambda tables, **settings: scnd.load(
        write_csv(as_rows(tables), tmp_path_factory.mktemp("input")), settings
    )


@pytest.fixture
def problems(load):
    def of(tables, **settings):
        with pytest.raises(scnd.InputError) as caught:
            load(tables, **settings)
        return caught.value.problems

    return of


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Customers": "name,x,y; Alden,1,6; Brook,6,1", "demand": OURS["demand"]},
        {"Customers": None, "demand": OWN["Customers"]},
        {"Factories": None, "sites": "site,role,x,y; Works,plant,0,0"},
        {"Factories": None, "Customers": None, "demand": OURS["demand"]}
        | {"sites": "site,role,x,y; Works,plant,0,0; Alden,customer,1,6; Brook,customer,6,1"},
        {
            "Customers": None,
            "East": "Kunde,x,y,Tonnen (1000); Alden,1,6,0.1",
            "West": "Client,Livres,x,y; Brook,100,6,1",
            "columns": "theirs,ours,table,factor; East,customers,,; West,customers,,; Kunde,customer,demand,;"
            "Client,site,,; Tonnen,quantity,customers,1000; Livres,quantity,West,0.5",
        },
        {
            "Customers": None,
            "DCs": None,
            "trips": "from,a,b,rent,to,c,d,kg; North,0,5,10,Alden,1,6,100; South,5,0,20,Brook,6,1,50",
            "columns": "theirs,ours,table; trips,customers,; trips,warehouses,; from,site,warehouses;"
            "a,x,warehouses; b,y,warehouses; rent,fixed_cost,warehouses; to,site,customers; c,x,customers;"
            "d,y,customers; kg,quantity,",
        },
        dict.fromkeys(["Factories", "DCs", "Customers"])
        | {
            "sites": "site,role,x,y,fixed_cost,quantity; Works,plant,0,0,,; North,warehouse,0,5,10,;"
            "South,warehouse,5,0,20,; Alden,customer,1,6,,100; Brook,customer,6,1,,50"
        },
    ],
)
def test_own_sheets_give_the_same_network(load, changes):
    network = load(OWN | changes)
    assert_same(network, load(OURS))
    assert network.warnings == ()


@pytest.mark.slow
def test_a_columns_table_may_be_a_sheet_or_a_file_beside_the_workbook(load, tmp_path):
    own = as_rows(OWN | {"Customers": "Customer,x,y,weight; Alden,1,6,100; Brook,6,1,50"})
    columns = as_rows({"columns": "theirs,ours; weight,quantity"})
    assert_same(scnd.load(write_workbook(own | columns, tmp_path / "whole.xlsx")), load(OURS))
    write_workbook(own, write_csv(columns, tmp_path / "folder") / "book.xlsx")
    assert_same(scnd.load(tmp_path / "folder"), load(OURS))


def test_errors_name_the_users_sheet_row_and_column(problems):
    found = problems(
        OWN
        | {
            "DCs": "Name,x,y,Miete; North,0,5,10; South,5,0,lots",
            "Customers": "Customer,x,y,Menge; Alden,1,6,-1; Brook,6,east,5; Total,,,4",
            "columns": "theirs,ours; Miete,fixed_cost; Menge,quantity",
        }
    )
    assert places(found) == [
        *(("Customers.csv", 2, "Menge"), ("Customers.csv", 3, "y"), ("Customers.csv", 4, "Customer")),
        ("DCs.csv", 3, "Miete"),
    ]


def test_notes_beside_a_whole_network_stay_out_of_it(load):
    network = load(PLANTS | {"customers": "name,quantity; Cobb,7", "warehouses": "name,phone; Hall,1"})
    assert_same(network, load(PLANTS))
    assert [each.cause.partition(",")[0] for each in network.warnings] == ["ignored"] * 2


def test_a_customers_sheet_may_have_a_column_for_each_period(load):
    network = load(OWN | {"Customers": "name,x,y,Jan,Feb; Alden,1,6,1,2"})
    assert network.tables["demand"].rows() == [("Alden", "Jan", 1), ("Alden", "Feb", 2)]
    assert network.warnings == ()


@pytest.mark.parametrize(
    ("length", "alden", "brook"),
    [
        ("week", {"2026-W53": 3, "2027-W13": 8}, "2027-W01"),
        ("month", {"2026-12": 1, "2027-01": 2, "2027-04": 8}, "2027-01"),
        ("quarter", {"2026-Q4": 1, "2027-Q1": 2, "2027-Q2": 8}, "2027-Q1"),
        ("year", {"2026": 1, "2027": 10}, "2027"),
        ("all", {"all": 11}, "all"),
    ],
)
def test_order_lines_add_up_by_period(load, tmp_path, length, alden, brook):
    network = load(OWN | {"Customers": ORDERS}, repeated_rows="sum", period_length=length)
    expected = {("Alden", period, quantity) for period, quantity in alden.items()} | {("Brook", brook, 4)}
    assert set(network.tables["demand"].rows()) == expected
    flows = network.tables["current_flows"]
    assert dict(flows.select("period", "quantity").group_by("period").sum().rows()) == alden
    assert set(flows["destination"]) == {"Alden"}
    network.write(tmp_path)
    assert_same(scnd.load(tmp_path), network)


@pytest.mark.slow
def test_current_flows_may_be_stacked_dated_and_scaled(tmp_path):
    tables = as_rows(
        OURS | {"columns": "theirs,ours,table,factor; road,current_flows,,; rail,current_flows,,"}
    )
    tables["columns"].append(["t", "quantity", None, 1000])
    tables["demand"] = [["customer", "period", "quantity"], ["Alden", "Mar 2027", 1105]]
    tables["road"] = [["origin", "destination", "date", "quantity"], ["North", "Alden", "31.03.2027", 5]]
    tables["rail"] = [
        ["origin", "destination", "shipDate", "t"],
        ["North", "Alden", datetime(2027, 3, 1, 9), 1.1],
    ]
    book = write_workbook(tables, tmp_path / "book.xlsx")
    network = scnd.load(book, {"repeated_rows": "sum", "period_length": "quarter"})
    assert network.tables["current_flows"].rows() == [("North", "Alden", "2027-Q1", 1105)]
    assert network.tables["demand"].rows() == [("Alden", "2027-Q1", 1105)]


def test_dates_that_read_two_ways_need_the_setting_or_a_telling_date(load, problems):
    lines = "Customer,x,y,Date,Quantity; Alden,1,6,01/02/2027,1"

    def periods(text, **settings):
        network = load(OWN | {"Customers": text}, period_length="month", **settings)
        return network.tables["demand"]["period"].to_list()

    assert periods(lines, date_order="day_first") == ["2027-02"]
    assert periods(lines + "; Alden,1,6,02/13/2027,1") == ["2027-01", "2027-02"]
    for text, row in ((lines, 2), (lines + "; Alden,1,6,13/03/2027,1; Alden,1,6,soon,1", 4)):
        assert places(problems(OWN | {"Customers": text}, period_length="month")) == [
            ("Customers.csv", row, "Date")
        ]


def test_two_columns_of_dates_are_not_guessed_between(problems):
    lines = "Customer,x,y,Order date,Ship date,Quantity; Alden,1,6,2027-01-31,2027-02-01,1"
    (problem,) = problems(OWN | {"Customers": lines}, period_length="month")
    assert "map one to period" in problem.cause


def test_without_period_length_a_date_is_no_period(load):
    network = load(
        OURS | {"demand": "customer,date,quantity; Alden,2027-01-01,1; Alden,2027-02-01,2"},
        repeated_rows="sum",
    )
    assert network.tables["demand"].rows() == [("Alden", 3)]


def test_a_factor_scales_a_wide_table_and_leaves_no_limit_alone(load):
    network = load(
        OURS
        | {
            "sites": "site,role,x,y,capacity; North,warehouse,0,5,inf; South,warehouse,5,0,2;"
            "Alden,customer,1,6,",
            "rates": "origin,destination,cost_per_distance; warehouse,customer,2",
            "demand": "customer,2027,2028; Alden,1.5,0",
            "columns": "theirs,ours,factor; quantity,quantity,1000; capacity,capacity,1000",
        }
    )
    assert network.tables["demand"]["quantity"].to_list() == [1500, 0]
    assert network.tables["sites"]["capacity"].to_list() == [float("inf"), 2000, None]
    assert network.warnings == ()


@pytest.mark.parametrize("row", ["Name,site,1000", "DCs,warehouses,1000", "Quantity,quantity,0"])
def test_a_factor_must_be_positive_and_for_numbers(problems, row):
    assert places(problems(OWN | {"columns": f"theirs,ours,factor; {row}"})) == [("columns.csv", 2, "factor")]


def test_missing_demand_is_an_error_that_names_the_columns_it_could_be(problems):
    (problem,) = problems(OWN | {"Customers": "name,x,y,Weight; Alden,1,6,100"})
    assert "no quantity column. If it is one of 'Weight'" in problem.cause
    assert places(problems(OURS | {"demand": None})) == [("demand", None, None)]


def test_demand_in_two_places_and_a_slip_in_a_name_get_warnings(load):
    tables = OWN | {"demand": "customer,quantity; Alden,1", "Customers": OWN["Customers"] + "; BROOK.,6,1,5"}
    network = load(tables, repeated_rows="sum")
    assert places(network.warnings) == [("Customers.csv", None, "Quantity"), ("Customers.csv", 4, "Customer")]


def test_beside_a_demand_table_a_numbered_heading_is_no_period(load):
    customers = "name,x,y,Address 1; Alden,1,6,Mill Lane; Brook,6,1,High Street"
    assert_same(load(OWN | {"Customers": customers, "demand": OURS["demand"]}), load(OURS))
