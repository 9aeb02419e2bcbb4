"""Turns the record of a search into a result, trusting nothing that the checker has not confirmed."""

import contextlib
import platform
import time
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import polars as pl

from scnd.models import Model
from scnd.models.common.answers import Answers
from scnd.results.check import cost_table
from scnd.results.network import Network
from scnd.results.result import Result, Status
from scnd.search.limits import Limits, relative_gap
from scnd.search.record import Record

_SOLVER_PACKAGES = {"gurobi": "gurobipy", "highs": "highspy", "scip": "pyscipopt"}
_FALSE_BOUND = (
    "The method claimed a bound that a checked plan contradicts, so no bound is given. "
    "The plan is valid. This is a fault in the method or its solver: try another."
)


def conclude(
    network: Network, model: Model, method: str, limits: Limits, record: Record, started: float
) -> Result:
    notes: list[str] = []
    tables: dict[str, pl.DataFrame] = {}
    objective, bound = None, None if record.infeasible else record.bound
    if record.plan is not None:
        verdict = model.module("plan").check(network._arrays, record.plan)
        if verdict.feasible:
            objective = verdict.objective + 0.0  # no negative zero
            tables = model.module("plan_tables").to_tables(network._arrays, record.plan)
            tables["costs"] = cost_table(verdict)
            notes += [f"Warning: {sentence}" for sentence in verdict.oddities()]
            if bound is not None and _is_reached(objective, bound, model.maximises(network._arrays)):
                bound = objective
        else:
            notes.append(f"The checker rejected the method's plan ({verdict.violations[0]}).")
    if objective is not None and network._matched_cities is not None:
        tables["matched_cities"] = network._matched_cities
    if record.plan is None and "last_rejection" in record.details:
        notes.append(
            f"The checker rejected every plan offered. The last: {record.details['last_rejection']}."
        )
    if record.false_bound is not None:
        notes.append(_FALSE_BOUND)
    gap = relative_gap(objective, bound)
    status: Status
    if objective is None:
        status = "infeasible" if record.infeasible else "no_plan"
    else:
        status = "optimal" if gap is not None and gap <= limits.gap else "feasible"
    columns = dict.fromkeys(("seconds", "objective", "bound", "search_seconds"), pl.Float64)
    seconds = time.monotonic() - started - record.compile_seconds
    end = (seconds, objective, bound, record.search_seconds)
    tables["trace"] = pl.DataFrame([*record.trace, end], columns, orient="row")
    return Result(
        model=model.name,
        method=method,
        goal="profit" if model.maximises(network._arrays) else "cost",
        solver=record.solver,
        status=status,
        objective=objective,
        bound=bound,
        gap=gap,
        seconds=seconds,
        search_seconds=record.search_seconds,
        cpu_seconds=record.cpu_seconds,
        stopped_by=record.stopped_by or "finished",
        message=" ".join([_explain(status, record), *notes]),
        details=record.details,
        provenance=_provenance(network, limits, record),
        tables=tables,
        _network=network,
    )


def with_answers(result: Result, answers: Answers) -> Result:
    tables, current, saving = result.tables | answers.tables, None, None
    if answers.today:
        tables["current_costs"], current = cost_table(answers.today), answers.today.objective + 0.0
    if current is not None and result.objective is not None:
        saving = result.objective - current if result.goal == "profit" else current - result.objective
    message, details = " ".join([result.message, *answers.notes]), result.details | answers.details
    return replace(result, message=message, details=details, tables=tables, current=current, saving=saving)


def _is_reached(objective: float, bound: float, maximise: bool) -> bool:
    """The search has refused any bound that passes the plan by more than rounding."""
    return (bound < objective if maximise else bound > objective) or relative_gap(objective, bound) == 0


def _explain(status: Status, record: Record) -> str:
    crash = f" The search then failed: {record.reason}." if record.stopped_by == "crash" else ""
    if status == "infeasible":
        advice = f" {record.advice}" if record.advice else ""
        return f"No plan exists: {record.proof or 'the search ruled out every one'}.{advice}{crash}"
    if status == "optimal":
        return f"The plan is proven to be within the gap asked for.{crash}"
    ending = {
        "crash": f"The search failed: {record.reason}.",
        "interrupt": "The search was interrupted.",
        "time_limit": "The time limit was reached.",
    }.get(record.stopped_by or "", "The method ran to its end.")
    return f"{ending} {'This is the best plan found.' if status == 'feasible' else 'No plan was found.'}"


def versions(solver: str | None = None) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in filter(None, ("scnd", "numpy", "numba", _SOLVER_PACKAGES.get(solver or ""))):
        with contextlib.suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def _provenance(network: Network, limits: Limits, record: Record) -> dict[str, Any]:
    return {
        "seed": limits.seed,
        "threads": limits.threads,
        "time_limit": limits.time_limit,
        "gap": limits.gap,
        "options": dict(limits.options),
        "solver_asked": limits.solver,
        "solver_reason": record.solver_reason,
        "versions": versions(record.solver),
        "input_hash": network._digest(),
        "peak_memory_mb": round(record.peak_memory / 1e6),
        "compile_seconds": record.compile_seconds,
    }
