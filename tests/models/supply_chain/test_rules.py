"""Each rule binds, and the checker refuses the plan that was best without it."""

import pytest

import scnd
from scnd.solvers import SOLVERS
from tests.models.supply_chain.small import (
    CHAIN,
    CIRCLE,
    CITY,
    DEPOTS,
    LOOP,
    LOT,
    SEASON,
    TWO_PERIODS,
    TWO_PRODUCTS,
    depots,
    limit,
    settings,
)
from tests.support import broken_rules, frames, network_of, solve_here

PRICED = DEPOTS | {"sites": depots("fixed_cost", "1", "1")}
FULL = DEPOTS | {"sites": depots("capacity", "6")}
EACH_ITS_OWN = TWO_PRODUCTS | {"lanes": "origin,destination,product,unit_cost; A,C,p,1; A,C,q,4; B,C,*,3"}
FUTURES = DEPOTS | {"outcomes": "outcome,probability; calm,0.75; storm,0.25"}
OPTIONAL = DEPOTS | {"demand": "customer,quantity,shortage_cost; C,10,0.5"}
ANY = {"settings": settings(site_changes="any")}
PAUSE = DEPOTS | ANY | {"demand": "customer,period,quantity; C,1,10; C,2,0; C,3,10"}
FADING = DEPOTS | ANY | {"demand": "customer,period,quantity; C,1,10; C,2,2"}
SIZES = "site,level,capacity,fixed_cost; A,small,5,1; A,large,10,4"
BY_RAIL = DEPOTS | {"lanes": "origin,destination,mode,unit_cost; A,C,rail,1; A,C,road,2"}
DIRTY = DEPOTS | {"lanes": "origin,destination,unit_cost,emissions; A,C,1,2; B,C,3,1"}
WITHIN = {"measure": "share_within", "min": 0.6}

