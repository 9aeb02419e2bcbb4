"""A user's method may call `scnd.solve`. That inner solve keeps to the limits of the run around it."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from scnd.search.limits import Limits
from scnd.search.record import Record
from scnd.search.stopwatch import Stopwatch

if TYPE_CHECKING:
    from scnd.search.state import Search

_TO_OFFER = 0.3  # seconds that an inner solve leaves, for its plan to be offered
_LEAST_SECONDS = 0.05


@dataclass
class Enclosing:
    """The run in whose process we are."""

    limits: Limits
    send: Callable[[str, Any], None]
    stopwatch: Stopwatch
    search: "Search[Any] | None" = None  # once it has begun
    compile_seconds: float = 0.0
    solver: str | None = None

    def confine(self, inner: Limits) -> Limits:
        left = inner.time_limit if self.search is None else self.search.remaining() - _TO_OFFER
        return replace(
            inner,
            time_limit=min(inner.time_limit, max(left, _LEAST_SECONDS)),
            threads=min(inner.threads, self.limits.threads),
            solver=self.limits.solver if inner.solver == "auto" else inner.solver,
        )

    def hear(self, kind: str, payload: Any) -> None:
        """Follow the inner search's messages: its compiling is outside our time limit too."""
        if kind == "compiling":
            self.send(kind, payload)
        elif kind == "solver" and payload[0] != self.solver:
            self.solver = payload[0]
            self.send(kind, payload)
        elif kind == "started" and self.search is not None and payload[1]:
            self.search.extend(payload[1])
            self.compile_seconds += payload[1]
            self.send(kind, (self.search.remaining(), self.compile_seconds))

    def timing(self, record: Record) -> contextlib.AbstractContextManager[None]:
        """Of the time that an inner solve's process takes, only its search counts as ours."""
        return self.stopwatch.paused(but=lambda: (record.search_seconds, record.cpu_seconds))


current: Enclosing | None = None
