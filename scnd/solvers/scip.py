"""SCIP: the open solver that takes conic constraints."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE
from pyscipopt.scip import Expr, ExprCons, Term

from scnd.arrays import Floats
from scnd.solvers.callbacks import CallbackErrors
from scnd.solvers.matrices import Matrices, Outcome, Request, Size

_INFINITY = 1e20
_EVENTS = (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODESOLVED)


def refusal(size: Size) -> str | None:
    return None


def solve(matrices: Matrices, request: Request) -> Outcome:
    model = pyscipopt.Model()
    model.hideOutput()
    x = _load(model, matrices)
    model.setParam("limits/time", min(request.seconds, _INFINITY))
    model.setParam("limits/nodes", -1 if request.nodes is None else request.nodes)
    model.setParam("limits/gap", request.gap)
    model.setParam("randomization/randomseedshift", request.seed % 2**31)
    model.setParam("misc/catchctrlc", False)
    model.setParam("nlp/disable", True)  # its NLP solver has corrupted the heap on these cones
    if np.isfinite(request.cutoff):
        model.setObjlimit(request.cutoff)
    if request.start is not None:
        start = model.createSol()
        for variable, value in zip(x, request.start, strict=True):
            model.setSolVal(start, variable, value)
        model.addSol(start)

    def best() -> Floats:
        solution = model.getBestSol()
        return np.array([model.getSolVal(solution, variable) for variable in x])

    def on_event(_: Any, event: Any) -> None:
        if has_ended:  # freeing a stopped model empties its tree, and reports the incumbent as the bound
            return
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            request.on_solution(best())
        elif abs(model.getDualbound()) < _INFINITY:
            request.on_bound(min(model.getDualbound(), request.cutoff))
        if request.should_stop():
            stop()

    def stop(*_: Any) -> None:
        if model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            model.interruptSolve()

    has_ended = False
    with CallbackErrors() as errors:
        model.attachEventHandlerCallback(errors.guard(on_event, stop), _EVENTS)
        try:
            model.optimizeNogil()
        finally:
            has_ended = True
    if model.getStatus() in ("infeasible", "inforunbd"):
        return Outcome("infeasible", bound=request.cutoff)
    bound = min(model.getDualbound(), request.cutoff) if model.getDualbound() > -_INFINITY else -np.inf
    if model.getNSols() == 0:
        return Outcome("stopped", bound=bound)
    finished = model.getStatus() in ("optimal", "gaplimit")
    return Outcome(
        "optimal" if finished else "stopped", best(), model.getSolObjVal(model.getBestSol()), bound
    )


def _load(model: Any, matrices: Matrices) -> list[Any]:
    def side(value: float) -> float | None:
        return value if np.isfinite(value) else None

    x = [
        model.addVar(lb=side(lower), ub=side(upper), obj=cost, vtype="I" if integer else "C")
        for cost, lower, upper, integer in zip(
            matrices.cost, matrices.lower, matrices.upper, matrices.integer, strict=True
        )
    ]
    model.addObjoffset(matrices.offset)
    terms = [Term(variable) for variable in x]
    starts, columns, values = (
        array.tolist() for array in (matrices.matrix.indptr, matrices.matrix.indices, matrices.matrix.data)
    )
    for row, (lower, upper) in enumerate(zip(matrices.row_lower, matrices.row_upper, strict=True)):
        entries = range(starts[row], starts[row + 1])
        total = Expr({terms[columns[entry]]: values[entry] for entry in entries})
        model.addCons(ExprCons(total, side(lower), side(upper)))
    for cone in matrices.cones:
        squares = {Term(x[j], x[j]): weight for j, weight in zip(cone.columns, cone.weights, strict=True)}
        model.addCons(ExprCons(Expr(squares | {Term(x[cone.root], x[cone.root]): -1.0}), None, 0.0))
    return x
