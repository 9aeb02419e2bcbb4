"""Chooses what to branch on: a threshold among a site's options, or a lane."""

import numpy as np

from scnd.arrays import Bools, Floats, finite, ratio, totals
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.problem import Problem, least_by_demand
from scnd.search.bounder import Relaxed
from scnd.search.branching import Brancher


class FixedCostBrancher(Brancher):
    """Scores a threshold by the fixed cost at stake, which here raises the bound faster than pseudocosts."""

    def __init__(self, p: Problem) -> None:
        super().__init__(finite(p.fixed_cost))
        self._fixed_cost = np.column_stack([np.zeros(len(p.capacity)), finite(p.fixed_cost)])

    def scores(self, allowed: Bools, fractional: Floats) -> tuple[Floats, Floats]:
        """The product of the two sides' fractions, times the difference between their mean fixed costs."""
        distance, score = super().scores(allowed, fractional)
        weight, cost = (fractional + 1e-9) * allowed, self._fixed_cost * allowed
        weight /= weight.sum(axis=1, keepdims=True)
        below, cost_below = weight.cumsum(axis=1), (weight * cost).cumsum(axis=1)
        stake = np.abs(cost_below[:, -1:] * below - cost_below)
        stake[:, 0] *= TUNING.opening_stake
        stake += np.abs(below * (1 - below)) * (TUNING.least_stake * cost.mean() + 1e-9)
        return distance, np.where(score >= 0, stake[:, :-1], -1.0)


def most_fractional_lane(p: Problem, cost: Floats, relaxed: Relaxed) -> tuple[int, float] | None:
    """The main lane of the largest, most evenly split demand, and the money at stake in it.

    Only lanes of finite `cost` are undecided. None if no demand has two of them.
    """
    is_undecided = np.bincount(p.demand, np.isfinite(cost)) > 1
    if not is_undecided.any():
        return None
    serves = (relaxed.flows + 1e-9) * np.isfinite(cost)
    fractionality = 1 + ratio(least_by_demand(p, -serves), totals((p.demand,), serves, p.volume.shape), 0.0)
    u = np.abs(relaxed.multipliers[: len(p.volume)])
    size = ratio(p.volume, p.volume.mean(), 0.0) + ratio(u, u.mean(), 0.0) + 1e-9
    score = np.where(is_undecided, fractionality * size, -1.0)
    demand = score.argmax()
    return int((serves * (p.demand == demand)).argmax()), float(score[demand] * u.mean() * TUNING.lane_stake)
