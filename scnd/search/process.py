"""The process that runs methods, one at a time. It reports as it goes, so it can be killed at any moment."""

import contextlib
import ctypes
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, Protocol

import psutil

from scnd.errors import MethodError, ScndError
from scnd.search import enclosing
from scnd.search.limits import Limits
from scnd.search.stopwatch import Stopwatch

SIGKILL = 9  # by number, since the signal module lacks it on Windows
_PR_SET_PDEATHSIG = 1
_WATCHER, _WATCH_SECONDS = "watcher", 0.25
_JOIN_SECONDS = 0.05
RESTART = "restart"  # as an ending: a run that must repeat asks for a new process
UNCOMPILED = "uncompiled"  # as an ending: the job's stand-in should run while its kernels compile
COMPILING_NOTE = "Compiling this method; that happens once and is outside the time limit."
_STAND_IN_COLUMNS = 50_000  # solvers close nothing larger so soon, and would need gigabytes
COMPILED = "compiled"  # as an argument: the method will need numba


Run = Callable[[Any, Any], None]


class UsersMethod(Protocol):
    def prepare(self, announce: Callable[[], object]) -> tuple[Run, float]:
        """Returns `run`, and the seconds that are outside the time limit. It announces any compiling."""


@dataclass(frozen=True)
class Job:
    # Ours is a module with `run(network, search)`, and perhaps `warm_up()`, `warm_up_for(network)` and
    # `needs_kernels(network, limits)`.
    method: str | UsersMethod
    checker: str  # a module with `check(network, plan)`
    network: Any
    maximise: bool
    limits: Limits
    is_restart: bool = False
    start: tuple[float, Any] | None = None  # a checked plan's objective, and the plan
    stand_in: str | None = None  # a method without kernels, whose module also has `columns(network)`
    kernels_of: tuple[str, Any] | None = None  # a method that this one calls, and on what network
    only_compiles: bool = False
    goes_on: bool = False  # for a moment past the gap, towards the optimum

    @property
    def must_repeat(self) -> bool:
        return self.limits.options.get("iterations") is not None

    @property
    def is_users(self) -> bool:
        return not isinstance(self.method, str)


class _UncompiledError(Exception):
    pass


def main() -> None:
    if sys.platform == "linux":
        # The thread that watches the supervisor cannot run while a solver holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(SIGKILL))
    # Solvers print to standard output, so messages go through a private copy of it.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, payload: Any) -> None:
        channel.write(pickle.dumps((kind, payload, stopwatch.read())))
        channel.flush()

    stopwatch = Stopwatch(on_resume=partial(send, "tick", None))
    try:
        threading.Thread(target=_exit_with, name=_WATCHER, args=(int(sys.argv[1]),), daemon=True).start()
        _load_libraries()
        order = pickle.load(sys.stdin.buffer)
        while _run(send, stopwatch, *order):
            stopwatch.reset()
            order = enclosing.current = None  # frees the network
            # Windows cannot delete a folder that a process is in, and elsewhere one may be replaced.
            with contextlib.chdir(os.sep):
                order = pickle.load(sys.stdin.buffer)
            send("taken", None)
    except ScndError as error:
        send("refused", error)
    except MemoryError:
        send("failed", "the solving process ran out of memory")
    except Exception as error:
        traceback.print_exc()
        send("failed", f"{type(error).__name__}: {error}")
    os._exit(0)  # a method's other threads may still be inside a solver


def _load_libraries() -> None:
    import_module("scnd.search.state")
    if COMPILED in sys.argv:
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def _run(send: Any, stopwatch: Stopwatch, job: Job, deadline: float) -> bool:
    """Returns whether this process is fit for another job."""
    from scnd.search.state import Search

    def offer_reuse() -> bool:
        if is_clean := not job.is_users and _threads_have_ended():  # a user's code may change anything
            send("reusable", None)
        return is_clean

    def end_early(ending: str) -> bool:
        is_clean = offer_reuse()
        send("finished", ending)
        return is_clean

    def announce() -> None:
        if job.stand_in and import_module(job.stand_in).columns(job.network) <= _STAND_IN_COLUMNS:
            raise _UncompiledError
        send("compiling", None)

    check = partial(import_module(job.checker).check, job.network)
    enclosing.current = around = enclosing.Enclosing(job.limits, send, stopwatch)
    try:
        if isinstance(job.method, str):
            run = import_module(job.method).run
            compiling = _warm_up(*(job.kernels_of or (job.method, job.network)), job.limits, announce)
        else:
            run, compiling = job.method.prepare(announce)
    except _UncompiledError:
        return end_early(UNCOMPILED)
    if job.only_compiles:
        return end_early("finished")
    # Kernels that are linked as they compile may add in another order than when they come from the cache.
    if compiling and job.must_repeat and not job.is_restart:
        send("finished", RESTART)
        return False
    # Starting this process counts against the limit, but never takes all of a very short one.
    seconds = max(deadline + compiling - time.monotonic(), min(job.limits.time_limit, 0.5))
    stopwatch.start()
    send("started", (seconds, compiling))
    search: Search[Any] = Search(job.limits, check, job.maximise, seconds, send)
    search.goes_on = job.goes_on and not job.must_repeat
    around.search, around.compile_seconds = search, compiling
    if job.start is not None:
        search.start = job.start[1]
        search.offer(search.start)
    try:
        run(job.network, search)
    except MethodError as error:  # unlike a file that cannot be imported, this leaves a result
        send("failed", str(error))
        return False
    finally:
        search.flush()
    search.solver.close()  # a process that waits must hold no licence
    is_clean = offer_reuse()
    search.finish()
    return is_clean


def _warm_up(name: str, network: Any, limits: Limits, announce: Callable[[], object]) -> float:
    """Returns the seconds spent compiling."""
    method = import_module(name)
    if not hasattr(method, "warm_up") or not getattr(method, "needs_kernels", lambda *_: True)(
        network, limits
    ):
        return 0.0
    from scnd.search.compiled import time_compiling

    warm_up = partial(method.warm_up_for, network) if hasattr(method, "warm_up_for") else method.warm_up
    return time_compiling(warm_up, announce)


def _threads_have_ended() -> bool:
    """A search may return while one of its threads is still inside a solver."""
    deadline, ours = time.monotonic() + _JOIN_SECONDS, (threading.main_thread().name, _WATCHER)
    while any(thread.name not in ours for thread in threading.enumerate()):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.001)
    return True


def _exit_with(supervisor: int) -> None:
    # It polls: on Windows, a thread that waits for standard input to close deadlocks the loading of DLLs.
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(supervisor)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)
