"""Compiles hot loops with numba, and keeps the results between runs."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from scnd.fingerprint import code_hash
from scnd.search.kernel_cache import KernelCache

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
    compiled = numba.njit(function, nogil=True, error_model="numpy", **options)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function, _cache_folder(function.__module__))
    return cast(Function, compiled)


def time_compiling(warm_up: Callable[[], object], announce: Callable[[], object]) -> float:
    """Run `warm_up`, and return the seconds it spent compiling rather than reading the cache."""

    class Timer(event.TimingListener):
        def on_start(self, start: event.Event) -> None:
            super().on_start(start)
            announce_once()

    timer, announce_once = Timer(), cache(announce)
    with event.install_listener("numba:compile", timer):
        warm_up()
    return timer.duration if timer.done else 0.0


@cache
def _cache_folder(module: str) -> Path:
    """Named by a hash of all that the module imports: a kernel holds the code of those it calls."""
    return cache_root() / f"{module}-{code_hash(module)}"


def cache_root() -> Path:
    chosen = os.environ.get("SCND_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen else platformdirs.user_cache_path("scnd")
