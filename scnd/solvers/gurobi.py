"""Gurobi, within what its licence allows."""

from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy import sparse

from scnd.solvers.matrices import Matrices, Outcome, Request, Size

_LARGEST_PROBE = 20_000  # ten times the size-limited licence: one that takes this has no limit
_STOPPED = (GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.NODE_LIMIT, GRB.SUBOPTIMAL, GRB.MEM_LIMIT)


def refusal(size: Size) -> str | None:
    """Ask the licence, with an empty model of this size; it only answers at `optimize`."""
    try:
        with _environment() as environment, gurobipy.Model(env=environment) as model:
            x = model.addMVar(max(1, min(size.columns, _LARGEST_PROBE)))
            rows = min(size.rows, _LARGEST_PROBE)
            model.addMConstr(sparse.csr_array((rows, x.size)), x, "<", np.ones(rows))
            if size.conic:
                model.addConstr(x[0] * x[0] <= 1)
            model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            kind = "conic model" if size.conic else "model"
            return (
                f"Gurobi's licence is too small for this {kind} "
                f"({size.columns:,} variables, {size.rows:,} constraints)"
            )
        return f"Gurobi has no usable licence ({error})"
    return None


def solve(matrices: Matrices, request: Request) -> Outcome:
    with _environment() as environment, gurobipy.Model(env=environment) as model:
        x = _load(model, matrices)
        model.Params.TimeLimit = min(request.seconds, GRB.INFINITY)
        model.Params.MIPGap = request.gap
        model.Params.Threads = request.threads
        model.Params.Seed = request.seed % GRB.MAXINT
        model.Params.IntegralityFocus = 1  # keeps flows from trickling through closed sites
        model.Params.Cutoff = min(request.cutoff, GRB.INFINITY)
        if request.start is not None:
            x.Start = request.start

        def callback(_: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                request.on_solution(np.array(model.cbGetSolution(x)))
            elif where == GRB.Callback.MIP:
                bound = model.cbGet(GRB.Callback.MIP_OBJBND)
                if abs(bound) < GRB.INFINITY:
                    request.on_bound(min(bound, request.cutoff))
                if request.should_stop():
                    model.terminate()

        model.optimize(callback)
        return _outcome(model, x, request)


def _environment() -> Any:
    return gurobipy.Env(params={"OutputFlag": 0})


def _load(model: Any, matrices: Matrices) -> Any:
    kinds = np.where(matrices.integer, GRB.INTEGER, GRB.CONTINUOUS)
    x = model.addMVar(len(matrices.cost), matrices.lower, matrices.upper, matrices.cost, kinds)
    model.ObjCon = matrices.offset
    equal = matrices.row_lower == matrices.row_upper
    for sense, rows, side in (
        ("=", equal, matrices.row_upper),
        ("<", ~equal & np.isfinite(matrices.row_upper), matrices.row_upper),
        (">", ~equal & np.isfinite(matrices.row_lower), matrices.row_lower),
    ):
        if rows.any():
            model.addMConstr(matrices.matrix[rows], x, sense, side[rows])
    for cone in matrices.cones:
        members = x[np.append(cone.columns, cone.root)]
        model.addMQConstr(sparse.diags_array(np.append(cone.weights, -1.0)), None, "<", 0.0, members, members)
    return x


def _outcome(model: Any, x: Any, request: Request) -> Outcome:
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
        return Outcome("infeasible", bound=request.cutoff)
    finished = model.Status == GRB.OPTIMAL
    if not finished and model.Status not in _STOPPED:
        raise RuntimeError(f"Gurobi failed on this model with status {model.Status}")
    bound = min(model.ObjBound, request.cutoff) if model.IsMIP else model.ObjVal if finished else -np.inf
    if bound <= -GRB.INFINITY:
        bound = -np.inf
    if model.SolCount == 0:
        return Outcome("stopped", bound=bound)
    return Outcome("optimal" if finished else "stopped", np.array(x.X), model.ObjVal, bound)
