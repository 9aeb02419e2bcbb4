"""Splits a node on whether a decision's option lies above a threshold, chosen by pseudocosts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.search.bounder import Branch, Node, Relaxed
from scnd.search.tree import Parts

_PRIOR_WEIGHT = 0.3  # how much observed distance the prior of a pseudocost counts for
_FIRST_RATE = 0.3  # the fraction of a prior that a branch is expected to gain, until some have been seen
_LEAST_DISTANCE = 1e-3


def fix_by_reduced_cost(node: Node, relaxed: Relaxed, cutoff: float) -> tuple[Bools, Parts[Node]]:
    """The options that could still beat the cutoff, and the others as a part that needs no search."""
    allowed = node.allowed & (relaxed.forced < cutoff)
    return allowed, [(float(relaxed.forced[node.allowed & ~allowed].min(initial=np.inf)), None)]


def child(node: Node, relaxed: Relaxed, allowed: Bools, **changes: Any) -> tuple[float, Node]:
    """A part of the node, with the bound that the reduced costs give it."""
    bound = max(relaxed.bound, float(np.where(allowed, relaxed.forced, np.inf).min(axis=1).max()))
    multipliers: Any = relaxed.multipliers.astype(np.float32, copy=False)  # halves a large tree's memory
    return bound, Node(allowed, multipliers, node.depth + 1, **({"own": node.own} | changes))


class Brancher:
    """The threads share one. An update that two of them race for only blurs an estimate."""

    def __init__(self, stake: Floats, propagate: Callable[[Bools], None] = lambda _: None) -> None:
        """`stake`, by decision and threshold, is the money that it decides: the pseudocosts' prior.

        `propagate` rules out, in place, the options that the others imply to be impossible.
        """
        self._stake, self._propagate = stake + 1e-12, propagate
        self._gain, self._distance = np.zeros((2, 2, *stake.shape))
        self._all_gain = self._all_stake = 0.0

    def learn(self, node: Node, bound: float) -> None:
        """From a node's bound, which the caller caps at the incumbent."""
        if node.branch is not None and bound < np.inf:
            at, distance, parent_bound = node.branch
            gain = max(bound - parent_bound, 0.0)
            self._gain[at] += gain
            self._distance[at] += distance
            self._all_gain += gain
            self._all_stake += distance * self._stake[at[1:]]

    def split(
        self,
        node: Node,
        relaxed: Relaxed,
        cutoff: float,
        relax: Callable[[Node], Relaxed] | None = None,
        trials: int = 1,
    ) -> Parts[Node]:
        """The likelier side comes first. A node that reduced costs narrow to one design has a single part.

        With `relax` the sides come bounded, and up to `trials` candidates whose pseudocosts are still
        unknown are tried out: strong branching.
        """
        allowed, fixed = fix_by_reduced_cost(node, relaxed, cutoff)
        self._propagate(allowed)
        if not allowed.any(axis=1).all():
            return fixed
        distance, score = self.scores(allowed, relaxed.fractional)
        best_score, best = -1.0, [child(node, relaxed, allowed)]
        for place in np.argsort(-score, axis=None, kind="stable")[: min(trials, (score >= 0).sum())]:
            decision, last = map(int, np.unravel_index(place, score.shape))
            sides = []
            for side in np.argsort(distance[:, decision, last], kind="stable"):
                narrowed = allowed.copy()
                narrowed[decision] &= (np.arange(allowed.shape[1]) > last) == side
                self._propagate(narrowed)
                branch = Branch((side, decision, last), distance[side, decision, last], relaxed.bound)
                sides.append(child(node, relaxed, narrowed, branch=branch))
            if relax is None:
                return [*sides, *fixed]
            is_known = self._distance[:, decision, last].min() > 0
            sides = sorted((self._bounded(*each, relax, cutoff) for each in sides), key=lambda side: side[0])
            gains = np.clip([bound - relaxed.bound for bound, _ in sides], 1e-6 * abs(relaxed.bound), None)
            if gains.prod() > best_score:
                best_score, best = gains.prod(), sides
            if is_known or sides[1][0] >= cutoff:
                break
        return [*best, *fixed]

    def _bounded(
        self, bound: float, node: Node, relax: Callable[[Node], Relaxed], cutoff: float
    ) -> tuple[float, Node]:
        relaxed = relax(node)
        self.learn(node, min(relaxed.bound, cutoff))
        relaxed = replace(relaxed, multipliers=relaxed.multipliers.astype(np.float32))
        bounded = replace(node, multipliers=relaxed.multipliers, branch=None, relaxed=relaxed)
        return max(bound, relaxed.bound), bounded

    def scores(self, allowed: Bools, fractional: Floats) -> tuple[Floats, Floats]:
        """By decision and threshold: each side's distance, and the product of their expected gains.

        The score is negative where the threshold would not split the allowed options. A model with a
        better rule may override this.
        """
        weight = (fractional + 1e-9) * allowed
        below = weight.cumsum(axis=1)[:, :-1] / weight.sum(axis=1, keepdims=True)
        distance = np.array([1 - below, below]).clip(_LEAST_DISTANCE, 1.0)
        rate = self._all_gain / self._all_stake if self._all_gain else _FIRST_RATE
        pseudocost = (self._gain + _PRIOR_WEIGHT * rate * self._stake) / (self._distance + _PRIOR_WEIGHT)
        splits = allowed[:, :-1] & (allowed.cumsum(axis=1)[:, :-1] < allowed.sum(axis=1, keepdims=True))
        return distance, np.where(splits, (distance * pseudocost).prod(axis=0), -1.0)
