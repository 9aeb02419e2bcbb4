"""The solver of one run: chosen once, and announced when it is first used."""

import threading
from collections.abc import Callable
from typing import Any

from scnd.solvers.choice import choose, solve_with
from scnd.solvers.matrices import Matrices, Outcome, Request, Size


class RunSolver:
    """Safe to share among threads."""

    def __init__(self, requested: str, send: Callable[[str, Any], None]) -> None:
        self.name: str | None = None
        self._requested, self._send = requested, send
        self._news: tuple[str, str] | None = None
        self._announced = False
        self._lock = threading.Lock()

    def choose(self, size: Size) -> None:
        """Settle the solver for this run, given the largest program that it may meet."""
        choice = choose(self._requested, size)
        self.name, self._news = choice.solver, (choice.solver, choice.reason)

    def solve(self, matrices: Matrices, request: Request) -> Outcome:
        assert self.name is not None, "choose comes first"
        with self._lock:
            if self._news:  # told only now, since a method may never need its solver
                self._send("solver", self._news)
                self._news, self._announced = None, True
        return solve_with(self.name, matrices, request)

    def solve_linear(self, matrices: Matrices, request: Request) -> Outcome:
        """A method's own linear programs are small and need duals, so they always go to HiGHS."""
        self.announce_linear()
        return solve_with("highs", matrices, request)

    def announce_linear(self) -> None:
        with self._lock:
            if not self._announced:
                self._announced = True
                self._send("solver", ("highs", "for this method's linear programs"))
