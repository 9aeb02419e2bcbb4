"""Memory follows the lanes and orders that exist, and runs repeat."""

import pickle

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.production_distribution.problem import make_problem
from tests.support import solve_here


def sparse_tables(products, customers=300, warehouses=20, periods=3):
    """Each customer orders 2 of the products, and has lanes from 3 of the warehouses."""
    random = np.random.default_rng(0)
    sites = {"plant": ["F0", "F1"], "warehouse": [f"W{i}" for i in range(warehouses)]}
    sites["customer"] = [f"C{i}" for i in range(customers)]
    lanes = [(w, c) for c in sites["customer"] for w in random.choice(sites["warehouse"], 3, replace=False)]
    lanes += [(f, w) for f in sites["plant"] for w in sites["warehouse"]]
    orders = [(c, f"P{p}") for c in sites["customer"] for p in random.choice(products, 2, replace=False)]
    return {
        "settings": {"setting": ["model"], "value": ["production_distribution"]},
        "sites": [
            {"site": site, "role": role, "opening_cost": None if role == "customer" else 900}
            | {"capacity": 30 * customers / warehouses if role == "warehouse" else None}
            for role, names in sites.items()
            for site in names
        ],
        "demand": [
            {"customer": c, "product": p, "period": t, "quantity": int(random.integers(1, 9))}
            for c, p in orders
            for t in range(periods)
        ],
        "lanes": pl.DataFrame(lanes, ["origin", "destination"], orient="row").with_columns(
            unit_cost=random.uniform(1, 3, len(lanes)), period=pl.lit("*")
        ),
    }


def test_memory_does_not_follow_customers_times_products_times_warehouses():
    def size(products):
        return len(pickle.dumps(make_problem(scnd.load(sparse_tables(products, 2000))._arrays)))

    assert size(50) < 2 * size(2)


@pytest.mark.slow
def test_our_search_proves_the_optimum_of_a_sparse_network_with_a_lane_for_one_period(unaided):
    tables = sparse_tables(10, customers=40, warehouses=8)
    extra = pl.DataFrame({"origin": "F0", "destination": "C0", "unit_cost": 0.0, "period": "1"})
    network = scnd.load(tables | {"lanes": pl.concat([tables["lanes"], extra])})
    ours = solve_here(network, "auto")
    assert (ours.status, ours.objective) == ("optimal", pytest.approx(solve_here(network).objective))
    assert set(ours.tables["flows"].filter(origin="F0", destination="C0")["period"]) <= {"1"}


def test_a_run_of_so_many_iterations_repeats():
    network = scnd.generate("production_distribution", "L3")
    first, second = (solve_here(network, "auto", options={"iterations": 10}) for _ in range(2))
    assert (first.status, first.bound, first.details) == ("feasible", second.bound, second.details)
    assert first.tables["flows"].equals(second.tables["flows"])
