"""The relaxation of `lane_relaxation.py`, with the linking constraints (8) kept in the subproblem.

A hub has room for only a few terminals' traffic, so most lanes run part full; lanes that choose alone miss
that. Flow conservation (1) and the hub count (5) are relaxed as there, with multipliers u[k, v]. But (8) ties
each hub h to its lanes from and to terminals, so these choose together as one star (`stars.py`):

    L(u) = sum over k of (u[k, origin] - u[k, destination]) + the knapsacks of the lanes between hubs
         + sum over h of min over l of (f[h, l] + the least net cost of a star whose load fits in Q[h, l]).

A shipment's profit in a star is u[k, v] at the vertex where it enters less u[k, v] where it leaves. The least
net cost is hard to find, so this is column generation: the minimum runs over a pool of stars, to which dives
add. The boxstep method keeps the multipliers stable: each step maximises within a small box round the last.

The pool may lack the best star, so it only estimates L(u). Each epoch of steps therefore ends with a branch
and bound for each hub. With what these prove in place of the least net costs, L(u) is a bound.
"""

from collections.abc import Iterator
from itertools import count, cycle, islice
from typing import Any, NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder, Subproblem, choose_hubs, choose_lane
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_pricing import Proof, dive
from scnd.models.hub_routing.auto.stars import MODES, Star
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.search.compiled import vector_kernel
from scnd.search.cover import cheapest_cover
from scnd.search.dual_ascent import ascent_kernel, start_ascent
from scnd.search.state import Search


class Pool(NamedTuple):
    """A passage is a shipment in one mode. Every column starts as the empty star, and column 0 stays so."""

    lanes: Subproblem
    lane: Ints  # site, site; as in `Problem`
    tail: Ints  # hub, passage; the place among the multipliers of the vertex where it enters the star
    head: Ints  # hub, passage; and where it leaves
    share: Floats  # hub, column, passage; from 0 to 1, since a column is a leaf's fractional solution
    level: Ints  # hub, column; the hub's option
    lane_cost: Floats  # hub, column
    profit: Floats  # hub, passage; at the multipliers last evaluated
    net_cost: Floats  # hub, option; likewise, of the best column that fits
    best_column: Ints  # hub, option; likewise


def suits_stars(p: Problem, t: Tuning) -> bool:
    lanes = len(np.unique(p.origin)) + len(np.unique(p.destination))
    capacity = p.capacity[: len(p.forced_open)]
    is_whole = bool((p.quantity == np.round(p.quantity)).all())
    return is_whole and lanes <= t.most_star_lanes and capacity.max() <= t.most_hub_capacity


