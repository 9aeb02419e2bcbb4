"""Designs, each an option for every site: those waiting for a bound, the best, and their neighbours."""

import bisect
import heapq
import itertools
import math
import threading
from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.problem import Problem

_KEPT = 300


@dataclass(eq=False)
class Design:
    options: Ints  # site
    multipliers: Floats
    bound: float
    attempts: int = 0
    best_cost: float = math.inf

    @property
    def hope(self) -> float:
        """The cost that one more anneal might reach."""
        reached = min(self.best_cost, self.bound * 1.03)
        return reached - (reached - self.bound) / (1 + self.attempts) ** 0.5


class Designs:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.appeal = np.ones(len(problem.cost))  # per site: how much the relaxation likes it
        self._seen: set[bytes] = set()
        self._unrated: list[tuple[float, int, Design]] = []
        self._rated: list[Design] = []  # by bound
        self._order = itertools.count()
        self._turns = itertools.count()
        self._lock = threading.Lock()

    def suggest(self, design: Design, doubt: float) -> None:
        """The less `doubt` the relaxation had about a design, the sooner it is rated."""
        with self._lock:
            if self._is_new(design.options):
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

    def most_hopeful(self, cutoff: float) -> Design | None:
        with self._lock:
            hopeful = [design for design in self._rated if design.bound < cutoff]
            # Every other turn goes to the lowest bound, which is what holds the gap open.
            by_hope = next(self._turns) % 2
            design = min(hopeful, key=lambda design: design.hope if by_hope else design.bound, default=None)
            if design is not None:
                design.attempts += 1
            return design

    def neighbour(self, allowed: Bools, random: np.random.Generator) -> Design | None:
        """An unseen design a step or two from one of the best."""
        with self._lock:
            for attempt in range(8 if self._rated else 0):
                rank = int(random.exponential(0.5 + attempt))
                parent = self._rated[min(rank, len(self._rated) - 1)]
                options = self._changed(parent.options, allowed, random)
                if options is not None and self._is_new(options):
                    return Design(options, parent.multipliers, -math.inf)
        return None

    def _is_new(self, options: Ints) -> bool:
        key = options.astype(np.int16).tobytes()
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def _changed(self, options: Ints, allowed: Bools, random: np.random.Generator) -> Ints | None:
        p, options = self.problem, options.copy()
        capacity = np.column_stack([np.zeros(len(options)), p.capacity])
        sites = np.arange(len(options))

        def draw(weights: Floats | Bools) -> int:
            return int((weights * random.random(len(weights)) ** 3).argmax())

        def resize(site: int, wanted: float) -> None:
            misfit = np.where(allowed[site], np.abs(capacity[site] - wanted), np.inf)
            misfit[options[site]] = 1e300
            options[site] = misfit.argmin()

        leaving = draw((options > 0) * (1.3 - self.appeal))
        entering = draw((options == 0) * (self.appeal + 0.03))
        size, kind = capacity[leaving, options[leaving]], random.random()
        if kind < 0.6:
            resize(entering, size)
        if 0.1 < kind < 0.7:
            resize(leaving, 0.0)
        if kind >= 0.7:
            resize(draw(options > 0), size * random.uniform(0.7, 1.3))
        for _ in range(4):
            spare = capacity[sites, options].sum() - p.volume.sum()
            if spare >= 0 and random.random() < 0.6:
                return options
            site = draw(
                (options > 0) * (1.0 if spare >= 0 else capacity[sites, options] < capacity.max(axis=1))
            )
            resize(site, capacity[site, options[site]] - spare)
        return None
