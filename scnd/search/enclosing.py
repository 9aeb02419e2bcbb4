"""A user's method may call `scnd.solve`. That inner solve keeps to the limits of the run around it."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from scnd.search.limits import Limits
from scnd.search.record import Record
from scnd.search.stopwatch import Stopwatch

if TYPE_CHECKING:
    from scnd.search.state import Search

_TO_OFFER = 0.5  # seconds from the end of an inner search until its plan has been offered
_LEAST_SECONDS = 0.05


@dataclass
class Enclosing:
    """The run in whose process we are."""

    limits: Limits
    send: Callable[[str, Any], None]
    stopwatch: Stopwatch
    search: "Search[Any] | None" = None  # once it has begun
    compile_seconds: float = 0.0
    compiling_since: float | None = None
    solver: str | None = None

    def confine(self, inner: Limits) -> Limits:
        left = inner.time_limit if self.search is None else self.search.remaining()
        return replace(
            inner,
            time_limit=min(inner.time_limit, max(left, _LEAST_SECONDS)),
            threads=min(inner.threads, self.limits.threads),
            solver=self.limits.solver if inner.solver == "auto" else inner.solver,
        )

    def hear(self, kind: str, payload: Any) -> None:
        """Follow the inner search's messages: its compiling is outside our time limit too."""
        if kind == "compiling":
            self.compiling_since = time.monotonic()
            self.send(kind, payload)
        elif kind == "solver" and payload[0] != self.solver:
            self.solver = payload[0]
            self.send(kind, payload)
        elif kind == "started":
            self._resume(inner_seconds=payload[0])

    @contextlib.contextmanager
    def inner_process(self, record: Record, allowance: float) -> Iterator[None]:
        """Only its search counts as ours. If it begins in time, it gets `allowance` to start, as we did."""
        search = self.search if self.search is not None and self.search.remaining() > 0 else None
        self._ask_for(search, allowance)
        try:
            with self.stopwatch.paused(but=lambda: (record.search_seconds, record.cpu_seconds)):
                yield
        finally:
            self._resume()  # a process may compile and never start
            self._ask_for(search, _TO_OFFER)

    def _resume(self, inner_seconds: float = 0.0) -> None:
        since, self.compiling_since = self.compiling_since, None
        if since is not None and self.search is not None:
            self.search.extend(seconds := time.monotonic() - since)
            self.compile_seconds += seconds
            self._ask_for(self.search, inner_seconds + _TO_OFFER)

    def _ask_for(self, search: "Search[Any] | None", seconds: float) -> None:
        """Have our supervisor wait this long past the limit before it kills us."""
        if search is not None:
            self.send("started", (search.remaining() + seconds, self.compile_seconds))


current: Enclosing | None = None
