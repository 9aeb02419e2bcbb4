"""Pricing: a dive looks for a star of low excess, and branch and bound proves how low it can be.

Both fix the levels of the star's lanes and hub, guided by the relaxation of `stars.py`. Neither goes on to
pack the shipments: at a leaf, where every level is fixed, the relaxation is nearly exact.
"""

import numpy as np

from scnd.models.hub_routing.auto.stars import Star
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.search.bounder import Node, Relaxed
from scnd.search.branching import Brancher
from scnd.search.tree import Parts, Tree


def dive(star: Star, unit: float, random: np.random.Generator, t: Tuning) -> Relaxed | None:
    """Fix a few levels at a time, the clearest first. Returns the leaf, unless its excess is too high."""
    node, cutoff, options = star.root, t.most_excess * unit, np.arange(star.cost.shape[1])
    target = cutoff + t.overshoot * unit
    if star.hard_nodes and random.random() < t.from_tree:  # dives from the root miss some stars
        node = star.hard_nodes[random.integers(len(star.hard_nodes))]
    relaxed = star.relax(node, t.dive_end, cutoff, target)
    if node is star.root:
        star.root = Node(node.allowed, relaxed.multipliers)  # the next profits will differ little
    while relaxed.bound < cutoff and not node.is_one_design:
        allowed = node.allowed & (relaxed.forced < cutoff)
        free = np.flatnonzero(allowed.sum(axis=1) > 1)
        value = np.where(allowed, relaxed.fractional + t.dive_noise * random.random(allowed.shape), -1)
        fixed = free[np.argsort(-value[free].max(axis=1))[: max(t.least_fixed, int(t.fixing * len(free)))]]
        allowed[fixed] = value[fixed].argmax(axis=1)[:, None] == options
        node = Node(allowed, relaxed.multipliers)
        relaxed = star.relax(node, t.dive_end if node.is_one_design else t.dive_step, cutoff, target)
    return relaxed if relaxed.bound < cutoff else None


class Proof:
    """It may stop at any time: no star has a lower excess than `bound`."""

    def __init__(self, star: Star, unit: float, tuning: Tuning) -> None:
        self._star, self._tuning, self._overshoot = star, tuning, tuning.overshoot * unit
        stake = np.ones(star.cost[:, 1:].shape)
        stake[star.lane[0], 0], stake[star.lane[1], 0], stake[-1] = tuning.stakes
        self._brancher, self._tree = Brancher(unit * stake), Tree(self, star.root)
        self.bound, self._lowest_leaf = -np.inf, 0.0
        star.hard_nodes.clear()

    def explore(self, nodes: int) -> bool:
        """Returns whether any nodes may be left."""
        return all(self._tree.step(self._expand) for _ in range(nodes))

    def cutoff(self) -> float:
        return self._lowest_leaf

    def prove(self, bound: float) -> None:
        self.bound = bound

    def _expand(self, node: Node) -> Parts[Node]:
        cutoff, is_leaf = self.cutoff(), node.is_one_design
        rule = self._tuning.leaf_ascent if is_leaf else self._tuning.node_ascent
        relaxed = self._star.relax(node, rule, cutoff, cutoff + self._overshoot)
        self._brancher.learn(node, min(relaxed.bound, cutoff))
        if relaxed.bound < cutoff:
            self._star.hard_nodes.append(node)
        if is_leaf or relaxed.bound >= cutoff:
            self._lowest_leaf = min(cutoff, relaxed.bound)
            return [(relaxed.bound, None)]
        return self._brancher.split(node, relaxed, cutoff)
