"""Branch and bound on a star's decisions, which proves how low its net cost can be.

A proof takes many thousand small nodes, so they are bounded and split in a kernel, a batch at a time. The
rules are those of the shared tree: the lowest bounds first, fixing by reduced costs, and branching by
pseudocosts.
"""

from typing import Any, NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.stars import PASS, Layout, Relaxation, evaluate, relax, root_span
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import Rule

_SAMPLING = 10  # one node in so many is kept for dives to start from


class Nodes(NamedTuple):
    bound: Floats  # node; infinite where the place is free
    span: Ints  # node, least or greatest, decision
    multipliers: Any  # node, multiplier; in single precision, which halves a proof's memory
    split: Ints  # node; the decision to branch on, and the last option of the down side
    above: Floats  # node; the share of the fractional solution on the up side


class Work(NamedTuple):
    pseudocosts: Floats  # gain or distance, side (down or up), decision, option
    ceiling: Floats  # one entry: nodes that reach it are dropped, so the proof goes no higher
    overshoot: float  # of the ascent's target beyond the ceiling; more takes longer steps


def first_pseudocosts(layout: Layout, options: int, unit: float, t: Tuning) -> Floats:
    inbound, lanes = layout.lane.max(axis=1) + 1
    stake = np.full((lanes + len(layout.quantity), options), t.stakes[2])
    stake[:inbound, 0], stake[inbound:lanes, 0], stake[lanes:] = t.stakes[0], t.stakes[1], t.stakes[3]
    return np.array([[unit * stake] * 2, np.ones((2, *stake.shape))])


class Proof:
    """It may stop at any time: no star has a lower net cost than `bound`."""

    def __init__(
        self, relaxation: Relaxation, ceiling: float, pseudocosts: Floats, unit: float, t: Tuning
    ) -> None:
        """It updates the pseudocosts in place."""
        self._relaxation, self._rule, self.explored = relaxation, t.node_ascent, 0
        self.hard_spans: list[Ints] = []  # of the lanes, in some of the nodes that it had to split
        self._work = Work(pseudocosts, np.array([ceiling]), t.overshoot * unit)
        span, start = (
            root_span(relaxation.star).astype(np.int16),
            np.zeros_like(relaxation.ascent.best, np.float32),
        )
        self._nodes = Nodes(np.zeros(1), span[None], start[None], np.zeros((1, 2), np.int64), np.zeros(1))
        _bound_node(relaxation, self._nodes, self._work, t.star_root_ascent, 0, -np.inf)

    @property
    def bound(self) -> float:
        return float(min(self._nodes.bound.min(), self._work.ceiling[0]))

    def explore(self, batch: int) -> int:
        """Split up to this many of the lowest nodes, and return how many."""
        if np.isinf(self._nodes.bound).sum() < batch:
            extra = max(batch, len(self._nodes.bound) // 2)
            self._nodes = Nodes._make(
                np.resize(each, (len(each) + extra, *each.shape[1:])) for each in self._nodes
            )
            self._nodes.bound[-extra:] = np.inf
        bound = self._nodes.bound
        count = min(batch, (int((bound < self._work.ceiling[0]).sum()) + 2) // 3)
        lowest, free = np.argpartition(bound, count)[:count], np.flatnonzero(np.isinf(bound))
        self.hard_spans += list(self._nodes.span[lowest[::_SAMPLING], :, : len(self._relaxation.star.cost)])
        _split_nodes(self._relaxation, self._nodes, self._work, self._rule, lowest, free)
        self.explored += count
        return count


@lean_kernel
def _split_nodes(r: Relaxation, nodes: Nodes, work: Work, rule: Rule, lowest: Ints, free: Ints) -> None:
    span, multipliers = nodes.span, nodes.multipliers
    for i, node in enumerate(lowest):
        bound, above, other = nodes.bound[node], nodes.above[node], free[i]
        decision, last = nodes.split[node, 0], nodes.split[node, 1]
        for each in range(span.shape[2]):
            span[other, 0, each], span[other, 1, each] = span[node, 0, each], span[node, 1, each]
        for each in range(multipliers.shape[1]):
            multipliers[other, each] = multipliers[node, each]
        span[node, 1, decision], span[other, 0, decision] = last, last + 1
        for side in range(2):
            reached = _bound_node(r, nodes, work, rule, other if side else node, bound)
            work.pseudocosts[0, side, decision, last] += max(min(reached, work.ceiling[0]) - bound, 0.0)
            work.pseudocosts[1, side, decision, last] += 1 - above if side else above


@lean_kernel
def _bound_node(r: Relaxation, nodes: Nodes, work: Work, rule: Rule, node: int, parent_bound: float) -> float:
    """Bound the node and choose its split, or free its place. Returns its bound."""
    s, best, ceiling, span = r.star, r.ascent.best, work.ceiling[0], nodes.span[node]
    lanes, load, nodes.bound[node] = len(s.choice), 0, np.inf
    for decision in range(span.shape[1]):
        s.span[0, decision], s.span[1, decision] = span[0, decision], span[1, decision]
    for k, quantity in enumerate(s.layout.quantity):
        load += quantity * span[0, lanes + k]
    if load > s.room:
        return np.inf
    for i in range(len(best)):
        best[i] = nodes.multipliers[node, i]
    bound = max(relax(r, best, rule, ceiling, ceiling + work.overshoot), parent_bound)
    if bound >= ceiling:
        return bound
    value = evaluate(s, best, r.ascent.subgradient, 0.0)
    for lane, choice in enumerate(s.choice):
        for end in range(2):
            while (
                span[end, lane] != choice
                and value + s.value[lane, span[end, lane]] - s.value[lane, choice] >= ceiling
            ):
                span[end, lane] += 1 - 2 * end
    if _choose_split(r, nodes, work, node):
        nodes.bound[node] = bound
        for i in range(len(best)):
            nodes.multipliers[node, i] = best[i]
    else:
        # With all decided the lanes do not interact, and the bound is exact once the hub's room has no price.
        work.ceiling[0] = min(ceiling, value + best[-1] * (s.room - load))
    return bound


@lean_kernel
def _choose_split(r: Relaxation, nodes: Nodes, work: Work, node: int) -> bool:
    """The greatest product of the two sides' expected gains. False if all is decided."""
    (lanes, options), costs, highest = r.star.cost.shape, work.pseudocosts, -1.0
    passes = r.primal[lanes * options + PASS * r.star.profit.shape[1] :]
    for decision in range(nodes.span.shape[2]):
        above = 1.0
        for last in range(nodes.span[node, 0, decision], nodes.span[node, 1, decision]):
            above = (
                above - r.primal[decision * options + last] if decision < lanes else passes[decision - lanes]
            )
            share = min(max(above, 1e-3), 1 - 1e-3)
            score = share * (1 - share)
            for side in range(2):
                score *= costs[0, side, decision, last] / costs[1, side, decision, last]
            if score > highest:
                highest, nodes.above[node] = score, share
                nodes.split[node, 0], nodes.split[node, 1] = decision, last
    return highest >= 0