# By name: a network, the tables that add the rule, the optimum with it, and the checker's name for it.
RULES = {
    "capacity": (DEPOTS, {"sites": depots("capacity", "6")}, 18, "capacity"),
    "capacity is in volume": (FULL, {"products": "product,volume; product,2"}, 24, "capacity"),
    "min_throughput": (
        DEPOTS | {"sites": depots("status", b="open")},
        {"sites": depots("status,min_throughput", b="open,4")},
        18,
        "min_throughput",
    ),
    "closed": (DEPOTS, {"sites": depots("status", "closed")}, 30, "site_status lane_exists"),
    "open": (PRICED, {"sites": depots("fixed_cost,status", "1,", "1,open")}, 12, "site_status"),
    "a level's capacity": (
        DEPOTS | {"levels": SIZES.replace("small,5", "small,10")},
        {"levels": SIZES},
        14,
        "capacity",
    ),
    "opens once": (PAUSE | {"sites": depots("fixed_cost", "2", "9")}, {"settings": None}, 26, "site_changes"),
    "closes once": (
        PAUSE | {"sites": depots("fixed_cost,existing", "2,yes", "9,")},
        {"settings": None},
        26,
        "site_changes",
    ),
    "levels in order": (FADING | {"levels": SIZES}, {"settings": None}, 20, "level_order"),
    "handling capacity": (
        TWO_PRODUCTS,
        {"handling": "site,product,capacity; A,q,6"},
        28,
        "handling_capacity",
    ),
    "supply capacity": (CHAIN, {"supply": "supplier,price,capacity; S,1,15; T,2,"}, 35, "supply_capacity"),
    "production capacity": (
        CHAIN,
        {"production": "site,unit_cost,capacity; P,1,6; Q,4,"},
        42,
        "production_capacity",
    ),
    "workload": (
        CHAIN | {"sites": "site,role,capacity; S,supplier,; T,supplier,; P,plant,10; Q,plant,; C,customer,"},
        {"production": "site,unit_cost,workload; P,1,2; Q,4,"},
        45,
        "capacity",
    ),
    "min_quantity": (CHAIN, {"production": "site,unit_cost,min_quantity; P,1,11; Q,4,"}, 60, "min_quantity"),
    "production rows": (CHAIN, {"production": "site,unit_cost; Q,4"}, 60, "can_make lane_exists"),
    "supply rows": (CHAIN, {"supply": "supplier,price; T,2"}, 50, "balance lane_exists"),
    "bill of materials": (CHAIN, {"bom": "product,material,quantity; p,m,3"}, 40, "balance"),
    "storage rows": (SEASON, {"storage": None}, 60, "can_store"),
    "storage_capacity": (
        SEASON,
        {"sites": "site,role,storage_capacity; P,plant,4; C,customer,"},
        48,
        "storage_capacity",
    ),
    "min_stock": (SEASON, {"storage": "site,holding_cost,min_stock; P,1,2"}, 36, "min_stock"),
    "demand": (OPTIONAL, {"demand": DEPOTS["demand"]}, 10, "demand"),
    "min_share": (
        OPTIONAL,
        {"demand": "customer,quantity,shortage_cost,min_share; C,10,0.5,0.4"},
        7,
        "demand",
    ),
    "no more than demand": (DEPOTS, {"demand": "customer,quantity,price; C,8,3"}, 16, "demand"),
    "one source for a product": (FULL, {"settings": settings(single_source="product")}, 30, "single_source"),
    "one source for a customer": (
        EACH_ITS_OWN | {"settings": settings(single_source="product")},
        {"sites": "site,role,single_source; A,warehouse,; B,warehouse,; C,customer,customer"},
        50,
        "single_source",
    ),
    "a lane's period": (
        TWO_PERIODS,
        {"lanes": "origin,destination,period,unit_cost; A,C,1,1; B,C,*,3"},
        40,
        "lane_exists",
    ),
    "lane capacity": (
        DEPOTS,
        {"lanes": "origin,destination,unit_cost,capacity; A,C,1,6; B,C,3,"},
        18,
        "lane_level",
    ),
    "minimum load": (DEPOTS, {"lane_levels": "origin,level,min_quantity; A,full,11"}, 30, "lane_level"),
    "max_count": (DEPOTS, {"lane_levels": "origin,level,capacity,max_count; A,van,3,2"}, 18, "lane_level"),
    "volume_capacity": (DEPOTS, {"lane_levels": "origin,level,volume_capacity; A,van,6"}, 18, "lane_level"),
    "one level a lane": (
        DEPOTS,
        {"lane_levels": "origin,level,capacity; A,van,4; A,lorry,6"},
        18,
        "lane_level",
    ),
    "min_warehouses": (PRICED, {"settings": settings(min_warehouses=2)}, 12, "limit"),
    "max_warehouses": (FULL, {"settings": settings(max_warehouses=1)}, 30, "limit"),
    "open_sites": (PRICED, {"limits": limit(measure="open_sites", site="A", max=0)}, 31, "limit"),
    "flow": (DEPOTS, {"limits": limit(measure="flow", origin="B", min=4)}, 18, "limit"),
    "flow by mode": (BY_RAIL, {"limits": limit(measure="flow", mode="rail", max=6)}, 14, "limit"),
    "each mode": (BY_RAIL, {"limits": limit(measure="flow", mode="each", min=3)}, 13, "limit"),
    "each site and product": (
        TWO_PRODUCTS,
        {"limits": limit(measure="flow", origin="each", product="each", max=6)},
        36,
        "limit",
    ),
    "a product group": (
        TWO_PRODUCTS | {"products": "product,group; p,cold; q,"},
        {"limits": limit(measure="flow", origin="A", product="cold", max=6)},
        28,
        "limit",
    ),
    "each period": (TWO_PERIODS, {"limits": limit(measure="flow", origin="A", max=6)}, 36, "limit"),
    "one period": (TWO_PERIODS, {"limits": limit(measure="flow", origin="A", period=2, max=6)}, 28, "limit"),
    "total": (TWO_PERIODS, {"limits": limit(measure="flow", origin="A", period="total", max=6)}, 48, "limit"),
    "production": (CHAIN, {"limits": limit(measure="production", site="each", min=2)}, 36, "limit"),
    "share_within a distance": (DEPOTS, {"limits": limit(**WITHIN, distance=10)}, 22, "limit"),
    "share_within a time": (DEPOTS, {"limits": limit(**WITHIN, time=2)}, 22, "limit"),
    "mean_distance": (DEPOTS, {"limits": limit(measure="mean_distance", max=20)}, 20, "limit"),
    "emissions": (DIRTY, {"limits": limit(measure="emissions", max=16)}, 18, "limit"),
    "investment": (
        DEPOTS | {"sites": depots("opening_cost", "5", "2")},
        {"limits": limit(measure="investment", max=4)},
        32,
        "limit",
    ),
    "an outage": (FUTURES, {"disruptions": "site,outcome,capacity_share; A,storm,0"}, 15, "disrupted"),
    "a partial disruption": (
        FUTURES | {"sites": depots("capacity", "12")},
        {"disruptions": "site,outcome,capacity_share; A,storm,0.5"},
        12,
        "capacity",
    ),
}


