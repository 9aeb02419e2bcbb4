"""No-goods: partial designs that no plan completes, each proven by a small program of the first periods.

They make up for the relaxation, which cannot see what minimum orders forbid or cost.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from scnd.arrays import Bools, Ints
from scnd.models.expansion.auto.flows import fix_design
from scnd.models.expansion.auto.outputs import output_programs
from scnd.models.expansion.auto.problem import Sites, capital_spending
from scnd.models.expansion.auto.tuning import TUNING
from scnd.models.expansion.ceilings import Ceilings
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search


@dataclass(frozen=True)
class _NoGood:
    """No plan that agrees with `design` on `where` has more than `budget` to spend in `period`."""

    where: Bools  # facility, period
    design: Ints  # likewise
    period: int
    budget: float  # minus infinity if there is no such plan at all
    seconds: float  # that the solver had


class NoGoods:
    """The public methods take designs as the search lists them, by decision."""

    def __init__(self, network: Network, ceilings: Ceilings, sites: Sites, search: Search[Plan]) -> None:
        self._network, self._ceilings, self._sites, self._search = network, ceilings, sites, search
        self._shape = len(network.facilities), len(network.periods)
        self._failed_periods: set[int] = set()  # in which some plants could not run
        self._known: dict[bytes, _NoGood] = {}
        self._can_run: dict[bytes, bool] = {}
        self._orders: dict[bytes, Bools] = {}

    def conflict(self, design: Ints) -> Bools | None:
        """Decisions on which no plan agrees with this design, if any are known."""
        design = design.reshape(self._shape)
        spending = capital_spending(self._sites, design)
        for no_good in list(self._known.values()):
            k = no_good.period
            if spending[:, k].sum() > no_good.budget and (design == no_good.design)[no_good.where].all():
                where = no_good.where.copy()
                where[:, k] |= (spending[:, k] > 0) & (no_good.budget > -math.inf)
                return where.ravel()
        return None

    def learn(self, design: Ints, seconds: float) -> bool:
        """Look for a no-good that the design violates, by quick tests first. True if one was found."""
        design, periods = design.reshape(self._shape), range(self._shape[1])
        if not all(self._plants_can_run(design, period) for period in periods[: TUNING.plant_test_periods]):
            return True
        for effort, period in product((0.0, seconds), periods[1 : 1 + TUNING.budget_test_periods]):
            if 0 < effort < period * TUNING.test_seconds:
                continue
            where = np.broadcast_to(np.arange(len(periods)) < period, design.shape)
            key = np.where(where, design, -1).tobytes()
            known = self._known.get(key)
            if known is None or known.seconds < effort:
                budget = min(self._budget(design, period, effort), known.budget if known else math.inf)
                self._known[key] = _NoGood(where, design, period, budget, effort)
            if self.conflict(design) is not None:
                return True
        return False

    def test_settled_plants(self, design: Ints, is_settled: Bools) -> None:
        """Only in periods where plants have failed before. A failure found now saves the rest of a dive."""
        for period in sorted(self._failed_periods):
            if is_settled.reshape(self._shape)[self._network.at_plants, period].all():
                self._plants_can_run(design.reshape(self._shape), period)

    def first_orders(self, design: Ints) -> Bools | None:
        """By supplier, material and subperiod, good orders for the first period, if a test found any."""
        return self._orders.get(design.reshape(self._shape)[:, 0].tobytes())

    def _plants_can_run(self, design: Ints, period: int) -> bool:
        n, where = self._network, np.zeros(design.shape, dtype=bool)
        where[n.at_plants, period] = True
        key = np.where(where, design, -1).tobytes()
        if key not in self._can_run:
            programs = output_programs(n, self._ceilings, design[n.at_plants, period], period)
            outcomes = (self._search.solve(each, TUNING.test_seconds) for each in programs)
            self._can_run[key] = all(outcome.status != "infeasible" for outcome in outcomes)
        if not self._can_run[key]:
            self._known[key] = _NoGood(where, design, period, -math.inf, math.inf)
            self._failed_periods.add(period)
        return self._can_run[key]

    def _budget(self, design: Ints, period: int, seconds: float) -> float:
        """A bound on the period's budget, by the program of those before it. With no seconds, by its LP."""
        n = self._network
        f = Formulation(_first_periods(n, period))
        program = fix_design(f, design[:, :period])
        program.integer[:] &= seconds > 0
        gap = TUNING.test_gap / max(seconds, 1)
        outcome = self._search.solve(program.without_fixed(), seconds or TUNING.test_seconds, gap=gap)
        if outcome.status == "infeasible":
            return -math.inf
        if seconds and period == 1 and outcome.solution is not None:
            solution = program.lower.copy()
            solution[program.lower < program.upper] = outcome.solution
            self._orders[design[:, 0].tobytes()] = f.ordered.value(solution)[:, :, 0] > 0.5
        if n.investment is None or outcome.bound == -math.inf:
            return math.inf
        income = -outcome.bound + 1e-6 * max(abs(outcome.bound), n.investment.sum())
        budget = float(n.investment[period] + n.retained_share * income)
        # Under period_before, that income has yet to bear the spending itself.
        return budget / (1 + n.retained_share * n.capex_period_before)


def _first_periods(n: Network, count: int) -> Network:
    """Undiscounted, so that its profit is the income that feeds the next budget."""
    timed = ("supply", "purchase_price", "min_order", "demand", "price")
    return replace(
        n,
        periods=n.periods[:count],
        discount_rate=0.0,
        investment=None if n.investment is None else n.investment[:count],
        **{name: getattr(n, name)[..., :count, :] for name in timed},
    )
