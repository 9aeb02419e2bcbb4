from itertools import product

import gurobipy
import numpy as np
import pytest

from scnd.errors import SolverUnavailableError
from scnd.solvers import SOLVERS
from scnd.solvers.choice import choose, solve_with
from scnd.solvers.matrices import Request, Size
from scnd.solvers.program import Program


def knapsack(seed, at_least=0):
    weight, worth = np.random.default_rng(seed).integers(1, 50, (2, 8))
    program = Program(item=8)
    packed = program.choices("item")
    program.require("fits", (packed * weight).sum() <= 90)
    program.require("enough", packed.sum() >= at_least)
    best = max(worth @ pick for pick in product([0, 1], repeat=8) if weight @ pick <= 90)
    return program.minimise(1 - packed * worth), 8 - best


@pytest.mark.parametrize("solver", SOLVERS)
def test_solver_agrees_with_enumeration(solver):
    for seed, threads in enumerate([1, 2, 1]):
        matrices, optimum = knapsack(seed)
        bounds = []
        outcome = solve_with(solver, matrices, Request(threads=threads, on_bound=bounds.append))
        assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum))
        assert max([*bounds, outcome.bound]) == pytest.approx(optimum)


@pytest.mark.parametrize("solver", SOLVERS)
def test_infeasible(solver):
    outcome = solve_with(solver, knapsack(0, at_least=8)[0], Request())
    assert (outcome.status, outcome.solution) == ("infeasible", None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_cutoff_caps_the_bound(solver):
    matrices, optimum = knapsack(1)
    assert solve_with(solver, matrices, Request(cutoff=optimum - 0.5)).bound <= optimum


def test_expressions_line_up_by_axis_name():
    program = Program(a=2, b=3)
    x, y = program.amounts("a b", where=np.array([True, False, True])), program.amounts("b")
    solution = np.arange(1.0, 8.0)
    xs, ys = np.array([[1, 0, 2], [3, 0, 4]]), np.array([5, 6, 7])
    assert (2 * y - x + 1).value(solution).tolist() == (2 * ys - xs + 1).tolist()
    assert x.sum("a").value(solution).tolist() == [4, 0, 6]
    assert x.shift("b").value(solution).tolist() == [[0, 1, 0], [0, 3, 0]]
    assert x.shift("a", "b").value(solution).tolist() == [[0, 1, 0], [2, 3, 0]]
    assert x.over(b=3, a=2).value(solution).tolist() == xs.T.tolist()


def fail_licence(monkeypatch, code, text):
    def refuse(**_):
        raise gurobipy.GurobiError(code, text)

    monkeypatch.setattr(gurobipy, "Env", refuse)


def test_auto_prefers_gurobi_where_it_can():
    assert choose("auto", Size(10, 10)).solver == "gurobi"


@pytest.mark.parametrize(
    ("code", "text", "said"),
    [(10009, "License expired", "License expired"), (10010, "Model too large", "5,000 variables")],
)
def test_without_a_fitting_licence_auto_falls_back_and_gurobi_fails(monkeypatch, code, text, said):
    fail_licence(monkeypatch, code, text)
    choice = choose("auto", Size(5000, 10))
    assert choice.solver == "highs"
    assert said in choice.reason
    assert choose("auto", Size(5000, 10, conic=True)).solver == "scip"
    with pytest.raises(SolverUnavailableError, match=said):
        choose("gurobi", Size(5000, 10))
