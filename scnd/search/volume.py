"""The volume algorithm of Barahona and Anbil: subgradient ascent along an average of past subgradients.

The same weights, applied to the subproblems' solutions, estimate the relaxation's primal solution.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats
from scnd.search.compiled import lean_kernel

VALUE, STEP, FAILURES, SHARE = range(4)  # the entries of `Ascent.state`


class Ascent(NamedTuple):
    best: Floats  # the multipliers with the highest bound so far
    trial: Floats  # the multipliers to evaluate next
    direction: Floats
    scale: Floats  # how far each multiplier moves for a unit of subgradient
    lowest: Floats  # 0 for an inequality's multiplier, else minus infinity
    state: Floats


def start_ascent(multipliers: Floats, scale: Floats, lowest: Floats, step: float) -> Ascent:
    state = np.array([-np.inf, step, 0.0, 1.0])
    return Ascent(
        multipliers.astype(float), multipliers.astype(float), np.zeros(len(scale)), scale, lowest, state
    )


@lean_kernel
def advance(
    ascent: Ascent, value: float, subgradient: Floats, target: float, largest_share: float, patience: int
) -> bool:
    """Take in the bound and subgradient at `trial`, and set the next trial.

    Returns whether the bound rose. `state[SHARE]` is then the weight of this solution in the average.
    """
    best, trial, direction, scale, lowest, state = ascent
    old, mixed, new = 0.0, 0.0, 0.0
    for i in range(len(best)):
        if best[i] > lowest[i] or direction[i] > 0 or subgradient[i] > 0:
            old += scale[i] * direction[i] * direction[i]
            mixed += scale[i] * direction[i] * subgradient[i]
            new += scale[i] * subgradient[i] * subgradient[i]
    share = 1.0
    if state[VALUE] > -np.inf:
        shortest = (old - mixed) / max(old - 2 * mixed + new, 1e-300)
        share = min(max(shortest, largest_share / 10), largest_share)
    state[SHARE] = share

    improved = value > state[VALUE]
    if improved:
        if mixed > 0:
            state[STEP] = min(state[STEP] * 1.1, 2.0)
        state[VALUE], state[FAILURES] = value, 0
        for i in range(len(best)):
            best[i] = trial[i]
    else:
        state[FAILURES] += 1
        if state[FAILURES] >= patience:
            state[STEP], state[FAILURES] = state[STEP] * 0.66, 0

    length = 1e-300
    for i in range(len(best)):
        direction[i] += share * (subgradient[i] - direction[i])
        if best[i] > lowest[i] or direction[i] > 0:
            length += scale[i] * direction[i] * direction[i]
    step = state[STEP] * max(target - state[VALUE], 0.0) / max(length, 1e-9)
    for i in range(len(best)):
        trial[i] = max(best[i] + step * scale[i] * direction[i], lowest[i])
    return improved
