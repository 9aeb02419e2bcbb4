"""A pool of designs, each a choice for every site: those that await a bound, and the best."""

import bisect
import heapq
import itertools
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd.arrays import Floats

Options = NDArray[Any]
_KEPT = 300


@dataclass(eq=False)
class Design:
    options: Options
    multipliers: Floats
    bound: float
    attempts: int = 0  # at making a plan of it
    best_cost: float = math.inf

    @property
    def hope(self) -> float:
        """The cost that one more attempt might reach."""
        reached = min(self.best_cost, self.bound * 1.03)
        return reached - (reached - self.bound) / math.sqrt(1 + self.attempts)


class Designs:
    """Safe to share among threads."""

    def __init__(self) -> None:
        self._seen: set[bytes] = set()
        self._unrated: list[tuple[float, int, Design]] = []
        self._rated: list[Design] = []  # by bound
        self._order = itertools.count()
        self._turns = itertools.count()
        self._lock = threading.RLock()

    def is_new(self, options: Options) -> bool:
        """Also marks the design as seen."""
        key = options.astype(np.int16).tobytes()
        with self._lock:
            is_new = key not in self._seen
            self._seen.add(key)
        return is_new

    def suggest(self, design: Design, doubt: float) -> None:
        """The less `doubt` a relaxation had about a design, the sooner it is rated."""
        if self.is_new(design.options):
            with self._lock:
                heapq.heappush(self._unrated, (doubt, -next(self._order), design))
                if len(self._unrated) > 2 * _KEPT:
                    self._unrated = heapq.nsmallest(_KEPT, self._unrated)

    def take_unrated(self) -> Design | None:
        with self._lock:
            return heapq.heappop(self._unrated)[2] if self._unrated else None

    def file(self, design: Design) -> None:
        with self._lock:
            bisect.insort(self._rated, design, key=lambda design: design.bound)
            del self._rated[_KEPT:]

    def revise(self, design: Design, bound: float) -> None:
        with self._lock:
            design.bound = max(design.bound, bound)
            self._rated.sort(key=lambda design: design.bound)

    def take_untried(self, cutoff: float) -> Design | None:
        with self._lock:
            design = next((each for each in self._rated if each.attempts == 0 and each.bound < cutoff), None)
            return self._attempt(design)

    def take_hopeful(self, cutoff: float) -> Design | None:
        """Every other turn goes to the lowest bound, which is what holds the gap open."""
        with self._lock:
            by_hope = next(self._turns) % 2
            hopeful = [design for design in self._rated if design.bound < cutoff]
            return self._attempt(
                min(hopeful, key=lambda each: each.hope if by_hope else each.bound, default=None)
            )

    def good_one(self, random: np.random.Generator, spread: float = 0.5) -> Design | None:
        with self._lock:
            return (
                self._rated[min(int(random.exponential(spread)), len(self._rated) - 1)]
                if self._rated
                else None
            )

    def neighbour(
        self, change: Callable[[Options], Options | None], random: np.random.Generator
    ) -> Design | None:
        """An unseen design a step from one of the best."""
        for attempt in range(8):
            parent = self.good_one(random, 0.5 + attempt)
            options = None if parent is None else change(parent.options)
            if parent is not None and options is not None and self.is_new(options):
                return Design(options, parent.multipliers, -math.inf)
        return None

    @staticmethod
    def _attempt(design: Design | None) -> Design | None:
        if design is not None:
            design.attempts += 1
        return design
