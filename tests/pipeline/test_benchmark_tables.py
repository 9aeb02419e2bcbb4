"""The benchmark's SQL, on made-up runs with a limit of 60 s."""

import duckdb
import pytest

from scnd.pipeline.steps.benchmark_database import COLUMNS
from scnd.pipeline.steps.database import create_table
from scnd.search.limits import relative_gap


def run(label, *trace, status="feasible", seed=1, called_solver=True):
    """`trace` holds seconds, objective and bound; its last entry is the run's end."""
    seconds, objective, bound = trace[-1] if trace else (None, None, None)
    provenance = {"time_limit": 60, "peak_memory_mb": 100 * seed, "solver_asked": label}
    return {
        "run": f"{seed}/{label}",
        "experiment": "made_up",
        "instance": f"A-{seed}",
        "class": "A",
        "label": label,
        "method": "auto" if label == "auto" else "exact",
        "solver": label if called_solver else None,
        "status": status,
        "objective": objective,
        "bound": bound,
        "gap": relative_gap(objective, bound),
        "seconds": seconds,
        "provenance": provenance if trace else None,
        "trace": trace,
    }


@pytest.fixture
def table(root):
    def answer(name, runs, maximise=False):
        with duckdb.connect() as connection:
            rows = [each | {"position": place, "maximise": maximise} for place, each in enumerate(runs)]
            create_table(connection, "runs", rows, COLUMNS)
            columns = {"run": "VARCHAR"} | dict.fromkeys(("seconds", "objective", "bound"), "DOUBLE")
            trace = [dict(zip(columns, (r["run"], *at), strict=True)) for r in runs for at in r["trace"]]
            connection.execute("CREATE SCHEMA plan")
            create_table(connection, "plan.trace", trace, columns)
            for shared in ("benchmark_views", "macros/mean_of_all"):
                connection.execute((root / f"workflow/sql/{shared}.sql").read_text())
            return connection.sql((root / f"workflow/sql/benchmark_{name}.sql").read_text()).pl()

    return answer


OPEN = run("scip", (60, 100, 90))
CLOSED = run("scip", (2, 100, 100), status="optimal")
EMPTY = run("scip", (60, None, 90), status="no_plan")
REFUSED = run("gurobi", status="refused")
INFEASIBLE = run("scip", (2, None, None), status="infeasible")
EVIDENT = run("scip", (2, None, None), status="infeasible", called_solver=False)


@pytest.mark.parametrize(
    ("rivals", "ours", "expected"),
    [
        ([OPEN, REFUSED], run("auto", (1, 99, None), (2, 99, 80), (3, 99, 95), (60, 98, 95)), (20, "met")),
        ([OPEN], run("auto", (1, 101, 99), (12, 100, 99)), (5, "missed")),
        ([OPEN], run("auto", (60, 101, 99)), (None, "missed")),
        # The best plan and the best gap come from different solvers.
        ([OPEN, run("highs", (60, 102, 99))], run("auto", (1, 100, 91), (4, 100, 98)), (15, "met")),
        # A bound that was dropped at the end proves nothing.
        ([OPEN], run("auto", (1, 99, 120), (60, 99, None)), (None, "missed")),
        ([run("scip", (60, 100, None))], run("auto", (2, 100, None)), (30, "met")),
        ([EMPTY], run("auto", (1, None, 50), (5, 200, 50)), (12, "met")),
        ([EMPTY], run("auto", (60, None, 95), status="no_plan"), (None, "missed")),
        ([EMPTY], run("auto", (1, None, None), status="infeasible"), (60, "met")),
        ([CLOSED], run("auto", (2.5, 100.05, 100), status="optimal"), (0.8, "met")),
        ([CLOSED], run("auto", (4, 100, 100), status="optimal"), (0.5, "missed")),
        ([CLOSED], run("auto", (1, 100, 90)), (None, "missed")),
        ([INFEASIBLE], run("auto", (1, None, None), status="infeasible"), (2, "met")),
        ([EVIDENT], run("auto", (1, None, None), status="infeasible"), (2, "met")),
        ([REFUSED], run("auto", (1, 100, 90)), (None, "no solver")),
    ],
)
def test_target(table, rivals, ours, expected):
    ratio, target = table("summary", [*rivals, ours])["ratio", "target"].row(0)
    assert (ratio and float(ratio), target) == expected


def test_a_higher_profit_is_better(table):
    rivals = [run("highs", (60, 90, 120)), run("scip", (60, 100, 110))]
    ours = run("auto", (1, 99, 103), (5, 101, 103), (60, 102, 103))
    summary = table("summary", [*rivals, ours], maximise=True)
    assert summary["best_solver", "solver_plan", "auto_early_plan", "ratio"].row(0) == ("scip", 100, 101, 12)


def test_one_missed_instance_misses_the_class(table):
    runs = [OPEN, run("auto", (1, 99, 98))]
    runs += [run("scip", (60, 100, 90), seed=2), run("auto", (30, 99, 98), seed=2)]
    assert table("instances", runs)["target"].to_list() == ["met", "missed"]
    assert table("summary", runs)["auto_early_plan", "ratio", "target"].rows() == [(None, 2, "missed")]


def test_measures_of_each_method(table):
    ours = run("auto", (1, 200, 100), (6, 125, 100), (20, 100, 99.5), (60, 100, 99.75))
    methods = table("methods", [REFUSED, EMPTY, ours]).drop("model", "class", "sites", "input_rows")
    assert methods.rows() == [
        ("gurobi", "refused", None, None, None, None, None, None, None),
        ("scip", "no_plan", None, None, None, None, None, 60, 100),
        ("auto", "feasible", 20, 125, 20, 100, 0.25, 60, 100),
    ]
