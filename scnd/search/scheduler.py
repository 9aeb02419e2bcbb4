"""Runs a search's threads, and divides each one's time among its parts.

Threads suffice, since kernels and solvers release the GIL.
"""

import queue
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from scnd.search.hand_over import HandOver
from scnd.search.state import Search

Part = Callable[[], bool]  # does one small piece of work; False if it found none
_IDLE_SECONDS = 0.002


class Thread(Protocol):
    def start(self) -> None:
        """Work that comes before all else, such as a first plan."""

    def parts(self) -> Mapping[Part, float]:
        """Each with its present weight in the thread's time. With no parts left, the thread ends."""


def run_threads(search: Search[Any], threads: Sequence[Thread], hand_over: HandOver) -> None:
    """Return when all have ended, or shortly after the search is done: a solver may not listen."""

    def work(thread: Thread) -> None:
        step = partial(_run_round, search) if search.counts_rounds else partial(_run_most_due, {})
        thread.start()
        while not search.done() and (parts := thread.parts()):
            if thread is threads[0]:
                hand_over.take_due_turn()
            if not search.done() and not step(parts):
                time.sleep(_IDLE_SECONDS)

    def run(thread: Thread) -> None:
        try:
            work(thread)
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
    for thread in threads:
        threading.Thread(target=run, args=(thread,), daemon=True).start()
    running = len(threads)
    while running:
        # A run that must repeat waits for its last step, which would otherwise count or not by chance.
        was_done = search.remaining() == 0 if search.counts_rounds else search.done()
        try:
            error = endings.get(timeout=0.1)
        except queue.Empty:
            if was_done:
                return
            continue
        if error is not None:
            raise error
        running -= 1


def _run_most_due(used: dict[Part, float], parts: Mapping[Part, float]) -> bool:
    """Run the part that has had the least time for its weight."""
    idle: list[Part] = []
    for part in sorted(parts, key=lambda part: used.setdefault(part, 0.0)):
        started = time.monotonic()
        if part():
            used.update(dict.fromkeys(idle, used[part]))  # a part with nothing to do saves up no time
            used[part] += (time.monotonic() - started) / parts[part]
            return True
        idle.append(part)
    return False


def _run_round(search: Search[Any], parts: Mapping[Part, float]) -> bool:
    """Every part takes one step, whatever that costs, so that the clock decides nothing."""
    has_worked = [part() for part in parts if not search.done()]
    if any(has_worked) or search.limits.threads == 1:
        search.rounds += 1
    return any(has_worked)
