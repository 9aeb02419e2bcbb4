"""A network without a plan is explained in the planner's words, and the advice gives it one."""

import pytest

from tests.models.supply_chain.small import CHAIN, DEPOTS, SEASON, TWO_PERIODS, depots, limit, settings
from tests.support import network_of, solve_here

ONE_LANE = DEPOTS | {"lanes": "origin,destination,distance,emissions; A,C,30,2"}
ONE_PLANT = CHAIN | {"lanes": "origin,destination; S,P; P,C"}

EVIDENT = [
    (
        DEPOTS | {"sites": DEPOTS["sites"] + "; D,customer", "demand": "customer,quantity; C,1; D,1"},
        "no lane reaches D",
    ),
    (CHAIN | {"lanes": "origin,destination; S,P; Q,C"}, "no goods can get along the lanes to C"),
    (
        CHAIN | {"production": "site,product; P,p", "demand": "customer,product,quantity; C,p,1; C,sofa,1"},
        "no site can make or supply sofa",
    ),
    (CHAIN | {"lanes": "origin,destination; P,C"}, "no plant that makes p can get m"),
    (DEPOTS | {"settings": settings(min_warehouses=3)}, "min_warehouses asks for 3 open sites, but only 2"),
    (
        DEPOTS | {"sites": depots("status", "open", "open"), "limits": limit(measure="open_sites", max=1)},
        "the limit 'rule' allows 1 open sites, but the status of A and B is open",
    ),
    (
        DEPOTS | {"limits": limit(measure="share_within", distance=5, min=0.9)},
        "the limit 'rule' asks for 90 % of demand, but even with every site open only 0 %",
    ),
]


@pytest.mark.parametrize(("tables", "words"), EVIDENT)
def test_an_evident_cause(tables, words):
    result = solve_here(network_of(tables))
    assert (result.status, result.solver) == ("infeasible", None)
    assert words in result.message


# The tables with {} for the number at fault, that number, the least change that does, and its name.
ADVICE = [
    (ONE_LANE | {"sites": depots("capacity", "{}")}, 6, 10, "the capacity of A"),
    (ONE_LANE | {"sites": depots("min_throughput", "{}")}, 12, 10, "the min_throughput of A"),
    (
        ONE_LANE
        | {
            "levels": "site,level,capacity,opening_cost; A,small,{},1; A,large,50,99",
            "limits": limit(measure="investment", max=1),
        },
        8,
        10,
        "the capacity of A at level small",
    ),
    (
        TWO_PERIODS | {"lanes": ONE_LANE["lanes"], "levels": "site,period,capacity; A,1,20; A,2,{}"},
        7,
        10,
        "the capacity of A in period 2",
    ),
    (
        ONE_LANE
        | {
            "sites": depots("capacity", "{}"),
            "outcomes": "outcome; calm; storm",
            "disruptions": "site,outcome,capacity_share; A,storm,0.5",
        },
        12,
        20,
        "the capacity of A",
    ),
    (ONE_PLANT | {"supply": "supplier,capacity; S,{}"}, 15, 20, "the supply capacity of S for m"),
    (ONE_PLANT | {"production": "site,capacity; P,{}"}, 6, 10, "the production capacity of P for p"),
    (ONE_PLANT | {"production": "site,min_quantity; P,{}"}, 16, 10, "the min_quantity of P for p"),
    (ONE_LANE | {"handling": "site,capacity; A,{}"}, 6, 10, "the handling capacity of A"),
    (
        SEASON
        | {"production": "site,period; P,1", "sites": "site,role,storage_capacity; P,plant,{}; C,customer,"},
        4,
        10,
        "the storage_capacity of P",
    ),
    (
        ONE_LANE | {"lanes": "origin,destination,mode,capacity; A,C,rail,{}"},
        6,
        10,
        "the capacity of the rail lane from A to C",
    ),
    (
        ONE_LANE | {"lane_levels": "level,capacity,max_count; truck,{},2"},
        4,
        5,
        "the capacity of the lane from A to C at level truck",
    ),
    (ONE_LANE | {"limits": limit(measure="emissions", max="{}")}, 15, 20, "the max of the limit 'rule'"),
    (ONE_LANE | {"limits": limit(measure="flow", min="{}")}, 15, 10, "the min of the limit 'rule'"),
    (
        ONE_LANE
        | {
            "demand": "customer,quantity,shortage_cost,min_share; C,10,1,0.9",
            "limits": limit(measure="mean_distance", max="{}"),
        },
        25,
        30,
        "the max of the limit 'rule'",
    ),
    (
        DEPOTS
        | {
            "lanes": "origin,destination,distance,capacity; A,C,30,; B,C,10,4",
            "limits": limit(measure="share_within", distance=10, min="{}"),
        },
        0.5,
        0.4,
        "the min of the limit 'rule'",
    ),
    (
        DEPOTS
        | {"sites": depots("capacity", "4", "4.5"), "demand": "customer,quantity; C,8.5"}
        | {"limits": limit(measure="flow", origin="B", max="{}")},
        4.4,
        4.5,
        "the max of the limit 'rule'",
    ),
]


@pytest.mark.parametrize(("tables", "old", "new", "name"), ADVICE)
@pytest.mark.slow
def test_following_the_advice_gives_a_plan(tables, old, new, name):
    def solved(number):
        return solve_here(
            network_of({key: text.format(number) for key, text in tables.items()}), solver="highs"
        )

    result = solved(old)
    assert result.status == "infeasible"
    assert f"{'raise' if new > old else 'lower'} {name} " in result.message
    assert result.message.endswith(f"from {old} to {new}.")
    assert solved(new).status == "optimal"
