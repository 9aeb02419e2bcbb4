"""What is known of a search so far, as told by the process that runs it."""

import math
from dataclasses import dataclass, field
from typing import Any

from scnd.search.limits import relative_gap
from scnd.search.stopwatch import Reading


@dataclass(frozen=True)
class Progress:
    seconds: float
    objective: float | None
    bound: float | None
    note: str | None = None  # news for the user, such as which solver runs and why

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass
class Record:
    plan: Any = None
    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False
    false_bound: float | None = None  # one that a checked plan has contradicted
    proof: str | None = None  # why infeasible
    advice: str | None = None  # what would make it feasible
    reason: str | None = None  # how the process failed
    solver: str | None = None
    solver_reason: str | None = None
    stopped_by: str | None = None  # finished, time_limit, crash or interrupt
    compile_seconds: float = 0.0
    search_seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_memory: int = 0
    details: dict[str, Any] = field(default_factory=dict)
    # Seconds, objective, bound and search seconds.
    trace: list[tuple[float, float | None, float | None, float]] = field(default_factory=list)

    def advance(self, reading: Reading | None) -> None:
        if reading is not None:
            earlier = self.trace[-1][-1] if self.trace else 0.0  # threads may report out of turn
            self.search_seconds, self.cpu_seconds = max(reading.seconds, earlier), reading.cpu_seconds

    def take(self, kind: str, payload: Any, seconds: float) -> None:
        if kind == "plan":
            self.objective, self.plan = payload
        elif kind == "bound" and math.isinf(payload):
            self.infeasible = True
        elif kind == "bound":
            self.bound = float(payload)
        elif kind == "false_bound":
            self.false_bound, self.bound, self.infeasible = payload, None, False
            self.trace = [
                (when, objective, None, searched)
                for when, objective, _, searched in self.trace
                if objective is not None
            ]
        elif kind == "proof":
            self.proof = payload
        elif kind == "advice":
            self.advice = payload
        elif kind == "solver":
            # What was said of Gurobi's licence still holds for the work that it did.
            before = f"; before that, gurobi ({self.solver_reason})" if self.solver == "gurobi" else ""
            self.solver, self.solver_reason = payload[0], payload[1] + before
        elif kind == "details":
            self.details |= payload
        elif kind == "finished":
            self.stopped_by = payload
        elif kind == "failed":
            self.stopped_by, self.reason = "crash", payload
        if kind in ("plan", "bound") and not self.infeasible:
            self.trace.append((seconds, self.objective, self.bound, self.search_seconds))
