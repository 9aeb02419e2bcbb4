"""Proves that no star of a hub costs less than a claim, by branch and bound on its lanes' levels.

A node's bound lets each lane pick its shipments alone, for a fee that the hub pays.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.stars import MODES, Star
from scnd.search.compiled import lean_kernel
from scnd.search.knapsack import Knapsack, best_profit, empty_knapsack, mark_taken, solve_knapsack
from scnd.search.volume import FAILURES, SHARE, STEP, VALUE, Ascent, advance, start_ascent

_FOUND = 150


class Proof(NamedTuple):
    profit: Floats  # shipment, mode
    cost: Floats  # part, option; the hub's are minus the claim, so that the aim is 0
    ranges: Ints  # stack, part, lowest and highest option
    fees: Floats  # stack, in or out x shipment
    ascent: Ascent
    sack: Knapsack
    mode: Ints  # shipment; as the hub last chose, or -1
    value: Floats  # part, option
    share: Floats  # part, option
    choice: Ints  # part
    subgradient: Floats
    stack_size: Ints
    found: Ints  # the modes of promising stars met on the way
    found_count: Ints
    shortfall: Floats  # the lowest bound of a node that could not be split; at most 0


def start_proof(star: Star, profit: Floats, claim: Floats) -> Proof:
    """`claim` is the least net cost of the lanes and shipments, for each of the hub's options."""
    parts, options = star.cost.shape
    cost = star.cost.copy()
    cost[-1] = np.where(np.isfinite(cost[-1]) & (np.arange(options) > 0), -claim, np.inf)
    ranges = np.zeros((parts * options + 2, parts, 2), dtype=np.int64)
    ranges[0, :, 1] = options - 1
    fees = np.zeros((len(ranges), 2 * len(profit)))
    fees[0] = np.tile(np.maximum(profit.max(axis=1), 0.0) / 3, 2)
    ascent = start_ascent(fees[0], np.tile(star.quantity.astype(float), 2), np.zeros(fees.shape[1]), 0.1)
    return Proof(
        profit,
        cost,
        ranges,
        fees,
        ascent,
        empty_knapsack(star.quantity.astype(float)),
        np.zeros(len(profit), dtype=np.int64),
        np.zeros(cost.shape),
        np.zeros(cost.shape),
        np.zeros(parts, dtype=np.int64),
        np.zeros(fees.shape[1]),
        np.ones(1, dtype=np.int64),
        np.zeros((_FOUND, len(profit)), dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.zeros(1),
    )


@lean_kernel
def work_on(star: Star, proof: Proof, nodes: int, unit: float) -> int:
    """Depth first, for at most `nodes`; returns how many it took. An empty stack ends the proof."""
    ascent, share, value = proof.ascent, proof.share, proof.value
    for node in range(nodes):
        top = proof.stack_size[0] - 1
        if top < 0:
            return node
        ranges, fees, cutoff = proof.ranges[top], proof.fees[top], proof.shortfall[0]
        for i in range(len(fees)):
            ascent.trial[i] = fees[i]
        ascent.state[VALUE], ascent.state[STEP], ascent.state[FAILURES] = -np.inf, 0.3, 0
        is_leaf = True
        for part in range(len(ranges)):
            is_leaf &= ranges[part, 0] == ranges[part, 1]
        for _ in range(300 if is_leaf else 30):
            bound = _evaluate(star, proof, ranges, ascent.trial)
            if bound >= cutoff:
                break
            advance(
                ascent,
                bound,
                proof.subgradient,
                cutoff + 0.3 * unit,
                0.1 if is_leaf else 0.5,
                15 if is_leaf else 3,
            )
            for part in range(len(share)):
                for option in range(share.shape[1]):
                    share[part, option] += ascent.state[SHARE] * (
                        (option == proof.choice[part]) - share[part, option]
                    )
        else:
            bound = _evaluate(star, proof, ranges, ascent.best)
        proof.stack_size[0] = top
        if bound >= cutoff:
            continue
        best_score, split_part, split_after, is_shaped = -1.0, -1, -1, True
        for part in range(len(ranges)):
            too_dear = value[part, proof.choice[part]] + cutoff - bound
            while value[part, ranges[part, 0]] >= too_dear and ranges[part, 0] < proof.choice[part]:
                ranges[part, 0] += 1
            while value[part, ranges[part, 1]] >= too_dear and ranges[part, 1] > proof.choice[part]:
                ranges[part, 1] -= 1
            is_shaped &= ranges[part, 0] > 0 or ranges[part, 1] == 0
            below = 0.0
            for option in range(ranges[part, 1]):
                below += share[part, option]
                score = below * (1 - below) + 1e-3
                if option == 0:
                    # Once the lanes in are settled, the lanes out hardly interact.
                    score *= 30.0 if star.member_start[part] < len(star.quantity) else 3.0
                if part == len(ranges) - 1:
                    score *= 30.0
                if option >= ranges[part, 0] and score > best_score:
                    best_score, split_part, split_after = score, part, option
        if is_shaped:
            for k in range(len(proof.mode)):
                proof.found[proof.found_count[0] % _FOUND, k] = proof.mode[k]
            proof.found_count[0] += 1
        if is_leaf:
            proof.shortfall[0] = bound
            continue
        for i in range(len(fees)):
            fees[i] = proof.fees[top + 1, i] = ascent.best[i]
        if split_part < 0:
            proof.stack_size[0] = top + 1
            continue
        for part in range(len(ranges)):
            proof.ranges[top + 1, part, 0], proof.ranges[top + 1, part, 1] = ranges[part, 0], ranges[part, 1]
        ranges[split_part, 1], proof.ranges[top + 1, split_part, 0] = split_after, split_after + 1
        proof.stack_size[0] = top + 2
    return nodes


@lean_kernel
def _evaluate(star: Star, proof: Proof, ranges: Ints, fees: Floats) -> float:
    sack, subgradient, quantity, hub = proof.sack, proof.subgradient, star.quantity, len(ranges) - 1
    shipments, total, count = len(quantity), 0.0, 0
    subgradient[:] = 0.0
    for k in range(shipments):
        fee_in = fees[k] if ranges[star.part[0, k], 1] > 0 else np.inf
        fee_out = fees[shipments + k] if ranges[star.part[1, k], 1] > 0 else np.inf
        best, proof.mode[k] = 0.0, -1
        for mode in range(MODES):
            profit = proof.profit[k, mode] - (fee_in if mode & 1 else 0.0) - (fee_out if mode & 2 else 0.0)
            if profit > best:
                best, proof.mode[k] = profit, mode
        sack.item[count], sack.profit[count], sack.weight[count] = k, best, quantity[k]
        count += best > 0
    total += _choose(star, proof, ranges, hub, count)
    for i in range(count):
        k = sack.item[i]
        subgradient[k] = sack.taken[i] * (proof.mode[k] & 1)
        subgradient[shipments + k] = sack.taken[i] * (proof.mode[k] >> 1)
        if sack.taken[i] < 1:
            proof.mode[k] = -1
    for lane in range(hub):
        count = 0
        for position in range(
            star.member_start[lane], star.member_start[lane + 1] if ranges[lane, 1] > 0 else 0
        ):
            k = star.member[position]
            fee = k + shipments * (position >= shipments)
            sack.item[count], sack.profit[count], sack.weight[count] = fee, fees[fee], quantity[k]
            count += fees[fee] > 0
        total += _choose(star, proof, ranges, lane, count)
        for i in range(count):
            subgradient[sack.item[i]] -= sack.taken[i]
    return total


@lean_kernel
def _choose(star: Star, proof: Proof, ranges: Ints, part: int, count: int) -> float:
    width = solve_knapsack(proof.sack, count, star.capacity[part, ranges[part, 1]])
    lowest, proof.choice[part] = np.inf, ranges[part, 0]
    for option in range(ranges[part, 0], ranges[part, 1] + 1):
        value = proof.cost[part, option] - best_profit(proof.sack, count, width, star.capacity[part, option])
        proof.value[part, option] = value
        if value < lowest:
            lowest, proof.choice[part] = value, option
    mark_taken(proof.sack, count, width, star.capacity[part, proof.choice[part]])
    return lowest
