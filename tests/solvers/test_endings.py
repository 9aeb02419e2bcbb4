"""Solves that end early: by a user's gurobi.env, or by an error in a callback."""

from dataclasses import replace

import numpy as np
import pytest

from scnd.solvers import SOLVERS
from scnd.solvers.choice import solve_with
from scnd.solvers.matrices import Request
from scnd.solvers.program import Program
from tests.solvers.test_licence import start


def packing(relaxed=False):
    """Hard enough that neither presolve nor the root node solves it."""
    random = np.random.default_rng(0)
    program = Program(item=25)
    packed = program.choices("item")
    for row, weight in enumerate(random.integers(20, 99, (5, 25))):
        program.require(f"fits{row}", (packed * weight).sum() <= weight.sum() // 2)
    matrices = program.minimise(packed * -random.integers(50, 99, 25))
    return replace(matrices, integer=matrices.integer & (not relaxed))


@pytest.mark.parametrize("relaxed", [False, True])
@pytest.mark.parametrize(
    ("setting", "status"),
    [
        *(("WorkLimit 0", "stopped"), ("SolutionLimit 1", "stopped"), ("IterationLimit 1", "stopped")),
        *(("NodeLimit 0", "stopped"), ("SoftMemLimit 1e-6", "stopped"), ("MemLimit 1e-4", "stopped")),
        *(("BestObjStop 1e9", "stopped"), ("BestBdStop -1e9", "stopped")),
        *(("Cutoff -1e9", "optimal"), ("MIPGapAbs 1e9", "optimal"), ("MIPGap 0.9", "optimal")),
        ("Method 2\nCrossover 0\nBarConvTol 0.5", "optimal"),
    ],
)
def test_a_users_settings_give_a_true_outcome(tmp_path, monkeypatch, setting, status, relaxed):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gurobi.env").write_text(f"{setting}\n")
    matrices, bounds = packing(relaxed), []
    optimum = solve_with("highs", matrices, Request()).objective
    solver, record = start("gurobi", matrices.size)
    outcome = solver.solve(matrices, Request(on_bound=bounds.append))
    assert record.solver == "gurobi"
    assert outcome.status in ((status, "optimal") if relaxed else (status,))
    assert (setting.split()[0] in record.solver_reason) == (status == "stopped")
    assert max([*bounds, outcome.bound]) <= optimum + 1e-6 <= outcome.objective + 2e-6
    if outcome.status == "optimal":
        assert (outcome.objective, outcome.bound) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize("hook", ["on_solution", "on_bound", "should_stop"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_an_error_in_a_callback_surfaces_as_itself(solver, hook):
    calls = []

    def fail(*_):
        calls.append(hook)
        raise ZeroDivisionError("the cause")

    with pytest.raises(ZeroDivisionError, match="the cause"):
        solve_with(solver, packing(), Request(**{hook: fail}))
    assert len(calls) == 1
    assert solve_with(solver, packing(), Request()).status == "optimal"
