"""Ordinary ways to lay out tables and to name things give the clean network."""

import pytest

import scnd
from scnd.pipeline.studies.changes import apply
from tests.support import TINY_EXPANSION, frames, network_of, problems_of, solve_here
from tests.tables.networks import DEPOTS, HUBS, PLANTS, as_rows, places
from tests.tables.saving import assert_same, write_csv

pytestmark = pytest.mark.slow

COUNTRIES = {
    name: text.replace("North", "Spain").replace("Alden", "Spain").replace("South", "7").replace("Brook", "7")
    for name, text in PLANTS.items()
}
SPLIT = PLANTS | {
    "sites": None,
    "lanes": None,
    "columns": "theirs,ours; depots,sites; shops,sites; northern,lanes; southern,lanes",
    "depots": "site,role,opening_cost; North,plant,100; South,plant,100",
    "shops": "role,Site; customer,Alden; customer,Brook",
    "northern": "origin,destination,product,unit_cost; North,Alden,*,1; North,Brook,*,5",
    "southern": "origin,Alden,Brook; South,6,2",
}


@pytest.mark.parametrize(("heading", "first"), [("", 0), ("", 1), ("Unnamed: 0", 0)])
@pytest.mark.parametrize(
    "base", [PLANTS, HUBS, TINY_EXPANSION, DEPOTS | {"lanes": "From,Alden,Brook; North,1,5; South,6,2"}]
)
def test_row_numbers_are_skipped(tmp_path, base, heading, first):
    tables = {
        name: [[heading, *rows[0]], *([number, *row] for number, row in enumerate(rows[1:], first))]
        for name, rows in as_rows(base).items()
    }
    network = scnd.load(write_csv(tables, tmp_path))
    assert_same(network, network_of(base))
    assert network.warnings == ()


def test_numbers_under_no_heading_that_may_be_names_get_a_warning(tmp_path):
    tables = as_rows(PLANTS | {"demand": ",customer,quantity; 4711,Alden,100; 4800,Brook,50"})
    assert places(scnd.load(write_csv(tables, tmp_path)).warnings) == [("demand.csv", None, "1")]


def test_files_mapped_to_one_table_are_joined():
    network = network_of(SPLIT)
    assert_same(network, network_of(PLANTS))
    assert network.warnings == ()


def test_a_mistake_in_a_joined_table_names_its_own_file():
    [problem] = problems_of(SPLIT, southern="origin,destination,unit_cost; South,Brook,2; North,Alden,3")
    assert places([problem]) == [("southern", 3, "unit_cost")]
    assert "row 2 of northern" in problem.cause


@pytest.mark.parametrize("base", [PLANTS, DEPOTS])
@pytest.mark.parametrize("corner", ["customer", "To \\ From"])
def test_destinations_down_the_side(base, corner):
    assert_same(network_of(base, lanes=f"{corner},North,South; Alden,1,6; Brook,5,2"), network_of(base))


@pytest.mark.parametrize(
    ("lanes", "costs"),
    [
        (COUNTRIES["lanes"], [1, 5, 6, 2]),
        ("from,Spain,7; Spain,0,5; 7,6,2", [0, 5, 6, 2]),
        ("customer,Spain,7; Spain,1,6; 7,5,2", [1, 5, 6, 2]),
    ],
)
def test_a_plant_and_a_customer_may_share_a_name(tmp_path, lanes, costs):
    network = network_of(COUNTRIES, lanes=lanes)
    arrays = network._arrays
    assert (arrays.plants, arrays.customers) == (("Spain", "7"), ("Spain (customer)", "7 (customer)"))
    assert (arrays.deliveries.cost.ravel().tolist(), network.warnings) == (costs, ())
    network.write(tmp_path)
    assert_same(scnd.load(tmp_path), network)


def test_plans_and_scenarios_may_use_a_shared_name():
    network = network_of(COUNTRIES)
    result = solve_here(network, solver="highs")
    own = result.tables | frames({"flows": "origin,destination,quantity; Spain,Spain,100; 7,7,50"})
    for plan in (result, own):
        check = scnd.check(network, plan)
        assert (check.feasible, check.objective, check.warnings) == (True, pytest.approx(400), ())
    change = {"table": "demand", "column": "quantity", "action": "scale", "value": "2"}
    changed = apply(network, {}, [change | {"where": {"customer": ["Spain"]}}], {})
    assert changed._arrays.demand.ravel().tolist() == [200, 50]


def test_a_lane_that_fits_several_sites_needs_their_roles():
    shared = HUBS | {"sites": HUBS["sites"].replace("H,", "a,"), "levels": "site,level; a,one"}
    lanes = "origin,destination,time; a (terminal),a (hub),1; a,b,2; a,c,2"
    assert network_of(shared, lanes=lanes)._arrays.terminals == ("a (terminal)", "b", "c")
    [problem] = problems_of(shared, lanes=lanes + "; a,a,1")
    assert (problem.row, "write 'a (hub)' or 'a (terminal)'" in problem.cause) == (5, True)


def test_products_that_nobody_orders_get_one_warning():
    demand = "customer,product,quantity; Alden,4100217,100; Brook,nuts,50"
    made = "site,product; North,4100217; North,nuts; South,4100219; South,washers"
    [warning] = network_of(PLANTS, demand=demand, production=made).warnings
    assert "nobody orders '4100219', 'washers'" in warning.cause
    for slip in ("nut", "Nuts", "ntus", "04100217"):
        [problem] = problems_of(PLANTS, demand=demand, production=f"{made}; South,{slip}")
        assert (problem.row, "did you mean" in problem.cause) == (6, True)


def test_a_non_breaking_space_matches_a_plain_one():
    plain = {name: text.replace("Alden", "Al den") for name, text in PLANTS.items()}
    network = network_of(
        plain,
        demand="customer,quantity; Al\u00a0den,100; Brook,50",
        lanes="origin,Al\u202fden,Brook; North,1,5; South,6,2",
    )
    assert_same(network, network_of(plain))
    assert apply(network, {}, [], {"North\u00a0": "closed"})._arrays.closed.tolist() == [True, False]
