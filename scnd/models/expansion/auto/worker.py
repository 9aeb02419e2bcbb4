"""What each thread does: branch for the bound, explore for designs, and turn the best of them into plans."""

import heapq
import math
import threading
from dataclasses import dataclass, field, replace

import numpy as np

from scnd.arrays import Bools
from scnd.models.expansion.auto.bounding import Bounder
from scnd.models.expansion.auto.branching import Brancher, Node, make_node, round_off, split_around
from scnd.models.expansion.auto.flows import Flows
from scnd.models.expansion.auto.lessons import Lessons
from scnd.models.expansion.auto.problem import Problem, turnover
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.search.tree import Parts, Tree

_ITERATIONS = 120  # of the ascent at a node


@dataclass
class Shared:
    network: Network
    problem: Problem
    search: Search[Plan]
    root: Node
    tree: Tree[Node]
    brancher: Brancher
    lessons: Lessons
    seen: set[bytes] = field(default_factory=set)
    waiting: list[tuple[float, bytes, Node]] = field(default_factory=list)  # designs without flows yet
    lock: threading.Lock = field(default_factory=threading.Lock)
    best: Node | None = None  # the design of the best plan
    best_cost: float = math.inf
    unpolished: Flows | None = None
    plans: int = 0
    caution: float = 0.002  # the share of turnover that exploring keeps in reserve

    def bar(self) -> float:
        """The bound that a design must beat to be worth its flows: plans miss their bounds alike."""
        if self.best is None:
            return self.search.cost
        return self.search.cost - min(0.9 * (self.best_cost - self.best.bound), 0.01 * abs(self.search.cost))