@pytest.mark.parametrize("name", RULES)
def test_a_rule_binds_and_the_checker_enforces_it(name):
    base, changes, optimum, rules = RULES[name]
    network = network_of(base, **changes)
    assert solve_here(network, solver="highs").objective == pytest.approx(optimum)
    assert broken_rules(network, solve_here(network_of(base), solver="highs")) == set(rules.split())


def test_the_checker_refuses_edits_that_no_solver_would_make():
    network = network_of(PRICED)
    plan = solve_here(network)
    assert broken_rules(network, plan, open_sites="site; B") == {"open_to_use"}
    assert broken_rules(network, plan, production="site,quantity; A,10") == {"can_make"}
    with pytest.raises(scnd.InputError, match="must not be negative"):
        broken_rules(network, plan, flows="origin,destination,quantity; A,C,11; B,C,-1")


ONE_LANE = DEPOTS | {"lanes": "origin,destination,unit_cost; A,C,1"}
TRUCKS = "level,fixed_cost,capacity,max_count; truck,7,4,inf"
COSTS = {
    "discounting": (TWO_PERIODS | {"settings": settings(discount_rate=1)}, 15),
    "a penalty is discounted like its period": (
        TWO_PERIODS
        | {"settings": settings(discount_rate=1), "limits": limit(measure="flow", max=6, penalty=1)},
        15 + 4 + 2,
    ),
    "a penalty on the total is not": (
        TWO_PERIODS
        | {
            "settings": settings(discount_rate=1),
            "limits": limit(measure="flow", period="total", max=6, penalty=1),
        },
        15 + 14,
    ),
    "a penalty on a share": (DEPOTS | {"limits": limit(**WITHIN, distance=10, penalty=5)}, 10 + 3),
    "carbon": (DIRTY | {"settings": settings(carbon_price=3)}, 60),
    "setups": (SEASON | {"production": "site,unit_cost,setup_cost; P,1,15"}, 20 + 15 + 10),
    "handling": (ONE_LANE | {"sites": depots("handling_cost", "2"), "handling": "site,unit_cost; A,4"}, 70),
    "handling by level": (
        ONE_LANE | {"levels": "site,level,fixed_cost,handling_cost; A,manual,1,2; A,robots,5,1"},
        25,
    ),
    "each level's opening cost": (
        ONE_LANE
        | {
            "levels": "site,level,capacity,fixed_cost,opening_cost; A,small,5,1,2; A,large,10,9,3",
            "demand": "customer,period,quantity; C,1,5; C,2,10",
        },
        15 + 10 + 5,
    ),
    "whole trucks": (ONE_LANE | {"lane_levels": TRUCKS}, 10 + 21),
    "a volume discount": (
        ONE_LANE | {"lane_levels": "level,min_quantity,cost_per_weight; spot,0,2; bulk,10,1"},
        20,
    ),
    "a lane's own level replaces the others in its periods only": (
        TWO_PERIODS
        | {
            "lanes": "origin,destination,period,unit_cost,fixed_cost; A,C,*,1,; A,C,2,,5",
            "lane_levels": TRUCKS,
        },
        20 + 21 + 5,
    ),
    "sites are chosen once for all outcomes": (
        FUTURES
        | {"sites": depots("fixed_cost", "1", "8"), "disruptions": "site,outcome,capacity_share; A,storm,0"},
        15 + 9,
    ),
    "a shared name's lanes": (CITY, 20),
    "a shared name in lane_levels is read as in lanes": (
        CITY | {"lane_levels": "origin,destination,level,fixed_cost; P,X,toll,99"},
        50,
    ),
    "a shared name in lane_levels, with one such lane": (
        CITY
        | {
            "lanes": "origin,destination,destination_role,unit_cost; P,X,customer,5",
            "lane_levels": "origin,destination,level,fixed_cost; P,X,toll,99",
        },
        149,
    ),
    "a shared name is the facility in other tables": (
        CITY | {"handling": "site,unit_cost; X,1", "levels": "site,fixed_cost; X,2"},
        32,
    ),
    "a shared name is the customer in a limit on service": (
        CITY
        | {
            "distances": "origin,destination,distance; P,X,9",
            "limits": limit(measure="share_within", destination="X", distance=5, max=0.5),
        },
        35,
    ),
}
# These need more goods to move than anybody wants, so too small a big-M value would hide their optima.
COSTS |= {
    "a circle to meet a minimum": (CIRCLE, 1010),
    "a circle of small units": (CIRCLE | {"products": "product,volume; p,0.01"}, 100_010),
    "a circle to meet a limit": (LOOP | {"limits": limit(measure="flow", origin="B", min=500)}, 1010),
    "a lot that is larger than all demand": (LOT, 500 + 490 + 480),
    # 100 of foam fill 10 trucks, each of which must weigh 50.
    "ballast in every truck": (
        {
            "sites": "site,role; S,supplier; A,warehouse; C,customer",
            "products": "product,weight,volume; foam,0,1; sand,1,0",
            "supply": "supplier,product,price; S,foam,0; S,sand,1",
            "storage": "site,product; A,sand",
            "demand": "customer,product,quantity; C,foam,100",
            "lanes": "origin,destination; S,A; A,C",
            "lane_levels": "origin,level,volume_capacity,min_quantity,max_count; S,truck,10,50,inf",
        },
        500,
    ),
    # The 90 left over stay at A for one period, and not for two.
    "a write-off at a site that costs nothing else": (
        {
            "sites": "site,role,existing; P,plant,; A,warehouse,yes; C,customer,",
            "production": "site,min_quantity; P,100",
            "storage": "site,holding_cost; A,1",
            "demand": "customer,period,quantity; C,1,10; C,2,0",
            "lanes": "origin,destination; P,A; P,C",
        },
        90,
    ),
    "no demand": (DEPOTS | {"demand": "customer,quantity; C,0"}, 0),
    "no demand, and a site that must open": (
        DEPOTS | {"demand": "customer,quantity; C,0", "sites": depots("status,fixed_cost", "open,7", ",0")},
        7,
    ),
    "only closed customers": (
        DEPOTS | {"sites": "site,role,status; A,warehouse,; B,warehouse,; C,customer,closed"},
        0,
    ),
    "no lane that can carry anything": (
        OPTIONAL | {"sites": depots("status", "closed", "closed"), "lane_levels": TRUCKS},
        5,
    ),
    "limits with nothing to count": (
        DEPOTS
        | {
            "demand": "customer,quantity; C,0",
            "limits": "limit,measure,distance,min,max,penalty; a,share_within,5,1,,; b,flow,,2,,3; "
            "c,mean_distance,,,1,; d,emissions,,,0,; e,investment,,,0,",
        },
        6,
    ),
}


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.slow
def test_what_a_plan_costs(name):
    tables, optimum = COSTS[name]
    network = network_of(tables)
    for solver in SOLVERS:
        result = solve_here(network, solver=solver)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), solver
    assert scnd.check(network, result).objective == pytest.approx(optimum)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("trucks", [2, 300])
