"""What must not pass in silence, and the forms in which a planner may bring the tables."""

import datetime

import polars as pl
import pytest

import scnd
from tests.models.supply_chain.small import (
    CHAIN,
    CITY,
    DEPOTS,
    SEASON,
    TWO_PERIODS,
    TWO_PRODUCTS,
    depots,
    limit,
    settings,
)
from tests.support import CASES, frames, network_of, problems_of, solve_here

RATED = {
    "sites": "site,role,x,y; A,warehouse,3,4; B,warehouse,6,8; C,customer,0,0",
    "demand": DEPOTS["demand"],
    "rates": "origin,destination,cost_per_distance; warehouse,customer,1",
}
FUTURES = DEPOTS | {"outcomes": "outcome; calm; storm"}
NO_DISTANCE = {"lanes": "origin,destination,unit_cost,distance; A,C,1,5; B,C,3,"}

# The tables, then the table, row and column that the message names, and some of its words.
ERRORS = [
    (
        RATED
        | {
            "rates": "origin,destination,mode,cost_per_distance; warehouse,customer,road,1",
            "lanes": "origin,destination,unit_cost; A,C,1",
        },
        ("lanes", 2, "mode", "needs a mode"),
    ),
    (
        RATED | {"rates": "origin,destination,min_cost; warehouse,customer,5"},
        ("rates", 2, "min_cost", "needs a shipment_weight"),
    ),
    (
        RATED | {"rates": "origin,destination; depot,customer"},
        ("rates", 2, "origin", "no site, group or role"),
    ),
    (
        TWO_PERIODS | {"levels": "site,level,period; A,small,*; A,large,2"},
        ("levels", 3, "period", "some periods only"),
    ),
    (
        TWO_PERIODS | {"lane_levels": "level,period; truck,2"},
        ("lane_levels", 2, "period", "some periods only"),
    ),
    (
        DEPOTS | {"limits": limit(measure="flow", origin="Z", max=1)},
        ("limits", 2, "origin", "no site, group"),
    ),
    (
        DEPOTS | {"limits": limit(measure="flow", origin="C", max=1)},
        ("limits", 2, "origin", "matches no site"),
    ),
    (DEPOTS | {"limits": limit(measure="flow", mode="air", max=1)}, ("limits", 2, "mode", "no lane or rate")),
    (DEPOTS | {"limits": limit(measure="flow", product="z", max=1)}, ("limits", 2, "product", "no product")),
    (DEPOTS | {"limits": limit(measure="flow", period=7, max=1)}, ("limits", 2, "period", "no period")),
    (
        DEPOTS | {"limits": limit(measure="emissions", site="A", max=1)},
        ("limits", 2, "site", "does not take"),
    ),
    (DEPOTS | {"limits": limit(measure="mean_distance", min=1)}, ("limits", 2, "min", "only a max")),
    (DEPOTS | {"limits": limit(measure="flow")}, ("limits", 2, "max", "give a min or a max")),
    (DEPOTS | {"limits": limit(measure="share_within", time=1, min=95)}, ("limits", 2, "min", "from 0 to 1")),
    (
        DEPOTS | {"limits": "limit,measure,origin,min,max; cap,flow,A,,5; cap,flow,,1,"},
        ("limits", 3, None, "its own name"),
    ),
    (DEPOTS | {"limits": limit(measure="open_sites", site="plant", max=1)}, ("limits", 2, "site", "no site")),
    (DEPOTS | {"settings": settings(max_plants=1)}, ("settings", 2, "value", "no site is a plant")),
    (
        DEPOTS | NO_DISTANCE | {"limits": limit(measure="share_within", distance=9, min=0.5)},
        ("limits", 2, "distance", "B to C has no distance"),
    ),
    (
        DEPOTS | NO_DISTANCE | {"limits": limit(measure="mean_distance", max=9)},
        ("limits", 2, "measure", "B to C has no distance"),
    ),
    (
        RATED | {"limits": limit(measure="share_within", time=9, min=0.5)},
        ("limits", 2, "time", "has no time"),
    ),
    (DEPOTS | {"storage": "site,initial_stock; A,5"}, ("storage", 2, "initial_stock", "does not stand")),
    (CHAIN | {"bom": "product,material,quantity; p,m,2; m,p,1"}, ("bom", 3, "material", "a circle")),
    (
        CHAIN | {"lanes": "origin,destination,product,fixed_cost; S,P,m,5; P,C,*,"},
        ("lanes", 2, "fixed_cost", "whole lane"),
    ),
    (CHAIN | {"lanes": "origin,destination; P,S"}, ("lanes", 2, "destination", "no lane can run")),
    (CHAIN | {"lanes": "origin,destination; C,P"}, ("lanes", 2, "destination", "no lane can run")),
    (
        DEPOTS | {"lanes": "origin,destination,destination_role; A,C,plant"},
        ("lanes", 2, "destination_role", "is no plant"),
    ),
    (DEPOTS | {"sites": depots("initial_level", "big")}, ("sites", 2, "initial_level", "has no level")),
    (DEPOTS | {"outcomes": "outcome,probability; a,0.5; b,0.4"}, ("outcomes", None, "probability", "0.9")),
    (FUTURES | {"demand": "customer,outcome,quantity; C,strom,5"}, ("demand", 2, "outcome", "mean 'storm'")),
    (
        DEPOTS | {"demand": "customer,product,quantity; C,p,4; C,q,6; C,Total,10"},
        ("demand", 4, "product", "total"),
    ),
    (
        DEPOTS | {"demand": "customer,product,quantity; C,p,4; C,q,6; C,Result,10"},
        ("demand", 4, "product", "total"),
    ),
    (RATED | {"distances": "origin,A,Cc; B,1,2"}, ("distances", None, "Cc", "not in the sites table")),
]
WARNINGS = [
    (DEPOTS | {"lanes": "origin,destination,unit_cost; A,C,1; B,C,"}, ("lanes", 3, "unit_cost", "blank")),
    (
        DEPOTS | {"demand": "customer,quantity,shortage_cost; C,10,0"},
        ("demand", 2, "shortage_cost", "optional"),
    ),
    (CHAIN | {"supply": "supplier,price; S,1"}, ("sites", 3, "site", "'T' has nothing to supply")),
    (CHAIN | {"production": "site,unit_cost; P,1"}, ("sites", 5, "site", "'Q' has nothing to make")),
    (
        FUTURES | {"disruptions": "site,outcome,capacity_share; A,storm,0.5"},
        ("disruptions", 2, "capacity_share", "no capacity"),
    ),
    (DEPOTS | {"demand": "customer,period,quantity; C,1,5; C,2,"}, ("demand", 3, "quantity", "blank")),
    (DEPOTS | {"sites": depots("fixed_cost", "5")}, ("sites", 3, "fixed_cost", "blank")),
    (CHAIN | {"supply": "supplier,price; S,1; T,"}, ("supply", 3, "price", "blank")),
    (CHAIN | {"production": "site,unit_cost; P,1; Q,"}, ("production", 3, "unit_cost", "blank")),
    (
        RATED | {"rates": "origin,destination,cost_per_distance; A,customer,1; B,customer,"},
        ("rates", 3, "cost_per_distance", "blank"),
    ),
    (DEPOTS | {"lane_levels": "mode,level; rail,wagon"}, ("lane_levels", 2, None, "matches no lane")),
    (
        DEPOTS | {"demand": "customer,quantity,min_share; C,10,0.5"},
        ("demand", 2, "min_share", "has no effect"),
    ),
]


