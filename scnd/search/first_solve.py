"""While a method's kernels compile in one process, a solver takes the whole model in another."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from scnd.errors import ScndError, SolverUnavailableError
from scnd.search.limits import relative_gap
from scnd.search.process import COMPILING_NOTE, UNCOMPILED, Job
from scnd.search.record import Progress, Record

# Takes a job, when its limit began, whom to tell of progress, and when to give it up.
Run = Callable[[Job, float, Callable[[Progress], object], Callable[[], bool]], Record]
GIVEN_UP = "given_up"  # as an ending
_SOLVER_ALONE = 1.0  # seconds; what it closes in these needs no kernels
_TICK = 0.1

is_allowed = True


@contextlib.contextmanager
def forbidden() -> Iterator[None]:
    """For runs that compare methods, whose results must not depend on the cache."""
    global is_allowed
    is_allowed = False
    try:
        yield
    finally:
        is_allowed = True


def solve_while_compiling(
    job: Job, started: float, on_progress: Callable[[Progress], object], run: Run
) -> Record:
    """The solver's record. It is stopped by `UNCOMPILED` if the method is still needed, and now can start."""
    assert job.stand_in is not None
    compile_at, threads = time.monotonic() + _SOLVER_ALONE, job.limits.threads
    has_compiled, is_cancelled = threading.Event(), threading.Event()

    def compile_kernels() -> None:
        try:
            with contextlib.suppress(ScndError):  # the method's own run will meet it again
                only = replace(job, stand_in=None, only_compiles=True)
                run(only, time.monotonic(), lambda _: None, is_cancelled.is_set)
        finally:
            has_compiled.set()

    compiler = threading.Thread(target=compile_kernels, daemon=True)

    def tell(progress: Progress) -> None:
        on_progress(progress)
        if compiler.ident is None and time.monotonic() >= compile_at and not _is_closed(progress, job):
            compiler.start()
            on_progress(replace(progress, note=COMPILING_NOTE))

    def is_over() -> bool:
        return has_compiled.is_set() or (threads == 1 and compiler.ident is not None)

    limits, record = replace(job.limits, threads=max(threads - 1, 1), options={}), Record()
    if job.start is not None:
        record.take("plan", job.start, 0.0)
    try:
        with contextlib.suppress(SolverUnavailableError):  # the method may ask less of it
            record = run(
                replace(job, method=job.stand_in, stand_in=None, limits=limits), started, tell, is_over
            )
        # A proof that no plan exists is followed by advice, which must not be cut short.
        is_refuted = record.infeasible and record.stopped_by != GIVEN_UP
        if record.stopped_by == "interrupt" or is_refuted or _is_closed(record, job):
            return replace(record, stopped_by="finished") if record.stopped_by == GIVEN_UP else record
        compile_at = 0.0
        while not has_compiled.is_set():
            tell(Progress(time.monotonic() - started, record.objective, record.bound))
            has_compiled.wait(_TICK)
        record.stopped_by = UNCOMPILED
    except KeyboardInterrupt:
        record.stopped_by = "interrupt"
    finally:
        is_cancelled.set()
        if compiler.is_alive():
            compiler.join()
    return record


def _is_closed(known: Record | Progress, job: Job) -> bool:
    gap = relative_gap(known.objective, known.bound)
    return gap is not None and gap <= job.limits.gap
