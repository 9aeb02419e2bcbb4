"""Simulated annealing for the fixed-charge transportation problem. Its move is the simplex method's pivot.

The arcs with flow form a spanning tree. A further arc closes a cycle, and flow goes round it until an arc is
empty. Every origin keeps its total, and so does every destination.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import accepts, below


class Transport(NamedTuple):
    origin: Ints  # arc
    destination: Ints  # arc
    unit_cost: Floats  # arc
    fixed_cost: Floats  # arc
    origins: int  # they are the first nodes
    # The search sees a fixed cost fall as its flow falls below `small`, by up to the fraction `discount`.
    # That leads it towards emptying arcs, which a flat charge would not.
    small: float
    discount: float


class _Tree(NamedTuple):
    """By node. The last three are of the arc to its parent."""

    parent: Ints  # itself for a root
    depth: Ints
    potential: Floats
    arc: Ints
    flow: Floats
    fixed_cost: Floats


def spanning_tree(p: Transport, flow: Floats, nodes: int) -> Ints:
    """Each node's arc to its parent, or -1, by Kruskal's rule: the arcs in use, and then the cheapest."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to load, and few networks need it

    parts, tree = DisjointSet(range(nodes)), defaultdict(list)
    for arc in np.lexsort([p.fixed_cost, flow == 0]):
        if parts.merge(p.origin[arc], p.destination[arc]):
            tree[p.origin[arc]].append((p.destination[arc], arc))
            tree[p.destination[arc]].append((p.origin[arc], arc))
    parent_arc, waiting = np.full(nodes, -1), [min(part) for part in parts.subsets()]
    while waiting:
        node = waiting.pop()
        for child, arc in tree[node]:
            if arc != parent_arc[node]:
                parent_arc[child] = arc
                waiting.append(child)
    return parent_arc


@kernel
def anneal(
    p: Transport,
    flow: Floats,
    parent_arc: Ints,
    candidates: Ints,
    temperature: float,
    tries: int,
    random: Ints,
) -> Floats:
    """Try pivots on the `candidates`, and return the best flows met. `flow` and the tree end as the last."""
    nodes = len(parent_arc)
    tree = _Tree(
        np.arange(nodes),
        np.zeros(nodes, np.int64),
        np.zeros(nodes),
        parent_arc,
        np.zeros(nodes),
        np.zeros(nodes),
    )
    for node in range(nodes):
        arc = parent_arc[node]
        if arc >= 0:
            tree.parent[node] = p.origin[arc] + p.destination[arc] - node
            tree.flow[node], tree.fixed_cost[node] = flow[arc], p.fixed_cost[arc]
    stack, best, best_flow, total = np.zeros(nodes, np.int64), 0.0, flow.copy(), 0.0
    _label(p, tree, stack)
    for _ in range(tries):
        arc = candidates[below(random, len(candidates))]
        origin, destination = p.origin[arc], p.destination[arc]
        if flow[arc] > 0 or parent_arc[origin] == arc or parent_arc[destination] == arc:
            continue
        amount, leaving, side, charges = _cycle(tree, p.origins, origin, destination)
        reduced_cost = p.unit_cost[arc] + tree.potential[origin] - tree.potential[destination]
        change = amount * reduced_cost + charges + p.fixed_cost[arc] if amount > 0 else 0.0
        # A pivot that moves nothing is judged by what the tree's empty arc would cost once it is used.
        rise = change if amount > 0 else p.fixed_cost[arc] - tree.fixed_cost[leaving]
        if amount > 0 and rise < 12 * temperature + p.discount * p.fixed_cost[arc]:
            rise -= _discounts(p, tree, arc, amount)
        if not accepts(rise / temperature, random):
            continue
        _pivot(p, tree, flow, arc, amount, leaving, side)
        _label(p, tree, stack)
        total += change
        if total < best - 1e-9 * temperature:
            best = total
            for each in range(len(flow)):
                best_flow[each] = flow[each]
    return best_flow


