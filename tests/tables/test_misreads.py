"""What would give a wrong plan in silence gets an error or a warning, and its innocent likeness gets none."""

import pytest

import scnd
from scnd.cli.display import print_check
from scnd.tables.spelling import did_you_mean
from tests.support import TINY_EXPANSION, frames, network_of, problems_of
from tests.tables.networks import DEPOTS, HUBS, PLANTS, places

BY_PRODUCT = "customer,product,quantity"


@pytest.mark.parametrize(
    ("base", "table", "text", "row", "column"),
    [
        (PLANTS, "demand", "customer,quantity; Alden,; Brook,5", 2, "quantity"),
        (PLANTS, "demand", "customer,Jan,Feb; Alden,1,2; Brook,5,", 3, "Feb"),
        (PLANTS, "demand", "customer,quantity", 2, None),
        (DEPOTS, "demand", f"{BY_PRODUCT}; Alden,*,; Alden,nuts,5; Brook,bolts,1", 2, "quantity"),
        (HUBS, "shipments", "origin,destination,quantity; a,b,5; a,c,", 3, "quantity"),
        (TINY_EXPANSION, "demand", "customer,quantity,price; C,,1", 2, "quantity"),
        (PLANTS, "lanes", PLANTS["lanes"].replace("5", ""), 3, "unit_cost"),
        (PLANTS, "sites", PLANTS["sites"].replace("100", "", 1), 2, "opening_cost"),
        (PLANTS, "production", "site,unit_cost; North,3; South,", 3, "unit_cost"),
        (DEPOTS, "levels", "site,level,fixed_cost; North,one,; South,one,9", 2, "fixed_cost"),
        (HUBS, "lanes", "origin,destination,time; a,H,1; H,b,; H,c,2", 3, "time"),
        (TINY_EXPANSION, "supply", "supplier,material,period,price; S,m,1,2; S,m,2,", 3, "price"),
    ],
)
def test_a_blank_that_counts_as_zero(base, table, text, row, column):
    [warning] = network_of(base, **{table: text}).warnings
    assert (places([warning]), "blank" in warning.cause) == ([(table, row, column)], True)


def test_a_blank_among_quantities_that_add_up():
    network = network_of(PLANTS, {"repeated_rows": "sum"}, demand="customer,quantity; Alden,4; Alden,")
    assert places(network.warnings) == [("demand", 3, "quantity")]


def test_blanks_that_take_a_value_from_elsewhere_get_no_warning():
    for demand in ("C,*,5,10; C,2,,12", "C,*,,10; C,2,5,"):
        assert not network_of(TINY_EXPANSION, demand=f"customer,period,quantity,price; {demand}").warnings
    assert not network_of(PLANTS, production="site,unit_cost; North,; South,").warnings
    assert not network_of(
        PLANTS,
        sites="site,role,x,y; North,plant,0,0; South,plant,1,0; Alden,customer,2,2; Brook,customer,3,1",
        rates="origin_role,destination_role,cost_per_distance; plant,customer,1",
        lanes=PLANTS["lanes"].replace("5", ""),
    ).warnings


@pytest.mark.parametrize("base", [PLANTS, DEPOTS])
@pytest.mark.parametrize("label", ["Result", "All", "(All)", "Alden - subtotal", "Tools Total", "Ergebnis"])
def test_a_subtotal_is_refused(base, label):
    rows = f"Alden,nuts,60; Alden,bolts,40; Alden,{label},100; Brook,{label},30; Brook,nuts,30"
    found = problems_of(base, demand=f"{BY_PRODUCT}; {rows}")
    assert [(each.row, "totals" in each.cause) for each in found] == [(4, True), (5, True)]
    network_of(base, demand=f"{BY_PRODUCT}; {rows}", products=f"product; nuts; bolts; {label}")


@pytest.mark.parametrize(
    ("base", "table", "text", "place"),
    [
        (
            PLANTS,
            "demand",
            f"{BY_PRODUCT}; Alden,a,1; Alden,b,2; Alden,ab - subtotal,3; Alden,c,4",
            (4, "product"),
        ),
        (PLANTS, "demand", f"{BY_PRODUCT}; Alden,a,1; Alden,b,2; Alden Result,,3", (4, "customer")),
        (
            PLANTS,
            "demand",
            "customer,product,Jan,Feb; Alden,a,1,2; Alden,b,3,4; Alden,All,4,6",
            (4, "product"),
        ),
        (PLANTS, "demand", "customer,Jan,Feb,All; Alden,1,2,3; Brook,3,4,7", (2, "All")),
        (HUBS, "shipments", "origin,destination,quantity; a,b,5; a,c,6; a,Result,11", (4, "destination")),
        (HUBS, "shipments", "origin,b,c,All; a,5,6,11", (None, "All")),
    ],
)
def test_totals_in_other_layouts(base, table, text, place):
    [problem] = problems_of(base, **{table: text})
    assert ((problem.row, problem.column), "totals" in problem.cause) == (place, True)


