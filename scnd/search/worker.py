"""One thread of a Lagrangian branch and bound.

Its parts take turns: branching for the bound, and heuristics for the incumbent. Rounding, dives and local
moves suggest designs. Each design gets a bound of its own, and those that could win are made into plans.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd.arrays import Bools, Ints
from scnd.search.bounder import Bounder, Node, Relaxed
from scnd.search.branching import Brancher
from scnd.search.designs import Design, Designs
from scnd.search.dual_ascent import Rule
from scnd.search.hand_over import HandOver
from scnd.search.scheduler import Part, run_threads
from scnd.search.state import Search
from scnd.search.tree import Parts, Tree


@dataclass(frozen=True)
class TreeTuning:
    """Each model's own tuning extends this, and overrides what suits it."""

    # Longer ascents give stronger bounds, and fewer nodes and designs a second.
    root: Rule = Rule(500)
    node: Rule = Rule(60, step=0.05, averaging=0.25, patience=5)
    design: Rule = Rule(150, step=0.05, averaging=0.25, patience=6)
    strong_trials: int = 0  # candidates that strong branching may try; each costs two ascents
    # The parts' weights in a thread's time, beside 1 for branching. A part with weight 0 does not run.
    plan_weight: float = 0.3
    suggestion_weight: float = 0.2
    neighbour_weight: float = 0.6
    dive_weight: float = 0.0
    # The last three fall as the incumbent ages, which leaves more time for the bound.
    fresh_seconds: float = 0.3  # how long a new incumbent keeps their full weight
    least_progress: float = 0.0  # of the gap; an incumbent that gains less does not count as new
    least_effort: float = 0.2  # the fraction of it that they keep for ever
    retries_designs: bool = False  # worth it where making a plan is itself a heuristic
    pool_margin: float = 0.0  # designs this far above the incumbent are kept, as steps to better ones
    dive_start: int = 80  # iterations for a dive's first node
    dive_step: int = 40  # and for each later one
    dive_fixing: float = 0.15  # of the fractional decisions, at each step; more is faster but blunter
    dive_noise: float = 0.14  # on the fractional values, so that dives differ
    dive_bias: float = 0.1  # towards opening, since a design that lacks capacity is lost
    dive_locally: float = 0.8  # the chance to start near a good design, rather than from the root
    dive_end: int = 2  # with so few fractional decisions left, a dive bounds its rounded design at once
    integral: float = 0.05  # a fractional value this near to 1 counts as decided


class Team:
    """What the threads share."""

    def __init__(self, search: Search[Any], allowed: Bools, brancher: Brancher, bound: float = 0.0) -> None:
        """`allowed` is the root's, and `bound` holds without any search."""
        self.search, self.brancher, self.designs = search, brancher, Designs()
        self.tree: Tree[Node] = Tree(search, Node(allowed, np.zeros(0)), bound)
        self.root: Relaxed | None = None  # once it is bounded
        self.dives = 0

    def run(self, make_worker: Callable[[int], "Worker"], hand_over: HandOver) -> None:
        run_threads(self.search, [make_worker(n) for n in range(self.search.limits.threads)], hand_over)
        self.search.record(nodes=self.tree.expanded, dives=self.dives)


