"""Bounds a node of the search by a model's Lagrangian relaxation.

A design takes one of several ordered options for each decision: a site closed or open at a level, a setup
off or on. A node allows some of each decision's options.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.search.dual_ascent import BOUND, STEP, Ascent, Evaluate, Rule, start_ascent
from scnd.search.state import Search

_ROOT_BATCH = 25  # iterations between looks at the clock and the incumbent
_USUAL_RISE = 1e-3  # of the incumbent; the ascent's `rise`, unless the model names an amount


@dataclass(frozen=True)
class Relaxed:
    """Where `bound` reaches the cutoff, the other fields mean nothing."""

    bound: float
    multipliers: Floats
    fractional: Floats  # decision, option; the primal estimate, each row summing to 1
    flows: Floats  # the rest of the primal estimate, if the model keeps any
    choice: Ints  # decision; the subproblem's option at these multipliers
    forced: Floats  # decision, option; the bound plus the option's reduced cost


class Branch(NamedTuple):
    """The split that made a node. The node's bound then updates that split's pseudocost."""

    at: tuple[int, int, int]  # the side (0 for down), the decision, and the last option of the down side
    distance: float  # how much of the parent's fractional solution it cut off
    parent_bound: float


@dataclass(frozen=True, slots=True)
class Node:
    allowed: Bools  # decision, option
    multipliers: Floats  # to start the ascent from
    depth: int = 0
    own: Any = ()  # what the model's own branching has decided
    branch: Branch | None = None
    relaxed: Relaxed | None = None  # if strong branching has already bounded it

    @property
    def is_one_design(self) -> bool:
        return bool((self.allowed.sum(axis=1) == 1).all())


class Dual(NamedTuple):
    """A relaxation in compiled form."""

    ascend: Callable[..., float]  # from `ascent_kernel`
    evaluate: Evaluate
    subproblem: Any  # their first argument: the data, and scratch space
    scale: Floats  # multiplier
    lower: Floats  # multiplier
    flows: int = 0  # entries of the primal estimate after those of the options


class Bounder(ABC):
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, dual: Dual, root: Node, worst_cost: float, rise: float | None = None) -> None:
        """No plan costs as much as `worst_cost`, so a bound that does proves that a node holds none."""
        self.dual, self.root, self.worst_cost, self._rise = dual, root, worst_cost, rise

    @abstractmethod
    def restrict(self, node: Node) -> bool:
        """Set the subproblem to this node. False if it evidently holds no plan."""

    @abstractmethod
    def reduced_costs(self) -> tuple[Ints, Floats]:
        """Of the subproblem last solved: its options, and what forcing each other one would add."""

    def relax(self, node: Node, rule: Rule, cutoff: float, incumbent: float) -> Relaxed:
        ascent, primal = self.start(node, rule)
        self.ascend(ascent, primal, rule, cutoff, incumbent)
        return self.conclude(ascent, primal, cutoff)

    def relax_root(self, rule: Rule, search: Search[Any]) -> Relaxed:
        """It can take long, so it proves its bound as it goes, and stops with the search."""
        ascent, primal = self.start(self.root, rule)
        for done in range(0, rule.iterations, _ROOT_BATCH):
            batch = rule._replace(iterations=min(_ROOT_BATCH, rule.iterations - done))
            search.prove(self.ascend(ascent, primal, batch, search.cutoff(), search.cost))
            if search.done() or ascent.state[STEP] < rule.least_step:
                break
        return self.conclude(ascent, primal, search.cutoff())

    def start(self, node: Node, rule: Rule) -> tuple[Ascent, Floats]:
        """An ascent from the node's multipliers, and its primal estimate."""
        ascent = start_ascent(node.multipliers, self.dual.scale, self.dual.lower, rule.step)
        if not (node.allowed.any(axis=1).all() and self.restrict(node)):
            ascent.state[BOUND] = np.inf
        return ascent, np.zeros(node.allowed.size + self.dual.flows)

    def ascend(self, ascent: Ascent, primal: Floats, rule: Rule, cutoff: float, incumbent: float) -> float:
        """Go on for the rule's iterations. The subproblem must still be set to the ascent's node."""
        cutoff, incumbent = float(min(cutoff, self.worst_cost)), float(min(incumbent, 2 * self.worst_cost))
        if ascent.state[BOUND] < cutoff:
            rise = _USUAL_RISE * abs(incumbent) if self._rise is None else self._rise
            self.dual.ascend(self.dual.subproblem, ascent, rule, primal, cutoff, incumbent, rise)
        if ascent.state[BOUND] >= self.worst_cost:
            ascent.state[BOUND] = np.inf
        return float(ascent.state[BOUND])

    def conclude(self, ascent: Ascent, primal: Floats, cutoff: float) -> Relaxed:
        shape, bound = self.root.allowed.shape, float(ascent.state[BOUND])
        fractional, flows = primal[: self.root.allowed.size].reshape(shape), primal[self.root.allowed.size :]
        if bound >= cutoff:
            choice, forced = fractional.argmax(axis=1), np.full(shape, bound)
        else:
            value = self.dual.evaluate(self.dual.subproblem, ascent.best, ascent.subgradient, 0.0)
            choice, reduced_cost = self.reduced_costs()
            bound, forced = max(bound, value), value + reduced_cost
        return Relaxed(bound, ascent.best, fractional, flows, choice, forced)
