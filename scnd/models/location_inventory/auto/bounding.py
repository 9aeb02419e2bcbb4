"""Bounds for parts of the search space."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, ratio
from scnd.models.location_inventory.auto.relaxation import (
    COVER_CELLS,
    Estimate,
    Restriction,
    ascend,
    make_workspace,
    packs_exactly,
)
from scnd.models.location_inventory.problem import Problem, dearest_plan
from scnd.search.cover import cheapest_cover, make_cover
from scnd.search.volume import start_ascent


@dataclass(frozen=True, slots=True)
class Node:
    allowed: Bools  # site, option
    multipliers: Floats
    decisions: tuple[tuple[int, int, bool], ...] = ()  # site, task, and whether that site serves it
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
        sites, tasks = p.cost.shape
        capacity = np.column_stack([np.zeros(sites), p.capacity])
        self._sure_cover = make_cover(capacity, p.volume.sum(), COVER_CELLS, surely=True)
        rent = ratio(p.fixed_cost, p.capacity).min(axis=1)
        rent[np.isinf(rent)] = 0.0
        share = np.clip(ratio(p.capacity.max(axis=1), np.array(p.volume.sum()), 1.0), 1 / tasks, 1.0)
        full_cost = p.cost + rent[:, None] * p.volume
        for rate, amount in ((p.mean_rate, p.mean), (p.variance_rate, p.variance)):
            pooled = share[:, None] * np.bincount(p.product, amount, rate.shape[1])
            full_cost += ratio(rate, np.sqrt(pooled), 0.0)[:, p.product] * amount
        price = full_cost.min(axis=0)
        # A multiplier should move in proportion to what it prices.
        size = np.maximum(price / price.mean(), 0.05) if price.any() else np.ones(tasks)
        rent_scale = ratio(1.0, share * (p.volume**2 / size).sum(), 0.0)
        self._scale = np.concatenate([size, rent_scale, np.full(2, tasks * share.mean())])
        self._lowest = np.concatenate([np.full(tasks, -np.inf), np.zeros(sites + 2)])
        allowed = np.column_stack([~p.forced_open, np.isfinite(p.fixed_cost)])
        self.root = Node(allowed, np.concatenate([price, rent * (not packs_exactly(p)), np.zeros(2)]))
        self.dearest = 1.01 * dearest_plan(p) or 1.0  # a bound beyond this shows that a part holds no plan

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
        cost, pinned = self.problem.cost, np.full(self.problem.cost.shape[1], -1)
        if node.decisions:
            cost = cost.copy()
            site, task, serves = np.array(node.decisions).T
            cost[site, task] = np.inf
            pinned[task[serves == 1]] = site[serves == 1]
            cost[:, pinned >= 0] = np.inf
        return Restriction(node.allowed, cost, pinned)

    def _can_hold_a_plan(self, within: Restriction) -> bool:
        p, (allowed, cost, pinned) = self.problem, within
        may_open = allowed[:, 1:].any(axis=1)
        room = (p.capacity * allowed[:, 1:]).max(axis=1) * (1 + 1e-9)
        is_pinned = pinned >= 0
        return bool(
            may_open.sum() >= p.min_open
            and (~allowed[:, 0]).sum() <= p.max_open
            and room.sum() >= p.volume.sum()
            and (np.bincount(pinned[is_pinned], p.volume[is_pinned], len(room)) <= room).all()
            and (is_pinned | (cost[may_open].min(axis=0, initial=np.inf) < np.inf)).all()
        )
