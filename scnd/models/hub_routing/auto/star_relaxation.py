"""The relaxation of `lane_relaxation.py`, with the linking constraints (8) kept in the subproblem.

Flow conservation (1) and the hub count (5) are relaxed as there, with multipliers u[k, v]. But (8) ties each
hub h to its lanes from and to terminals, so these choose together as one star (`stars.py`):

    L(u) = sum over k of (u[k, origin] - u[k, destination]) + the knapsacks of the lanes between hubs
         + sum over h of min over l of (f[h, l] + the least net cost of a star whose load fits in Q[h, l]).

A star's net cost is the fixed cost of its lanes less its shipments' profits. Minimising it is hard, so this
is column generation: the minimum runs over a pool of stars, to which heuristic pricing adds, and the boxstep
method keeps the multipliers stable: each step maximises within a small box round the last centre.

The pool may lack the best star, so the value here only estimates L(u), from above. `star_bound.py` makes a
bound of it.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder, Subproblem, choose_hubs, choose_lane
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_pricing import anneal_star, perturb_star
from scnd.models.hub_routing.auto.stars import MODES, make_stars, mode_ends
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import ascent_kernel, start_ascent
from scnd.search.rng import seeded


class Pool(NamedTuple):
    """Every column starts as the empty star, and column 0 stays so."""

    lanes: Subproblem
    lane: Ints  # site, site; as in `Problem`
    can_pass: Bools  # hub, shipment, mode
    entries: Ints  # hub, column, position; shipment x MODES + mode
    length: Ints  # hub, column
    load: Floats  # hub, column
    lane_cost: Floats  # hub, column
    net_cost: Floats  # hub, column; at the multipliers last evaluated
    profit: Floats  # hub, shipment, mode; likewise, and minus infinity where the mode is impossible
    best_column: Ints  # hub, option; likewise


class StarDual:
    def __init__(
        self, lanes: LaneBounder, routes: Routes, random: np.random.Generator, tuning: Tuning
    ) -> None:
        self.lanes, self.tuning, self.stars = lanes, tuning, make_stars(lanes.problem, routes, tuning)
        self._unit, self._random, self._state = routes.typical_lane_cost, random, seeded(random)
        can_pass = np.array([star.can_pass for star in self.stars])
        shape = len(self.stars), tuning.pool_size
        self.pool = Pool(
            lanes.dual.subproblem,
            lanes.problem.lane,
            can_pass,
            entries=np.zeros((*shape, can_pass.shape[1]), dtype=np.int16),
            length=np.zeros(shape, dtype=np.int64),
            load=np.zeros(shape),
            lane_cost=np.zeros(shape),
            net_cost=np.zeros(shape),
            profit=np.zeros(can_pass.shape),
            best_column=np.zeros(lanes.root.allowed.shape, dtype=np.int64),
        )
        self.centre = lanes.ascent.best.copy()  # the box's multipliers

    def evaluate(self, multipliers: Floats) -> float:
        return _evaluate(self.pool, multipliers, np.empty(len(multipliers)), 0.0)

    def box_step(self, radius: float) -> None:
        """Ascend within a box, price new columns there, and move the centre unless they refute the step."""
        t, dual, rise = self.tuning, self.lanes.dual, self.tuning.box_rise * radius * self._unit
        box = radius * self._unit * np.sqrt(dual.scale)
        lower = np.maximum(dual.lower, self.centre - box)
        ascent = start_ascent(self.centre, dual.scale, lower, t.box_ascent.step, self.centre + box)
        _ascend(self.pool, ascent, t.box_ascent, np.zeros(0), np.inf, np.inf, rise)
        if self.price_columns(ascent.best, *t.step_pricing) > self.evaluate(self.centre) - rise:
            self.centre = ascent.best

    def price_columns(self, multipliers: Floats, runs: int, hot_moves: int) -> float:
        """Replace the worst columns by annealed copies of good ones, and return the new estimate of L."""
        self.evaluate(multipliers)
        t, pool, random, reduced_cost = self.tuning, self.pool, self._random, self.lanes.reduced_costs()[1]
        for hub, star in enumerate(self.stars):
            ranking = self._ranking(hub, reduced_cost[hub])
            for run in range(runs):
                spread = t.level_noise[random.random() >= t.usual_noise]
                noise = spread * random.gumbel(size=star.cost.shape[1] - 1)
                capacity = star.capacity[-1, 1 + (reduced_cost[hub, 1:] / self._unit - noise).argmin()]
                parent = ranking[min(int(random.exponential(t.parent_rank)), len(ranking) - 1)]
                k, mode = np.divmod(pool.entries[hub, parent, : pool.length[hub, parent]], MODES)
                mode_of = np.full(len(star.quantity), -1)
                mode_of[k] = mode
                for _ in range(random.integers(t.most_perturbations + 1)):
                    perturb_star(star, pool.profit[hub], mode_of, t.star_moves, self._state)
                hot, moves = (t.hot, hot_moves) if run % 2 else (random.uniform(*t.warm[:2]), t.warm[2])
                self._add_column(hub, ranking[-1 - run], mode_of, capacity, hot, moves)
        return self.evaluate(multipliers)

    def adopt(self, hub: int, found: Ints) -> None:
        """Polish and keep stars that a proof met, which heuristic pricing had missed."""
        self.evaluate(self.centre)
        star, ranking = self.stars[hub], self._ranking(hub, self.lanes.reduced_costs()[1][hub])
        for column, mode_of in zip(ranking[::-1], found, strict=False):
            capacity = star.capacity[-1, np.searchsorted(star.capacity[-1], star.quantity @ (mode_of >= 0))]
            self._add_column(hub, column, mode_of, capacity, *self.tuning.polish)

    def _ranking(self, hub: int, reduced_cost: Floats) -> Ints:
        """The hub's columns by their reduced cost at the level that suits them best, and empty ones last."""
        pool, capacity = self.pool, self.stars[hub].capacity[-1]
        to_beat = finite(pool.net_cost[hub, pool.best_column[hub]] - reduced_cost, -np.inf)
        to_beat = np.where(capacity >= pool.load[hub, :, None], to_beat, -np.inf).max(axis=1)
        return 1 + np.argsort(np.where(pool.length[hub] > 0, pool.net_cost[hub] - to_beat, np.inf)[1:])

    def _add_column(
        self, hub: int, column: int, mode_of: Ints, capacity: float, hot: float, moves: int
    ) -> None:
        """Anneal the star, and store it unless a column has the same net cost and so is likely the same."""
        t, pool, star = self.tuning, self.pool, self.stars[hub]
        schedule = hot * self._unit, t.cold * self._unit, moves, t.star_moves
        lane_cost = anneal_star(star, pool.profit[hub], int(capacity), mode_of, *schedule, self._state)
        k = np.flatnonzero(mode_of >= 0)
        net_cost = lane_cost - pool.profit[hub, k, mode_of[k]].sum()
        if np.abs(pool.net_cost[hub] - net_cost).min() > 1e-9 * self._unit:
            pool.entries[hub, column, : len(k)], pool.length[hub, column] = k * MODES + mode_of[k], len(k)
            pool.load[hub, column] = star.quantity[k].sum()
            pool.lane_cost[hub, column], pool.net_cost[hub, column] = lane_cost, net_cost


