"""Our method against the whole program on a solver, and its rounding of orders."""

from functools import partial

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.expansion.auto.flows import Flows
from scnd.models.expansion.plan import check
from scnd.search.hand_over import HandOver
from scnd.search.limits import Limits
from scnd.search.state import Search
from scnd.solvers.matrices import Size
from tests.models.expansion.test_known_optima import KNOWN
from tests.support import TINY_EXPANSION, network_of, solve_here


def varied_network(seed):
    random = np.random.default_rng(seed)
    sizes = {"customers": 3, "plants": 2, "periods": int(random.integers(1, 5)), "subperiods": 1 + seed % 2}
    tables = scnd.generate("expansion", "P1", seed, **sizes).tables
    sites, is_facility = tables["sites"], ~pl.col("role").is_in(["supplier", "customer"])
    status = pl.Series(random.choice(["candidate", "open", "closed"], sites.height, p=[0.8, 0.12, 0.08]))
    sites = sites.with_columns(status=pl.when(is_facility).then(status))
    if random.random() < 0.3:
        sites = sites.with_columns(capacity=pl.when(pl.col("role") == "plant").then("capacity"))
    tables |= {
        "sites": sites.with_columns(pl.col("opening_cost", "operating_cost") * random.uniform(0.3, 1)),
        "lanes": tables["lanes"].filter(random.random(tables["lanes"].height) < 0.9),
        "supply": tables["supply"].with_columns(pl.col("min_order") * random.choice([0, 0.5, 1])),
        "storage": tables["storage"].with_columns(pl.col("holding_cost") * random.choice([0.05, 1])),
        "periods": tables["periods"].drop("investment") if seed % 5 == 0 else tables["periods"],
    }
    settings = {
        "capex_timing": random.choice(["same_period", "period_before"]),
        "min_hire_periods": random.integers(1, 4),
        "min_warehouses": random.choice([0, 0, 1]),
        "max_warehouses": random.choice([1, 3]),
    }
    return scnd.load(tables, settings)


@pytest.fixture
def searched(monkeypatch):
    """Our search goes first. The solver keeps its turns, which come only while that has found nothing.

    The relaxation cannot see a minimum utilization, so to prove that one leaves no plan takes those turns.
    """
    monkeypatch.setattr(HandOver, "solve_if_small", lambda *_: False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_our_search_proves_the_solvers_optimum(seed, searched):
    network = varied_network(seed)
    exact, ours = solve_here(network), solve_here(network, "auto")
    assert ours.status == exact.status
    assert (ours.objective or 0) == pytest.approx(exact.objective or 0, rel=1e-6, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24, 32))
def test_a_loose_gap_still_brackets_the_optimum(seed, searched):
    network = varied_network(seed)
    exact, ours = solve_here(network), solve_here(network, "auto", gap=0.05, threads=2)
    assert ours.status == exact.status
    if exact.objective is not None:
        assert ours.objective - 1e-3 <= exact.objective <= ours.bound + 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("case", KNOWN)
def test_auto_proves_the_known_optima(case):
    make, optimum = KNOWN[case]
    result = solve_here(make(), "auto", threads=2)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.objective == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize(("case", "gap"), [("small", 0), ("period_before", 0), ("scenario_1", 0.1)])
@pytest.mark.slow
def test_our_search_alone_brackets_the_known_optima(case, gap, unaided):
    """The 2010 example is small enough for the solver; our bound on it stays several per cent too high."""
    make, optimum = KNOWN[case]
    result = solve_here(make(), "auto", gap=gap, threads=2)
    assert result.status == "optimal"
    assert result.objective - 0.01 <= optimum <= result.bound + 0.01


def test_a_network_without_materials_capacities_or_options(unaided):
    bare = {"bom": None, "supply": None, "lanes": "origin,destination; P,W; W,C"}
    assert solve_here(network_of(TINY_EXPANSION, **bare), "auto").objective == pytest.approx(300 - 10)


def test_minimum_orders_can_leave_nothing_worth_opening(unaided):
    """The relaxation sees a profit of 260 here, but the plant cannot use the smallest order."""
    sites = "site,role,opening_cost,capacity,min_utilization; S,supplier,,,; P,plant,10,12,0.5"
    network = network_of(
        TINY_EXPANSION,
        sites=f"{sites}; W,warehouse,,,; C,customer,,,",
        supply="supplier,material,price,min_order; S,m,1,13",
    )
    result = solve_here(network, "auto")
    assert (result.status, result.objective, result.bound) == ("optimal", 0, 0)


@pytest.mark.slow
def test_a_profit_is_found_where_minimum_orders_stop_every_plant_in_the_first_period():
    result = solve_here(scnd.generate("expansion", "P7", 7), "auto", gap=5.0)
    assert 0 < result.objective <= result.bound


@pytest.mark.slow
@pytest.mark.parametrize("class_name", ["P4", "P6"])
def test_a_run_of_so_many_iterations_repeats(class_name):
    network, limits = scnd.generate("expansion", class_name, 1), {"threads": 1, "solver": "highs"}
    first, second = (
        solve_here(network, "auto", time_limit=600, options={"iterations": 12}, **limits) for _ in range(2)
    )
    assert first.details["nodes"] > 1
    assert 0 < first.objective == second.objective < first.bound == second.bound
    assert first.tables["flows"].equals(second.tables["flows"])


@pytest.mark.parametrize("seed", range(15))
def test_rounding_the_orders_finds_a_plan_wherever_the_solver_does(seed):
    """Each supplier delivers within a narrow range, and the plant must use 8 to 12 units."""
    random = np.random.default_rng(seed)
    offers = zip("STUV", random.uniform(1, 5, 4), random.uniform(3, 16, 4), strict=True)
    network = network_of(
        TINY_EXPANSION,
        sites="site,role,capacity,min_utilization; S,supplier,,; T,supplier,,; U,supplier,,; V,supplier,,"
        "; P,plant,12,0.67; W,warehouse,,; C,customer,,",
        supply="supplier,material,price,min_order,capacity;"
        + ";".join(f"{name},m,{price},{least},{least + 0.5}" for name, price, least in offers),
        lanes="origin,destination; S,P; T,P; U,P; V,P; P,W; W,C",
    )._arrays
    search = Search(Limits(60, 0, solver="highs"), partial(check, network), True, 60, lambda *_: None)
    search.solver.choose(Size(0, 0))
    rounded, solved = (Flows(network, np.ones(6, dtype=int), search) for _ in range(2))
    rounded.find_plan(None, backtracks=1000)
    solved.solve(60, gap=0, cutoff=np.inf)
    assert (rounded.cost < np.inf) == (solved.cost < np.inf)
    assert rounded.bound - 1e-6 <= solved.cost <= rounded.cost + 1e-6


def test_generated_networks_have_their_class_sizes_and_afford_a_plant():
    tables = scnd.generate("expansion", "P4", 7).tables
    sites = tables["sites"]
    assert sites["role"].unique_counts().to_list() == [4, 4, 3, 2, 8]
    assert tables["demand"].height == 8 * 3 * 4 * 2
    assert tables["periods"]["investment"][0] > sites.filter(role="plant")["opening_cost"].min()
    assert tables["demand"].equals(scnd.generate("expansion", "P4", 7).tables["demand"])
