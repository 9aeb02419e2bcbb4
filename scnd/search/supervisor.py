"""Runs a method in its own process, so that neither an overrun nor a crash loses the best plan."""

import contextlib
import math
import queue
import time
from collections.abc import Callable
from dataclasses import replace

import psutil

from scnd.search import enclosing, first_solve, pool
from scnd.search.child import Child, Inbox
from scnd.search.process import COMPILING_NOTE, RESTART, UNCOMPILED, Job
from scnd.search.record import Progress, Record
from scnd.search.stopwatch import Reading, cpu_used

_GRACE = 0.3  # seconds for a solver that stopped on time to hand over its last plan
_START_ALLOWANCE = 30.0  # seconds for imports on a slow or busy file system
_NEVER_BEGAN = f"importing the file and its warm_up took {_START_ALLOWANCE:.0f} s more than the time limit"
_TICK = 0.1


def supervise(job: Job, started: float, on_progress: Callable[[Progress], object]) -> Record:
    """`started` is when the time limit began, by `time.monotonic`."""
    if job.must_repeat or enclosing.current or not first_solve.is_allowed:
        job = replace(job, stand_in=None)
    first = _supervise_once(job, started, on_progress)
    if first.stopped_by == UNCOMPILED:
        first = first_solve.solve_while_compiling(job, started, on_progress, _supervise_once)
    if first.stopped_by not in (RESTART, UNCOMPILED):
        return first
    start = job.start if first.objective is None else (first.objective, first.plan)
    compiling = time.monotonic() - started
    job = replace(job, is_restart=True, stand_in=None, start=start)
    record = _supervise_once(job, started + compiling, on_progress)
    record.compile_seconds += compiling
    if record.solver is None:
        record.solver, record.solver_reason = first.solver, first.solver_reason
    return record


def _supervise_once(
    job: Job,
    started: float,
    on_progress: Callable[[Progress], object],
    give_up: Callable[[], bool] = lambda: False,
) -> Record:
    record = Record()
    if job.start is not None:  # it stands even if the process never begins
        record.take("plan", job.start, 0.0)
    around = enclosing.current
    with around.inner_process(record, _START_ALLOWANCE) if around else contextlib.nullcontext():
        while record.stopped_by is None:
            _run_process(job, started, record, on_progress, give_up)
    return record


def _run_process(
    job: Job,
    started: float,
    record: Record,
    on_progress: Callable[[Progress], object],
    give_up: Callable[[], bool],
) -> None:
    inherited, inbox, is_kept = pool.inheritance(), Inbox(), False
    if job.is_users:  # Our methods start their own threads. A user's may leave that to its libraries.
        child = Child(threads=job.limits.threads, echoes=True)
    else:  # Which kernels a process has linked before may change the order of their sums.
        child = pool.take(inherited, unused=job.must_repeat)
    try:
        child.give((job, started + job.limits.time_limit), inbox)
        # Within a user's method, a process must end for its CPU time to be counted rightly.
        is_kept = _follow(child, inbox, job, started, record, on_progress, give_up) and not enclosing.current
    except KeyboardInterrupt:
        record.stopped_by = "interrupt"
    finally:
        if is_kept:
            pool.keep(child, inherited)
        else:
            child.end()
    while record.stopped_by == "interrupt" and not inbox.empty():
        kind, payload, reading = inbox.get()
        record.advance(reading)
        if kind in ("plan", "bound", "false_bound"):
            record.take(kind, payload, time.monotonic() - started - record.compile_seconds)
    if record.stopped_by == "crash" and record.reason is None:
        record.reason = child.cause_of_death()


def _follow(
    child: Child,
    inbox: Inbox,
    job: Job,
    started: float,
    record: Record,
    on_progress: Callable[[Progress], object],
    give_up: Callable[[], bool],
) -> bool:
    """Returns whether the process can take another job. One that died as it waited leaves `record` open."""
    kill_at = started + job.limits.time_limit + _START_ALLOWANCE
    watched = (psutil.Process(), child.usage)
    heard: set[str] = set()
    last: Reading | None = None
    while record.stopped_by is None:
        try:
            kind, payload, reading = inbox.get(timeout=min(_TICK, max(kill_at - time.monotonic(), 0.0)))
        except queue.Empty:
            kind, payload, reading = "tick", None, None
        if kind == "failed" and child.jobs > 1 and "taken" not in heard:
            return False
        heard.add(kind)
        # A search that crashes or is interrupted cannot report its times, so they are kept up from outside.
        if reading is None and last is not None:
            reading = last.later(cpu_used(child.usage, with_descendants=False))
        last = reading
        record.advance(reading)
        now, note = time.monotonic(), None
        if kind == "refused":
            raise payload
        if kind == "compiling":
            kill_at = math.inf
            note = COMPILING_NOTE
        elif kind == "started":
            seconds, record.compile_seconds = payload
            kill_at = now + seconds + _GRACE
        elif kind == "solver":
            note = f"Solver: {payload[0]} ({payload[1]})."
        elapsed = now - started - record.compile_seconds
        record.take(kind, payload, elapsed)
        if enclosing.current:
            enclosing.current.hear(kind, payload)
        with contextlib.suppress(psutil.Error):
            record.peak_memory = max(record.peak_memory, sum(each.memory_info().rss for each in watched))
        on_progress(Progress(elapsed, record.objective, record.bound, note))
        if now >= kill_at and record.stopped_by is None and (inbox.empty() or now >= kill_at + _GRACE):
            record.stopped_by = "time_limit"
            record.advance(last and last.later(cpu_used(child.usage)))
            if last is None and job.is_users:
                record.stopped_by, record.reason = "crash", _NEVER_BEGAN
        if record.stopped_by is None and give_up():
            record.stopped_by = first_solve.GIVEN_UP
    return {"reusable", "finished"} <= heard
