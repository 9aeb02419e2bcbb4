"""HiGHS."""

import threading
import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from scnd.solvers.callbacks import CallbackErrors
from scnd.solvers.matrices import Matrices, Outcome, Request, Size

Status = highspy.HighsModelStatus
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)
_scheduler = threading.local()  # HiGHS keeps a pool of workers for each thread that calls it


def refusal(size: Size) -> str | None:
    return "HiGHS takes no conic constraints" if size.conic else None


def load(matrices: Matrices, threads: int = 1, seed: int = 0) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if getattr(_scheduler, "threads", threads) != threads:
        highs.resetGlobalScheduler(True)
    _scheduler.threads = threads
    highs.setOptionValue("threads", threads)
    highs.setOptionValue("random_seed", seed % 2**31)
    matrix = matrices.matrix
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrices.offset),
        *(matrices.cost, matrices.lower, matrices.upper, matrices.row_lower, matrices.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        matrices.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model; its numbers may span too wide a range")
    return highs


def solve(matrices: Matrices, request: Request) -> Outcome:
    started = time.monotonic()
    outcome = _run(matrices, request, presolve=True)
    if outcome is None or (outcome.status == "infeasible" and request.cutoff == np.inf):
        # Its presolve has called feasible models infeasible, so that verdict needs a second opinion.
        left = max(request.seconds - (time.monotonic() - started), 0.0)
        outcome = _run(matrices, replace(request, seconds=left), presolve=False)
    if outcome is None:
        raise RuntimeError("HiGHS failed on this model, with and without presolve")
    return outcome


def _run(matrices: Matrices, request: Request, presolve: bool) -> Outcome | None:
    highs = load(matrices, request.threads, request.seed)
    highs.setOptionValue("presolve", "choose" if presolve else "off")
    highs.setOptionValue("time_limit", float(request.seconds))
    is_discrete = bool(matrices.integer.any())
    with CallbackErrors() as errors:
        if is_discrete:
            _prepare_search(highs, request, errors)
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return Outcome("infeasible", bound=request.cutoff)
    if status != Status.kOptimal and status not in _STOPPED:
        return None
    finished = status == Status.kOptimal
    objective = info.objective_function_value
    bound = min(info.mip_dual_bound, request.cutoff) if is_discrete else objective if finished else -np.inf
    # Without an incumbent HiGHS still hands out a vector of zeros.
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return None if finished else Outcome("stopped", bound=bound)
    found = highs.getSolution()
    duals = np.array(found.row_dual) if finished and not is_discrete else None
    return Outcome("optimal" if finished else "stopped", np.array(found.col_value), objective, bound, duals)


def _prepare_search(highs: Any, request: Request, errors: CallbackErrors) -> None:
    highs.setOptionValue("mip_rel_gap", float(request.gap))
    highs.setOptionValue("mip_abs_gap", 0.0)
    if request.nodes is not None:
        highs.setOptionValue("mip_max_nodes", request.nodes)
    highs.setOptionValue("objective_bound", float(request.cutoff))
    if request.start is not None:
        highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)

    def on_poll(event: Any) -> None:
        # An infinite bound is presolve's claim of infeasibility, which is not to be trusted yet.
        if np.isfinite(event.data_out.mip_dual_bound):
            request.on_bound(min(event.data_out.mip_dual_bound, request.cutoff))
        event.data_in.user_interrupt = request.should_stop()

    highs.cbMipImprovingSolution.subscribe(
        errors.guard(lambda event: request.on_solution(np.array(event.data_out.mip_solution)))
    )
    highs.cbMipInterrupt.subscribe(errors.guard(on_poll, lambda event: event.interrupt()))
