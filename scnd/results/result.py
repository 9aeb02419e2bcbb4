"""The outcome of a solve."""

import json
import math
from dataclasses import dataclass, field, fields
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import polars as pl

from scnd.files import replace_files
from scnd.models import get_model
from scnd.report.solved import Solved
from scnd.results.network import Network
from scnd.tables.storage import FORMAT_VERSION, SUMMARY, write_parquet

PAGE, WORKBOOK = "report.html", "plan.xlsx"
Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


@dataclass(frozen=True, eq=False)
class Result:
    """The fields of `summary.json`, and the tables that are written beside it."""

    model: str
    method: str
    goal: str  # cost or profit
    solver: str | None
    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    search_seconds: float = field(default=0.0, kw_only=True)
    cpu_seconds: float = field(default=0.0, kw_only=True)
    stopped_by: str
    message: str
    details: dict[str, Any] = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)
    tables: dict[str, pl.DataFrame] = field(repr=False)
    _network: Network = field(repr=False)
    current: float | None = None  # the objective of today's network
    saving: float | None = None  # how much better the plan is

    @property
    def summary(self) -> dict[str, Any]:
        values = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.name not in ("tables", "_network")
        }
        return _strict({"format_version": FORMAT_VERSION} | values)

    def write(self, folder: str | Path, report: bool = False) -> None:
        """Replace any earlier result in the folder, and leave all other files alone.

        `report` adds the page and, if there is a plan, the workbook.
        """
        with replace_files(Path(folder), last=SUMMARY) as stage:
            for name, table in self.tables.items():
                write_parquet(table, stage / f"{name}.parquet")
            for name, content in self._reports().items() if report else ():
                (stage / name).write_bytes(content)
            text = json.dumps(self.summary, indent=2, allow_nan=False)
            (stage / SUMMARY).write_text(text + "\n", encoding="utf-8")

    def _solved(self) -> Solved:
        network = self._network
        return Solved(self.summary, self.tables, network.tables, network._arrays, network._name)

    def _reports(self) -> dict[str, bytes]:
        # Imported by name, so that the workflow's hash of a solve's code leaves the reports out.
        render_plan = import_module("scnd.report.plan").render_plan
        render_workbook = import_module("scnd.report.workbook").render_workbook
        solved = self._solved()
        page = {PAGE: render_plan(solved).encode()}
        return page if self.objective is None else page | {WORKBOOK: render_workbook(solved)}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve; `result` holds the best plan found by then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def result_files(model: str, report: bool) -> set[str]:
    """All that `Result.write` may write."""
    tables = [*get_model(model).table_names(), "costs"]
    if get_model(model).has_questions:
        tables += [f"current_{name}" for name in (*tables, "breaches")]
        tables += ["alternatives", "comparison", "changed_sources"]
    tables += ["matched_cities", "trace"]
    return {SUMMARY, *(f"{name}.parquet" for name in tables), *((PAGE, WORKBOOK) if report else ())}


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_strict(inner) for inner in value]
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
