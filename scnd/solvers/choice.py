"""Chooses a solver, and hands it a program scaled to its tolerances."""

from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import dataclass, replace
from types import ModuleType
from typing import cast

import numpy as np

from scnd.arrays import Floats
from scnd.errors import SolverUnavailableError
from scnd.solvers import SOLVERS
from scnd.solvers.licence import Licence, LicenceBusyError
from scnd.solvers.matrices import Matrices, Outcome, Request, Size, scale


@dataclass(frozen=True)
class Choice:
    solver: str
    reason: str


def choose(requested: str, size: Size, licence: Licence | None = None) -> Choice:
    """`licence` is the run's, here and below. Without one, Gurobi takes a token for this call alone."""
    refusals: list[str] = []
    for name in SOLVERS if requested == "auto" else (requested,):
        try:
            refusal = _refusal(name, size, licence)
        except ImportError as error:
            refusal = f"{name} is not installed ({error})"
        if refusal is None:
            own_reason = "its licence takes this model" if requested == "auto" else "as asked"
            return Choice(name, "; ".join(refusals) or own_reason)
        refusals.append(refusal)
    advice = "" if requested == "auto" else " Leave the solver at 'auto' to get one that can."
    raise SolverUnavailableError(f"cannot solve with {requested}: {'; '.join(refusals)}.{advice}")


def open_solver(size: Size) -> str:
    """The first choice among those that need no licence."""
    return "scip" if size.conic else "highs"


def solve_with(solver: str, matrices: Matrices, request: Request, licence: Licence | None = None) -> Outcome:
    if len(matrices.cost) == 0:
        if np.all((matrices.row_lower <= 1e-9) & (matrices.row_upper >= -1e-9)):
            return Outcome(
                "optimal", np.zeros(0), matrices.offset, matrices.offset, np.zeros(matrices.size.rows)
            )
        return Outcome("infeasible", bound=np.inf)
    scaled = scale(matrices)

    def restore(solution: Floats) -> Floats:
        return np.where(matrices.integer, np.round(solution), solution * scaled.units)

    outcome = _solve(
        solver,
        scaled.matrices,
        replace(
            request,
            start=None if request.start is None else request.start / scaled.units,
            cutoff=request.cutoff / scaled.money,
            on_solution=lambda solution: request.on_solution(restore(solution)),
            on_bound=lambda bound: request.on_bound(bound * scaled.money),
        ),
        licence,
    )
    return Outcome(
        outcome.status,
        None if outcome.solution is None else restore(outcome.solution),
        outcome.objective * scaled.money,
        outcome.bound * scaled.money,
        None if outcome.duals is None else outcome.duals * scaled.money / scaled.row_units,
    )


def _refusal(name: str, size: Size, licence: Licence | None) -> str | None:
    refusal = _back_end(name).refusal
    with _held(licence) as held:
        return cast(str | None, refusal(size, held) if name == "gurobi" else refusal(size))


def _solve(name: str, matrices: Matrices, request: Request, licence: Licence | None) -> Outcome:
    if name == "gurobi":
        with suppress(LicenceBusyError), _held(licence) as held:
            return cast(Outcome, _back_end(name).solve(matrices, request, held))
        name = open_solver(matrices.size)
    return cast(Outcome, _back_end(name).solve(matrices, request))


def _held(licence: Licence | None) -> AbstractContextManager[Licence]:
    return nullcontext(licence) if licence else closing(Licence())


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