class Worker(ABC):
    def __init__(self, team: Team, bounder: Bounder, tuning: TreeTuning, number: int) -> None:
        self.team, self.search, self.designs = team, team.search, team.designs
        self.bounder, self.tuning, self.number = bounder, tuning, number
        self.random = np.random.default_rng([team.search.limits.seed, number])
        self.ranking: Bools | slice = slice(None)  # the decisions by which suggestions are ranked
        self._dive: Iterator[bool] = iter(())
        self._progress = math.inf, 0.0  # the last incumbent that counted as new, and when it came

    # What a model brings.

    @abstractmethod
    def round(self, node: Node, relaxed: Relaxed) -> list[Design]:
        """Designs near a fractional solution, the nearest first."""

    @abstractmethod
    def make_plan(self, design: Design) -> None:
        """Offer the best plan that can be found for a design."""

    @abstractmethod
    def solve_leaf(self, node: Node) -> Parts[Node] | None:
        """Search a node that has one design left. None has it bounded and `split` like any other."""

    # What a model may bring.

    def first_plan(self) -> None:  # noqa: B027
        """A quick incumbent, found while the root is being bounded."""

    def neighbour(self, options: Ints) -> Ints | None:
        """A random design one local move away."""
        return None

    def neighbourhood(self, options: Ints) -> Bools:
        """The options that a dive near this design may take."""
        return self.bounder.root.allowed.copy()

    def fix(self, allowed: Bools, decision: int, option: int) -> None:
        """One decision of a dive, in place."""
        allowed[decision] = np.arange(allowed.shape[1]) == option

    def bound_design(self, design: Design, cutoff: float) -> None:
        relaxed = self.relax(self.node_of(design), self.tuning.design, cutoff)
        design.bound, design.multipliers = max(design.bound, relaxed.bound), relaxed.multipliers

    def split(self, node: Node, relaxed: Relaxed) -> Parts[Node]:
        cutoff, trials = self.cutoff(), self.tuning.strong_trials
        relax = (lambda side: self.relax(side, self.tuning.node, cutoff)) if trials else None
        return self.team.brancher.split(node, relaxed, cutoff, relax, max(trials, 1))

    def cutoff(self) -> float:
        """A node with this bound needs no more search."""
        return self.search.cutoff()

    def cutoff_for_designs(self) -> float:
        """A design with this bound is not worth a plan."""
        return self.search.cost - 1e-8 * abs(self.search.cost) if self.search.best is not None else math.inf

    def start(self) -> None:
        if self.number == self.search.limits.threads - 1:
            self.first_plan()
        if self.number == 0 and not self.search.done():
            self.branch()

    def parts(self) -> dict[Part, float]:
        t, effort = self.tuning, self.heuristic_effort()
        weights: dict[Part, float] = {
            self.dive: t.dive_weight * effort,
            self.bound_suggestion: t.suggestion_weight * effort,
            self.bound_neighbour: t.neighbour_weight * effort,
            self.plan: t.plan_weight,
            self.branch: 1.0,
        }
        return {part: weight for part, weight in weights.items() if weight and len(self.team.tree)}

    # The parts.

    def branch(self) -> bool:
        return self.team.tree.step(self.expand)

    def expand(self, node: Node) -> Parts[Node]:
        node = self.bounder.root if node.depth == 0 else node
        if node.is_one_design and (parts := self.solve_leaf(node)) is not None:
            return parts
        if node.depth == 0:
            relaxed = self.team.root = self.bounder.relax_root(self.tuning.root, self.search)
        else:
            relaxed = node.relaxed or self.relax(node, self.tuning.node, self.cutoff())
        self.team.brancher.learn(node, min(relaxed.bound, self.search.cost))
        if relaxed.bound >= self.cutoff():
            return [(relaxed.bound, None)]
        self.suggest(self.round(node, relaxed), relaxed)
        return self.split(node, relaxed)

    def bound_suggestion(self) -> bool:
        return self.admit(self.designs.take_suggestion())

    def bound_neighbour(self) -> bool:
        return self.team.root is not None and self.admit(self.designs.neighbour(self.neighbour, self.random))

    def plan(self) -> bool:
        design = self.designs.take_promising(self.cutoff_for_designs(), self.tuning.retries_designs)
        if design is not None:
            self.make_plan(design)
        return design is not None

    def dive(self) -> bool:
        """One step of the present dive, or the start of another."""
        if self.team.root is not None and not next(self._dive, False):
            self._dive = self._dive_steps(self.team.root)
        return self.team.root is not None

    def _dive_steps(self, root: Relaxed) -> Iterator[bool]:
        """Fix a few fractional decisions at a time, the clearest first, and bound again."""
        t, search = self.tuning, self.search
        node, relaxed = Node(self.bounder.root.allowed.copy(), root.multipliers), root
        parent = self.designs.draw(self.random)
        if parent is not None and self.team.dives > 0 and self.random.random() < t.dive_locally:
            node = Node(self.neighbourhood(parent.options), root.multipliers)
            relaxed = self.relax(node, t.node._replace(iterations=t.dive_start), search.cost)
        while relaxed.bound < search.cost:
            is_decided = node.allowed.sum(axis=1, keepdims=True) == 1
            allowed = node.allowed & ((relaxed.forced < search.cost) | is_decided)
            is_fractional = (allowed.sum(axis=1) > 1) & (relaxed.fractional.max(axis=1) < 1 - t.integral)
            nearest, *others = self.round(node, relaxed)
            self.suggest(others, relaxed)
            if is_fractional.sum() <= t.dive_end and self.designs.is_new(nearest.options):
                self.admit(nearest)
            if not is_fractional.any():
                break
            decisions = np.flatnonzero(is_fractional)
            value = relaxed.fractional[decisions] + t.dive_bias * (np.arange(allowed.shape[1]) > 0)
            value = np.where(allowed[decisions], value + self.random.normal(0, t.dive_noise, value.shape), -9)
            lead = np.diff(np.sort(value, axis=1)[:, -2:], axis=1)[:, 0]
            for index in np.argsort(-lead)[: 1 + int(len(decisions) * t.dive_fixing)]:
                self.fix(allowed, decisions[index], int(value[index].argmax()))
            node = Node(allowed, relaxed.multipliers)
            relaxed = self.relax(node, t.node._replace(iterations=t.dive_step), search.cost)
            yield True
        self.team.dives += 1

    # Tools for both.

    def relax(self, node: Node, rule: Rule, cutoff: float = math.inf) -> Relaxed:
        return self.bounder.relax(node, rule, cutoff, self.search.cost)

    def node_of(self, design: Design) -> Node:
        options = np.arange(self.bounder.root.allowed.shape[1])
        return Node(design.options[:, None] == options, design.multipliers, depth=1)

    def suggest(self, designs: list[Design], relaxed: Relaxed) -> None:
        for design in designs:
            agreement = np.take_along_axis(relaxed.fractional, design.options[:, None], axis=1)
            self.designs.suggest(design, float((1 - agreement[self.ranking]).sum()))

    def admit(self, design: Design | None) -> bool:
        """Bound a design, and put it in the pool if it could beat the incumbent."""
        cutoff = self.cutoff_for_designs()
        cutoff += self.tuning.pool_margin * abs(cutoff) if cutoff < math.inf else 0.0
        if design is not None and design.bound < cutoff:
            self.bound_design(design, cutoff)
            if design.bound < cutoff:
                self.designs.add(design)
        return design is not None

    def heuristic_effort(self) -> float:
        search, t = self.search, self.tuning
        gap = search.cost - search.bound if search.bound > -math.inf else 0.0
        if self._progress[0] - search.cost > t.least_progress * gap:
            self._progress = search.cost, search.improved_at
        age = (self._progress[1] + t.fresh_seconds) / max(search.clock(), 1e-9)
        return max(min(age, 1.0), t.least_effort)