def assert_is_the_only(problems, expected):
    (problem,) = problems
    assert (problem.table, problem.row, problem.column) == expected[:3]
    assert expected[3] in problem.cause


@pytest.mark.parametrize(("tables", "expected"), ERRORS)
def test_an_error_names_its_place(tables, expected):
    assert_is_the_only(problems_of(tables), expected)


@pytest.mark.parametrize(("tables", "expected"), WARNINGS)
def test_a_warning_names_its_place(tables, expected):
    assert_is_the_only(network_of(tables).warnings, expected)


def test_clean_input_gets_no_warning():
    for_one_product = TWO_PRODUCTS | {"storage": "site,product; A,q", "handling": "site,product; A,q"}
    for tables in (DEPOTS, CHAIN, SEASON, CITY, RATED, FUTURES, for_one_product):
        assert network_of(tables).warnings == ()
    assert scnd.load(CASES / "supply_chain_mixed_05").warnings == ()


UNPLACED = RATED | {"sites": DEPOTS["sites"]}
FORMS = {
    "distances in one direction": (UNPLACED | {"distances": "origin,destination,distance; C,A,2; B,C,7"}, 20),
    "a square matrix of distances": (UNPLACED | {"distances": "km,A,B,C; A,0,1,2; B,1,0,7; C,4,7,0"}, 20),
    "half a matrix of distances": (UNPLACED | {"distances": "km,A,B,C; A,-,,; B,1,-,; C,4,7,-"}, 40),
    "distances win over coordinates": (RATED | {"distances": "origin,destination,distance; B,C,1"}, 10),
    "a lane's distance wins over both": (
        RATED
        | {"distances": "origin,destination,distance; B,C,9", "lanes": "origin,destination,distance; B,C,2"},
        20,
    ),
    "a city is 0 from itself": (
        {
            "sites": "site,role; X,warehouse; X,customer; Y,customer",
            "demand": "customer,quantity; X,10; Y,1",
            "rates": RATED["rates"],
            "distances": "km,X,Y; X,0,3; Y,3,0",
        },
        3,
    ),
    "a matrix of lanes": (DEPOTS | {"lanes": "cost,C; A,2; B,3"}, 20),
    "a transposed matrix of lanes": (DEPOTS | {"lanes": "cost,A,B; C,2,3"}, 20),
    "a matrix of lanes between cities": (
        {
            "sites": "site,role; X,warehouse; Y,warehouse; X,customer; Y,customer",
            "demand": "customer,quantity; X,10; Y,1",
            "lanes": "cost,X,Y; X,0,3; Y,3,5",
        },
        3,
    ),
    "demand by period across": (DEPOTS | {"demand": "customer,2027,2028; C,10,5"}, 15),
    "demand by product across": (
        DEPOTS | {"products": "product; p; q", "demand": "customer,p,q; C,10,5"},
        15,
    ),
    "other headings": (
        CHAIN
        | {"supply": "Supplier,Material,Price (EUR); S,m,1; T,m,2", "lanes": "Origin,Destination; S,P; P,C"},
        30,
    ),
    "roles as the ends of rates": (
        RATED | {"rates": "origin_role,destination_role,cost_per_distance; Warehouse,Customer,1"},
        50,
    ),
    "a share in percent": (DEPOTS | {"limits": limit(measure="Share within", distance=10, min="60 %")}, 22),
    "TRUE for yes": (DEPOTS | {"sites": depots("existing,opening_cost", "TRUE,99", "FALSE,99")}, 10),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_form_of_input(name):
    tables, optimum = FORMS[name]
    network = network_of(tables)
    assert network.warnings == ()
    assert solve_here(network, solver="highs").objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    "periods", [[2027.0, 2028.0], [datetime.datetime(2027, month, 1) for month in (1, 2)]]
)
def test_a_limit_reads_numbers_and_dates_as_the_keys_do(periods):
    demand = pl.DataFrame({"customer": "C", "period": periods, "quantity": 10})
    limits = pl.DataFrame(
        {"limit": "Total", "measure": "flow", "origin": "A", "period": periods[1:], "max": 6}
    )
    network = scnd.load(frames(DEPOTS) | {"demand": demand, "limits": limits})
    assert solve_here(network, solver="highs").objective == pytest.approx(28)


def test_sites_and_demand_load_without_lanes_but_are_not_solved():
    network = network_of(DEPOTS, lanes=None)
    assert [warning.table for warning in network.warnings] == ["lanes"]
    with pytest.raises(scnd.InputError, match="the table is missing"):
        scnd.solve(network)
