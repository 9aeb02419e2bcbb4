"""Chooses a solver, and hands it a program scaled to its tolerances."""

from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from scnd.arrays import Floats
from scnd.errors import SolverUnavailableError
from scnd.solvers import SOLVERS
from scnd.solvers.matrices import Matrices, Outcome, Request, Size, scale


@dataclass(frozen=True)
class Choice:
    solver: str
    reason: str


def choose(requested: str, size: Size) -> Choice:
    refusals: list[str] = []
    for name in SOLVERS if requested == "auto" else (requested,):
        try:
            refusal = _back_end(name).refusal(size)
        except ImportError as error:
            refusal = f"{name} is not installed ({error})"
        if refusal is None:
            own_reason = "its licence takes this model" if requested == "auto" else "as asked"
            return Choice(name, "; ".join(refusals) or own_reason)
        refusals.append(refusal)
    advice = "" if requested == "auto" else " Leave the solver at 'auto' to get one that can."
    raise SolverUnavailableError(f"cannot solve with {requested}: {'; '.join(refusals)}.{advice}")


def solve_with(solver: str, matrices: Matrices, request: Request) -> Outcome:
    if len(matrices.cost) == 0:
        if np.all((matrices.row_lower <= 1e-9) & (matrices.row_upper >= -1e-9)):
            return Outcome(
                "optimal", np.zeros(0), matrices.offset, matrices.offset, np.zeros(matrices.size.rows)
            )
        return Outcome("infeasible", bound=np.inf)
    scaled = scale(matrices)

    def restore(solution: Floats) -> Floats:
        return np.where(matrices.integer, np.round(solution), solution * scaled.units)

    outcome = _back_end(solver).solve(
        scaled.matrices,
        replace(
            request,
            start=None if request.start is None else request.start / scaled.units,
            cutoff=request.cutoff / scaled.money,
            on_solution=lambda solution: request.on_solution(restore(solution)),
            on_bound=lambda bound: request.on_bound(bound * scaled.money),
        ),
    )
    return Outcome(
        outcome.status,
        None if outcome.solution is None else restore(outcome.solution),
        outcome.objective * scaled.money,
        outcome.bound * scaled.money,
        None if outcome.duals is None else outcome.duals * scaled.money / scaled.row_units,
    )


def _back_end(name: str) -> ModuleType:
    # Imported only when tried: each costs start-up time, and any may be missing.
    if name == "gurobi":
        from scnd.solvers import gurobi

        return gurobi
    if name == "scip":
        from scnd.solvers import scip

        return scip
    from scnd.solvers import highs

    return highs
