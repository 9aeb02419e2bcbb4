"""With this folder on PYTHONPATH, scnd's own code meets Python as it is on Windows.

Libraries still see the real system, since they could not run otherwise.
"""

import builtins
import os
import platform
import signal
import subprocess
import sys
import threading
import types

ABSENT_MODULES = {"fcntl", "resource", "pwd", "grp", "termios", "pty"}


def copy_of(module, without=(), **changes):
    copy = types.ModuleType(module.__name__)
    vars(copy).update({name: value for name, value in vars(module).items() if name not in without} | changes)
    return copy


def read(descriptor, count):
    if descriptor == 0 and threading.current_thread() is not threading.main_thread():
        print("a thread that waits on standard input deadlocks the loading of DLLs", file=sys.stderr)
        os._exit(99)
    return os.read(descriptor, count)


class Popen(subprocess.Popen):
    def __init__(self, *arguments, creationflags=0, **options):
        assert not options.keys() & {"start_new_session", "process_group", "preexec_fn"}
        super().__init__(*arguments, process_group=0 if creationflags & 0x200 else None, **options)


MODULES = {
    # Windows has an execv, but it neither waits nor quotes.
    "os": copy_of(os, ("killpg", "setsid", "getpgid", "fork", "sched_getaffinity", "execv"), read=read),
    "signal": copy_of(signal, ("SIGKILL", "SIGHUP", "SIGALRM", "SIGPIPE", "SIGUSR1")),
    "subprocess": copy_of(subprocess, Popen=Popen, CREATE_NEW_PROCESS_GROUP=0x200),
    "platform": copy_of(platform, system=lambda: "Windows"),
}
real_import = builtins.__import__


def import_as_on_windows(name, globals=None, *arguments, **options):
    if str((globals or {}).get("__name__")).startswith("scnd"):
        if name in ABSENT_MODULES:
            raise ModuleNotFoundError(f"No module named {name!r}")
        if name in MODULES:
            return MODULES[name]
    return real_import(name, globals, *arguments, **options)


builtins.__import__ = import_as_on_windows
if "scnd.search.process" in " ".join(sys.orig_argv):
    import ctypes

    # Nothing but the worker's own thread ends it with its supervisor.
    MODULES["ctypes"] = copy_of(ctypes, CDLL=lambda _: types.SimpleNamespace(prctl=lambda *_: 0))