@lean_kernel
def _evaluate(pool: Pool, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    s, hubs = pool.lanes, len(pool.length)
    for hub in range(hubs):
        profit, net_cost, best = pool.profit[hub], pool.net_cost[hub], pool.best_column[hub]
        for k in range(len(profit)):
            for mode in range(MODES):
                tail, head = mode_ends(hubs, hub, k, mode)
                earned = multipliers[tail] - multipliers[head]
                profit[k, mode] = earned if pool.can_pass[hub, k, mode] else -np.inf
        best[:] = 0
        for column in range(len(net_cost)):
            total, entries = pool.lane_cost[hub, column], pool.entries[hub, column]
            for position in range(pool.length[hub, column]):
                total -= profit[entries[position] >> 2, entries[position] & 3]
            net_cost[column] = total
            for option in range(len(best)):
                if total < net_cost[best[option]] and pool.load[hub, column] <= s.capacity[hub, option]:
                    best[option] = column
        for option in range(len(best)):
            s.hub_cost[hub, option] = s.cost[hub, option] + net_cost[best[option]]
    value = choose_hubs(s, multipliers, subgradient)
    for hub in range(hubs):
        column = pool.best_column[hub, s.choice[hub]]
        for entry in pool.entries[hub, column, : pool.length[hub, column]]:
            tail, head = mode_ends(hubs, hub, entry >> 2, entry & 3)
            subgradient[tail] -= 1
            subgradient[head] += 1
        for lane in pool.lane[hub, :hubs]:
            if lane >= 0:
                value += choose_lane(s, multipliers, subgradient, lane)
    return value


_ascend = ascent_kernel(_evaluate)
