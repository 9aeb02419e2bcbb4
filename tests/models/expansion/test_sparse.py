"""Networks in which each customer wants few of the products, from few of the warehouses."""

import pickle
import tracemalloc

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.expansion.formulation import Formulation
from tests.support import TINY_EXPANSION, frames, network_of, solve_here


def sparse_tables(customers, warehouses, products, periods=2, seed=0):
    """Each customer wants 2 products and has lanes from 2 warehouses."""
    random = np.random.default_rng(seed)
    sites = [("S", "supplier", None, None), ("P", "plant", 100.0, None)]
    sites += [(f"W{w}", "warehouse", random.uniform(100, 400), 60.0) for w in range(warehouses)]
    sites += [(f"C{c}", "customer", None, None) for c in range(customers)]
    lanes = [("S", "P", 1.0), *(("P", f"W{w}", 1.0) for w in range(warehouses))]
    demand = []
    for c in range(customers):
        lanes += [(f"W{w}", f"C{c}", random.uniform(1, 6)) for w in random.permutation(warehouses)[:2]]
        for q in random.permutation(products)[:2]:
            demand += [(f"C{c}", f"A{q}", k + 1, random.uniform(5, 15), 20.0) for k in range(periods)]
    return frames({"settings": "setting,value; model,expansion"}) | {
        "sites": pl.DataFrame(sites, ["site", "role", "opening_cost", "capacity"], orient="row"),
        "products": pl.DataFrame({"product": [f"A{q}" for q in range(products)]}),
        "lanes": pl.DataFrame(lanes, ["origin", "destination", "unit_cost"], orient="row"),
        "demand": pl.DataFrame(demand, ["customer", "product", "period", "quantity", "price"], orient="row"),
    }


def test_a_sparse_network_stays_sparse_and_earns_a_profit():
    customers, warehouses, products = 1000, 50, 100
    tables = sparse_tables(customers, warehouses, products)
    one_dense_array = 8 * customers * warehouses * products
    tracemalloc.start()
    network = scnd.load(tables)
    Formulation(network._arrays).matrices()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < one_dense_array / 2
    assert len(pickle.dumps(network._arrays)) < one_dense_array / 50
    result = solve_here(network, "auto", gap=0.5)
    assert 0 < result.objective <= result.bound
    assert scnd.check(network, result).objective == pytest.approx(result.objective)


def test_a_large_network_has_a_profit_and_a_bound_before_any_branching():
    result = solve_here(scnd.load(sparse_tables(300, 50, 100, periods=6)), "auto", gap=0.5, threads=1)
    assert result.details["nodes"] == 0
    assert 0 < result.objective <= result.bound


@pytest.mark.parametrize("seed", range(4))
def test_our_search_proves_the_solvers_optimum_on_sparse_lanes(seed, unaided):
    network = scnd.load(sparse_tables(10, 4, 4, seed=seed))
    exact, ours = solve_here(network), solve_here(network, "auto")
    assert exact.objective > 0
    assert (ours.status, ours.objective) == ("optimal", pytest.approx(exact.objective))


TWO_CUSTOMERS = {
    "sites": "site,role; S,supplier; P,plant; W,warehouse; V,warehouse; C,customer; D,customer",
    "bom": "product,material,quantity; A,m,1; B,m,1",
    "demand": "customer,product,period,quantity,price; C,A,1,10,10; D,B,1,10,10; D,A,1,0,10",
    "lanes": "origin,destination; S,P; P,W; P,V; W,C; V,D",
}


@pytest.mark.parametrize(
    ("sale", "violation"),
    [
        ("V,C,A", "lane_exists: from V, to C, product A: there is no such lane"),
        ("W,C,B", "demand: customer C, product B: is sold 4, but wants 0"),
        ("V,D,A", "demand: customer D, product A: is sold 4, but wants 0"),
    ],
)
def test_the_checker_names_a_sale_outside_the_networks_lists(sale, violation):
    network = network_of(TINY_EXPANSION, **TWO_CUSTOMERS, periods="period; 1")
    warehouse, _, product = sale.split(",")
    plan = {
        "open_sites": "site; P; W; V",
        "production": f"site,product,quantity; P,{product},4",
        "flows": f"origin,destination,product,quantity; S,P,m,4; P,{warehouse},{product},4; {sale},4",
        "stock": "site,product,quantity; W,A,0",
    }
    assert [str(each) for each in scnd.check(network, frames(plan)).violations] == [violation]
