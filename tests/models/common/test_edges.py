"""Edges against a walk over every origin, destination, product and period."""

import itertools
import math
import tracemalloc

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models import MODELS
from scnd.models.common import distances
from scnd.models.common.lanes import Lanes
from scnd.models.production_distribution.schema import SCHEMA
from scnd.tables.load import load_dataset, open_source

PRODUCTS, PERIODS = ("a", "b", "c"), ("1", "2")
SOURCES = {"F": "plant", "V": "warehouse", "W": "warehouse", "X": "warehouse"}
CUSTOMERS = tuple(f"C{number}" for number in range(6))
LANES = "origin destination product period unit_cost"
RATES = "origin_role destination_role product cost_per_distance max_distance"


def frame(headings, rows):
    return pl.DataFrame(rows, headings.split(), orient="row")


def dataset(tables, **settings):
    return load_dataset(open_source(tables, MODELS, {"model": SCHEMA.model} | settings), SCHEMA)


def network(places, columns, rates, lanes, **settings):
    roles = SOURCES | dict.fromkeys(CUSTOMERS, "customer")
    tables = {
        "sites": frame(f"site role {columns}", [(site, roles[site], *places[site]) for site in roles]),
        "products": {"product": PRODUCTS},
        "periods": {"period": PERIODS},
        "demand": {"customer": CUSTOMERS, "quantity": [1] * len(CUSTOMERS)},
        "rates": frame(
            RATES, [(role, "customer", product, *rate) for (role, product), rate in rates.items()]
        ),
        "lanes": frame(LANES, [(*key, cost) for key, cost in lanes.items()]),
    }
    return dataset(tables, **settings)


def stretched_arc(start, end):
    """By the law of cosines, which the code does not use, with a circuity of 1.25."""
    (a, x), (b, y) = np.radians(start), np.radians(end)
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(x - y)
    return 1.25 * 6371 * math.acos(np.clip(cosine, -1, 1))


def random_places(random, on_globe):
    if not on_globe:
        return random.integers(0, 5, 2) * [300.0, 400.0]  # many pairs lie at exactly a limit
    return random.choice([-90, -88, 0, 1, 87, 90.0]), random.choice([-180, -179, 0, 178, 180.0])


def first_given(values, default):
    return next((value for value in values if value is not None), default)


def lane_cost(rates, lanes, length, origin, destination, product, period):
    keys = [(origin, destination, *each) for each in ((product, period), (product, "*"), ("*", "*"))]
    listed = [lanes[key] for key in keys if key in lanes]
    rated = [rates[key] for key in ((SOURCES[origin], product), (SOURCES[origin], "*")) if key in rates]
    if listed or (rated and length <= first_given([most for _, most in rated], math.inf)):
        return first_given(listed, first_given([rate for rate, _ in rated], 0) * length)
    return math.inf


@pytest.mark.parametrize("seed", range(32))
def test_edges_equal_brute_force(seed, monkeypatch):
    random, on_globe = np.random.default_rng(seed), seed % 2
    if seed % 8 < 6:
        monkeypatch.setattr(distances, "_FEW_PAIRS", 0)  # so that the spatial index is used

    def pick(*choices):
        return choices[random.integers(len(choices))]

    places = {site: random_places(random, on_globe) for site in (*SOURCES, *CUSTOMERS)}
    rates = {
        (pick("plant", "warehouse"), pick("*", *PRODUCTS)): (
            pick(2.0, 3.0, None),
            pick(500, 1000, 30000, None),
        )
        for _ in range(4)
    }
    scopes = [("*", "*"), *itertools.product(PRODUCTS, ("*", *PERIODS) if seed % 3 else "*")]
    lanes = {(pick(*SOURCES), pick(*CUSTOMERS), *pick(*scopes)): pick(0.0, 7.0, None) for _ in range(14)}
    is_wanted = random.random((3, 6)) < pick(0.5, 1)
    columns, settings = ("latitude longitude", {"circuity": 1.25}) if on_globe else ("x y", {})
    data = network(places, columns, rates, lanes, **settings)
    wanted = None if is_wanted.all() else np.nonzero(is_wanted)
    edges = Lanes(data).edges(tuple(SOURCES), CUSTOMERS, PRODUCTS, PERIODS, wanted)
    assert not data.findings.errors

    expected, found = {}, np.full((3, 4, 6), -1)
    for product, origin, destination in np.ndindex(found.shape):
        ends = list(SOURCES)[origin], CUSTOMERS[destination]
        length = (stretched_arc if on_globe else math.dist)(*(places[site] for site in ends))
        costs = [lane_cost(rates, lanes, length, *ends, PRODUCTS[product], period) for period in PERIODS]
        if is_wanted[product, destination] and min(costs) < math.inf:
            found[product, origin, destination] = len(expected)
            expected[product, origin, destination] = [*costs, length]
    assert list(zip(edges.product, edges.origin, edges.destination, strict=True)) == list(expected)
    assert len(edges.cost) == (2 if any(key[3] != "*" for key in lanes) else 1)
    values = np.vstack([np.broadcast_to(edges.cost, (2, len(edges))), edges.distance]).T
    assert values == pytest.approx(np.array(list(expected.values())), abs=1e-2)
    product, origin, destination = np.indices(found.shape, sparse=True)
    assert np.array_equal(edges.find(origin, destination, product), found)


