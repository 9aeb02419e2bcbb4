"""Gurobi, within what its licence allows."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy import sparse

from scnd.solvers.callbacks import CallbackErrors
from scnd.solvers.licence import Licence, LicenceBusyError, LicenceRefusedError
from scnd.solvers.matrices import Matrices, Outcome, Request, Size

_BUNDLED_LIMIT = 2000  # variables
_LARGEST_PROBE = 10 * _BUNDLED_LIMIT  # a licence that takes this has no limit
_EVALUATION = "Gurobi's bundled licence is for evaluation only, not for production"
_STOPPED = (
    *(GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.NODE_LIMIT, GRB.SUBOPTIMAL, GRB.MEM_LIMIT),
    *(GRB.WORK_LIMIT, GRB.SOLUTION_LIMIT, GRB.ITERATION_LIMIT, GRB.USER_OBJ_LIMIT),
)
# With these a user's gurobi.env may end a solve early.
_LIMITS = (
    *("WorkLimit", "SolutionLimit", "IterationLimit", "BarIterLimit", "NodeLimit"),
    *("MemLimit", "SoftMemLimit", "BestObjStop", "BestBdStop"),
)
# These keep their defaults whatever that file says, since "optimal" and the bound rest on them.
_PINNED = ("MIPGapAbs", "OptimalityTol", "BarConvTol", "BarQCPConvTol", "Crossover")


def refusal(size: Size, licence: Licence) -> str | None:
    try:
        with _environment(licence, size) as environment:
            _probe(environment, size)
    except LicenceRefusedError as error:
        return str(error)
    except LicenceBusyError:
        pass  # it is at work, and a solve will tell whether this size is too much
    return None


def solve(matrices: Matrices, request: Request, licence: Licence) -> Outcome:
    with _environment(licence, matrices.size) as environment, gurobipy.Model(env=environment) as model:
        x = _load(model, matrices)
        model.Params.TimeLimit = min(request.seconds, GRB.INFINITY)
        if request.nodes is not None:
            model.Params.NodeLimit = request.nodes
        model.Params.MIPGap = request.gap
        model.Params.Threads = request.threads
        model.Params.Seed = request.seed % GRB.MAXINT
        model.Params.IntegralityFocus = 1  # keeps flows from trickling through closed sites
        # Set even if infinite: a cutoff from gurobi.env would make a feasible model look infeasible.
        model.Params.Cutoff = min(request.cutoff, GRB.INFINITY)
        for name in _PINNED:
            model.setParam(name, model.getParamInfo(name)[-1])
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

        with CallbackErrors() as errors:
            has_ended = _optimize(model, errors.guard(callback, lambda *_: model.terminate()))
        return _outcome(model, x, request) if has_ended else Outcome("stopped")


@contextmanager
def _environment(licence: Licence, size: Size) -> Iterator[Any]:
    """Token servers and cloud licences fail with many codes, so any error of Gurobi's counts as a refusal."""
    try:
        with licence.environment(lambda: gurobipy.Env(params={"OutputFlag": 0})) as environment:
            if licence.remarks is None:
                licence.remarks = _remarks(environment)
            yield environment
    except gurobipy.GurobiError as error:
        licence.close()
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from error
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise LicenceRefusedError(f"Gurobi has no usable licence ({error})") from error
        raise LicenceRefusedError(
            f"Gurobi's licence is too small for this {'conic model' if size.conic else 'model'} "
            f"({size.columns:,} variables, {size.rows:,} constraints)"
        ) from error


def _remarks(environment: Any) -> list[str]:
    with gurobipy.Model(env=environment) as model:
        settings = [model.getParamInfo(name) for name in _LIMITS]
    limits = [name for name, _, value, *_, default in settings if value != default]
    remarks = [f"gurobi.env may stop it early, by {', '.join(limits)}"] if limits else []
    return remarks + [_EVALUATION] * _is_bundled(environment)


def _is_bundled(environment: Any) -> bool:
    """Only that licence has a size limit and no number. Its banner is no guide: gurobi.env can hide it."""
    try:
        _probe(environment, Size(_BUNDLED_LIMIT + 1, 0))
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        return not environment.getParam("LicenseID")
    return False


def _probe(environment: Any, size: Size) -> None:
    """Ask the licence, with an empty model of this size; it only answers at `optimize`."""
    with gurobipy.Model(env=environment) as model:
        x = model.addMVar(max(1, min(size.columns, _LARGEST_PROBE)))
        rows = min(size.rows, _LARGEST_PROBE)
        model.addMConstr(sparse.csr_array((rows, x.size)), x, "<", np.ones(rows))
        if size.conic:
            model.addConstr(x[0] * x[0] <= 1)
        _optimize(model)


def _optimize(model: Any, *callback: Any) -> bool:
    """False at the user's MemLimit, which Gurobi reports as an error, and which leaves nothing to read."""
    try:
        model.optimize(*callback)
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.OUT_OF_MEMORY or model.Params.MemLimit >= GRB.INFINITY:
            raise
        return False
    return True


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
    if abs(bound) >= GRB.INFINITY:  # only a status proves infeasibility
        bound = -np.inf
    # A linear program that was stopped may hold a point that breaks its constraints.
    if model.SolCount == 0 or not (finished or model.IsMIP):
        return Outcome("stopped", bound=bound)
    return Outcome("optimal" if finished else "stopped", np.array(x.X), model.ObjVal, bound)
