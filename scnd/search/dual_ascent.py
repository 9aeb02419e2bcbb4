"""Maximises a Lagrangian dual by the volume algorithm of Barahona and Anbil.

It is subgradient ascent from the best multipliers so far, along a running average of the subgradients. The
same weights, applied to the subproblem's solutions, estimate the fractional primal solution.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scnd.arrays import Floats
from scnd.search.compiled import lean_kernel

BOUND, STEP, FAILURES = range(3)  # the entries of `Ascent.state`
_STEP_GROWTH, _STEP_DECAY, _LARGEST_STEP = 1.1, 0.66, 2.0  # the values of Barahona and Anbil

# (subproblem, multipliers, subgradient, slack) -> bound. It fills in the subgradient. `slack` is how far the
# bound is from the step's target, which tells an inexact subproblem how much error it can afford.
Evaluate = Callable[[Any, Floats, Floats, float], float]
# (subproblem, primal, weight): adds the weight times the solution last found to the primal estimate.
Accumulate = Callable[[Any, Floats, float], None]


class Rule(NamedTuple):
    """How one ascent runs. Kernels read it, so all fields but the counts must be floats."""

    iterations: int
    step: float = 0.1  # the first step, as a fraction of the way to the target
    averaging: float = 0.1  # the most weight that a new subgradient gets; less is steadier but slower
    patience: int = 10  # iterations without a better bound, after which the step shrinks
    least_step: float = 1e-4  # below this the ascent has converged
    # The target is the incumbent, but at least and at most these fractions above the bound.
    least_rise: float = 1e-3
    most_rise: float = 0.05


class Ascent(NamedTuple):
    best: Floats  # the multipliers with the highest bound so far
    trial: Floats  # the multipliers to evaluate next
    subgradient: Floats
    direction: Floats
    scale: Floats  # how far each multiplier moves for a unit of subgradient
    lower: Floats  # 0 for an inequality's multiplier, else minus infinity
    upper: Floats
    state: Floats


def start_ascent(
    multipliers: Floats, scale: Floats, lower: Floats, step: float, upper: Floats | None = None
) -> Ascent:
    best, (subgradient, direction) = multipliers.astype(float), np.zeros((2, len(scale)))
    upper = np.full(len(scale), np.inf) if upper is None else upper
    state = np.array([-np.inf, step, 0])
    return Ascent(best, best.copy(), subgradient, direction, scale, lower, upper, state)


@lean_kernel
def _ignore(subproblem: Any, primal: Floats, weight: float) -> None:
    pass


@lean_kernel
def accumulate_choice(subproblem: Any, primal: Floats, weight: float) -> None:
    """For a primal estimate by decision and option alone, where the subproblem has a `choice` by decision."""
    for decision, option in enumerate(subproblem.choice):
        primal[decision * (len(primal) // len(subproblem.choice)) + option] += weight


def ascent_kernel(evaluate: Evaluate, accumulate: Accumulate = _ignore) -> Callable[..., float]:
    """The compiled ascent for one relaxation. Both arguments must be lean kernels."""

    @lean_kernel
    def ascend(
        subproblem: Any,
        ascent: Ascent,
        rule: Rule,
        primal: Floats,
        cutoff: float,
        incumbent: float,
        rise: float,
    ) -> float:
        """Raise the bound until it reaches `cutoff` or converges. A later call goes on from there.

        `rise` is an amount that the target may always lie above the bound, so that a bound of 0 can move.
        """
        state, slack = ascent.state, 0.0
        decay = 1.0  # the estimate is kept divided by this, so that an update touches only the nonzeros
        if state[BOUND] == -np.inf:
            primal[:] = 0.0
        for _ in range(rule.iterations):
            value = evaluate(subproblem, ascent.trial, ascent.subgradient, slack)
            if value == np.inf:
                state[BOUND] = value
                break
            level = max(value, state[BOUND])
            least, most = rule.least_rise * abs(level), max(rule.most_rise * abs(level), rise)
            target = level + min(max(incumbent - level, least), most)
            slack = max(min(cutoff, target) - level, 0.0)
            weight = _take_step(ascent, rule, value, target)
            decay *= 1 - weight if weight < 1 else 1.0
            accumulate(subproblem, primal, weight / decay)
            if state[BOUND] >= cutoff or state[STEP] < rule.least_step or decay < 1e-250:
                break
        for i in range(len(primal)):
            primal[i] *= decay
        return state[BOUND]

    return ascend


@lean_kernel
def _take_step(ascent: Ascent, rule: Rule, value: float, target: float) -> float:
    """Take in the bound and subgradient at `trial`, and set the next trial. Returns their weight."""
    best, trial, subgradient, direction, scale, lower, upper, state = ascent
    old, mixed, new = 0.0, 0.0, 0.0
    for i in range(len(best)):
        if best[i] > lower[i] or direction[i] > 0 or subgradient[i] > 0:
            old += scale[i] * direction[i] * direction[i]
            mixed += scale[i] * direction[i] * subgradient[i]
            new += scale[i] * subgradient[i] * subgradient[i]
    weight = 1.0
    if state[BOUND] > -np.inf:
        shortest = (old - mixed) / max(old - 2 * mixed + new, 1e-300)  # gives the shortest direction
        weight = min(max(shortest, rule.averaging / 10), rule.averaging)

    if value > state[BOUND]:
        if mixed > 0:
            state[STEP] = min(state[STEP] * _STEP_GROWTH, _LARGEST_STEP)
        state[BOUND], state[FAILURES] = value, 0
        for i in range(len(best)):
            best[i] = trial[i]
    else:
        state[FAILURES] += 1
        if state[FAILURES] >= rule.patience:
            state[STEP], state[FAILURES] = state[STEP] * _STEP_DECAY, 0

    length = 0.0
    for i in range(len(best)):
        direction[i] += weight * (subgradient[i] - direction[i])
        if best[i] > lower[i] or direction[i] > 0:
            length += scale[i] * direction[i] * direction[i]
    step = state[STEP] * max(target - state[BOUND], 0.0) / max(length, 1e-9)
    for i in range(len(best)):
        trial[i] = min(max(best[i] + step * scale[i] * direction[i], lower[i]), upper[i])
    return weight
