"""The relaxation of `lane_relaxation.py`, with the linking constraints (8) kept in the subproblem.

A hub has room for only a few terminals' traffic, so most lanes run part full; lanes that choose alone miss
that. Flow conservation (1), the hub count (5) and the cut-sets (9) are relaxed as there. But (8) ties each
hub h to its lanes from and to terminals, so these choose together as one star (`stars.py`):

    L(u) = the terms of the lane relaxation that belong to no hub and no terminal's lane
         + sum over h of min over l of (f[h, l] + the least net cost of a star whose load fits in Q[h, l]).

The least net cost is hard to find, so this is column generation: the minimum runs over a pool of stars, to
which dives add. The boxstep method keeps the multipliers stable: each step maximises within a small box round
the last.

The pool may lack the best star, so it only estimates L(u). A branch and bound for each level of each hub then
proves a least net cost, and with those L(u) is a bound.
"""

from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from scnd.arrays import Bools, Floats, Ints, ratio
from scnd.models.hub_routing.auto import star_pool
from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder, hub_reduced_costs
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_bound import StarBound
from scnd.models.hub_routing.auto.star_dive import dive
from scnd.models.hub_routing.auto.star_proof import Proof, first_pseudocosts
from scnd.models.hub_routing.auto.stars import make_layout, make_relaxation, root_span
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem
from scnd.search.dual_ascent import start_ascent
from scnd.search.rng import seeded


def suits_stars(p: Problem, t: Tuning) -> bool:
    lanes = len(np.unique(p.origin)) + len(np.unique(p.destination))
    capacity = p.capacity[: len(p.forced_open)]
    is_whole = bool((p.quantity == np.round(p.quantity)).all())
    return is_whole and lanes <= t.most_star_lanes and capacity.max() <= t.most_hub_capacity


