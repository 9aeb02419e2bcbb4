"""The relaxed problem (25), its subproblems and the subgradient step. Equation numbers are the paper's."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.location_inventory.lagrangian.dense import DenseProblem
from scnd.models.location_inventory.lagrangian.knapsacks import (
    Ranking,
    level_values,
    rank_demands,
    relaxed_assignment,
)
from scnd.models.location_inventory.lagrangian.selection import best_levels


class StockSubproblem:
    """SP1 for the means or SP2 for the variances, with its multipliers: beta or gamma."""

    def __init__(self, problem: DenseProblem, amount: Floats, rate: Floats, scaled: bool) -> None:
        self._by_product = amount[:, None] * (problem.product[:, None] == np.arange(rate.shape[1]))
        self._total = self._by_product.sum(axis=0)
        self._whole_cost = rate * np.sqrt(self._total)
        self.unit = np.where(scaled & (self._total > 0), self._total, 1.0)
        # The slope of the root's chord is the highest multiplier at which no site wants the whole total.
        self.multiplier = self._whole_cost / np.where(self._total > 0, self._total, 1.0)

    def solve(self) -> tuple[float, Floats]:
        """(26) and (27) are concave, so a product's whole total goes to one site, or to none."""
        value = self._whole_cost - self.multiplier * self._total
        site, product = value.argmin(axis=0), np.arange(len(self._total))
        held = np.zeros(value.shape)
        held[site, product] = np.where(value[site, product] < 0, self._total, 0.0)
        return float(np.minimum(value[site, product], 0.0).sum()), held

    def violation(self, fraction: Floats, held: Floats) -> Floats:
        return (fraction @ self._by_product - held) / self.unit  # (40)


class Relaxed(NamedTuple):
    bound: float
    level_value: Floats  # site, level: F + V of (35)
    level: Ints  # the best choice found in SP3-2
    ranking: Ranking
    held: list[Floats]  # D and V


class Relaxation:
    def __init__(self, problem: DenseProblem, scaled: bool) -> None:
        p = self.problem = problem
        self.stocks = (
            StockSubproblem(p, p.mean, p.mean_rate, scaled),
            StockSubproblem(p, p.variance, p.variance_rate, scaled),
        )
        # Alpha starts at the cheapest way to serve each demand, with its part of a full warehouse's cost.
        room_cost = np.divide(
            p.fixed_cost, p.capacity, np.full(p.capacity.shape, np.inf), where=p.capacity > 0
        )
        cheapest = np.nan_to_num(room_cost.min(axis=1), posinf=0.0)
        means, variances = (stock.multiplier[:, p.product] for stock in self.stocks)
        full_cost = p.cost + means * p.mean + variances * p.variance + cheapest[:, None] * p.volume
        self.alpha = full_cost.min(axis=0)

    def solve(self) -> Relaxed:
        p = self.problem
        pooled = [stock.solve() for stock in self.stocks]
        ranking = rank_demands(p, self.alpha, self.stocks[0].multiplier, self.stocks[1].multiplier)
        level_value = level_values(p, ranking)
        sites_bound, level = best_levels(p, level_value)
        bound = sites_bound + sum(value for value, _ in pooled) + self.alpha.sum()  # (45)
        return Relaxed(float(bound), level_value, level, ranking, [held for _, held in pooled])

    def step(self, relaxed: Relaxed, distance: float) -> bool:
        """(39) to (41), where `distance` is the numerator. False if no relaxed constraint is violated."""
        fraction = relaxed_assignment(self.problem, relaxed.ranking, relaxed.level)
        overserved = fraction.sum(axis=0) - 1
        violations = [
            stock.violation(fraction, held) for stock, held in zip(self.stocks, relaxed.held, strict=True)
        ]
        norm = sum(float((violation**2).sum()) for violation in (overserved, *violations))
        if norm < 1e-18:
            return False
        self.alpha -= distance / norm * overserved
        for stock, violation in zip(self.stocks, violations, strict=True):
            stock.multiplier = np.maximum(stock.multiplier + distance / norm * violation / stock.unit, 0.0)
        return True
