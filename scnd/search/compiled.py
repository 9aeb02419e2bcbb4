"""Compiles hot loops with numba, and keeps the results between runs."""

import os
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from scnd.fingerprint import code_hash

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL."""
    return _compile(function, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that creates no array. It skips reference counting, which can cost more than a small body."""
    return _compile(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A lean kernel whose sums may be reordered, so that they run on vector instructions."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nsz"})


def _compile(function: Function, **options: object) -> Function:
    # Numba notices a change only in the function's own file, not in what it calls or in the tuples it
    # takes, so each module's cache is filed under a hash of all that the module imports.
    folder = _cache_folder(function.__module__)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(function, cache=folder is not None, nogil=True, error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def time_compiling(warm_up: Callable[[], object], announce: Callable[[], object]) -> float:
    """Run `warm_up`, and return the seconds it spent compiling rather than reading the cache."""

    class Timer(event.Listener):
        depth, since, total = 0, 0.0, 0.0

        def on_start(self, _: object) -> None:
            if self.depth == 0:
                self.since = time.monotonic()
                if self.total == 0:
                    announce()
            self.depth += 1

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                self.total += time.monotonic() - self.since

    timer = Timer()
    with event.install_listener("numba:compile", timer):
        warm_up()
    return timer.total


@cache
def _cache_folder(module: str) -> Path | None:
    """The first place that can be written; without one, code is compiled anew in each run."""
    chosen = os.environ.get("SCND_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) if chosen else platformdirs.user_cache_path("scnd")
    folder = root / f"{module}-{code_hash(module)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
