"""One run at a time in a working directory, and a clean start after one that was killed.

Snakemake's own lock is a file, which outlives a killed run. Ours is held by the kernel, and does not.
"""

import fcntl
import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scnd.files import UNFINISHED, remove

_LOCK = Path(".snakemake/scnd.lock")  # holds the name of the last run's machine
_SNAKEMAKE_LOCKS = Path(".snakemake/locks")
_OUTPUT_FOLDERS = ("", "*/", "networks/*/", "runs/*/*/")
_PATIENCE = 2.0  # seconds for a dying job, or another command's look at the lock, to let go
_BUSY = "Another run, or a solve that it started, is still working in this directory."


def clear_stale_lock() -> None:
    """Remove Snakemake's lock if the run that took it is dead."""
    if not any(_SNAKEMAKE_LOCKS.glob("*.lock")):
        return
    # Without file locks, or a right to write, Snakemake's lock has the last word.
    with suppress(OSError), open(_open_lock(), encoding="utf-8") as lock:
        if not _take(lock.fileno()):
            print(_BUSY, file=sys.stderr)
        # Some cluster file systems keep each machine's locks to itself, so a run elsewhere may be alive.
        elif lock.read() in ("", socket.gethostname()):
            for file in _SNAKEMAKE_LOCKS.glob("*.lock"):
                file.unlink()


def claim_directory() -> None:
    """Keep other runs out until this process ends, and remove what killed jobs left half written."""
    try:
        lock = _open_lock()  # never closed
        if not _take(lock):
            print(f"{_BUSY} Wait for it, or stop it.", file=sys.stderr)
            sys.exit(1)
    except OSError:
        return
    for folder in _OUTPUT_FOLDERS:
        for leftover in Path("results").glob(f"{folder}{UNFINISHED}*"):
            remove(leftover)
    with suppress(OSError):
        os.ftruncate(lock, 0)
        os.write(lock, socket.gethostname().encode())
    fcntl.flock(lock, fcntl.LOCK_SH)  # so that our own jobs can join


@contextmanager
def part_of_run() -> Iterator[None]:
    """Keep other runs out while a long job works, even if its Snakemake has been killed."""
    lock = None
    with suppress(OSError):
        lock = os.open(_LOCK, os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_SH)
    try:
        yield
    finally:
        if lock is not None:
            os.close(lock)


def _open_lock() -> int:
    return os.open(_LOCK, os.O_RDWR | os.O_CREAT, 0o666)


def _take(lock: int) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.05)
    return False
