"""The wall and CPU time of the search itself, apart from the loading of code around and within it."""

import builtins
import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from operator import add
from typing import Any, NamedTuple

import psutil


class Reading(NamedTuple):
    seconds: float
    cpu_seconds: float
    taken_at: float  # by `time.monotonic`
    process_cpu: float  # all that the process had used by then

    def later(self, process_cpu: float) -> "Reading":
        """As of now, for a search that is killed before it can say."""
        now, used = time.monotonic(), max(process_cpu - self.process_cpu, 0.0)
        return Reading(
            self.seconds + now - self.taken_at, self.cpu_seconds + used, now, self.process_cpu + used
        )


class Stopwatch:
    """Runs in the search's process. It stands still while the thread that started it loads code."""

    def __init__(self, on_resume: Callable[[], object]) -> None:
        self._on_resume = on_resume
        self._origin: tuple[float, float] | None = None
        self._paused_at = (0.0, 0.0)
        self._counted = lambda: (0.0, 0.0)
        self._is_paused, self._thread = False, threading.get_ident()
        self._hooks = contextlib.ExitStack()

    def start(self) -> None:
        plain_import = builtins.__import__

        def paused_import(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> Any:
            # Libraries import what is already loaded all the time, and that is part of their work.
            module = sys.modules.get(name)
            if level or (module is not None and all(hasattr(module, each) for each in fromlist or ())):
                return plain_import(name, globals, locals, fromlist, level)
            with self.paused():
                return plain_import(name, globals, locals, fromlist, level)

        if "numba" in sys.modules:
            self._pause_for_kernels()
        builtins.__import__ = paused_import
        self._hooks.callback(setattr, builtins, "__import__", plain_import)
        self._origin = _now()

    def reset(self) -> None:
        self._hooks.close()
        self._origin = None

    def read(self) -> Reading | None:
        if self._origin is None:
            return None
        now = _now()
        wall, cpu = map(add, self._paused_at, self._counted()) if self._is_paused else now
        return Reading(wall - self._origin[0], cpu - self._origin[1], *now)

    @contextlib.contextmanager
    def paused(self, but: Callable[[], tuple[float, float]] = lambda: (0.0, 0.0)) -> Iterator[None]:
        """`but` gives the wall and CPU seconds within the block that count all the same, so far."""
        if self._origin is None or self._is_paused or threading.get_ident() != self._thread:
            yield
            return
        own_cpu = time.thread_time() + _children_cpu()
        self._paused_at, self._counted, self._is_paused = _now(), but, True
        try:
            yield
        finally:
            # Other threads may have searched meanwhile, so only this one's CPU time is left out.
            wall = time.monotonic() - self._paused_at[0] - but()[0]
            cpu = time.thread_time() + _children_cpu() - own_cpu - but()[1]
            self._origin, self._is_paused = (self._origin[0] + wall, self._origin[1] + cpu), False
            self._on_resume()

    def _pause_for_kernels(self) -> None:
        """For those that no `warm_up` has called. Numba holds this lock as it compiles or loads one."""
        from numba.core import event

        stopwatch, pauses = self, list[contextlib.ExitStack]()

        class Listener(event.Listener):
            def on_start(self, _: object) -> None:
                if threading.get_ident() == stopwatch._thread:
                    pauses.append(contextlib.ExitStack())
                    pauses[-1].enter_context(stopwatch.paused())

            def on_end(self, _: object) -> None:
                if threading.get_ident() == stopwatch._thread:
                    pauses.pop().close()

        self._hooks.enter_context(event.install_listener("numba:compiler_lock", Listener()))


def cpu_used(process: psutil.Process, with_descendants: bool = True) -> float:
    """By all threads of another process, and by the processes that it started."""
    total = 0.0
    with contextlib.suppress(psutil.Error):
        total = sum(process.cpu_times()[:4])
        for descendant in process.children(recursive=True) if with_descendants else ():
            total += cpu_used(descendant, with_descendants=False)
    return total


def _now() -> tuple[float, float]:
    return time.monotonic(), time.process_time() + _children_cpu()


def _children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system
