"""The solving process as its supervisor holds it: starting it, talking to it and ending it."""

import codecs
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from typing import Any

import psutil

from scnd.cores import THREAD_VARIABLES
from scnd.errors import ScndError
from scnd.search.process import SIGKILL
from scnd.search.stopwatch import Reading

_LOG_BYTES = 500
_WINDOWS_FAULTS = 0xC0000000  # exit codes from here on name a fault, and are known in hexadecimal

Message = tuple[str, Any, Reading | None]
Inbox = queue.SimpleQueue[Message]


def environment(threads: int = 1) -> dict[str, str]:
    path = os.pathsep.join(path or os.curdir for path in sys.path)
    variables = {"PYTHONPATH": path, "PYTHONIOENCODING": "utf-8:backslashreplace"}
    return os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | variables


class Child:
    def __init__(self, *arguments: str, threads: int = 1, echoes: bool = False) -> None:
        """With `echoes`, what it prints is passed on. That suits a user's method, but not solvers."""
        self.jobs = 0
        self._log, self._echoes, self._has_ended = bytearray(), echoes, threading.Event()
        started: Future[subprocess.Popen[bytes]] = Future()
        code = "from scnd.search.process import main; main()"
        command = [sys.executable, "-P", "-c", code, str(os.getpid()), *arguments]
        self._owner = _in_thread(self._own, command, environment(threads), started)
        self._courier: threading.Thread | None = None
        try:
            self.process = started.result()
        except OSError as error:
            raise ScndError(f"cannot start the solving process: {error.strerror or error}") from error
        except KeyboardInterrupt:
            started.add_done_callback(lambda _: None if started.exception() else _kill(started.result()))
            self._has_ended.set()
            raise
        self.usage = psutil.Process(self.process.pid)

    def give(self, order: object, inbox: Inbox) -> None:
        """Its messages go to `inbox`, up to the one that ends this job."""
        self.jobs += 1
        self._log.clear()
        self._courier = _in_thread(self._exchange, order, inbox)

    def end(self) -> None:
        _kill(self.process)
        self._has_ended.set()
        for thread in filter(None, (self._owner, self._courier)):
            thread.join()
        for pipe in (self.process.stdin, self.process.stdout, self.process.stderr):
            with contextlib.suppress(OSError):
                pipe.close()  # type: ignore[union-attr]

    def cause_of_death(self) -> str:
        return _cause_of_death(self.process.returncode, self._log)

    def _own(
        self, command: list[str], variables: dict[str, str], started: "Future[subprocess.Popen[bytes]]"
    ) -> None:
        """Linux kills the process when the thread that started it ends, so that thread must last as long."""
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,  # not a file, which a full disk would refuse
                env=variables,
                **_in_own_group(),
            )
        except Exception as error:
            return started.set_exception(error)
        started.set_result(process)
        assert process.stderr is not None
        decode = codecs.getincrementaldecoder("utf-8")("replace").decode
        while chunk := os.read(process.stderr.fileno(), 65536):
            with contextlib.suppress(OSError, ValueError):
                if self._echoes:
                    print(decode(chunk), end="", file=sys.stderr, flush=True)
            self._log[:] = (self._log + chunk)[-_LOG_BYTES:]
        self._has_ended.wait()

    def _exchange(self, order: object, inbox: Inbox) -> None:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        last: Message = ("failed", None, None)
        try:
            pickle.dump(order, self.process.stdin)
            self.process.stdin.flush()
            while (message := pickle.load(self.process.stdout))[0] != "finished":
                inbox.put(message)
            last = message
        except (EOFError, OSError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(1.0)  # learn how it died before we kill it
        finally:
            inbox.put(last)


def _in_thread(target: Any, *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=target, args=arguments, daemon=True)
    thread.start()
    return thread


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


def _cause_of_death(code: int, log: bytearray) -> str:
    if code == -SIGKILL:
        return "the solving process was killed, perhaps for lack of memory"
    last_words = log.decode(errors="replace").strip().splitlines()[-1:]
    if code < 0:
        how = f"signal {-code}, {signal.strsignal(-code)}"
    else:
        how = f"exit code 0x{code:X}" if code >= _WINDOWS_FAULTS else f"exit code {code}"
    return ": ".join([f"the solving process died ({how})", *last_words])
