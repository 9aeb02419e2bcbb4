"""Multi-start annealing: each run begins at random, from a sketch, or from one of the best plans so far."""

import threading

import numpy as np

from scnd.arrays import Ints
from scnd.models.hub_routing.auto.anneal import STAGES, Schedule, anneal
from scnd.models.hub_routing.auto.routes import Routes, paths_of
from scnd.models.hub_routing.auto.starts import block_ends, random_ends
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import Problem, make_plan
from scnd.search.rng import seeded
from scnd.search.state import Search


class Planner:
    """Safe to share among threads."""

    def __init__(self, problem: Problem, routes: Routes, search: Search[Plan], tuning: Tuning) -> None:
        self.problem, self.routes, self.search, self.tuning = problem, routes, search, tuning
        self.runs = self._failures = 0
        self._elite: list[tuple[float, Ints]] = []
        self._lock = threading.Lock()
        self._all_have_routes = bool((routes.chain >= 0).any(axis=(1, 2)).all())

    def has_no_plan(self) -> bool:
        return not self._elite

    def step(self, random: np.random.Generator) -> bool:
        if not self._all_have_routes:
            return False
        t, shipments = self.tuning, len(self.problem.quantity)
        with self._lock:
            run, self.runs, elite = self.runs, self.runs + 1, list(self._elite)
        most = min(t.most_moves[0] * shipments, t.most_moves[1])
        moves = min(t.moves_per_shipment * 2.0 ** min(run, 20), most) * shipments
        if not self.search.counts_rounds:
            moves = min(moves, max(t.moves_per_second * self.search.remaining(), STAGES * shipments))
        hot, cold = t.temperatures
        if len(elite) >= 2 and random.random() < t.restart_from_elite:
            near = [ends for cost, ends in elite if cost <= elite[0][0] * (1 + t.elite_margin)]
            ends = near[int(random.integers(len(near)))].copy()
            hot = random.uniform(*t.elite_temperatures)
        elif run and random.random() < t.from_sketch:
            sketches = [self._sketch(int(t.sketch_moves * moves), random) for _ in range(t.sketches)]
            ends, hot = min(sketches, key=lambda each: each[0])[1], random.uniform(*t.elite_temperatures)
        else:
            ends = random_ends(self.routes, random, t)
        # The last penalty doubles after a run that found nothing feasible, and slowly falls again.
        penalties = t.penalties[0], t.penalties[1] * 2.0 ** min(self._failures, 30)
        unit = self.routes.typical_lane_cost
        schedule = Schedule(hot * unit, cold * unit, *penalties, 1.0, int(moves), t.route_moves)
        best = ends.copy()
        cost = anneal(self.problem, self.routes, ends, best, schedule, seeded(random))[0]
        if cost < np.inf:
            self.search.offer(make_plan(self.problem, paths_of(self.routes, best)))
        with self._lock:
            self._failures = max(self._failures + (1 if cost == np.inf else -(run % t.relief == 0)), 0)
            if cost < np.inf and all(abs(cost - other) > 1e-9 * cost for other, _ in self._elite):
                self._elite = sorted([*self._elite, (cost, best)], key=lambda entry: entry[0])[: t.elite]
        return True

    def _sketch(self, moves: int, random: np.random.Generator) -> tuple[float, Ints]:
        """Routes that may overload a little, and their penalised cost.

        Moves of single shipments would dissolve the blocks long before they had found their places, so a
        sketch moves only whole lanes, terminals and hubs.
        """
        t, unit = self.tuning, self.routes.typical_lane_cost
        ends, (hot, cold) = block_ends(self.problem, self.routes, random, t), t.sketch_temperatures
        schedule = Schedule(hot * unit, cold * unit, *t.sketch_penalties, moves, t.block_moves)
        return anneal(self.problem, self.routes, ends, ends.copy(), schedule, seeded(random))[1], ends
