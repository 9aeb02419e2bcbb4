"""Runs a method in its own process, so that neither an overrun nor a crash loses the best plan."""

import codecs
import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Any

import psutil

from scnd.errors import ScndError
from scnd.search import enclosing
from scnd.search.process import COMPILED, RESTART, SIGKILL, Job
from scnd.search.record import Progress, Record
from scnd.search.stopwatch import Reading, cpu_used

_GRACE = 0.3  # seconds for a solver that stopped on time to hand over its last plan
_START_ALLOWANCE = 30.0  # seconds for imports on a slow or busy file system
_NEVER_BEGAN = f"importing the file and its warm_up took {_START_ALLOWANCE:.0f} s more than the time limit"
_TICK = 0.1
_LOG_BYTES = 500
_WINDOWS_FAULTS = 0xC0000000  # exit codes from here on name a fault, and are known in hexadecimal
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "POLARS_MAX_THREADS",
)

Message = tuple[str, Any, Reading | None]
_standing_by: "list[subprocess.Popen[bytes]]" = []


@contextlib.contextmanager
def head_start(compiled: bool) -> Iterator[None]:
    """Let the next search's process load its libraries while this one reads the input."""
    _standing_by.append(_start(*[COMPILED] * compiled))
    try:
        yield
    finally:
        while _standing_by:
            with _standing_by.pop() as unused:
                _kill(unused)


def supervise(job: Job, started: float, on_progress: Callable[[Progress], object]) -> Record:
    """`started` is when the time limit began, by `time.monotonic`."""
    record = _supervise_once(job, started, on_progress)
    if record.stopped_by == RESTART:
        compiling = time.monotonic() - started
        record = _supervise_once(replace(job, is_restart=True), started + compiling, on_progress)
        record.compile_seconds += compiling
    return record


def _supervise_once(job: Job, started: float, on_progress: Callable[[Progress], object]) -> Record:
    record = Record()
    if job.start is not None:  # it stands even if the process never begins
        record.take("plan", job.start, 0.0)
    around = enclosing.current
    with around.inner_process(record, _START_ALLOWANCE) if around else contextlib.nullcontext():
        _run_process(job, started, record, on_progress)
    return record


def _run_process(job: Job, started: float, record: Record, on_progress: Callable[[Progress], object]) -> None:
    # Our methods start their own threads. A user's may leave that to its libraries.
    threads = job.limits.threads if job.is_users else 1
    process = _standing_by.pop() if _standing_by and not job.is_users else _start(threads=threads)
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    order, log = (job, started + job.limits.time_limit, os.getpid()), bytearray()
    couriers = (
        threading.Thread(target=_exchange, args=(process, order, inbox), daemon=True),
        threading.Thread(target=_keep_end, args=(process.stderr, log, job.is_users), daemon=True),
    )
    try:
        for courier in couriers:
            courier.start()
        _follow(process, inbox, job, started, record, on_progress)
    except KeyboardInterrupt:
        record.stopped_by = "interrupt"
    finally:
        _kill(process)
        for courier in filter(threading.Thread.is_alive, couriers):
            courier.join()
        for pipe in (process.stdin, process.stdout, process.stderr):
            with contextlib.suppress(OSError):
                pipe.close()  # type: ignore[union-attr]
    while record.stopped_by == "interrupt" and not inbox.empty():
        kind, payload, reading = inbox.get()
        record.advance(reading)
        if kind in ("plan", "bound", "false_bound"):
            record.take(kind, payload, time.monotonic() - started - record.compile_seconds)
    if record.stopped_by == "crash" and record.reason is None:
        record.reason = _cause_of_death(process.returncode, log)


def _start(*arguments: str, threads: int = 1) -> "subprocess.Popen[bytes]":
    variables = {"PYTHONPATH": _import_path(), "PYTHONIOENCODING": "utf-8:backslashreplace"}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", "from scnd.search.process import main; main()", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,  # not a file, which a full disk would refuse
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | variables,
            **_in_own_group(),
        )
    except OSError as error:
        raise ScndError(f"cannot start the solving process: {error.strerror or error}") from error


def _in_own_group() -> dict[str, Any]:
    """Arguments of `Popen` that keep Ctrl-C from the process, since that is for us to handle."""
    if hasattr(os, "killpg"):
        return {"start_new_session": True}
    return {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}


def _kill(process: "subprocess.Popen[bytes]") -> None:
    # Its descendants too: a program that a solver started would outlive it, and hold the pipes open.
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, SIGKILL)
    elif process.poll() is None:
        with contextlib.suppress(psutil.Error):
            for descendant in psutil.Process(process.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    descendant.kill()
    process.kill()
    process.wait()


def _keep_end(pipe: IO[bytes], log: bytearray, echoes: bool) -> None:
    """What a user's method prints is passed on, and what solvers print is not."""
    decode = codecs.getincrementaldecoder("utf-8")("replace").decode
    while chunk := os.read(pipe.fileno(), 65536):
        with contextlib.suppress(OSError, ValueError):
            if echoes:
                print(decode(chunk), end="", file=sys.stderr, flush=True)
        log[:] = (log + chunk)[-_LOG_BYTES:]


def _import_path() -> str:
    return os.pathsep.join(path or os.curdir for path in sys.path)


def _exchange(process: "subprocess.Popen[bytes]", order: object, inbox: "queue.SimpleQueue[Message]") -> None:
    assert process.stdin is not None
    assert process.stdout is not None
    try:
        pickle.dump(order, process.stdin)
        process.stdin.flush()
        while True:
            inbox.put(pickle.load(process.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(1.0)  # learn how it died before we kill it
    finally:
        inbox.put(("failed", None, None))


def _follow(
    process: "subprocess.Popen[bytes]",
    inbox: "queue.SimpleQueue[Message]",
    job: Job,
    started: float,
    record: Record,
    on_progress: Callable[[Progress], object],
) -> None:
    kill_at = started + job.limits.time_limit + _START_ALLOWANCE
    watched = (psutil.Process(), psutil.Process(process.pid))
    last: Reading | None = None
    while record.stopped_by is None:
        try:
            kind, payload, reading = inbox.get(timeout=min(_TICK, max(kill_at - time.monotonic(), 0.0)))
        except queue.Empty:
            kind, payload, reading = "tick", None, None
        # A search that crashes or is interrupted cannot report its times, so they are kept up from outside.
        if reading is None and last is not None:
            reading = last.later(cpu_used(watched[1], with_descendants=False))
        last = reading
        record.advance(reading)
        now, note = time.monotonic(), None
        if kind == "refused":
            raise payload
        if kind == "compiling":
            kill_at = math.inf
            note = "Compiling this method; that happens once and is outside the time limit."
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
            record.advance(last and last.later(cpu_used(watched[1])))
            if last is None and job.is_users:
                record.stopped_by, record.reason = "crash", _NEVER_BEGAN


def _cause_of_death(code: int, log: bytearray) -> str:
    if code == -SIGKILL:
        return "the solving process was killed, perhaps for lack of memory"
    last_words = log.decode(errors="replace").strip().splitlines()[-1:]
    if code < 0:
        how = f"signal {-code}, {signal.strsignal(-code)}"
    else:
        how = f"exit code 0x{code:X}" if code >= _WINDOWS_FAULTS else f"exit code {code}"
    return ": ".join([f"the solving process died ({how})", *last_words])