class Worker:
    def __init__(self, shared: Shared, number: int) -> None:
        self.shared, self.search = shared, shared.search
        self.bounder = Bounder(shared.problem)
        # Bounds overstate income a little, so the designs that look best often just miss their budget.
        money = shared.problem.money
        self.explorer = Bounder(
            shared.problem._replace(money=money._replace(investment=money.investment.copy()))
        )
        self._hold_back(shared.caution)
        self.random = np.random.default_rng([self.search.limits.seed, number])
        self._trail: list[Node] = [shared.root] if number < 2 else []
        self._is_hasty = number == 0  # until there is a plan
        self._patience = 100

    def branch(self) -> bool:
        return self.shared.tree.step(self._expand)

    def _expand(self, node: Node) -> Parts[Node]:
        search = self.search
        parts = self._avoid_conflict(self.bounder, node, search.cutoff())
        if parts is None and node.is_single:
            flows = Flows(self.shared.network, node.design, search)
            outcome = flows.solve(node.effort, search.limits.gap / 2, search.cutoff())
            self._note(node, flows)
            if outcome.status == "infeasible":
                self.shared.lessons.learn(node.design, 2 * node.effort)
            again = replace(node, effort=3 * node.effort) if outcome.status == "stopped" else None
            return [(outcome.bound, again)]
        if parts is None:
            if node.is_whole:
                self._propose(node)
            elif not self._trail and self.random.random() < 0.5:
                self._trail, self._patience = [node], 30
            parts = self.shared.brancher.split(self.bounder, node, search.cutoff(), 4, _ITERATIONS)
        return [*((part.bound, part) for part in parts), *((part.set_aside, None) for part in parts)]

    def _avoid_conflict(self, bounder: Bounder, node: Node, cutoff: float) -> list[Node] | None:
        is_settled = node.average.max(axis=2) >= 0.7
        self.shared.lessons.look_ahead(node.design, is_settled)
        conflict = self.shared.lessons.conflict(node.design)
        if conflict is None or not is_settled[conflict].all():
            return None
        return split_around(bounder, node, conflict, cutoff, _ITERATIONS)

    def explore(self) -> bool:
        """One step of a depth-first search below a node of the tree, or around the best design."""
        shared, bar = self.shared, self.shared.bar()
        if self._patience <= 0 or not self._trail:
            self._patience = 25
            self._hold_back(shared.caution * self.random.uniform(0, 1.5))
            prices = (shared.best or shared.root).prices
            self._trail = [make_node(self.explorer, self._neighbourhood(), prices, bar, _ITERATIONS)]
        node = self._trail.pop()
        if node.bound < bar:
            self._patience -= 1
            if (parts := self._avoid_conflict(self.explorer, node, bar)) is not None:
                self._trail += parts[::-1]
            elif node.is_whole:
                self._propose(node)
            else:
                self._trail += self._descend(node, bar)[::-1]
        return True

    def _descend(self, node: Node, bar: float) -> list[Node]:
        if self._is_hasty and self.shared.best is None:
            rounded = round_off(self.explorer, node, bar, 60)
            if rounded is not None:
                return [rounded]
        return self.shared.brancher.split(self.explorer, node, bar, 1, 80)

    def _hold_back(self, share: float) -> None:
        problem = self.shared.problem
        reserve = share * turnover(problem) * np.arange(len(problem.money.investment))
        self.explorer.problem.money.investment[:] = problem.money.investment - reserve

    def _neighbourhood(self) -> Bools:
        """Some facilities, and all after some period, may leave the best design. With none, some shut."""
        root, best, random = self.shared.root, self.shared.best, self.random
        count, periods, levels = root.allowed.shape
        if best is None:
            is_free = random.random((count, 1, 1)) < 0.7
            return root.allowed & (is_free | (np.arange(levels) == root.allowed.argmax(axis=2)[..., None]))
        is_plant = np.arange(count) < len(self.shared.network.plants)
        share = np.where(is_plant, *[(0.6, 0.1), (0.0, 1.0), (0.4, 0.4)][random.integers(3)])
        is_free = (random.random(count) < share)[:, None] | (
            np.arange(periods) >= random.integers(1, 2 * periods)
        )
        return root.allowed & (is_free[..., None] | best.allowed)

    def _propose(self, node: Node) -> None:
        shared, design = self.shared, self.bounder.nearest_design(node.allowed, node.average)
        key = design.tobytes()
        with shared.lock:
            if key in shared.seen or shared.lessons.conflict(design) is not None:
                return
            shared.seen.add(key)
        allowed = design[..., None] == np.arange(node.allowed.shape[2])
        single = make_node(self.bounder, allowed, node.prices, shared.bar(), 2 * _ITERATIONS)
        if single.bound < shared.bar():
            with shared.lock:
                heapq.heappush(shared.waiting, (max(single.bound, node.bound), key, single))
        elif single.bound > node.bound + 0.02 * abs(node.bound):  # it just misses a budget
            shared.lessons.learn(design, 0.0)

    def plan(self) -> bool:
        shared = self.shared
        with shared.lock:
            if not shared.waiting or shared.waiting[0][0] >= shared.bar():
                return False
            node = heapq.heappop(shared.waiting)[2]
        if shared.lessons.conflict(node.design) is not None:
            return True
        sales = self.bounder.likely_sales(node.allowed, node.prices)
        flows = Flows(shared.network, node.design, self.search, sales)
        flows.find_plan(shared.lessons.first_orders(node.design), repairs=0)
        if flows.cost == math.inf and not shared.lessons.learn(node.design, 1.0):
            flows.find_plan(shared.lessons.first_orders(node.design), repairs=12 if shared.best else 60)
        self._note(node, flows)
        return True

    def polish(self) -> bool:
        """Let the solver choose the best design's suppliers and output together."""
        with self.shared.lock:
            flows, self.shared.unpolished = self.shared.unpolished, None
        if flows is not None:
            flows.solve(0.2 * self.search.elapsed(), 0.0005)
        return flows is not None

    def _note(self, node: Node, flows: Flows) -> None:
        shared = self.shared
        with shared.lock:
            shared.plans += 1
            if flows.cost == math.inf and shared.best is None:
                shared.caution = min(1.5 * shared.caution, 0.05)
                self._trail = []
            if flows.cost < shared.best_cost:
                shared.best, shared.best_cost, shared.unpolished = node, flows.cost, flows
