"""The process that runs a method. It reports as it goes, so that it can be killed at any moment."""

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
_WATCH_SECONDS = 0.25
RESTART = "restart"  # as an ending: a run that must repeat asks for a new process
COMPILED = "compiled"  # as an argument: the method will need numba


Run = Callable[[Any, Any], None]


class UsersMethod(Protocol):
    def prepare(self, announce: Callable[[], object]) -> tuple[Run, float]:
        """Returns `run`, and the seconds that are outside the time limit. It announces any compiling."""


@dataclass(frozen=True)
class Job:
    # Ours is a module with `run(network, search)`, and perhaps `warm_up()` and `warm_up_for(network)`.
    method: str | UsersMethod
    checker: str  # a module with `check(network, plan)`
    network: Any
    maximise: bool
    limits: Limits
    is_restart: bool = False
    start: tuple[float, Any] | None = None  # a checked plan's objective, and the plan

    @property
    def is_users(self) -> bool:
        return not isinstance(self.method, str)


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
        _load_libraries()
        job, deadline, supervisor = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with, args=(supervisor,), daemon=True).start()
        _run(job, deadline, send, stopwatch)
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


def _run(job: Job, deadline: float, send: Any, stopwatch: Stopwatch) -> None:
    from scnd.search.state import Search

    check = partial(import_module(job.checker).check, job.network)
    enclosing.current = around = enclosing.Enclosing(job.limits, send, stopwatch)
    prepare = (
        partial(_prepare, job.method, job.network) if isinstance(job.method, str) else job.method.prepare
    )
    run, compiling = prepare(partial(send, "compiling", None))
    # Kernels that are linked as they compile may add in another order than when they come from the cache.
    if compiling and job.limits.options.get("iterations") is not None and not job.is_restart:
        return send("finished", RESTART)
    # Starting this process counts against the limit, but never takes all of a very short one.
    seconds = max(deadline + compiling - time.monotonic(), min(job.limits.time_limit, 0.5))
    stopwatch.start()
    send("started", (seconds, compiling))
    search: Search[Any] = Search(job.limits, check, job.maximise, seconds, send)
    around.search, around.compile_seconds = search, compiling
    if job.start is not None:
        search.start = job.start[1]
        search.offer(search.start)
    try:
        run(job.network, search)
    except MethodError as error:  # unlike a file that cannot be imported, this leaves a result
        return send("failed", str(error))
    finally:
        search.flush()
    search.finish()


def _prepare(name: str, network: Any, announce: Callable[[], object]) -> tuple[Run, float]:
    method = import_module(name)
    if not hasattr(method, "warm_up"):
        return method.run, 0.0
    from scnd.search.compiled import time_compiling

    warm_up = partial(method.warm_up_for, network) if hasattr(method, "warm_up_for") else method.warm_up
    return method.run, time_compiling(warm_up, announce)


def _exit_with(supervisor: int) -> None:
    # It polls: on Windows, a thread that waits for standard input to close deadlocks the loading of DLLs.
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(supervisor)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)