@pytest.mark.parametrize(
    "rows", ["Alden,All,5", "Alden,All,5; Alden,nuts,5", "Alden,nuts,6; Alden,bolts,4; Alden,All,11"]
)
def test_a_product_may_be_called_all(rows):
    network = network_of(PLANTS, demand=f"{BY_PRODUCT}; {rows}")
    assert ("All" in network._arrays.products, network.warnings) == (True, ())


@pytest.mark.parametrize(
    ("columns", "others", "last", "words"),
    [
        ("latitude,longitude", ("53.8,-1.5", "51.4,-2.6", "54,-1"), "0,0", "0, 0"),
        ("latitude,longitude", ("53.8,-1.5", "51.4,-2.6", "54,-1"), "-1.5,52.9", "swapped"),
        ("latitude,longitude", ("41.9,-87.6", "40.7,-74", "33.7,-84.4"), "-80.2,25.8", "swapped"),
        ("latitude,longitude", ("53.8,-1.5", "51.4,-2.6", "54,-1"), "40.7,-74", None),
        ("latitude,longitude", ("53.8,-1.5", "51.4,-2.6", "54,-1"), "51.5,0", None),
        ("x,y", ("500,5400", "520,5300", "430,5350"), "0,0", "0, 0"),
        ("x,y", ("5,4", "2,3", "4,0"), "0,0", None),
    ],
)
def test_a_misplaced_site_is_named(columns, others, last, words):
    sites = ("North,plant", "South,plant", "Alden,customer", "Brook,customer")
    rows = "; ".join(f"{site},{place}" for site, place in zip(sites, (*others, last), strict=True))
    warnings = network_of(PLANTS, sites=f"site,role,{columns}; {rows}").warnings
    assert ["'Brook'" in each.cause and words in each.cause for each in warnings] == [True] * bool(words)


def test_max_warehouses_without_warehouses():
    [warning] = network_of(PLANTS, {"max_warehouses": 1}).warnings
    assert "max_warehouses has no effect" in warning.cause
    assert not network_of(DEPOTS, {"max_warehouses": 1}).warnings


def test_a_flow_on_an_unlisted_lane_is_said_to_be_unpriced(capsys):
    plan = frames(
        {"open_sites": "site,level; North,one", "assignments": "customer,site; Alden,North; Brook,North"}
    )
    assert scnd.check(network_of(DEPOTS), plan).warnings == ()
    check = scnd.check(network_of(DEPOTS, lanes=DEPOTS["lanes"].replace("North,Brook,5;", "")), plan)
    print_check(check, "location_inventory")
    assert "priced at 0" in check.warnings[0].cause
    assert str(check.warnings[0]) in capsys.readouterr().err


@pytest.mark.parametrize("cost", ["1.1e15", "inf"])
def test_a_cost_beyond_the_limit(cost):
    [problem] = problems_of(PLANTS, lanes=PLANTS["lanes"].replace("5", cost))
    assert (places([problem]), "leave it out" in problem.cause) == ([("lanes", 3, "unit_cost")], True)
    network_of(PLANTS, lanes=PLANTS["lanes"].replace("5", "1e15"), setups="site,capacity; North,1e30")


@pytest.mark.parametrize(
    ("base", "table", "text", "column"),
    [
        (PLANTS, "demand", "customer,quantity; Alden,100; Brook,{}", "quantity"),
        (PLANTS, "demand", "customer,Jan; Alden,100; Brook,{}", "Jan"),
        (HUBS, "shipments", "origin,destination,quantity; a,b,100; a,c,{}", "quantity"),
    ],
)
def test_quantities_too_far_apart(base, table, text, column):
    [problem] = problems_of(base, **{table: text.format("1e-17")})
    assert places([problem]) == [(table, 3, column)]
    assert f"100 in row 2, column {column}" in problem.cause
    assert "write 0" in problem.cause
    for allowed in ("0", "1e-10"):
        network_of(base, **{table: text.format(allowed)})


def test_like_errors_are_cut_at_twenty():
    production = "site,product; " + "; ".join(f"North,item {number}" for number in range(50))
    found = problems_of(PLANTS, products="product; nuts", production=production)
    assert (len(found), "30 more" in found[-1].cause) == (21, True)


def test_one_number_is_never_suggested_for_another():
    assert did_you_mean("4100219", ["4100217"]) == did_you_mean("DC 12", ["DC 13"]) == ""
    for name, meant in (("7", "07"), ("Depto 12", "Depot 12"), ("41O0", "4100")):
        assert meant in did_you_mean(name, ["Depot 13", meant])
