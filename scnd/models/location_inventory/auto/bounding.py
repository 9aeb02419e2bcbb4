"""Bounds for parts of the search space."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio
from scnd.models.location_inventory.auto.relaxation import (
    Estimate,
    Restriction,
    ascend,
    make_workspace,
    packs_exactly,
)
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.problem import Problem, cost_ceiling, least_by_demand
from scnd.search.cover import cheapest_cover, make_cover
from scnd.search.volume import start_ascent


@dataclass(frozen=True, slots=True)
class Node:
    allowed: Bools  # site, option
    multipliers: Floats
    decisions: tuple[tuple[int, bool], ...] = ()  # a lane, and whether it is used
    depth: int = 0


@dataclass(frozen=True)
class Relaxed:
    bound: float
    multipliers: Floats
    within: Restriction
    estimate: Estimate


class Bounder:
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        self._work = make_workspace(p)
        sites, demands = len(p.capacity), len(p.volume)
        capacity = np.column_stack([np.zeros(sites), p.capacity])
        self._sure_cover = make_cover(capacity, p.volume.sum(), TUNING.cover_cells, surely=True)
        per_volume = finite(ratio(p.fixed_cost, p.capacity).min(axis=1))
        volume = p.volume[p.demand]
        # A full site serves about this fraction of the demands that it reaches.
        fraction = ratio(p.capacity.max(axis=1), np.bincount(p.site, volume, sites), 1.0).clip(1 / demands, 1)
        full_cost = p.cost + per_volume[p.site] * volume
        for rate, amount in ((p.mean_rate, p.mean[p.demand]), (p.variance_rate, p.variance[p.demand])):
            pooled = fraction[p.site] * np.bincount(p.pool, amount)[p.pool]
            full_cost += ratio(rate[p.pool], np.sqrt(pooled), 0.0) * amount
        price = least_by_demand(p, full_cost)
        size = np.maximum(price / price.mean(), TUNING.least_scale) if price.any() else np.ones(demands)
        capacity_scale = ratio(1.0, fraction * np.bincount(p.site, volume**2 / size[p.demand], sites), 0.0)
        self._scale = np.concatenate([size, capacity_scale, np.full(2, fraction[p.site].sum() / sites)])
        self._lowest = np.concatenate([np.full(demands, -np.inf), np.zeros(sites + 2)])
        allowed = np.column_stack([~p.forced_open, np.isfinite(p.fixed_cost)])
        self.root = Node(allowed, np.concatenate([price, per_volume * (not packs_exactly(p)), np.zeros(2)]))
        self.dearest = 1.01 * cost_ceiling(p) or 1.0  # a bound beyond this shows that a part holds no plan

    def relax(self, node: Node, iterations: int, cutoff: float, ceiling: float) -> Relaxed:
        p, within = self.problem, self._restriction(node)
        sites = len(node.allowed)
        estimate = Estimate(
            np.zeros(node.allowed.shape),
            np.zeros(p.cost.shape),
            np.zeros(sites, dtype=np.int64),
            np.zeros(node.allowed.shape),
        )
        is_root = node.depth == 0
        ascent = start_ascent(node.multipliers, self._scale, self._lowest, 0.1 if is_root else 0.05)
        bound = np.inf
        if self._can_hold_a_plan(within):
            share, patience = (0.05, 15) if is_root else (0.25, 6)
            cutoff, ceiling = min(cutoff, self.dearest), min(ceiling, 2 * self.dearest)
            bound = ascend(
                p, within, self._work, ascent, estimate, iterations, share, patience, cutoff, ceiling
            )
        return Relaxed(np.inf if bound >= self.dearest else bound, ascent.best, within, estimate)

    def nearest_design(self, node: Node, share: Floats) -> Ints:
        """The options nearest to the relaxation's mix that cover the total volume."""
        capacity = np.column_stack([np.zeros(len(share)), self.problem.capacity])
        mixed = (share * capacity).sum(axis=1, keepdims=True)
        distance = ratio(capacity - mixed, capacity.max(axis=1, keepdims=True), 0.0) ** 2
        distance[:, 0] += 1 - 2 * share[:, 0]
        design = np.zeros(len(share), dtype=np.int64)
        cheapest_cover(np.where(node.allowed, distance, np.inf), self._sure_cover, design)
        return design

    def _restriction(self, node: Node) -> Restriction:
        p, cost = self.problem, self.problem.cost
        if node.decisions:
            lane, is_used = np.array(node.decisions).T
            is_fixed = np.bincount(p.demand[lane], is_used, len(p.volume)) > 0
            cost = np.where(is_fixed[p.demand], np.inf, cost)
            cost[lane] = np.where(is_used, -np.inf, np.inf)
        return Restriction(node.allowed, cost)

    def _can_hold_a_plan(self, within: Restriction) -> bool:
        p, (allowed, cost) = self.problem, within
        may_open = allowed[:, 1:].any(axis=1)
        room = (p.capacity * allowed[:, 1:]).max(axis=1) * (1 + 1e-9)
        fixed = np.flatnonzero(cost == -np.inf)
        return bool(
            may_open.sum() >= p.min_open
            and (~allowed[:, 0]).sum() <= p.max_open
            and room.sum() >= p.volume.sum()
            and (np.bincount(p.site[fixed], p.volume[p.demand[fixed]], len(room)) <= room).all()
            and np.bincount(p.demand[may_open[p.site] & (cost < np.inf)], minlength=len(p.volume)).all()
        )
