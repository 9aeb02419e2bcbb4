import itertools
import math

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.common.distances import great_circle
from tests.support import TINY_EXPANSION, network_of, problems_of, public_folder, solve_here

INF = math.inf
RATES = "origin_role,destination_role,product,cost_per_distance,max_distance"
# W is 5 from near and 13 from far.
PLANE = {
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role,x,y; W,warehouse,0,0; near,customer,3,4; far,customer,-5,12",
    "levels": "site,level; W,one",
    "products": "product; A; B",
    "demand": "customer,quantity; near,1; far,1",
    "rates": f"{RATES}; warehouse,customer,*,2,",
}
GLOBE = "site,role,latitude,longitude; W,warehouse,0,0; near,customer,0,1; far,customer,90,0"
HUBS = {
    "settings": "setting,value; model,hub_routing; speed,2",
    "sites": "site,role,x,y; H,hub,0,0; a,terminal,3,4; b,terminal,-5,12",
    "levels": "site,level; H,one",
    "lane_levels": "level,fixed_cost,cost_per_time; one,100,10",
    "shipments": "origin,destination,quantity; a,b,1",
    "rates": "origin_role,destination_role,cost_per_distance; terminal,hub,1; hub,terminal,",
}


@pytest.mark.parametrize(
    ("start", "end", "km"),
    [
        ((51.5074, -0.1278), (48.8566, 2.3522), 343.6),  # London, Paris
        ((36.12, -86.67), (33.94, -118.40), 2886.4),  # Nashville and Los Angeles airports
        ((0, 179.5), (0, -179.5), 111.2),
        ((-30, 20), (30, -160), 20015.1),
    ],
)
def test_known_distances(start, end, km):
    assert great_circle(np.array([start]), np.array([end])).item() == pytest.approx(km, abs=0.1)


def lane_costs(network):
    """By warehouse, customer and product."""
    n = network._arrays
    cost = np.full((len(n.warehouses), len(n.customers), len(n.products)), INF)
    cost[n.lane_warehouse, n.customer[n.lane_demand], n.product[n.lane_demand]] = n.lane_cost
    return cost


def test_circuity_stretches_the_great_circle_before_the_limit_applies():
    degree = 6371 * math.pi / 180
    network = network_of(
        PLANE, {"circuity": 1.5}, sites=GLOBE, rates=f"{RATES}; warehouse,customer,*,2,11000"
    )
    assert lane_costs(network)[0, :, 0] == pytest.approx([3 * degree, INF])


@pytest.mark.parametrize(
    ("rates", "lanes", "near", "far"),
    [
        ("*,2,", None, [10, 10], [26, 26]),
        ("*,2,5", None, [10, 10], [INF, INF]),
        ("A,2,", None, [10, INF], [26, INF]),
        ("*,2,5; warehouse,customer,B,3,", None, [10, 15], [INF, INF]),
        ("*,2,", "W,far,A,0", [10, 10], [0, 26]),
        ("A,2,", "W,far,*,7", [10, INF], [7, 7]),
        ("A,2,5", "W,far,*,", [10, INF], [26, 0]),
        ("*,2,", "W,far,A,; W,far,*,7", [10, 10], [7, 7]),
    ],
)
def test_rates_and_listed_lanes_combine(rates, lanes, near, far):
    network = network_of(
        PLANE,
        rates=f"{RATES}; warehouse,customer,{rates}",
        lanes=lanes and f"origin,destination,product,unit_cost; {lanes}",
    )
    assert lane_costs(network)[0].tolist() == [near, far]
    assert not network.warnings


def test_a_stored_network_keeps_its_rates(tmp_path):
    network_of(PLANE).write(tmp_path)
    again = scnd.load(tmp_path)
    assert "lanes" not in again.tables
    assert lane_costs(again)[0, :, 0].tolist() == [10, 26]


def test_a_lane_listed_for_one_period_leaves_the_others_to_the_rate():
    tables = {
        "settings": "setting,value; model,production_distribution",
        "sites": "site,role,x,y; P,plant,0,0; V,warehouse,0,1; W,warehouse,0,2; C,customer,0,5",
        "demand": "customer,period,quantity; C,1,1; C,2,1",
        "rates": f"{RATES}; plant,warehouse,*,1,; warehouse,customer,*,10,",
        "lanes": "origin,destination,period,unit_cost; W,C,2,4",
    }
    arrays = network_of(tables)._arrays
    assert arrays.transfers.cost.tolist() == [[1, 2], [1, 2]]
    assert arrays.deliveries.origin.tolist() == [1, 2]
    assert arrays.deliveries.cost.tolist() == [[40, 30], [40, 4]]


def test_a_rate_from_suppliers_names_a_material():
    network = network_of(
        TINY_EXPANSION,
        sites="site,role,x,y; S,supplier,0,0; P,plant,0,1; W,public_warehouse,0,3; C,customer,0,7",
        rates=f"{RATES}; supplier,plant,m,1,; plant,public_warehouse,A,1,; public_warehouse,customer,*,1,",
        lanes="origin,destination,deliveries; P,W,4",
    )
    arrays = network._arrays
    assert (arrays.materials, arrays.products, network.warnings) == (("m",), ("A",), ())
    assert [cost.item() for cost in (arrays.inbound_cost, arrays.transfer_cost, arrays.outbound_cost)] == [
        1,
        2,
        4,
    ]
    assert arrays.deliveries.item() == 4


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"Ha": (2.5, 125), "Hb": (6.5, 165), "aH": (2.5, 130), "bH": (6.5, 178)}),
        (
            {"lanes": "origin,destination,time; a,H,1; b,H,"},
            {"Ha": (2.5, 125), "Hb": (6.5, 165), "aH": (1, 115), "bH": (6.5, 178)},
        ),
        ({"rates": None}, {"Ha": (2.5, 125), "Hb": (6.5, 165), "aH": (2.5, 125), "bH": (6.5, 165)}),
        ({"rates": None, "lanes": "origin,destination; a,H; H,b"}, {"Hb": (6.5, 165), "aH": (2.5, 125)}),
    ],
)
def test_speed_gives_hub_lanes_their_times(changes, expected):
    arrays = network_of(HUBS, **changes)._arrays
    lanes = zip(arrays.lane_origin, arrays.lane_destination, arrays.lane_time, arrays.lane_cost, strict=True)
    assert {"Hab"[start] + "Hab"[end]: (time, cost.item()) for start, end, time, cost in lanes} == expected


