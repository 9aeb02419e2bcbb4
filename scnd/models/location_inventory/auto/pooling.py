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
    decided_at: Ints  # the depth at which a candidate was fixed, or 0 while it is free
    branched_on: Ints  # by depth
    inside: Bools
    chosen: Bools


def empty_candidates(size: int) -> Candidates:
    floats, ints, flags = np.zeros((5, size)), np.zeros((4, size + 2), np.int64), np.zeros((2, size), bool)
    return Candidates._make([ints[0], *floats, *ints[1:], *flags])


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
    lane, cost, mean, variance, weight, key, order, decided_at, branched_on, inside, chosen = candidates
    # A root is flattest with every candidate in it, so one that adds cost even then is never chosen.
    while count > 0:
        all_mean, all_variance = base_mean + _TINY, base_variance + _TINY
        for i in range(count):
            all_mean += mean[i]
            all_variance += variance[i]
        slope_a, slope_b, kept = 0.5 * a / sqrt(all_mean), 0.5 * b / sqrt(all_variance), 0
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
        decided_at[i], chosen[i] = 0, False
    sort_by(key, order, count)

    lowest, depth = np.inf, 1
    for node in range(1 << 30):
        taken, taken_mean, taken_variance = _fix_by_marginal_cost(
            candidates, count, a, b, base_mean, base_variance, depth
        )
        root = a * sqrt(taken_mean) + b * sqrt(taken_variance)
        bound, pooled, first_free, best_end = taken + root, root * root, -1, -1
        if bound < best:
            best, best_end = bound, 0
        for position in range(count):
            i = order[position]
            if decided_at[i] == 0:
                first_free = i if first_free < 0 else first_free
                taken += cost[i]
                taken_mean += mean[i]
                taken_variance += variance[i]
                pooled += weight[i]
                bound = min(bound, taken + sqrt(pooled))
                value = taken + a * sqrt(taken_mean) + b * sqrt(taken_variance)
                if value < best:
                    best, best_end = value, position + 1
        if best_end >= 0:
            for position in range(count):
                i = order[position]
                chosen[i] = inside[i] if decided_at[i] else position < best_end
        if bound < best - tolerance and first_free >= 0 and node < _NODE_LIMIT:
            depth += 1
            branched_on[depth], decided_at[first_free], inside[first_free] = first_free, depth, True
            continue
        lowest = min(lowest, bound)
        while depth > 1 and not inside[branched_on[depth]]:
            depth -= 1
        if depth == 1:
            break
        for i in range(count):
            if decided_at[i] >= depth:
                decided_at[i] = 0
        decided_at[branched_on[depth]], inside[branched_on[depth]] = depth, False
    return min(lowest, best), count


@lean_kernel
def _fix_by_marginal_cost(
    candidates: Candidates, count: int, a: float, b: float, base_mean: float, base_variance: float, depth: int
) -> tuple[float, float, float]:
    """Fix the demands whose marginal cost has one sign in every subset, and sum those that are inside."""
    _, cost, mean, variance, _, _, _, decided_at, _, inside, _ = candidates
    while True:
        taken, low_mean, low_variance, free_mean, free_variance = 0.0, base_mean, base_variance, _TINY, _TINY
        for i in range(count):
            if decided_at[i] == 0:
                free_mean += mean[i]
                free_variance += variance[i]
            elif inside[i]:
                taken += cost[i]
                low_mean += mean[i]
                low_variance += variance[i]
        steep_a, steep_b = 0.5 * a / sqrt(low_mean + _TINY), 0.5 * b / sqrt(low_variance + _TINY)
        flat_a, flat_b = 0.5 * a / sqrt(low_mean + free_mean), 0.5 * b / sqrt(low_variance + free_variance)
        changed = False
        for i in range(count):
            if decided_at[i] == 0:
                is_inside = cost[i] + steep_a * mean[i] + steep_b * variance[i] <= 0
                if is_inside or cost[i] + flat_a * mean[i] + flat_b * variance[i] >= 0:
                    decided_at[i], inside[i], changed = depth, is_inside, True
        if not changed:
            return taken, low_mean, low_variance