@lean_kernel
def _cycle(tree: _Tree, origins: int, origin: int, destination: int) -> tuple[float, int, int, float]:
    """The most that can go round, the node whose arc then leaves, the end of the new arc that lies below
    that node, and the change in the tree's fixed costs.
    """
    amount, leaving, side, saved, paid = np.inf, 0, 0, 0.0, 0.0
    one, other = origin, destination
    while one != other:
        is_one = tree.depth[one] >= tree.depth[other]
        node = np.uintp(one if is_one else other)
        one, other = (tree.parent[node], other) if is_one else (one, tree.parent[node])
        flow, fixed_cost = tree.flow[node], tree.fixed_cost[node]
        if (np.int64(node) < origins) != is_one:
            paid += fixed_cost if flow == 0 else 0.0
        elif flow < amount:
            amount, leaving, side, saved = (
                flow,
                int(np.int64(node)),
                origin if is_one else destination,
                fixed_cost,
            )
        elif flow == amount:
            saved += fixed_cost
    return amount, leaving, side, paid - saved


@lean_kernel
def _discounts(p: Transport, tree: _Tree, arc: int, amount: float) -> float:
    """What a pivot adds to the discounts on small flows."""
    one, other, total = p.origin[arc], p.destination[arc], p.fixed_cost[arc] * max(p.small - amount, 0.0)
    while one != other:
        is_one = tree.depth[one] >= tree.depth[other]
        node = np.uintp(one if is_one else other)
        one, other = (tree.parent[node], other) if is_one else (one, tree.parent[node])
        before = tree.flow[node]
        after = before + (-amount if (np.int64(node) < p.origins) == is_one else amount)
        total += tree.fixed_cost[node] * (
            max(p.small - after, 0.0) * (after > 0) - max(p.small - before, 0.0) * (before > 0)
        )
    return total * p.discount / p.small


@lean_kernel
def _pivot(p: Transport, tree: _Tree, flow: Floats, arc: int, amount: float, leaving: int, side: int) -> None:
    one, other = p.origin[arc], p.destination[arc]
    while one != other:
        is_one = tree.depth[one] >= tree.depth[other]
        node = one if is_one else other
        one, other = (tree.parent[node], other) if is_one else (one, tree.parent[node])
        flow[tree.arc[node]] += -amount if (node < p.origins) == is_one else amount
        tree.flow[node] = flow[tree.arc[node]]
    flow[arc] = amount
    # The branch that is cut off now hangs from the new arc, so the path up to the cut turns round.
    node, parent = side, p.origin[arc] + p.destination[arc] - side
    while parent != leaving:
        above, old_arc = tree.parent[node], tree.arc[node]
        tree.parent[node], tree.arc[node] = parent, arc
        tree.flow[node], tree.fixed_cost[node] = flow[arc], p.fixed_cost[arc]
        node, parent, arc = above, node, old_arc


@lean_kernel
def _label(p: Transport, tree: _Tree, stack: Ints) -> None:
    """Set all depths and potentials."""
    for node in range(len(stack)):
        tree.depth[node] = 0 if tree.parent[node] == node else -1
    for first in range(len(stack)):
        node, count = first, 0
        while tree.depth[node] < 0:
            stack[count], count, node = node, count + 1, tree.parent[node]
        for place in range(count - 1, -1, -1):
            parent, node = node, stack[place]
            cost = p.unit_cost[tree.arc[node]]
            tree.depth[node] = tree.depth[parent] + 1
            tree.potential[node] = tree.potential[parent] + (-cost if node < p.origins else cost)


def warm_up() -> None:
    first, one = np.zeros(1, dtype=np.int64), np.ones(1)
    p = Transport(first, first + 1, one, one, 1, 1.0, 0.0)
    anneal(p, one, spanning_tree(p, one, 2), first, 1.0, 1, np.zeros(1, dtype=np.uint64))
