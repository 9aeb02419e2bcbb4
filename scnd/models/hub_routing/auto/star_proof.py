"""Exact pricing: branch and bound on a star's levels proves that no star's net cost is below a threshold.

Stars and modes are as in `stars.py`; the net cost is that of a star's lanes less its shipments' profits.
Level l of a lane or hub r has the capacity Q[r, l] and costs f[r, l]. Each hub level has its own threshold.

A node allows a range of levels for each lane and for the hub. Its bound is a Lagrangian relaxation of the
rule that a shipment's mode uses a lane only if that lane carries it. With multipliers w[side, k] >= 0, for
shipment k's inbound and outbound lane, the star splits into knapsack problems:

    each lane r:  min over l of (f[r, l] - the most w of shipments that fit in Q[r, l])
    the hub h:    min over l of (-threshold[l] - the most profit of shipments that fit in Q[h, l]),

where a shipment's profit at the hub is that of its best mode, less the w of the lanes that this mode uses.
A node whose bound is at least 0 holds no star below its threshold. A leaf fixes every level, and its bound
may stay below 0. The lowest such bound is the shortfall, and what is proven is the thresholds plus that.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.stars import MODES, Star
from scnd.models.hub_routing.auto.tuning import ProofRules
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import (
    BOUND,
    FAILURES,
    STEP,
    Ascent,
    accumulate_choice,
    ascent_kernel,
    start_ascent,
)
from scnd.search.knapsack import Knapsack, best_profit, empty_knapsack, mark_taken, solve_knapsack


class Proof(NamedTuple):
    star: Star  # its hub's costs are minus the thresholds
    profit: Floats  # shipment, mode
    sack: Knapsack
    ascent: Ascent
    # The open nodes, as a stack.
    stack_size: Ints
    ranges: Ints  # node, resource, lowest and highest option
    multipliers: Floats  # node, side x shipment
    # The subproblem's last solution.
    mode: Ints  # shipment; -1 if the hub left it out
    choice: Ints  # resource
    value: Floats  # resource, option
    fractional: Floats  # resource x option; the primal estimate
    # The results.
    found: Ints  # star, shipment; the modes of the latest promising stars
    found_count: Ints
    shortfall: Floats  # the lowest bound of a leaf, and at most 0; the thresholds plus this are proven


def start_proof(star: Star, profit: Floats, threshold: Floats, stars_kept: int) -> Proof:
    (resources, options), cost = star.cost.shape, star.cost.copy()
    cost[-1] = np.where(np.isfinite(cost[-1]) & (np.arange(options) > 0), -threshold, np.inf)
    ranges = np.zeros((resources * options + 2, resources, 2), dtype=np.int64)
    ranges[0, :, 1] = options - 1
    multipliers, quantity = np.zeros((len(ranges), 2 * len(profit))), star.quantity.astype(float)
    multipliers[0] = np.tile(np.maximum(profit.max(axis=1), 0.0) / 3, 2)  # a third for each lane and the hub
    return Proof(
        star._replace(cost=cost),
        profit,
        empty_knapsack(quantity),
        start_ascent(multipliers[0], np.tile(quantity, 2), np.zeros(2 * len(profit)), 0.0),
        np.ones(1, dtype=np.int64),
        ranges,
        multipliers,
        mode=np.zeros(len(profit), dtype=np.int64),
        choice=np.zeros(resources, dtype=np.int64),
        value=np.zeros(cost.shape),
        fractional=np.zeros(cost.size),
        found=np.zeros((stars_kept, len(profit)), dtype=np.int64),
        found_count=np.zeros(1, dtype=np.int64),
        shortfall=np.zeros(1),
    )


@lean_kernel
def explore(proof: Proof, rules: ProofRules, nodes: int, typical_lane_cost: float) -> int:
    """Depth first, for at most `nodes`; returns how many it took. An empty stack ends the proof."""
    ascent, value, choice = proof.ascent, proof.value, proof.choice
    for node in range(nodes):
        top = proof.stack_size[0] - 1
        if top < 0:
            return node
        ranges, multipliers = proof.ranges[top], proof.multipliers[top]
        cutoff, is_leaf = proof.shortfall[0], True
        for r in range(len(ranges)):
            is_leaf &= ranges[r, 0] == ranges[r, 1]
        rule, target = rules.leaf if is_leaf else rules.node, cutoff + rules.overshoot * typical_lane_cost
        for i in range(len(multipliers)):
            ascent.trial[i] = multipliers[i]
        ascent.state[BOUND], ascent.state[STEP], ascent.state[FAILURES] = -np.inf, rule.step, 0
        if _ascend(proof, ascent, rule, proof.fractional, cutoff, target, np.inf) >= cutoff:
            proof.stack_size[0] = top
            continue
        bound, is_layout_fixed = _evaluate(proof, ascent.best, ascent.subgradient, 0.0), True
        for r in range(len(ranges)):  # reduced-cost fixing, from both ends of each range
            limit = value[r, choice[r]] + cutoff - bound
            while value[r, ranges[r, 0]] >= limit and ranges[r, 0] < choice[r]:
                ranges[r, 0] += 1
            while value[r, ranges[r, 1]] >= limit and ranges[r, 1] > choice[r]:
                ranges[r, 1] -= 1
            is_layout_fixed &= ranges[r, 0] > 0 or ranges[r, 1] == 0
        if is_layout_fixed:  # every lane is known to be open or closed, so the hub's choice is nearly a star
            for k in range(len(proof.mode)):
                proof.found[proof.found_count[0] % len(proof.found), k] = proof.mode[k]
            proof.found_count[0] += 1
        if is_leaf:
            proof.shortfall[0], proof.stack_size[0] = bound, top
            continue
        for i in range(len(multipliers)):
            multipliers[i] = proof.multipliers[top + 1, i] = ascent.best[i]
        resource, option = _most_fractional(proof, ranges, rules)
        if resource >= 0:  # otherwise fixing has made the node a leaf, and it is bounded again as one
            for r in range(len(ranges)):
                proof.ranges[top + 1, r, 0], proof.ranges[top + 1, r, 1] = ranges[r, 0], ranges[r, 1]
            ranges[resource, 1], proof.ranges[top + 1, resource, 0] = option, option + 1
            proof.stack_size[0] = top + 2
    return nodes


@lean_kernel
def _most_fractional(proof: Proof, ranges: Ints, rules: ProofRules) -> tuple[int, int]:
    """The resource to branch on and the last option of its lower side, or -1 if no range can be split."""
    best_score, best = -1.0, (-1, -1)
    for r in range(len(ranges)):
        is_inbound, lower_side = proof.star.member_start[r] < len(proof.mode), 0.0
        for option in range(ranges[r, 1]):
            lower_side += proof.fractional[r * proof.value.shape[1] + option]
            score = (lower_side * (1 - lower_side) + 1e-3) * (rules.hub if r == len(ranges) - 1 else 1.0)
            if option == 0:
                score *= rules.open_inbound if is_inbound else rules.open_outbound
            if option >= ranges[r, 0] and score > best_score:
                best_score, best = score, (r, option)
    return best


@lean_kernel
def _evaluate(proof: Proof, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    """The bound of the node on top of the stack."""
    star, sack, ranges = proof.star, proof.sack, proof.ranges[proof.stack_size[0] - 1]
    shipments, hub, count = len(star.quantity), len(ranges) - 1, 0
    subgradient[:] = 0.0
    for k in range(shipments):
        inbound = multipliers[k] if ranges[star.lane[0, k], 1] > 0 else np.inf
        outbound = multipliers[shipments + k] if ranges[star.lane[1, k], 1] > 0 else np.inf
        best, proof.mode[k] = 0.0, -1
        for mode in range(MODES):
            profit = proof.profit[k, mode] - (inbound if mode & 1 else 0.0) - (outbound if mode & 2 else 0.0)
            if profit > best:
                best, proof.mode[k] = profit, mode
        sack.item[count], sack.profit[count], sack.weight[count] = k, best, star.quantity[k]
        count += best > 0
    total = _choose_level(proof, ranges, hub, count)
    for i in range(count):
        k = sack.item[i]
        subgradient[k] = sack.taken[i] * (proof.mode[k] & 1)
        subgradient[shipments + k] = sack.taken[i] * (proof.mode[k] >> 1)
        if sack.taken[i] < 1:
            proof.mode[k] = -1
    for lane in range(hub):
        count = 0
        for position in range(star.member_start[lane], star.member_start[lane + 1] if ranges[lane, 1] else 0):
            k = star.member[position]
            i = k + shipments * (position >= shipments)
            sack.item[count], sack.profit[count], sack.weight[count] = i, multipliers[i], star.quantity[k]
            count += multipliers[i] > 0
        total += _choose_level(proof, ranges, lane, count)
        for i in range(count):
            subgradient[sack.item[i]] -= sack.taken[i]
    return total


@lean_kernel
def _choose_level(proof: Proof, ranges: Ints, r: int, count: int) -> float:
    capacity, sack = proof.star.capacity, proof.sack
    width = solve_knapsack(sack, count, capacity[r, ranges[r, 1]])
    lowest, proof.choice[r] = np.inf, ranges[r, 0]
    for option in range(ranges[r, 0], ranges[r, 1] + 1):
        profit = best_profit(sack, count, width, capacity[r, option])
        proof.value[r, option] = proof.star.cost[r, option] - profit
        if proof.value[r, option] < lowest:
            lowest, proof.choice[r] = proof.value[r, option], option
    mark_taken(sack, count, width, capacity[r, proof.choice[r]])
    return lowest


_ascend = ascent_kernel(_evaluate, accumulate_choice)