@pytest.mark.parametrize(
    ("base", "changes", "row", "words"),
    [
        (PLANE, {"rates": None}, None, "Or give coordinates and a rates table"),
        (
            PLANE,
            {"sites": "site,role; W,warehouse; near,customer; far,customer"},
            None,
            "sites need latitude",
        ),
        (PLANE, {"sites": GLOBE.replace("90,0", ",")}, 4, "'far' needs latitude and longitude"),
        (PLANE, {"sites": GLOBE.replace("90,0", "90,")}, 4, "'far' needs both"),
        (PLANE, {"sites": GLOBE.replace("90,0", "91,0")}, 4, "91"),
        (
            PLANE,
            {
                "sites": "site,role,x,y,latitude,longitude; W,warehouse,0,0,,; "
                "near,customer,,,1,1; far,customer,1,1,,"
            },
            3,
            "one kind of coordinates",
        ),
        (PLANE, {"rates": f"{RATES}; customer,warehouse,*,1,"}, 2, "warehouse"),
        (HUBS, {"settings": "setting,value; model,hub_routing"}, None, "'speed' is needed"),
        (HUBS, {"lane_levels": "origin,level; H,one"}, None, "no row for 2 of the lanes"),
    ],
)
def test_each_mistake_is_reported_once(base, changes, row, words):
    (problem,) = problems_of(base, **changes)
    assert problem.row == row
    assert words in problem.cause


def test_closed_sites_and_sites_with_priced_lanes_need_no_coordinates():
    network = network_of(
        PLANE,
        sites="site,role,x,y,status; W,warehouse,0,0,; V,warehouse,,,closed; "
        "near,customer,3,4,; far,customer,,,",
        lanes="origin,destination,unit_cost; W,far,7",
    )
    assert lane_costs(network)[:, :, 0].tolist() == [[10, 7], [INF, INF]]


@pytest.mark.parametrize(
    ("base", "changes", "words"),
    [
        (PLANE, {"rates": f"{RATES}; warehouse,customer,*,2,4"}, "the shortest would be 5 long"),
        (PLANE, {"lanes": "origin,destination,unit_cost; W,near,1; W,far,1"}, "in the lanes table"),
        (
            HUBS,
            {"rates": "origin_role,destination_role; terminal,hub; hub,terminal; hub,hub"},
            "only one site is a hub",
        ),
        (PLANE, {"settings": PLANE["settings"] + "; circuity,1.2"}, "circuity is ignored"),
        (HUBS, {"rates": None, "lanes": "origin,destination,time; a,H,1; H,b,1"}, "speed is ignored"),
    ],
)
def test_what_has_no_effect_gets_a_warning(base, changes, words):
    (warning,) = network_of(base, **changes).warnings
    assert words in warning.cause


@pytest.mark.slow
def test_daskins_88_cities_solve_from_coordinates_alone():
    cities = pl.read_csv(public_folder("daskin_cities") / "city1990.csv")
    cities = cities.with_columns(site=pl.col("city") + ", " + pl.col("state"))
    depots = cities.with_columns(site=pl.col("site") + " DC")
    roles = depots.with_columns(role=pl.lit("warehouse")), cities.with_columns(role=pl.lit("customer"))
    rate = {"origin_role": ["warehouse"], "destination_role": ["customer"], "cost_per_distance": [1e-5]}
    tables = {
        "sites": pl.concat(roles).select("site", "role", "latitude", "longitude"),
        "levels": depots.select("site", level=pl.lit("one"), fixed_cost="fixed.cost"),
        "demand": cities.select(customer="site", quantity="first.demand"),
        "rates": pl.DataFrame(rate),
    }
    network = scnd.load(tables, {"model": "location_inventory", "max_warehouses": 3})
    result = solve_here(network, "auto", threads=1)

    # Every choice of up to three sites, with distances from chords rather than haversines.
    north, east = np.radians(cities.select("latitude", "longitude").to_numpy()).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    km = 2 * 6371 * np.arcsin(np.linalg.norm(points[:, None] - points, axis=2) / 2)
    serving, fixed = 1e-5 * km * cities["first.demand"].to_numpy(), cities["fixed.cost"].to_numpy()
    choices = (list(sites) for count in (1, 2, 3) for sites in itertools.combinations(range(88), count))
    best = min(fixed[sites].sum() + serving[sites].min(axis=0).sum() for sites in choices)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-7)


def test_roles_may_be_spelt_freely():
    spelt = "origin_role,destination_role,cost_per_distance; {},2"
    plain, free = (
        network_of(PLANE, rates=spelt.format(each)) for each in ("warehouse,customer", "WAREHOUSE,Customer")
    )
    assert free.tables["rates"].equals(plain.tables["rates"])
