"""Splits a part of the search space on the switch that has raised bounds most so far."""

from typing import Any

import numpy as np

from scnd.models.production_distribution.auto.bounding import Node, Relaxed
from scnd.models.production_distribution.auto.switches import Switches
from scnd.search.tree import Parts


class Brancher:
    def __init__(self, switches: Switches) -> None:
        self._switches = switches
        # Pseudocosts by off or on, and switch. They start at a share of the switch's own cost.
        self._moved = np.full(switches.allowed.shape, 0.3)
        self._gained = self._moved * 0.3 * (switches.cost + 0.01 * switches.cost.mean() + 1e-12)

    def learn(self, node: Node, bound: float) -> None:
        if node.branch is not None and bound < np.inf:
            switch, value, moved, before = node.branch
            self._moved[value, switch] += moved
            self._gained[value, switch] += max(bound - before, 0.0)

    def split(self, node: Node, relaxed: Relaxed, cutoff: float) -> Parts[Node]:
        forced, share = relaxed.estimate.forced.T, relaxed.estimate.share
        allowed = node.allowed & (forced < cutoff)
        parts: Parts[Node] = [(float(forced[node.allowed & ~allowed].min(initial=np.inf)), None)]
        multipliers: Any = relaxed.multipliers.astype(np.float32)  # halves the memory of a large tree
        self._switches.propagate(allowed)
        is_free = allowed[0] & allowed[1]
        if not (allowed[0] | allowed[1]).all():
            return parts
        if not is_free.any():
            return [(relaxed.bound, Node(allowed, multipliers)), *parts]
        moved = np.array([share, 1 - share]).clip(1e-3, 1.0)
        gain = moved * self._gained / self._moved
        switch = int(np.where(is_free, gain[0] * gain[1], -1.0).argmax())
        for value in (0, 1):
            narrowed = allowed.copy()
            narrowed[1 - value, switch] = False
            self._switches.propagate(narrowed)
            branch = (switch, value, float(moved[value, switch]), relaxed.bound)
            parts.append(
                (max(relaxed.bound, float(forced[value, switch])), Node(narrowed, multipliers, branch))
            )
        return parts
