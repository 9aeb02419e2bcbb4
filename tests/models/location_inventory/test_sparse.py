"""Memory follows the demands and lanes that exist."""

import tracemalloc

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.location_inventory.lagrangian import dense
from tests.support import frames, network_of, solve_here

TWO_PRODUCTS = {
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role; V,warehouse; W,warehouse; C,customer; D,customer",
    "levels": "site,level; V,one; W,one",
    "products": "product; A; B",
    "demand": "customer,product,quantity; C,B,1; D,A,2; D,B,3",
    "lanes": "origin,destination,product,unit_cost; W,C,*,1; W,D,A,1; V,D,B,1",
}


def ring(customers, warehouses, products):
    """Each customer wants two products, and has lanes from three neighbouring warehouses."""
    random, customer = np.random.default_rng(0), np.arange(customers)

    def named(letter, numbers):
        return [f"{letter}{number}" for number in np.ravel(numbers)]

    sites = named("W", range(warehouses))
    tables = {
        "sites": {
            "site": sites + named("C", customer),
            "role": ["warehouse"] * warehouses + ["customer"] * customers,
        },
        "levels": {"site": sites, "level": "one", "capacity": 50 * customers / warehouses, "fixed_cost": 500},
        "products": {"product": named("P", range(products))},
        "demand": {
            "customer": named("C", customer.repeat(2)),
            "product": named("P", (customer[:, None] + [0, 1]) % products),
            "quantity": random.integers(1, 10, 2 * customers),
            "variance": 4,
        },
        "storage": {"site": sites, "holding_cost": 1, "order_cost": 1, "lead_time": 1},
        "lanes": {
            "origin": named("W", (customer[:, None] + [0, 1, 2]) % warehouses),
            "destination": named("C", customer.repeat(3)),
            "unit_cost": random.uniform(1, 9, 3 * customers),
        },
    }
    return scnd.load(
        {name: pl.DataFrame(table) for name, table in tables.items()}, {"model": "location_inventory"}
    )


@pytest.mark.slow
def test_a_sparse_network_stays_sparse(tmp_path):
    solve_here(ring(4, 3, 2), "auto")  # Loading the kernels takes memory of its own.
    tracemalloc.start()
    try:
        network = ring(4000, 1000, 20)
        result = solve_here(network, "auto", options={"iterations": 1})
        result.write(tmp_path, report=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert scnd.check(network, result).feasible
    assert result.gap < 0.2
    assert peak < 1000 * 8000 * 8  # the bytes of one matrix of warehouses by demands


def test_assignments_are_listed_by_customer():
    assignments = solve_here(network_of(TWO_PRODUCTS), "auto").tables["assignments"]
    assert assignments.rows() == [("C", "B", "W", 1), ("D", "A", "W", 2), ("D", "B", "V", 3)]


def test_the_checker_names_a_missing_lane_and_skips_a_row_without_demand():
    plan = {
        "open_sites": "site,level; V,one; W,one",
        "assignments": "customer,product,site; C,A,V; C,B,W; D,A,W; D,B,W",
    }
    [violation] = scnd.check(network_of(TWO_PRODUCTS), frames(plan)).violations
    assert (violation.rule, violation.where) == ("lane_exists", "customer D, product B")


def test_the_papers_method_refuses_a_matrix_that_is_too_large(monkeypatch):
    monkeypatch.setattr(dense, "_MOST_CELLS", 5)
    with pytest.raises(scnd.ScndError, match=r"2 x 3 here.*Use the method auto"):
        solve_here(network_of(TWO_PRODUCTS), "lagrangian")
