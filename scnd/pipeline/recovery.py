"""One run at a time in a working directory, and a clean start after one that was killed.

Snakemake's own lock is a file, which outlives a killed run. Ours are held by the kernel, and do not.
"""

import os
import socket
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import lock_descriptor

from scnd.files import UNFINISHED, remove

_LOCK = Path(".snakemake/scnd.lock")  # holds the name of the last run's machine
_SOLVE_LOCKS = Path(".snakemake/scnd-solves")  # a file for each solve in progress
_SNAKEMAKE_LOCKS = Path(".snakemake/locks")
_OUTPUT_FOLDERS = ("", "*/", "networks/*/", "runs/*/*/", "studies/*/", "studies/*/plans/")
_PATIENCE = 2.0  # seconds for a dying job, or another command's look at the lock, to let go
_BUSY = "Another run, or a solve that it started, is still working in this directory."


def clear_stale_lock() -> None:
    """Remove Snakemake's lock if the run that took it is dead."""
    if not any(_SNAKEMAKE_LOCKS.glob("*.lock")):
        return
    # Without file locks, or a right to write, Snakemake's lock has the last word.
    with suppress(OSError), open(_open(_LOCK), encoding="utf-8") as lock:
        if not _take_directory(lock.fileno()):
            print(_BUSY, file=sys.stderr)
        # Some cluster file systems keep each machine's locks to itself, so a run elsewhere may be alive.
        elif lock.read() in ("", socket.gethostname()):
            for file in _SNAKEMAKE_LOCKS.glob("*.lock"):
                file.unlink()


def claim_directory() -> None:
    """Keep other runs out until this process ends, and remove what killed jobs left half written."""
    try:
        lock = _open(_LOCK)  # never closed
        if not _take_directory(lock):
            print(f"{_BUSY} Wait for it, or stop it.", file=sys.stderr)
            sys.exit(1)
    except OSError:
        return
    for folder in _OUTPUT_FOLDERS:
        for leftover in Path("results").glob(f"{folder}{UNFINISHED}*"):
            remove(leftover)
    remove(_SOLVE_LOCKS)
    with suppress(OSError):
        os.ftruncate(lock, 0)
        os.write(lock, socket.gethostname().encode())


@contextmanager
def part_of_run() -> Iterator[None]:
    """Keep other runs out while a long job works, even if its Snakemake has been killed."""
    path = _SOLVE_LOCKS / uuid.uuid4().hex  # process ids repeat across nodes
    with ExitStack() as afterwards:
        with suppress(OSError):
            _SOLVE_LOCKS.mkdir(exist_ok=True)
            afterwards.callback(remove, path)
            lock = _open(path)
            afterwards.callback(os.close, lock)
            lock_descriptor(lock)
        yield


def _open(path: Path) -> int:
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)


def _take_directory(lock: int) -> bool:
    """Take the run's lock, and make sure that no solve holds its own."""
    if not _take(lock):
        return False
    for path in _SOLVE_LOCKS.glob("*"):
        with suppress(FileNotFoundError), path.open("r+b") as solve:
            if not _take(solve.fileno()):
                return False
    return True


def _take(lock: int) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while not lock_descriptor(lock, blocking=False):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
