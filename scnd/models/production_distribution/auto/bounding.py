"""Bounds for parts of the search space, and for single designs."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, finite, ratio
from scnd.models.production_distribution.auto.prices import empty_prices, rate, route
from scnd.models.production_distribution.auto.relaxation import Estimate, Workspace, ascend
from scnd.models.production_distribution.auto.switches import Switches
from scnd.models.production_distribution.problem import Problem
from scnd.search.cover import make_cover
from scnd.search.volume import start_ascent


@dataclass(frozen=True, slots=True)
class Node:
    allowed: Bools  # off or on, switch
    multipliers: Floats
    # The switch last branched on, its new value, how far that moved its share, and the bound before.
    branch: tuple[int, int, float, float] | None = None


@dataclass(frozen=True)
class Relaxed:
    bound: float
    multipliers: Floats
    estimate: Estimate
    choice: Bools  # switch; at these multipliers


class Bounder:
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, switches: Switches) -> None:
        s, p = switches, switches.problem
        self.switches, self.prices = s, empty_prices(p)
        count, room = len(s.cost), s.room
        self.rents = slice(p.demand.size, p.demand.size + len(room))
        mean_demand = s.needed_by[-1] / s.periods
        pays_to_open = np.tile(s.allowed[0, s.plant_openings], s.periods)
        counts_bind = np.array([p.min_open > 0, p.max_open < len(s.throughput)])
        self._scale = np.concatenate(
            [
                ratio(1.0, p.demand.ravel(), 0.0),
                ratio(1.0, np.minimum(room, mean_demand), 0.0) + (s.is_limited & (room == 0)) / mean_demand,
                pays_to_open * np.minimum(room[s.setups], mean_demand),
                counts_bind * s.needed_by[-1] / max(len(s.throughput), 1),
            ]
        )
        self._lowest = np.zeros(len(self._scale))

        def off_or_on(capacity: Floats) -> Floats:
            return np.column_stack([np.zeros(len(capacity)), capacity])

        due = np.zeros(p.setup_cost.size + 1)
        due[s.plants :: s.plants] = s.needed_by
        # A finer cover is worth about as much time as a pass over the lanes.
        cells = int(np.clip(3 * p.demand.size * len(p.closed) / count, 1000, 1500))
        self._work = Workspace(
            self.prices,
            room,
            make_cover(off_or_on(room[s.setups]), s.needed_by[-1], cells, due),
            make_cover(off_or_on(np.append(np.zeros(s.plants), s.throughput)), s.needed_of_warehouses, cells),
            np.zeros((count, 2)),
            np.zeros(count, dtype=np.int64),
            np.zeros(len(self._scale)),
        )
        self.root = Node(s.allowed, self._first_multipliers())
        self.dearest_unit = _dearest_unit(p)
        # A bound beyond this shows that a part holds no plan at all.
        self.dearest = 1.01 * (s.cost.sum() + self.dearest_unit * s.needed_by[-1])

    def relax(
        self, node: Node, iterations: int, cutoff: float, ceiling: float, from_afar: bool = False
    ) -> Relaxed:
        s = self.switches
        estimate = Estimate(np.zeros(len(s.cost)), np.zeros((len(s.cost), 2)))
        step, share, patience = (0.1, 0.1, 10) if from_afar else (0.05, 0.25, 5)
        ascent = start_ascent(node.multipliers, self._scale, self._lowest, step)
        bound = np.inf
        if s.could_hold_a_plan(node.allowed):
            limits = min(cutoff, self.dearest), min(ceiling, 2 * self.dearest)
            bound = ascend(
                s.problem, node.allowed, self._work, ascent, estimate, iterations, share, patience, *limits
            )
        return Relaxed(
            np.inf if bound >= self.dearest else bound, ascent.best, estimate, self._work.choice > 0
        )

    def rate(self, design: Bools, rents: Floats, iterations: int, cutoff: float) -> tuple[float, Floats]:
        """A bound on a design's cost, and the rents that give it."""
        s = self.switches
        if not s.could_hold_a_plan(np.array([~design, design])):
            return np.inf, rents
        fixed = float(s.cost @ design)
        ascent = start_ascent(rents, self._scale[self.rents], self._lowest[self.rents], 0.2)
        limit = min(cutoff, self.dearest) - fixed
        return fixed + rate(
            s.problem, design, s.room_of(design), self.prices, ascent, iterations, limit
        ), ascent.best

    def _first_multipliers(self) -> Floats:
        """Spread fixed costs over capacity, and pay each demand its cheapest delivery."""
        s, p = self.switches, self.switches.problem
        fixed = np.concatenate(
            [p.setup_cost.ravel(), np.tile(p.opening_cost[s.plants :] / s.periods, s.periods)]
        )
        rents = ratio(fixed, s.room, 0.0)
        route(p, s.allowed[1], s.room, rents, self.prices)
        return np.concatenate([finite(self.prices.cheapest).ravel(), rents, np.zeros(p.setup_cost.size + 2)])


def _dearest_unit(p: Problem) -> float:
    steps = (p.production_cost, p.transfer_cost, p.holding_cost.sum(axis=0), p.delivery_cost)
    return float(sum(cost.max(where=np.isfinite(cost), initial=0.0) for cost in steps)) or 1.0
