"""One run at a time in a working directory, and a clean start after one that was killed.

Snakemake's own lock is a file, which outlives a killed run. Ours are held by the kernel, and do not.
"""

import atexit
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
# A file for each Snakemake that has read our rules. In a user's module, `claim_directory` is never called.
_READERS = Path(".snakemake/scnd-readers")
_SNAKEMAKE_LOCKS = Path(".snakemake/locks")
_OUTPUT_FOLDERS = ("", "*/", "networks/*/", "runs/*/*/", "studies/*/", "studies/*/plans/")
_PATIENCE = 2.0  # seconds for a dying job, or another command's look at the lock, to let go
_BUSY = "Another run, or a solve that it started, is still working in this directory."


def clear_stale_lock() -> None:
    """Remove Snakemake's lock if the run that took it is dead. Call it whenever the Snakefile is read."""
    # Without file locks, or a right to write, Snakemake's lock has the last word.
    with suppress(OSError):
        if any(_SNAKEMAKE_LOCKS.glob("*.lock")):
            _clear_if_stale()
        _READERS.mkdir(parents=True, exist_ok=True)
        own = _READERS / uuid.uuid4().hex
        lock_descriptor(_open(own))  # never closed
        atexit.register(remove, own)


def _clear_if_stale() -> None:
    with open(_open(_LOCK), encoding="utf-8") as lock:
        if not _take_directory(lock.fileno()) or not _are_free(_READERS):
            print(_BUSY, file=sys.stderr)
        # Some cluster file systems keep each machine's locks to itself, so a run elsewhere may be alive.
        elif lock.read() in ("", socket.gethostname()):
            for file in (*_SNAKEMAKE_LOCKS.glob("*.lock"), *_READERS.glob("*")):
                file.unlink(missing_ok=True)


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
    return _take(lock) and _are_free(_SOLVE_LOCKS)


def _are_free(folder: Path) -> bool:
    for path in folder.glob("*"):
        with suppress(FileNotFoundError), path.open("r+b") as held:
            if not _take(held.fileno()):
                return False
    return True


def _take(lock: int) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while not lock_descriptor(lock, blocking=False):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
