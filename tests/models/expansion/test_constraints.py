"""Each constraint binds in a network whose optimum is worked out by hand, and the checker enforces it."""

import pytest

from tests.support import TINY_EXPANSION, broken_rules, network_of, solve_here


def sites(columns, plant="", warehouse="", role="warehouse", more=""):
    blank = "," * columns.count(",")
    return (
        f"site,role,opening_cost,{columns}; S,supplier,,{blank}; P,plant,10,{plant or blank};"
        f"W,{role},,{warehouse or blank}; C,customer,,{blank}{more}"
    )


def demand(*quantities):
    rows = [f"C,A,{period},{quantity},10" for period, quantity in enumerate(quantities, 1)]
    return "; ".join(["customer,product,period,quantity,price", *rows])


OPTIONS = "site,option,capacity,adding_cost; P,small,2,1; P,big,4,2"
EARLY_SUPPLY = "supplier,material,period,price; S,m,1,1"
HIRED = {"sites": sites("operating_cost", warehouse="20", role="public_warehouse")}
TWO_WAREHOUSES = {
    "sites": sites("operating_cost", warehouse="1", more="; V,warehouse,,2; D,customer,,"),
    "demand": "customer,product,quantity,price; C,A,10,10; D,A,1,10",
    "lanes": "origin,destination; S,P; P,W; W,C; P,V; V,D",
}
TWO_PRODUCTS = {
    "bom": "product,material,quantity; A,m,1; B,m,2",
    "demand": "customer,product,quantity,price; C,*,10,10",
}

# rule, the looser network, what tightens it, settings that tighten it, the optimum when tight
BINDING = [
    ("demand", {}, {"demand": demand(10, 4, 10)}, {}, 24 * 9 - 10),
    ("supply", {}, {"supply": "supplier,material,price,capacity; S,m,1,6"}, {}, 18 * 9 - 10),
    ("min_order", {}, {"supply": "supplier,material,price,min_order; S,m,1,35"}, {}, 300 - 35 - 10),
    ("materials", {}, {"bom": "product,material,quantity; A,m,3"}, {}, 30 * 7 - 10),
    ("max_utilization", {}, {"sites": sites("capacity,max_utilization", plant="10,0.5")}, {}, 15 * 9 - 10),
    ("min_utilization", {}, {"sites": sites("capacity,min_utilization", plant="40,0.5")}, {}, 300 - 60 - 10),
    (
        "max_utilization",
        {"sites": sites("capacity", plant="10")},
        {"production": "site,workload; P,2"},
        {},
        15 * 9 - 10,
    ),
    (
        "max_utilization",
        {"sites": sites("capacity", warehouse="12")},
        {"products": "product,volume; A,2"},
        {},
        18 * 9 - 10,
    ),
    (
        "min_utilization",
        {"demand": demand(4, 10, 10)},
        {"sites": sites("capacity,min_utilization", warehouse="10,0.5")},
        {},
        20 * 9 - 10,
    ),
    # Buying x in period 1 leaves an average stock of (x - 10) + x / 2, so x = 16.
    (
        "storage",
        {"supply": EARLY_SUPPLY},
        {"sites": sites("storage_capacity", warehouse="14")},
        {},
        16 * 9 - 10,
    ),
    ("storage", {"supply": EARLY_SUPPLY}, {"sites": sites("max_capacity", warehouse="14")}, {}, 16 * 9 - 10),
    (
        "max_capacity",
        {"sites": sites("capacity", plant="4"), "options": OPTIONS},
        {"sites": sites("capacity,max_capacity", plant="4,7")},
        {},
        (4 + 6 + 6) * 9 - 11,
    ),
    (
        "option_after_opening",
        {"sites": sites("capacity,status", plant="4,open"), "options": OPTIONS},
        {"sites": sites("capacity", plant="4")},
        {},
        (4 + 8 + 8) * 9 - 12,
    ),
    (
        "stays_open",
        HIRED | {"demand": demand(10, 0, 0)},
        {"sites": sites("operating_cost", warehouse="20")},
        {},
        90 - 10 - 60,
    ),
    ("min_hire", HIRED | {"demand": demand(10, 0, 0)}, {}, {"min_hire_periods": 2}, 90 - 10 - 40),
    ("budget", {}, {"periods": "period,investment; 1,6; 2,6; 3,10"}, {}, 90 - 10),
    # Period 1 earns 26, of which 1.3 is kept: enough for the small option only.
    (
        "budget",
        {"sites": sites("capacity", plant="4"), "options": OPTIONS, "periods": "period,investment; 1,10; 2,"},
        {},
        {"tax_rate": 0.5, "dividend_share": 0.9},
        (4 + 6) * 9 - 11,
    ),
    ("max_warehouses", TWO_WAREHOUSES, {}, {"max_warehouses": 1}, 260 - 3),
    (
        "min_warehouses",
        TWO_WAREHOUSES | {"demand": demand(10, 10, 10)},
        {},
        {"min_warehouses": 2},
        260 - 3 - 6,
    ),
    ("site_status", {}, {"sites": sites("status", warehouse="closed")}, {}, 0),
    (
        "site_status",
        HIRED | {"demand": demand(10, 0, 0)},
        {"sites": sites("operating_cost,status", warehouse="20,open", role="public_warehouse")},
        {},
        90 - 10 - 60,
    ),
    ("lane_exists", {}, {"lanes": "origin,destination; S,P; P,W"}, {}, 0),
    ("can_make", TWO_PRODUCTS, {"production": "site,product; P,A"}, {}, 260),
]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "loose", "tightening", "settings", "optimum"), BINDING)
def test_constraint_binds_and_checker_enforces_it(rule, loose, tightening, settings, optimum):
    tight = network_of(TINY_EXPANSION | loose, settings, **tightening)
    loose_plan = solve_here(network_of(TINY_EXPANSION | loose))
    result = solve_here(tight)
    assert result.objective == pytest.approx(optimum)
    assert result.status == "optimal"
    assert loose_plan.objective > optimum + 0.5
    assert broken_rules(tight, result) == set()
    assert rule in broken_rules(tight, loose_plan)


