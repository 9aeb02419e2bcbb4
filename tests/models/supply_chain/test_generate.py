import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models import get_model
from scnd.models.supply_chain.generate import generate
from tests.support import solve_here

CLASSES = get_model("supply_chain").classes
SMALL = {"plants": 3, "warehouses": 5, "customers": 8, "products": 2}


@pytest.mark.parametrize(
    ("name", "counts", "own_table"),
    [
        ("R1", (30, 300, 3, 1), "limits"),
        ("R2", (60, 1000, 5, 3), "bom"),
        ("R3", (150, 3000, 10, 5), "supply"),
        ("single", (40, 500, 3, 1), "levels"),
        ("trucks", (30, 400, 3, 2), "lane_levels"),
        ("outcomes", (30, 300, 2, 1), "disruptions"),
    ],
)
def test_a_class_has_its_size(name, counts, own_table):
    tables = generate(name, 1)
    asked = (tables["demand"][key].n_unique() for key in ("customer", "product", "period"))
    assert (tables["levels"]["site"].n_unique(), *asked) == counts
    assert tables[own_table].height
    assert (dict(tables["settings"].rows())["single_source"] == "customer") == (name == "single")


def test_the_seed_alone_decides():
    first, again, other = (generate("trucks", seed) for seed in (1, 1, 2))
    assert all(first[name].equals(again[name]) for name in first)
    assert not first["demand"].equals(other["demand"])


def test_demand_is_skewed_and_large_warehouses_are_cheaper_by_the_unit():
    tables = generate("R1", 1)
    wanted = np.sort(tables["demand"].group_by("customer").agg(pl.sum("quantity"))["quantity"])
    assert wanted[-60:].sum() > 0.45 * wanted.sum()
    by_the_unit = (tables["levels"]["fixed_cost"] / tables["levels"]["capacity"]).to_numpy().reshape(-1, 3)
    assert (np.diff(by_the_unit) < 0).all()
    assert tables["sites"].filter(status="existing").height == 7


@pytest.mark.parametrize(
    "counts",
    [
        SMALL,
        {"plants": 1, "warehouses": 1, "customers": 1, "products": 1, "periods": 8, "suppliers": 1},
        {"plants": 4, "warehouses": 20, "customers": 2, "products": 1, "periods": 1},
    ],
    ids=["small", "one of each", "large customers"],
)
@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.slow
def test_any_counts_give_a_network_with_a_plan(name, counts):
    outcomes = 2 if name == "outcomes" else None
    network = scnd.generate("supply_chain", name, CLASSES.index(name), outcomes=outcomes, **counts)
    assert network.warnings == ()
    assert solve_here(network, gap=0.9, solver="highs", threads=1).status == "optimal"
