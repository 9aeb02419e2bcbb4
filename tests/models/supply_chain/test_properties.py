"""What must hold on any network, tried on seeded ones that mix all features."""

import numpy as np
import polars as pl
import pytest

import scnd
from scnd.models.supply_chain import formulation
from scnd.models.supply_chain.plan import check
from scnd.solvers.choice import solve_with
from scnd.solvers.matrices import Request
from tests.models.supply_chain.mixed import mixed_tables
from tests.support import solve_here

pytestmark = pytest.mark.slow


def optimum(arrays):
    """The program's own, with no checker to mend or refuse it, and its plan."""
    built = formulation.Formulation(arrays)
    outcome = solve_with("highs", built.matrices, Request())
    if outcome.solution is None:
        return None, None
    exact = solve_with("highs", built.matrices.with_integers_fixed(outcome.solution), Request())
    return exact.objective, built.read_plan(exact.solution)


def with_large_minimums(tables):
    """They force far more to move than is wanted, and no capacity stands in the way."""
    floors = pl.col("^(min_throughput|min_quantity|min_stock|initial_stock)$")
    return {
        name: table.with_columns(floors.cast(pl.Float64) * 20).drop(
            "capacity", "storage_capacity", strict=False
        )
        for name, table in tables.items()
    }


@pytest.mark.parametrize("vary", [dict, with_large_minimums])
@pytest.mark.parametrize("seed", range(20))
def test_larger_big_m_values_change_nothing_and_the_checker_agrees_on_the_price(seed, vary, monkeypatch):
    arrays, most_moved = scnd.load(vary(mixed_tables(seed)))._arrays, formulation.most_moved
    cost, plan = optimum(arrays)
    monkeypatch.setattr(formulation, "most_moved", lambda network: 100 * most_moved(network) + 100)
    assert optimum(arrays)[0] == pytest.approx(cost)
    if plan is not None:
        verdict = check(arrays, plan)
        assert verdict.violations == []
        assert verdict.objective == pytest.approx(-cost if arrays.is_profit else cost)


def same(one, other):
    """Whether two nests of arrays, records and labels hold the same values."""
    if isinstance(one, np.ndarray | float):
        return np.array_equal(one, other, equal_nan=True)
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, dict):
        return same(tuple(one.items()), tuple(other.items()))
    return one == other if isinstance(one, str | int | None) else same(vars(one), vars(other))


@pytest.mark.parametrize("seed", range(8))
def test_a_stored_network_is_the_same_network(seed, tmp_path):
    network = scnd.load(mixed_tables(seed))
    network.write(tmp_path)
    for again in (scnd.load(tmp_path), scnd.load(network.tables)):
        assert same(again._arrays, network._arrays)
        assert again._digest() == network._digest()


@pytest.mark.parametrize("seed", range(8))
def test_a_written_plan_checks_to_its_objective(seed, tmp_path):
    network = scnd.load(mixed_tables(seed))
    result = solve_here(network, solver="highs", threads=1)
    if result.status == "infeasible":
        assert "To get one" in result.message or "proved" not in result.message
        return
    result.write(tmp_path / "parquet")
    (tmp_path / "csv").mkdir()
    for name, table in result.tables.items():
        table.write_csv(tmp_path / "csv" / f"{name}.csv")
    for form in ("parquet", "csv"):
        found = scnd.check(network, tmp_path / form)
        assert (found.violations, found.objective) == ((), pytest.approx(result.objective))
        assert {warning.table for warning in found.warnings} <= {"plan"}