class StarDual:
    """The relaxation of one node of the tree. It starts at the root, and `narrowed` gives those below."""

    def __init__(self, lanes: LaneBounder, routes: Routes, seed: int, tuning: Tuning) -> None:
        s, layout = deepcopy(lanes.dual.subproblem), make_layout(routes.terminal, lanes.problem.quantity)
        self._tuning, self._unit, self._random = tuning, routes.typical_lane_cost, np.random.default_rng(seed)
        self._scale, self._lower, self._cost = lanes.dual.scale, lanes.dual.lower, routes.cost
        self._pool = star_pool.make_pool(s, routes, layout, tuning.pool_size)
        self._added = np.zeros(s.hubs, np.int64)
        self._starts = np.zeros((*self._pool.room.shape, len(layout.quantity) + 1))
        self._pseudocosts = np.array(
            [first_pseudocosts(layout, s.cost.shape[1], self._unit, tuning)] * s.hubs
        )
        self.centre, self.fractional = _fill_slack(lanes.problem, lanes.ascent.best), np.zeros(s.cost.shape)
        self._hard_spans: dict[tuple[int, int], list[Ints]] = {}  # by hub and level, from the last proof
        self._restrict(lanes.root.allowed)

    def narrowed(self, allowed: Bools) -> "StarDual":
        child = deepcopy(self, {id(self._stars): {}, id(self._hard_spans): self._hard_spans})
        child._restrict(allowed)
        return child

    def _restrict(self, allowed: Bools) -> None:
        pool, s, t = self._pool, self._pool.lanes, self._tuning
        s.fixed_cost[:] = np.where(allowed, self._cost, np.inf)
        # Column 0 carries nothing, on the smallest lanes that the node allows.
        least = np.append(allowed.argmax(axis=1), 0)[pool.resource]
        pool.columns.option[:, 0], pool.columns.level[:, 0], pool.columns.offset[:, 0] = (
            least,
            least.any(axis=1),
            0.0,
        )
        self.estimate(self.centre)
        self._stars = {
            (h, level): make_relaxation(
                pool.layout,
                pool.profit[h],
                pool.capacity[h],
                pool.lane_cost[h],
                int(pool.room[h, level]),
                t.price_scale,
            )
            for h, level in np.argwhere(allowed[: s.hubs])
            if level
        }
        self._spans = {at: root_span(each.star) for at, each in self._stars.items()}

    def estimate(self, multipliers: Floats) -> float:
        """L by the pool; infinite only if the node has no plan. It sets the stars' profits and costs."""
        return star_pool.evaluate(self._pool, multipliers, np.empty(len(multipliers)), 0.0)

    def ascend(self, radius: float, steps: int) -> Iterator[None]:
        """Move the centre in ever smaller boxes, and yield after each."""
        t, centres, primals = self._tuning, [], []
        for size in np.geomspace(radius, t.last_radius, steps) * self._unit:
            self._add_columns()
            box, primal = size * np.sqrt(self._scale), np.zeros(self.fractional.size)
            lower = np.maximum(self._lower, self.centre - box)
            ascent = start_ascent(self.centre, self._scale, lower, t.box_ascent.step, self.centre + box)
            star_pool.ascend(self._pool, ascent, t.box_ascent, primal, np.inf, np.inf, t.box_rise * size)
            self.centre = ascent.best
            centres.append(ascent.best)
            primals.append(primal)
            yield
        # Each centre exploits what the pool happens to lack, and in their mean that evens out.
        last = max(int(t.averaged * steps), 1)
        self.centre = np.mean(centres[-last:], axis=0)
        self.fractional = np.mean(primals[-last:], axis=0).reshape(self.fractional.shape)

    def _add_columns(self) -> None:
        """Dive at the centre, mostly at the levels that are nearest to being chosen."""
        pool, t, random, places = self._pool, self._tuning, self._random, list(self._stars)
        self.estimate(self.centre)
        reduced_cost = (
            hub_reduced_costs(pool.lanes.value, pool.lanes.cover)[tuple(np.transpose(places))] / self._unit
        )
        dives, state = round(t.dives * pool.lanes.hubs), seeded(random)
        noise = np.where(random.random((dives, 1)) < t.any_level, 1e6, t.level_noise)
        for place in (reduced_cost - noise * random.exponential(size=(dives, len(places)))).argmin(axis=1):
            at = hub, level = places[place]
            star, _, primal = relaxation = self._stars[at]
            star.span[:], start, lanes = self._spans[at], self._starts[at], len(star.cost)
            if (hard := self._hard_spans.get(at)) and random.random() < t.from_tree:
                star.span[:, :lanes] = hard[random.integers(len(hard))].clip(*star.span[:, :lanes])
                start = start.copy()
            bound = dive(relaxation, start, pool.net_cost[at], t.dive, self._unit, state)
            if bound < np.inf:
                share, option = primal[star.cost.size :], star.span[0, :lanes]
                earned = share @ np.where(share > 0, star.profit.ravel(), 0.0)
                offset = bound + earned - star.cost[np.arange(lanes), option].sum()
                column = 1 + self._added[hub] % (t.pool_size - 1)  # the oldest
                for field, value in zip(pool.columns, (share, option, level, offset), strict=True):
                    field[hub, column] = value
                self._added[hub] += 1

    def start_proof(self) -> StarBound:
        """Of L at the centre, which must not move until the proof has ended."""
        pool, s, t = self._pool, self._pool.lanes, self._tuning
        other_terms = self.estimate(self.centre) - s.cover.table[0, -1]
        count_price = self.centre[-1] - self.centre[-2]
        hub_cost = s.cost[: s.hubs] + count_price
        hub_cost[:, 0] = s.value[: s.hubs, 0]
        ceiling = pool.net_cost + t.headroom * self._unit
        proofs = {
            at: Proof(each, ceiling[at], self._pseudocosts[at[0]], self._unit, t)
            for at, each in self._stars.items()
        }
        self._hard_spans = {at: proof.hard_spans for at, proof in proofs.items()}
        return StarBound(other_terms, hub_cost, s.cover, proofs, t.node_batch)


def _fill_slack(p: Problem, multipliers: Floats) -> Floats:
    """Make a change of hubs as dear as it can be while no lane between hubs earns its cost.

    The lane relaxation has no reason to, but stars would fill their spare room with such shipments.
    """
    hubs, filled = len(p.forced_open), multipliers.copy()
    by_vertex = filled[: len(p.quantity) * (2 + 2 * hubs)].reshape(len(p.quantity), -1)
    arrival, departure = by_vertex[:, 1 : 1 + hubs], by_vertex[:, 1 + hubs : -1]
    rate = np.append(ratio(p.cost, p.capacity).min(axis=1), np.inf)[p.lane[:hubs, :hubs]]
    charge = np.minimum(
        rate * p.quantity[:, None, None], abs(by_vertex[:, :1, None] - by_vertex[:, -1:, None])
    )
    for part in (0.5, 0.5, 1.0):
        departure += part * np.maximum(charge - departure[:, :, None] + arrival[:, None], 0.0).min(axis=2)
        arrival -= part * np.maximum(charge - departure[:, :, None] + arrival[:, None], 0.0).min(axis=1)
    return filled
