"""A pool of designs: those that await a bound, and those with the lowest bounds, which await a plan."""

import bisect
import heapq
import itertools
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scnd.arrays import Floats, Ints

_KEPT = 300  # designs in each of the two queues
_USUAL_EXCESS = 0.03  # by which a first plan misses its design's bound
_NEIGHBOUR_TRIES = 8  # each starts from a design that ranks one lower on average
_MEAN_RANK = 0.5  # of a design that is drawn at random


@dataclass(eq=False)
class Design:
    options: Ints  # decision
    multipliers: Floats
    bound: float = -math.inf
    attempts: int = 0  # at making a plan of it
    best_cost: float = math.inf

    @property
    def expected_cost(self) -> float:
        """What one more attempt might reach."""
        reached = min(self.best_cost, self.bound + _USUAL_EXCESS * abs(self.bound))
        return reached - (reached - self.bound) / math.sqrt(1 + self.attempts)


class Designs:
    """Safe to share among threads."""

    def __init__(self) -> None:
        self._seen: set[bytes] = set()
        self._suggested: list[tuple[float, int, Design]] = []
        self._bounded: list[Design] = []  # by bound
        self._order, self._turns = itertools.count(), itertools.count()
        self._lock = threading.RLock()

    def is_new(self, options: Ints) -> bool:
        """Also marks the design as seen."""
        key = options.astype(np.int16).tobytes()
        with self._lock:
            is_new = key not in self._seen
            self._seen.add(key)
        return is_new

    def suggest(self, design: Design, distance: float) -> None:
        """The nearer a design is to the fractional solution that it comes from, the sooner it is bounded."""
        if self.is_new(design.options):
            with self._lock:
                heapq.heappush(self._suggested, (distance, -next(self._order), design))
                if len(self._suggested) > 2 * _KEPT:
                    self._suggested = heapq.nsmallest(_KEPT, self._suggested)

    def take_suggestion(self) -> Design | None:
        with self._lock:
            return heapq.heappop(self._suggested)[2] if self._suggested else None

    def add(self, design: Design) -> None:
        with self._lock:
            bisect.insort(self._bounded, design, key=lambda design: design.bound)
            del self._bounded[_KEPT:]

    def revise(self, design: Design, bound: float) -> None:
        with self._lock:
            design.bound = max(design.bound, bound)
            self._bounded.sort(key=lambda design: design.bound)

    def take_promising(self, cutoff: float, again: bool) -> Design | None:
        """With `again`, every other turn goes to the lowest bound, which is what holds the gap open."""
        with self._lock:
            by_expectation = again and next(self._turns) % 2
            design = min(
                (each for each in self._bounded if each.bound < cutoff and (again or each.attempts == 0)),
                key=lambda each: each.expected_cost if by_expectation else each.bound,
                default=None,
            )
            if design is not None:
                design.attempts += 1
            return design

    def draw(self, random: np.random.Generator, spread: float = _MEAN_RANK) -> Design | None:
        """One of the best. Its mean rank is about `spread`."""
        with self._lock:
            rank = min(int(random.exponential(spread)), len(self._bounded) - 1)
            return self._bounded[rank] if self._bounded else None

    def neighbour(self, change: Callable[[Ints], Ints | None], random: np.random.Generator) -> Design | None:
        """An unseen design a step from one of the best."""
        for attempt in range(_NEIGHBOUR_TRIES):
            parent = self.draw(random, _MEAN_RANK + attempt)
            options = None if parent is None else change(parent.options)
            if parent is not None and options is not None and self.is_new(options):
                return Design(options, parent.multipliers)
        return None
