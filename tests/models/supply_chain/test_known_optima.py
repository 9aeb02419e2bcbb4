"""Optima on which two independent implementations of the model agree."""

import polars as pl
import pytest

import scnd
from scnd.solvers import SOLVERS
from tests.support import CASES, solve_here

RULES = CASES / "supply_chain_rules"
MIXED = (19682.3973, 47483.7111, 7168.1451, 85011.4344, 10174.3074)
MIXED += (32700.2156, 57370.2165, 7957.9922, 12838.9479, 97600.5078)


@pytest.mark.parametrize(("case", "status", "optimum"), pl.read_csv(RULES / "expected.csv").rows())
@pytest.mark.slow
def test_each_rule_case(case, status, optimum):
    network = scnd.load(RULES / case)
    for solver in SOLVERS:
        result = solve_here(network, solver=solver)
        assert (result.status, result.objective) == (status, pytest.approx(optimum)), solver


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("number", "optimum"), list(enumerate(MIXED, 1)))
def test_each_mixed_case(number, optimum, solver):
    network = scnd.load(CASES / f"supply_chain_mixed_{number:02}")
    result = solve_here(network, solver=solver, threads=1)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.objective == pytest.approx(optimum, abs=1e-3)
    assert scnd.check(network, result).objective == pytest.approx(optimum, abs=1e-3)
