"""The pooling subproblem: which demands for one product a site should serve.

It minimises sum(cost) + a sqrt(sum(mean)) + b sqrt(sum(variance)) over subsets. By Minkowski's inequality
the two roots are at least the root of sum((a sqrt(mean) + b sqrt(variance))^2), and for one root the best
subset is a prefix in the order of cost / weight, the weight being that square. This bound is within a few
percent of the inventory cost, so a small depth-first branch and bound closes the rest.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.search.compiled import lean_kernel
from scnd.search.sorting import sort_by

_TINY = 1e-200
_NODE_LIMIT = TUNING.pooling_nodes


class Candidates(NamedTuple):
    """Scratch space. The caller fills the first four arrays with the demands of negative reduced cost."""

    lane: Ints
    cost: Floats
    mean: Floats
    variance: Floats
    weight: Floats
    key: Floats
    order: Ints
    inside: Bools  # by position in `order`, for those that the search has decided
    is_forced: Bools  # likewise; whether leaving it out needs no search
    chosen: Bools


def empty_candidates(size: int) -> Candidates:
    floats, ints, flags = np.zeros((5, size)), np.zeros((2, size), np.int64), np.zeros((3, size), bool)
    return Candidates._make([ints[0], *floats, ints[1], *flags])


@lean_kernel
def best_subset(
    candidates: Candidates,
    count: int,
    a: float,
    b: float,
    base_mean: float,
    base_variance: float,
    tolerance: float,
) -> tuple[float, int]:
    """A lower bound on the minimum, and how many candidates remain; `chosen` marks the best subset.

    The base amounts are those of demands that branching has fixed to the site.
    """
    lane, cost, mean, variance, weight, key, order, inside, is_forced, chosen = candidates
    # A root is flattest with every candidate in it, so one that adds cost even then is never chosen.
    while count > 0:
        all_mean, all_variance = base_mean, base_variance
        for i in range(count):
            all_mean += mean[i]
            all_variance += variance[i]
        slope_a, slope_b, kept = _slope(a, all_mean), _slope(b, all_variance), 0
        for i in range(count):
            lane[kept], cost[kept], mean[kept], variance[kept] = lane[i], cost[i], mean[i], variance[i]
            kept += cost[i] + slope_a * mean[i] + slope_b * variance[i] < 0
        if kept == count:
            break
        count = kept
    best = a * sqrt(base_mean) + b * sqrt(base_variance)
    if count == 0:
        return best, 0
    for i in range(count):
        weight[i] = (a * sqrt(mean[i]) + b * sqrt(variance[i])) ** 2
        key[i] = cost[i] / (weight[i] + _TINY)
        chosen[i] = False
    sort_by(key, order, count)

    lowest, depth = np.inf, 0  # The first `depth` candidates in that order are decided.
    for node in range(1 << 30):
        taken, taken_mean, taken_variance = 0.0, base_mean, base_variance
        for position, i in enumerate(order[:count]):
            if position == depth:
                # A root only gets flatter, so a candidate that pays now pays in every larger subset.
                slope_a, slope_b = _slope(a, taken_mean), _slope(b, taken_variance)
                if cost[i] + slope_a * mean[i] + slope_b * variance[i] > 0:
                    break
                inside[depth], is_forced[depth], depth = True, True, depth + 1
            if inside[position]:
                taken += cost[i]
                taken_mean += mean[i]
                taken_variance += variance[i]
        # Each prefix of the undecided candidates gives both a subset and a term of the bound.
        root = a * sqrt(taken_mean) + b * sqrt(taken_variance)
        bound, pooled, best_end = taken + root, root * root, -1
        if bound < best:
            best, best_end = bound, depth
        for position in range(depth, count):
            i = order[position]
            taken += cost[i]
            taken_mean += mean[i]
            taken_variance += variance[i]
            pooled += weight[i]
            bound = min(bound, taken + sqrt(pooled))
            value = taken + a * sqrt(taken_mean) + b * sqrt(taken_variance)
            if value < best:
                best, best_end = value, position + 1
        for position in range(count if best_end >= 0 else 0):
            chosen[order[position]] = inside[position] if position < depth else position < best_end
        if bound < best - tolerance and depth < count and node < _NODE_LIMIT:
            inside[depth], is_forced[depth], depth = True, False, depth + 1
            continue
        lowest = min(lowest, bound)
        # Back to the last candidate that has yet to be left out.
        while depth > 0 and (is_forced[depth - 1] or not inside[depth - 1]):
            depth -= 1
        if depth == 0:
            break
        inside[depth - 1] = False
    return min(lowest, best), count


@lean_kernel
def _slope(rate: float, amount: float) -> float:
    """Of rate x sqrt(amount)."""
    return 0.5 * rate / sqrt(amount + _TINY)
