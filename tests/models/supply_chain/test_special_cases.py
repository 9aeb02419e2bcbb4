"""The methods that `auto` has for plain location and for fixed charges."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.common.generating import full_table, numbered, settings_table, sites_by_role
from scnd.models.supply_chain.auto.charges import Layer, has_charges
from scnd.models.supply_chain.auto.interchange import descend, make_interchange
from scnd.models.supply_chain.auto.location import as_location
from scnd.models.supply_chain.auto.relaxation import Problem, Relaxation
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.decisions import Amounts, Flows, Plan
from scnd.models.supply_chain.plan import check
from tests.support import network_of, solve_here

ALONE = {"solver": "highs", "threads": 1, "options": {"hand_over": False}}
SITES, CUSTOMERS, PRODUCTS = numbered("W", 5), numbered("C", 8), ["a", "b"]


def location_tables(seed, capacity=np.inf, **settings):
    random = np.random.default_rng(seed)
    status = ["existing", "open" if seed % 2 else "candidate", "candidate", "candidate", "closed"]
    sites = sites_by_role(warehouse=SITES, customer=CUSTOMERS).with_columns(
        status=pl.Series(status + [None] * 8), handling_cost=pl.Series([1.0, 0, 2, 0, 0] + [None] * 8)
    )
    costs = {name: random.integers(5, 90, (5, 2)) for name in ("fixed_cost", "opening_cost")}
    room = {"capacity": capacity * random.uniform(0.6, 1.4, (5, 2))} if capacity < np.inf else {}
    lanes = {"origin": SITES, "destination": CUSTOMERS, "product": PRODUCTS}
    return {
        "settings": settings_table(model="supply_chain", **settings),
        "sites": sites,
        "levels": full_table({"site": SITES, "level": ["x", "y"]}, **costs, **room),
        "products": pl.DataFrame({"product": PRODUCTS, "volume": [1.0, 2.5]}),
        "demand": full_table(
            {"customer": CUSTOMERS, "product": PRODUCTS}, quantity=random.integers(1, 6, (8, 2))
        ),
        "handling": full_table({"site": SITES, "product": PRODUCTS}, unit_cost=random.integers(0, 3, (5, 2))),
        "lanes": full_table(lanes, unit_cost=random.integers(1, 15, (5, 8, 2))),
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "rules",
    [
        {"capacity": 35, "single_source": "customer"},
        {"capacity": 35, "single_source": "product"},
        {"min_warehouses": 2, "max_warehouses": 3},
    ],
)
def test_plain_location_ends_at_the_solvers_optimum(seed, rules):
    network = scnd.load(location_tables(seed, **rules))
    assert as_location(network._arrays) is not None
    exact, ours = solve_here(network, solver="highs"), solve_here(network, "auto", **ALONE)
    assert (ours.status, ours.objective) == ("optimal", pytest.approx(exact.objective))


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("demand", "shortage_cost", 9.0),
        ("levels", "min_throughput", 3.0),
        ("levels", "handling_cost", [1.0, 2.0] * 5),
        ("handling", "capacity", 30.0),
        ("sites", "closing_cost", [4.0] + [None] * 12),
    ],
)
def test_a_rule_that_plain_location_lacks_keeps_a_network_from_it(table, column, value):
    tables = location_tables(1, 35, single_source="customer")
    tables[table] = tables[table].with_columns(
        pl.lit(pl.Series(value) if isinstance(value, list) else value).alias(column)
    )
    assert as_location(scnd.load(tables)._arrays) is None


def test_split_demand_under_capacities_is_not_plain_location():
    assert as_location(scnd.load(location_tables(1, 35))._arrays) is None


@pytest.mark.parametrize("seed", range(8))
def test_no_single_move_improves_on_an_interchange_search(seed):
    p = as_location(scnd.load(location_tables(seed, max_warehouses=3))._arrays).problem
    serving = np.full((5, len(p.volume)), np.inf)
    serving[p.site, p.demand] = p.cost

    def cost(is_open):
        return p.fixed_cost.min(axis=1)[is_open].sum() + serving[is_open].min(axis=0, initial=np.inf).sum()

    found = np.array([False, True, False, False, False])
    descend(make_interchange(p, p.forced_open), found, 99)
    assert found.sum() <= 3
    for flipped in [*combinations(range(5), 1), *combinations(range(5), 2)]:
        other = found ^ np.isin(np.arange(5), flipped)
        if other.sum() <= 3 and (other >= p.forced_open).all() and abs(other.sum() - found.sum()) < 2:
            assert cost(other) >= cost(found) - 1e-9


class Steps:
    """A clock that advances whenever it is read."""

    now = 0

    def clock(self):
        self.now += 1
        return self.now


@pytest.mark.parametrize("seed", range(4))
def test_pivots_lead_from_the_north_west_corner_to_the_optimum(seed):
    random, sources = np.random.default_rng(seed), numbered("S", 4)
    demand = random.integers(1, 9, 8) * 0.5
    supply = np.diff(
        np.sort([0, demand.sum(), *random.choice(int(2 * demand.sum()) - 1, 3, replace=False) * 0.5 + 0.5])
    )
    costs = {"unit_cost": random.integers(1, 9, (4, 8)), "fixed_cost": random.integers(20, 60, (4, 8))}
    network = scnd.load(
        {
            "sites": sites_by_role(supplier=sources, customer=CUSTOMERS),
            "supply": pl.DataFrame({"supplier": sources, "capacity": supply}),
            "demand": pl.DataFrame({"customer": CUSTOMERS, "quantity": demand}),
            "lanes": full_table({"origin": sources, "destination": CUSTOMERS}, **costs),
        }
    )
    n, ends = network._arrays, np.union1d(supply.cumsum(), demand.cumsum())
    origin, customer = (np.searchsorted(each.cumsum(), ends) for each in (supply, demand))
    zero, none = 0 * origin, Amounts(*[origin[:0]] * 4, ends[:0])
    flows = Flows(zero, zero, origin, 4 + customer, zero, zero, np.diff(ends, prepend=0))
    first = Plan(np.zeros((1, 4), dtype=int), flows, none, none)
    *_, last = filter(None, Layer(n, first, 0, 0, 0).annealed(Steps(), 8, random))
    assert has_charges(n)
    assert check(n, last).feasible
    assert check(n, last).objective == pytest.approx(solve_here(network, solver="highs").objective)


def test_a_plant_that_is_partly_open_cannot_fill_a_warehouse():
    network = network_of(
        {
            "sites": "site,role,fixed_cost,capacity; P,plant,60,; Q,plant,60,; R,plant,60,; "
            "U,warehouse,,10; V,warehouse,,10; W,warehouse,,10; A,customer,,; B,customer,,; C,customer,,",
            "demand": "customer,quantity; A,10; B,10; C,10",
            "lanes": "origin,destination,unit_cost; P,U,1; Q,V,1; R,W,1; U,A,1; V,B,1; W,C,1",
        }
    )
    relaxation = Relaxation(Problem(network._arrays))
    # Capacities alone would open each plant by a third, for a bound of 120.
    assert relaxation.relax(relaxation.root, TUNING.root, np.inf, 240.0).bound == pytest.approx(240, rel=0.01)