class StarDual:
    def __init__(self, lanes: LaneBounder, routes: Routes, seed: int, tuning: Tuning) -> None:
        p, options = lanes.problem, lanes.root.allowed.shape
        self._lanes, self._tuning, self._unit = lanes, tuning, routes.typical_lane_cost
        self._random, (tail, head) = np.random.default_rng(seed), _passages(p)
        columns = len(tail), tuning.pool_size
        share: Any = np.zeros((*columns, tail.shape[1]), np.float32)  # halves an evaluation's reading
        stored = share, np.zeros(columns, np.int64), np.zeros(columns)
        solution = np.zeros(tail.shape), np.zeros(options), np.zeros(options, np.int64)
        self._pool = Pool(lanes.dual.subproblem, p.lane, tail, head, *stored, *solution)
        profit = self._pool.profit.reshape(len(tail), -1, MODES)
        self._stars = [Star(routes, hub, p.quantity, profit[hub]) for hub in range(len(tail))]
        self._columns = [cycle(range(1, tuning.pool_size)) for _ in tail]  # the oldest is replaced

    def steps(self, search: Search[Any]) -> Iterator[None]:
        """Improve the multipliers and prove bounds for ever, and yield after each small piece of work."""
        t, centre = self._tuning, self._lanes.ascent.best
        for epoch in count(1):
            centres = []
            for radius in np.geomspace(t.radii[0] / epoch, t.radii[1], t.box_steps):
                centre = self.box_step(centre, radius * self._unit)
                centres.append(centre)
                yield
            # Each centre exploits what the pool happens to lack, and in their mean that evens out.
            centre = np.mean(centres[-t.averaged_steps :], axis=0)
            for bound in islice(self.bounds(centre), epoch * t.most_nodes // t.node_batch):
                search.prove(bound)
                yield
            search.record(proofs=epoch)

    def box_step(self, centre: Floats, radius: float) -> Floats:
        """Add a column for each hub at the centre, and return the best multipliers in a box round it."""
        t, dual = self._tuning, self._lanes.dual
        self._add_columns(centre)
        box = radius * np.sqrt(dual.scale)
        lower = np.maximum(dual.lower, centre - box)
        ascent = start_ascent(centre, dual.scale, lower, t.box_ascent.step, centre + box)
        _ascend(self._pool, ascent, t.box_ascent, np.zeros(0), np.inf, np.inf, t.box_rise * radius)
        return ascent.best

    def bounds(self, multipliers: Floats) -> Iterator[float]:
        """Ever higher bounds on L at these multipliers, and so on the whole problem."""
        t, s = self._tuning, self._pool.lanes
        for _ in range(t.final_dives):
            self._add_columns(multipliers)
        other_terms, hub_cost = self._set_thresholds(multipliers)
        proofs = [Proof(star, self._unit, t) for star in self._stars]
        unfinished = len(proofs)
        while unfinished:
            unfinished = sum(proof.explore(t.node_batch) for proof in proofs)
            proven = hub_cost.copy()
            proven[:, 1:] += [[proof.bound] for proof in proofs]
            yield other_terms + cheapest_cover(proven, s.cover, s.choice)

    def _set_thresholds(self, multipliers: Floats) -> tuple[float, Floats]:
        """Returns the terms of L outside the stars, and each hub option's cost at its threshold."""
        pool, s, lanes = self._pool, self._pool.lanes, self._lanes
        other_terms = _evaluate(pool, multipliers, np.empty(len(multipliers)), 0.0) - s.cover.table[0, -1]
        # A level with a high reduced cost is not chosen even at a low threshold, which is quick to prove.
        margin = self._tuning.margin * np.nan_to_num(lanes.reduced_costs()[1], posinf=lanes.worst_cost)
        margin[:, 0] = 0.0
        for star, threshold in zip(self._stars, pool.net_cost - margin, strict=True):
            star.cost[-1] = -threshold
        return other_terms, s.value[: s.hubs] - margin

    def _add_columns(self, multipliers: Floats) -> None:
        self._set_thresholds(multipliers)
        pool = self._pool
        for hub, star in enumerate(self._stars):
            if leaf := dive(star, self._unit, self._random, self._tuning):
                at, level = (hub, next(self._columns[hub])), leaf.choice[-1]
                pool.share[at], pool.level[at] = leaf.flows, level
                pool.lane_cost[at] = leaf.bound - star.cost[-1, level] + leaf.flows @ pool.profit[hub]


def _passages(p: Problem) -> tuple[Ints, Ints]:
    """The pool's `tail` and `head`. An impossible passage ends where it starts, and so earns nothing."""
    hubs, (enters, leaves, between) = len(p.forced_open), usable_lanes(p)
    arrives, departs = between.any(axis=1), between.any(axis=2)
    is_timely = p.time[p.origin, :hubs] + p.time[:hubs, p.destination].T <= p.max_delay[:, None]
    can_pass = np.dstack([arrives & departs, enters & departs, arrives & leaves, enters & leaves & is_timely])
    k, hub, mode = np.indices(can_pass.shape)
    origin = k * (2 + 2 * hubs)
    tail = origin + np.where(mode & 1, 0, 1 + hub)
    head = np.where(can_pass, origin + 1 + hubs + np.where(mode & 2, hubs, hub), tail)
    return np.hstack(list(tail)), np.hstack(list(head))


@vector_kernel
def _evaluate(pool: Pool, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    s = pool.lanes
    for hub in range(s.hubs):
        profit, net_cost, best = pool.profit[hub], pool.net_cost[hub], pool.best_column[hub]
        for i in range(len(profit)):
            profit[i] = multipliers[pool.tail[hub, i]] - multipliers[pool.head[hub, i]]
        net_cost[:], best[:] = 0.0, 0
        for column, level in enumerate(pool.level[hub]):
            total, share = pool.lane_cost[hub, column], pool.share[hub, column]
            for i in range(len(share) if level else 0):
                total -= share[i] * profit[i]
            for option in range(level, len(best)):
                if total < net_cost[option]:
                    net_cost[option], best[option] = total, column
        for option in range(len(best)):
            s.value[hub, option] = s.cost[hub, option] + net_cost[option]
    value = choose_hubs(s, multipliers, subgradient)
    for hub in range(s.hubs):
        for i, part in enumerate(pool.share[hub, pool.best_column[hub, s.choice[hub]]]):
            subgradient[pool.tail[hub, i]] -= part
            subgradient[pool.head[hub, i]] += part
        for lane in pool.lane[hub, : s.hubs]:
            if lane >= 0:
                value += choose_lane(s, multipliers, subgradient, lane)
    return value


_ascend = ascent_kernel(_evaluate)
