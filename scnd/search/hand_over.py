"""When a search gives the whole model to a solver: at once if it is small, else in turns on one thread."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from scnd.search.state import Search
from scnd.solvers.matrices import Size


@dataclass(frozen=True)
class Turn:
    after: float  # seconds into the search
    seconds: float = math.inf
    is_needed: Callable[[], bool] = lambda: True  # the turn, and all after it, wait until it is


class HandOver:
    def __init__(
        self, search: Search[Any], size: Size, solve: Callable[[int, float], object], turns: Iterable[Turn]
    ) -> None:
        """`solve` takes threads and seconds, and offers and proves what the solver finds."""
        self._search, self._size, self._solve = search, size, solve
        self._is_allowed = search.limits.may_hand_over
        self._turns = iter(turns if self._is_allowed else ())
        self._next = next(self._turns, None)
        # A solver that the user named must fail now if it cannot run, not when its turn comes.
        if search.limits.solver != "auto" and search.solver.name is None:
            search.solver.choose(size)

    def solve_if_small(self, columns: float) -> bool:
        """Up to this many variables the solver alone is quicker. Returns whether it has run."""
        if is_small := self._is_allowed and self._size.columns <= columns:
            self._solve(self._search.limits.threads, math.inf)
        return is_small

    def take_due_turn(self) -> None:
        turn, search = self._next, self._search
        if turn is not None and search.clock() >= turn.after and turn.is_needed():
            self._solve(1, min(turn.seconds, search.clock_limit - search.clock()))
            self._next = next(self._turns, None)
