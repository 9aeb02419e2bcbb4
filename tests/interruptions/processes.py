"""Starts real commands, and waits for what they do."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support import ROOT


@contextmanager
def started(*arguments, fault="", most_bytes=None, cwd=ROOT):
    """`python -m ARGUMENTS` in its own process group. No file of its can grow past `most_bytes`."""

    def prepare():
        for number in (signal.SIGINT, signal.SIGTERM):  # an ignored signal is inherited
            signal.signal(number, signal.SIG_DFL)
        if most_bytes is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    folders = (Path(__file__).with_name("faults"), ROOT)
    faults = {"FAULT": fault, "PYTHONPATH": os.pathsep.join(map(str, folders))}
    with subprocess.Popen(
        [sys.executable, "-B", "-m", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | faults,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=prepare,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """Its exit code and output."""
    said = process.communicate(timeout=200)[0]
    assert "Traceback" not in said, said
    return process.returncode, said


def run(*arguments, **settings):
    with started(*arguments, **settings) as process:
        return ending(process)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def hanging_worker(mark, process):
    wait_until(lambda: mark.exists() or process.poll() is not None)
    assert mark.exists(), ending(process)
    worker = psutil.Process(int(mark.read_text()))
    mark.unlink()
    return worker


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}
