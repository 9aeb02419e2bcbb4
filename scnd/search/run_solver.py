"""The solver of one run: chosen once, announced at its first use, and replaced if its licence fails."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scnd.arrays import Floats
from scnd.solvers.choice import choose, open_solver, solve_with
from scnd.solvers.licence import Licence, LicenceRefusedError
from scnd.solvers.matrices import Matrices, Outcome, Request, Size


class RunSolver:
    """Safe to share among threads. It holds at most one Gurobi token."""

    def __init__(self, requested: str, send: Callable[[str, Any], None]) -> None:
        self.name: str | None = None
        self._requested, self._send = requested, send
        self._size = Size(0, 0)
        self._licence = Licence()
        self._news: tuple[str, str] | None = None
        self._announced = False
        self._lock = threading.Lock()

    def choose(self, size: Size) -> None:
        """Settle the solver for this run, given the largest program that it may meet."""
        choice = choose(self._requested, size, self._licence)
        remarks = self._licence.remarks if choice.solver == "gurobi" else None
        self._size, self._news = size, (choice.solver, "; ".join([choice.reason, *(remarks or ())]))
        self.name = choice.solver

    def solve(self, matrices: Matrices, request: Request) -> Outcome:
        assert self.name is not None, "choose comes first"
        return self._solve(matrices, request, self._replace_gurobi)

    def solve_explanation(self, matrices: Matrices, request: Request) -> Outcome:
        """For a program that follows the method's proof, and so does not change whose result the run is."""
        if self.name is None:  # the workflow may have counted no licence for this run
            is_open = self._requested in ("highs", "scip")
            return solve_with(self._requested if is_open else open_solver(matrices.size), matrices, request)

        def tell(size: Size, refusal: str) -> None:
            self._send("solver", (self.name, f"{open_solver(size)} looks for limits to relax: {refusal}"))

        return self._solve(matrices, request, tell)

    def close(self) -> None:
        self._licence.close()

    def _solve(
        self, matrices: Matrices, request: Request, on_refusal: Callable[[Size, str], None]
    ) -> Outcome:
        with self._lock:
            name = str(self.name)
            if self._news:  # told only now, since a method may never need its solver
                self._send("solver", self._news)
                self._news, self._announced = None, True
        started, latest = time.monotonic(), request.start

        def keep(solution: Floats) -> None:
            nonlocal latest
            latest = solution
            request.on_solution(solution)

        try:
            return solve_with(name, matrices, replace(request, on_solution=keep), self._licence)
        except LicenceRefusedError as refusal:
            on_refusal(matrices.size, str(refusal))
        left = max(request.seconds - (time.monotonic() - started), 0.0)
        return solve_with(open_solver(matrices.size), matrices, replace(request, seconds=left, start=latest))

    def _replace_gurobi(self, size: Size, refusal: str) -> None:
        """For the rest of the run: to ask a lost token server again could take long each time."""
        with self._lock:
            if self.name == "gurobi":
                self.name = open_solver(size if size.conic else self._size)
                self._send("solver", (self.name, f"in Gurobi's place: {refusal}"))
        self.close()

    def solve_linear(self, matrices: Matrices, request: Request) -> Outcome:
        """A method's own linear programs are small and need duals, so they always go to HiGHS."""
        self.announce_linear()
        return solve_with("highs", matrices, request)

    def announce_linear(self) -> None:
        with self._lock:
            if not self._announced:
                self._announced = True
                self._send("solver", ("highs", "for this method's linear programs"))
