"""Runs a method's parts side by side. Kernels and solvers release the GIL."""

import queue
import threading
from collections.abc import Callable, Sequence
from typing import Any

from scnd.search.state import Search


def run_together(search: Search[Any], parts: Sequence[Callable[[], object]]) -> None:
    """Return when all parts have ended, or shortly after the search is done: a solver may not listen."""
    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def run(part: Callable[[], object]) -> None:
        try:
            part()
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    for part in parts:
        threading.Thread(target=run, args=(part,), daemon=True).start()
    running = len(parts)
    while running:
        was_done = search.done()
        try:
            error = endings.get(timeout=0.1)
        except queue.Empty:
            if was_done:
                return
            continue
        if error is not None:
            raise error
        running -= 1