@pytest.mark.slow
def test_whole_trucks_at_the_edge_of_the_tolerance(trucks, solver):
    """Whichever way a hair's breadth is counted, the plan and the bound must agree on it."""
    for over in (0, 1e-11, 1e-9, 5e-8, 5e-7, 5e-6, 1e-4):
        tables = ONE_LANE | {"demand": f"customer,quantity; C,{4 * (trucks + over)!r}", "lane_levels": TRUCKS}
        result = solve_here(network_of(tables), solver=solver)
        assert result.status == "optimal", over
        counts = [trucks] * (over < 1e-5) + [trucks + 1] * (over > 1e-8)
        assert result.tables["lane_loads"]["count"].item() in counts, over


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_discount_is_not_had_for_nearly_enough(solver):
    levels = "level,min_quantity,cost_per_weight; spot,0,2; bulk,10,1"
    for short in (0, 5e-7, 5e-6, 1e-4):
        tables = ONE_LANE | {"demand": f"customer,quantity; C,{10 - short!r}", "lane_levels": levels}
        result = solve_here(network_of(tables), solver=solver)
        assert (result.status, result.objective) == ("optimal", pytest.approx(30 if short else 20, rel=1e-4))


@pytest.mark.parametrize(
    ("changes", "periods"),
    [
        ({}, ["2", "4"]),
        ({"levels": "site,level,capacity; A,small,5; A,large,10; B,small,5; B,large,10"}, ["2", "3", "4"]),
    ],
)
def test_a_free_site_is_reported_open_only_for_its_use(changes, periods):
    network = network_of(DEPOTS, demand="customer,period,quantity; C,1,0; C,2,10; C,3,0; C,4,10", **changes)
    opened = solve_here(network).tables["open_sites"]
    assert opened.select("site", "period").rows() == [("A", period) for period in periods]