@pytest.mark.parametrize(
    ("changes", "settings", "optimum"),
    [
        ({}, {}, 260),
        ({}, {"discount_rate": 1}, 80 + 45 + 22.5),
        ({}, {"capex_timing": "period_before"}, 270),
        (
            {"demand": demand(0, 10, 10), "periods": "period,investment; 1,0; 2,20; 3,0"},
            {"discount_rate": 1, "capex_timing": "period_before"},
            -10 + 45 + 22.5,
        ),
        (TWO_PRODUCTS, {}, 600 - 90 - 10),
        (TWO_PRODUCTS, {"bom_rule": "per_product"}, 600 - 60 - 10),
        # Closing stock 20 + 10, and half of the one delivery of 30.
        ({"supply": EARLY_SUPPLY, "storage": "site,holding_cost; W,1"}, {}, 260 - 45),
        (
            {
                "storage": "site,holding_cost; W,1",
                "lanes": "origin,destination,deliveries; S,P,; P,W,5; W,C,",
            },
            {},
            257,
        ),
        (
            {"subperiods": "subperiod; a; b", "supply": "supplier,material,subperiod,price; S,m,b,1"},
            {},
            50 * 9 - 10,
        ),
        # A hire may end with the horizon.
        (HIRED | {"demand": demand(0, 0, 10)}, {"min_hire_periods": 3}, 90 - 10 - 20),
        # Stock cannot wait in a warehouse that is not hired.
        (HIRED | {"demand": demand(10, 0, 10), "supply": EARLY_SUPPLY}, {}, 180 - 10 - 60),
        # Only one option, ever: both would give the 10 that customers want.
        ({"sites": sites("capacity,status", plant="4,open"), "options": OPTIONS}, {}, 24 * 9 - 2),
        # An option is kept, and paid for, after it is needed.
        (
            {
                "sites": sites("capacity,status", plant="4,open"),
                "options": "site,option,capacity,operating_cost; P,big,6,5",
                "demand": demand(10, 0, 0),
            },
            {},
            90 - 15,
        ),
        ({"demand": demand(0, 0, 0)}, {}, 0),
        ({"bom": None, "supply": None}, {}, 290),
    ],
)
def test_optimum(changes, settings, optimum):
    assert solve_here(network_of(TINY_EXPANSION, settings, **changes)).objective == pytest.approx(optimum)


ALL_OPEN = "site,period,option; W,1,; W,2,; W,3,; P,1,; "


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("option_kept", {"open_sites": ALL_OPEN + "P,2,big; P,3,"}),
        ("option_kept", {"open_sites": ALL_OPEN + "P,2,small; P,3,big"}),
        ("option_offered", {"open_sites": "site,period,option; P,1,; P,2,; P,3,; W,1,; W,2,; W,3,big"}),
        ("open_to_use", {"open_sites": "site,period; P,1; P,2; P,3; W,2; W,3"}),
        ("open_to_use", {"open_sites": "site,period; W,1; W,2; W,3; P,2; P,3"}),
        ("stock_balance", {"stock": "site,period,quantity; W,2,1"}),
        ("ships_output", {"production": "site,period,quantity; P,1,11; P,2,10; P,3,10"}),
    ],
)
def test_checker_rejects_an_edited_plan(rule, changes):
    network = network_of(TINY_EXPANSION, options=OPTIONS, storage="site,holding_cost; W,1")
    assert rule in broken_rules(network, solve_here(network), **changes)


def test_a_loss_must_be_covered_by_investment():
    changes = {"sites": sites("operating_cost,status", plant="5,open"), "demand": demand(0, 0, 10)}
    covered = network_of(TINY_EXPANSION, periods="period,investment; 1,0; 2,5; 3,10", **changes)
    uncovered = network_of(TINY_EXPANSION, periods="period,investment; 1,0; 2,5; 3,9", **changes)
    assert solve_here(covered).objective == pytest.approx(90 - 15)
    assert solve_here(uncovered).status == "infeasible"
