"""Runs the annealer again and again, afresh or from one of the best plans so far."""

import threading

import numpy as np

from scnd.arrays import Ints, typical
from scnd.models.hub_routing.auto.anneal import Schedule, anneal
from scnd.models.hub_routing.auto.routes import Routes, paths_of
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import Problem, make_plan
from scnd.search.rng import seeded
from scnd.search.state import Search

_ELITE = 8
_MOVES_A_SECOND = 4e6  # a cautious guess, to fit a run into the time left


def lane_unit(p: Problem) -> float:
    """What opening a lane typically costs: the height of the bumps that annealing must cross."""
    cheapest = p.cost[len(p.forced_open) :].min(axis=1)
    return typical(cheapest) if (cheapest[np.isfinite(cheapest)] > 0).any() else typical(p.cost) / 10


class Planner:
    """Safe to share among threads."""

    def __init__(self, problem: Problem, routes: Routes, search: Search[Plan]) -> None:
        self.problem, self.routes, self.search = problem, routes, search
        self.unit = lane_unit(problem)
        self.runs = self._failures = 0
        self._elite: list[tuple[float, Ints]] = []
        self._lock = threading.Lock()
        self._is_possible = bool((routes.chain >= 0).any(axis=(1, 2)).all())

    def has_found_plan(self) -> bool:
        return bool(self._elite)

    def step(self, random: np.random.Generator) -> bool:
        if not self._is_possible:
            return False
        p, shipments = self.problem, len(self.problem.quantity)
        with self._lock:
            run, self.runs, elite = self.runs, self.runs + 1, list(self._elite)
        moves = min(200 * 2.0 ** min(run, 20), 100 * shipments) * shipments
        if len(elite) >= 2 and random.random() < 0.5:
            ends, hot = elite[int(random.integers(len(elite)))][1].copy(), random.uniform(0.2, 0.3)
        else:
            chain = self.routes.chain
            draw = random.random(chain.shape) * (chain >= 0) * (1 + 9 * np.eye(chain.shape[1]))
            ends, hot = np.array(np.divmod(draw.reshape(shipments, -1).argmax(axis=1), chain.shape[1])), 0.4
        # Where nothing has fitted yet, overloads must hurt more.
        strictness = 2.0 ** min(self._failures, 30)
        moves = min(moves, max(0.6 * self.search.remaining() * _MOVES_A_SECOND, 100 * shipments))
        schedule = Schedule(hot * self.unit, 0.1 * self.unit, 3.0, 5.0 * strictness, int(moves))
        cost = anneal(p, self.routes, ends, schedule, seeded(random))
        if cost < np.inf:
            self.search.offer(make_plan(p, paths_of(self.routes, ends)))
        with self._lock:
            self._failures = self._failures + 1 if cost == np.inf else max(self._failures - (run % 4 == 0), 0)
            if cost < np.inf and all(abs(cost - other) > 1e-9 * cost for other, _ in self._elite):
                self._elite = sorted([*self._elite, (cost, ends)], key=lambda entry: entry[0])[:_ELITE]
        return True
