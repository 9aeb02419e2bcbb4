"""With this folder on PYTHONPATH, a real process meets the fault that `FAULT` names at a known point."""

import ctypes
import os
import resource
import signal
import sys
from pathlib import Path

KIND, _, WHERE = os.environ.get("FAULT", "").partition(" ")
COMMAND = " ".join(sys.orig_argv)
IS_WORKER = "scnd.search.process" in COMMAND


def hang(*_):
    Path(WHERE + ".part").write_text(str(os.getpid()))
    Path(WHERE + ".part").rename(WHERE)
    ctypes.PyDLL(None).sleep(300)  # holds the GIL, as some solvers do


def crash(*_):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.kill(os.getpid(), signal.SIGSEGV)


def on_event(event, arguments):
    if event in ("import", "os.rename") and any(str(each).endswith(WHERE) for each in arguments[:2]):
        if KIND == "ctrl-c":
            signal.raise_signal(signal.SIGINT)
        else:
            os.killpg(0, signal.SIGKILL)  # the tests start each command in a group of its own


if IS_WORKER and KIND == "hang-early":
    from scnd.search.state import Search

    Search.__init__ = hang  # so, once the search has been ordered
elif IS_WORKER and KIND in ("hang", "crash"):
    from scnd.search.state import Search

    Search.finish = hang if KIND == "hang" else crash  # so, with a plan in hand
elif not IS_WORKER and KIND in ("ctrl-c", "kill"):
    sys.addaudithook(on_event)