@pytest.mark.parametrize(
    ("priced", "wanted", "needs_coordinates"),
    [("abc", "abc", False), ("ab", "abc", True), ("ab", "a", False)],
)
def test_a_site_needs_coordinates_only_for_a_wanted_lane_without_a_cost(priced, wanted, needs_coordinates):
    places = dict.fromkeys((*SOURCES, *CUSTOMERS), (1.0, 1.0)) | {"C0": (None, None)}
    listed = {("F", "C0", product, "*"): 1.0 for product in priced}
    data = network(places, "x y", {("plant", "*"): (1.0, None)}, listed)
    lanes, products = Lanes(data), np.flatnonzero(np.isin(PRODUCTS, list(wanted)))
    lanes.edges(tuple(SOURCES), CUSTOMERS, PRODUCTS, wanted=(products, np.zeros_like(products)))
    lanes.report()
    assert ["'C0' needs x and y" in problem.cause for problem in data.findings.errors] == [
        True
    ] * needs_coordinates


@pytest.mark.parametrize(("most", "limit", "count"), [(5.0, 17, 18), (None, 17, 18), (5.0, 18, 54)])
def test_too_many_edges_are_refused_before_they_are_made(monkeypatch, most, limit, count):
    places = dict.fromkeys((*SOURCES, *CUSTOMERS), (1.0, 1.0))
    data = network(places, "x y", {("warehouse", "*"): (1.0, most)}, {("F", "C0", "a", "*"): 1.0})
    monkeypatch.setattr(distances, "_FEW_PAIRS", 0)
    monkeypatch.setattr("scnd.tables.dataset.MOST_CELLS", limit)
    with pytest.raises(scnd.InputError, match=f"rates: expands to {count} cells"):
        Lanes(data).edges(tuple(SOURCES), CUSTOMERS, PRODUCTS)


def test_the_warning_of_an_idle_rate_finds_the_shortest_lane_across_the_date_line():
    places = dict.fromkeys((*SOURCES, *CUSTOMERS), (0.0, 170.0)) | {"F": (0.0, -179.5), "C3": (0.0, 179.5)}
    data = network(places, "latitude longitude", {("plant", "*"): (1.0, 100.0)}, {("V", "C0", "a", "*"): 1.0})
    lanes = Lanes(data)
    lanes.edges(tuple(SOURCES), CUSTOMERS, PRODUCTS)
    lanes.report()
    assert "the shortest would be 111.2 long" in data.findings.warnings[-1].cause


def test_memory_follows_the_rows():
    """All combinations would be 4.8 billion, and the pairs of sites alone 64 MB."""
    from scipy.spatial import KDTree  # noqa: F401  # its import is not what is measured

    warehouses, customers = (
        tuple(f"{letter}{i}" for i in range(n)) for letter, n in (("W", 2000), ("C", 4000))
    )
    products, periods = tuple(f"P{i}" for i in range(50)), tuple(str(i + 1) for i in range(12))
    sites = [(site, "warehouse", 20.0 * i, 1.0) for i, site in enumerate(warehouses)]
    sites += [(site, "customer", 10.0 * i, 1.0) for i, site in enumerate(customers)]
    data = dataset(
        {
            "sites": frame("site role x y", sites),
            "products": {"product": products},
            "periods": {"period": periods},
            "demand": frame(
                "customer product quantity", [(c, products[i % 50], 1) for i, c in enumerate(customers)]
            ),
            "rates": frame(RATES, [("warehouse", "customer", "*", 1, 10)]),
            "lanes": frame(LANES, [("W9", "C0", "*", "2", 5)]),
        }
    )
    tracemalloc.start()
    try:
        product, customer = data.listed("demand", product=products, customer=customers)
        keys = {"product": (products, product), "customer": (customers, customer)}
        demand = data.at("demand", period=(periods, np.arange(12)[:, None]), **keys)["quantity"]
        edges = Lanes(data).edges(warehouses, customers, products, periods, (product, customer))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (demand.sum(), edges.cost.shape) == (12 * 4000, (12, 6000))
    assert peak < 10_000_000
