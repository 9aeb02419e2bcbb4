"""A user's program for 0.1.0, which uses the whole public API. It must run as it is, so never edit it."""

import json
from pathlib import Path

import polars as pl

import scnd

assert isinstance(scnd.__version__, str)
network = scnd.generate(model="production_distribution", class_name="S1", seed=2, customers=4)
assert isinstance(network, scnd.Network)
assert (network.model, list(network.warnings)) == ("production_distribution", [])
network.write(folder="network")
network = scnd.load(source=Path("network"), settings={"max_warehouses": 5})
assert scnd.check(network) is None

seen = []
result = scnd.solve(
    network=network,
    method="exact",
    solver="highs",
    time_limit=60,
    gap=0,
    threads=1,
    seed=3,
    options={},
    on_progress=seen.append,
)
assert isinstance(result, scnd.Result)
assert (result.model, result.method, result.solver) == ("production_distribution", "exact", "highs")
assert (result.status, result.stopped_by, result.gap) == ("optimal", "finished", 0)
assert abs(result.bound - result.objective) < 1e-6 * result.objective
assert result.seconds > 0 and result.message and isinstance(result.details, dict)
assert (result.provenance["seed"], result.provenance["threads"]) == (3, 1)
last = seen[-1]
assert isinstance(last, scnd.Progress)
print(last.seconds, last.objective, last.bound, last.gap, last.note)

result.write(folder="plan", report=True)
assert json.loads(Path("plan/summary.json").read_text(encoding="utf-8")) == result.summary
assert Path("plan/report.html").is_file()
for plan in (result, result.tables, "plan", Path("plan/plan.xlsx")):
    check = scnd.check(network="network", plan=plan)
    assert isinstance(check, scnd.Check)
    assert check.feasible and abs(check.objective - result.objective) < 1e-6 * result.objective
    assert check.costs.select("kind", "period", "amount").height

violation = scnd.check(network, result.tables | {"flows": result.tables["flows"].clear()}).violations[0]
print(violation.rule, violation.where, violation.cause)

try:
    scnd.load(network.tables | {"demand": network.tables["demand"].with_columns(quantity=pl.lit(-1))})
except scnd.InputError as error:
    assert isinstance(error, scnd.ScndError)
    problem = error.problems[0]
    assert (problem.table, problem.row, problem.column) == ("demand", 2, "quantity") and problem.cause
else:
    raise AssertionError("a negative demand was accepted")


def press_ctrl_c(progress):
    raise KeyboardInterrupt


try:
    scnd.solve("network", "exact", on_progress=press_ctrl_c)
except scnd.Interrupted as interrupt:
    assert isinstance(interrupt, KeyboardInterrupt) and interrupt.result.stopped_by == "interrupt"
else:
    raise AssertionError("the search went on")

print(f"cost {result.objective:.0f}")
