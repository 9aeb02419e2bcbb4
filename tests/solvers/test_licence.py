"""A run and its Gurobi licence: one token, a fallback at every point, and the word on the bundled one."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gurobipy
import pytest

import scnd
from scnd.errors import SolverUnavailableError
from scnd.search.explain import explainer
from scnd.search.limits import Limits
from scnd.search.record import Record
from scnd.search.run_solver import RunSolver
from scnd.search.state import Search
from scnd.solvers.elastic import Elastic, Limit
from scnd.solvers.matrices import Request, Size
from scnd.solvers.program import Program
from tests.solvers import stand_in
from tests.solvers.test_solvers import knapsack

EVALUATION = "for evaluation only, not for production"
MATRICES, OPTIMUM = knapsack(1)


@pytest.fixture
def licence(monkeypatch, tmp_path):
    def install(**fault):
        (tmp_path / "log").touch()
        stand_in.install(monkeypatch.setattr, tmp_path / "log", **fault)
        return lambda event: (tmp_path / "log").read_text().split().count(event)

    return install


def start(requested="auto", size=MATRICES.size):
    record = Record()
    solver = RunSolver(requested, lambda kind, payload: record.take(kind, payload, 0.0))
    solver.choose(size)
    return solver, record


def optimum(solver, **request):
    outcome = solver.solve(MATRICES, Request(**request))
    assert outcome.status == "optimal"
    return pytest.approx(outcome.objective)


def too_large():
    program = Program(item=2500)
    return program.minimise(-1 * program.choices("item"))


def test_probes_and_solves_share_one_environment(licence):
    count = licence()
    solver, record = start()
    solver.choose(MATRICES.size)
    assert [optimum(solver) for _ in range(3)] == [OPTIMUM] * 3
    solver.close()
    assert (record.solver, count("solve"), count("Env"), count("dispose")) == ("gurobi", 3, 1, 1)


def test_while_gurobi_is_at_work_other_solves_go_to_an_open_solver(licence):
    count, found = licence(), []
    solver, record = start()

    def meanwhile(_):
        found.append(optimum(solver))
        found.append(pool.submit(optimum, solver).result(timeout=60))

    with ThreadPoolExecutor() as pool:
        assert optimum(solver, on_solution=meanwhile) == OPTIMUM
    assert found[:2] == [OPTIMUM] * 2
    assert (record.solver, count("solve"), count("Env")) == ("gurobi", 1, 1)


@pytest.mark.parametrize("step", ["Env", "Model", "optimize"])
def test_a_refusal_from_the_start_is_an_error_only_for_one_who_named_gurobi(licence, step):
    licence(lost_at=step)
    solver, record = start()
    assert (optimum(solver), record.solver) == (OPTIMUM, "highs")
    assert "stand-in says no" in record.solver_reason
    assert EVALUATION not in record.solver_reason
    with pytest.raises(SolverUnavailableError, match="stand-in says no"):
        start("gurobi")


@pytest.mark.parametrize("requested", ["auto", "gurobi"])
@pytest.mark.parametrize(
    ("step", "after", "code"),
    [("Model", 3, 10009), ("solve", 0, 10010), ("solve", 1, 10022), ("incumbent", 1, 10030)],
)
def test_a_later_refusal_hands_the_run_to_an_open_solver(licence, requested, step, after, code):
    count = licence(lost_at=step, after=after, code=code)
    solver, record = start(requested)
    assert solver.name == "gurobi"
    assert [optimum(solver) for _ in range(3)] == [OPTIMUM] * 3
    assert (record.solver, count("Env"), count("dispose")) == ("highs", 1, 1)
    assert "in Gurobi's place" in record.solver_reason
    assert EVALUATION in record.solver_reason


def test_a_later_model_beyond_the_size_limit_goes_to_an_open_solver():
    solver, record = start()
    assert (solver.solve(too_large(), Request()).objective, record.solver) == (-2500, "highs")
    assert "2,500 variables" in record.solver_reason


def test_a_run_that_cannot_use_the_licence_gives_its_token_back(licence):
    count = licence()
    solver, record = start(size=Size(5000, 10))
    assert (optimum(solver), count("dispose")) == (OPTIMUM, 1)
    assert EVALUATION not in record.solver_reason


def test_an_explanation_beyond_the_size_limit_leaves_the_proof_to_gurobi():
    solver, record = start("gurobi")
    assert (solver.solve_explanation(too_large(), Request()).objective, record.solver) == (-2500, "gurobi")
    assert "highs looks for limits to relax" in record.solver_reason


@pytest.mark.parametrize("chooses", [False, True])
def test_an_explanation_takes_no_token_beyond_the_methods(licence, chooses):
    count, record = licence(), Record()
    program = Program(item=2)
    packed = program.choices("item")
    program.require("fits", packed.sum() <= 1)
    program.require("enough", packed.sum() >= 2)
    elastic = Elastic(program, program.minimise(packed), [Limit("fits", 1.0, lambda *_: "room")])

    @explainer(lambda _: [], lambda _: elastic)
    def method(_, search):
        if chooses:
            search.solver.choose(elastic.matrices.size)
        search.prove_infeasible("it does not fit")

    limits = Limits(time_limit=60, gap=0, threads=1, seed=1, solver="auto")
    method(None, Search(limits, None, False, 60, lambda kind, payload: record.take(kind, payload, 0.0)))
    assert record.details["changes"] == [{"limit": "room", "old": 1, "new": 2}]
    assert (count("Env"), count("solve")) == (chooses, chooses)


@pytest.mark.parametrize("kind", ["bundled", "numbered", "unlimited"])
def test_only_the_bundled_licence_is_called_an_evaluation(licence, monkeypatch, kind):
    licence(number=123 * (kind == "numbered"))
    if kind == "unlimited":  # it answers the probes only, and solves nothing beyond the real limit
        real = gurobipy.Model.optimize
        monkeypatch.setattr(gurobipy.Model, "optimize", lambda model, *back: back and real(model, *back))
    solver, record = start()
    assert (optimum(solver), record.solver) == (OPTIMUM, "gurobi")
    assert (EVALUATION in record.solver_reason) == (kind == "bundled")


def command(tmp_path, method, **fault):
    shutil.copy(stand_in.__file__, tmp_path / "sitecustomize.py")
    scnd.generate("expansion", class_name="P1", seed=1).write(tmp_path / "network")
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-m", "scnd", "solve", "network", "--out", "out", "--method", method],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths, "STAND_IN": json.dumps({"log": "log", **fault})},
        capture_output=True,
        text=True,
        check=True,
    )
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["stopped_by"], summary["objective"] > 250_000) == ("finished", True)
    assert done.stderr.count(EVALUATION) == summary["provenance"]["solver_reason"].count(EVALUATION) == 1
    return summary, done.stderr, (tmp_path / "log").read_text().split()


@pytest.mark.slow
def test_the_command_takes_one_token_for_all_its_solves_and_gives_it_back(tmp_path):
    summary, _, events = command(tmp_path, "lagrangian")
    assert (summary["solver"], events.count("Env"), events[-1]) == ("gurobi", 1, "dispose")
    assert events.count("solve") > 5


@pytest.mark.slow
@pytest.mark.parametrize(("method", "step"), [("auto", "incumbent"), ("lagrangian", "solve")])
def test_the_command_outlives_its_token_server(tmp_path, method, step):
    summary, console, _ = command(tmp_path, method, lost_at=step, after=1, code=10022)
    assert summary["solver"] == "highs"
    assert "Solver: highs (in Gurobi's place: Gurobi has no usable licence (stand-in says no))" in console