@pytest.mark.parametrize(
    ("tables", "flows", "cost"),
    [
        (DEPOTS, "origin,destination,quantity; A,C,4; B,C,6", 22),
        (
            DEPOTS | {"lanes": "origin,destination,mode,unit_cost; A,C,rail,2"},
            "origin,destination,quantity; A,C,10",
            20,
        ),
        (CITY, "origin,destination,quantity; P,X,10; X,X,10", 20),
        (CITY, "origin,destination,destination_role,quantity; P,X,customer,10", 50),
        (
            CITY | {"lanes": "origin,destination,destination_role,unit_cost; P,X,customer,5"},
            "origin,destination,quantity; P,X,10",
            50,
        ),
    ],
)
def test_a_plan_needs_only_the_columns_that_tell_its_rows_apart(tables, flows, cost):
    is_city = "X" in flows
    plan = {"open_sites": "site; P; X" if is_city else "site; A; B", "flows": flows}
    found = scnd.check(
        network_of(tables), frames(plan | {"production": "site,quantity; P,10" if is_city else None})
    )
    assert (found.violations, found.objective) == ((), cost)


def test_a_plan_must_say_which_of_several_modes_it_takes():
    with pytest.raises(scnd.InputError, match="several modes lead to 'C'"):
        broken_rules(
            network_of(BY_RAIL), {"open_sites": "site; A", "flows": "origin,destination,quantity; A,C,10"}
        )
