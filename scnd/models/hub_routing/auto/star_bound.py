"""Turns the estimate of `star_relaxation.py` into a bound.

It works in epochs. Each takes a number of steps of the boxstep method to improve the multipliers. Then, for
each hub and level, it sets a threshold a margin below the net cost of the pool's best column, and
`star_proof.py` shows that no star costs less, or else by how much at most. With what is so proven in place of
those net costs, L(u) is a bound on the whole problem. If a proof does not finish, the next margin is wider.
"""

import threading
from typing import Any

import numpy as np

from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_proof import Proof, explore, start_proof
from scnd.models.hub_routing.auto.star_relaxation import StarDual
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem
from scnd.search.cover import cheapest_cover
from scnd.search.state import Search


def suits_stars(p: Problem, t: Tuning) -> bool:
    lanes = len(np.unique(p.origin)) + len(np.unique(p.destination))
    capacity = p.capacity[: len(p.forced_open)]
    is_whole = bool((p.quantity == np.round(p.quantity)).all())
    return is_whole and lanes <= t.most_star_lanes and capacity.max() <= t.most_hub_capacity


class StarBound:
    """Any thread may call `step`. One at a time takes box steps; each hub's proof can go to another."""

    def __init__(self, lanes: LaneBounder, routes: Routes, search: Search[Any], tuning: Tuning) -> None:
        self._search, self._tuning, self._unit = search, tuning, routes.typical_lane_cost
        self._dual = StarDual(lanes, routes, np.random.default_rng(search.limits.seed), tuning)
        self._lock = threading.Lock()
        self._waiting: list[Proof] = []
        self._unfinished = self._nodes = self._box_steps = self.epochs = 0
        self._margin = tuning.margin * self._unit

    def step(self) -> bool:
        try:
            proof = self._waiting.pop()
        except IndexError:
            if not self._lock.acquire(blocking=False):
                return False
            try:
                return self._unfinished == 0 and self._take_box_step()
            finally:
                self._lock.release()
        nodes = explore(proof, self._tuning.proof, self._tuning.node_batch, self._unit)
        with self._lock:
            self._nodes += nodes
            if proof.stack_size[0] and self._nodes < self._tuning.most_nodes:
                self._waiting.append(proof)
                return True
            self._unfinished -= 1
            if self._unfinished == 0:
                self._conclude()
        return True

    def _take_box_step(self) -> bool:
        steps, first, last = self._tuning.later_epoch if self.epochs else self._tuning.first_epoch
        first /= max(self.epochs, 1) ** self._tuning.radius_decay
        self._dual.box_step(first * (last / first) ** (self._box_steps / steps))
        self._box_steps += 1
        if self._box_steps >= steps:
            self._start_proofs()
        return True

    def _start_proofs(self) -> None:
        dual, pool, t = self._dual, self._dual.pool, self._tuning
        estimate = dual.price_columns(dual.centre, *t.final_pricing)
        # A level with a high reduced cost is not chosen even at a loose threshold, which is quick to prove.
        reduced_cost = np.nan_to_num(dual.lanes.reduced_costs()[1], posinf=dual.lanes.worst_cost)
        margin = self._margin + t.level_margin * reduced_cost
        margin[:, 0] = 0.0
        thresholds = np.take_along_axis(pool.net_cost, pool.best_column, axis=1) - margin
        self._proofs = [
            start_proof(star, pool.profit[hub].copy(), thresholds[hub], t.stars_kept)
            for hub, star in enumerate(dual.stars)
        ]
        self._hub_cost = pool.lanes.hub_cost - margin
        self._other_terms = estimate - pool.lanes.cover.table[0, -1]
        self._unfinished, self._nodes, self._waiting = len(self._proofs), 0, list(self._proofs)

    def _conclude(self) -> None:
        if any(proof.stack_size[0] for proof in self._proofs):
            self._margin = 2 * self._margin + self._tuning.margin_growth * self._unit
        else:
            s = self._dual.pool.lanes
            self._hub_cost[:, 1:] += np.array([proof.shortfall for proof in self._proofs])
            self._search.prove(self._other_terms + cheapest_cover(self._hub_cost, s.cover, s.choice))
        for hub, proof in enumerate(self._proofs):
            self._dual.adopt(hub, proof.found[: proof.found_count[0]])
        self.epochs, self._box_steps = self.epochs + 1, 0
