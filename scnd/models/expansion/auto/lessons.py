"""Why designs failed. The relaxation cannot see what minimum orders forbid, or cost, in the first periods."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scnd.arrays import Bools, Ints
from scnd.models.expansion.auto.flows import fix_design
from scnd.models.expansion.auto.outputs import output_programs
from scnd.models.expansion.auto.problem import Sites, capital_spending
from scnd.models.expansion.ceilings import Ceilings
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search


@dataclass(frozen=True)
class _Lesson:
    """No plan that agrees with `design` on `where` has more than `budget` to spend in `period`."""

    where: Bools
    design: Ints
    period: int
    budget: float  # minus infinity if there is no such plan at all
    seconds: float  # that the solver had


class Lessons:
    def __init__(self, network: Network, ceilings: Ceilings, sites: Sites, search: Search[Plan]) -> None:
        self._network, self._ceilings, self._sites, self._search = network, ceilings, sites, search
        self._troubled: set[int] = set()  # periods in which some plants could not run
        self._learnt: dict[bytes, _Lesson] = {}
        self._can_run: dict[bytes, bool] = {}
        self._orders: dict[bytes, Bools] = {}

    def conflict(self, design: Ints) -> Bools | None:
        """Facilities and periods on which no plan agrees with this design, if any are known."""
        if not self._learnt:
            return None
        spending = capital_spending(self._sites, design)
        for lesson in list(self._learnt.values()):
            k = lesson.period
            if spending[:, k].sum() > lesson.budget and (design == lesson.design)[lesson.where].all():
                where = lesson.where.copy()
                where[:, k] |= (spending[:, k] > 0) & (lesson.budget > -math.inf)
                return where
        return None

    def learn(self, design: Ints, seconds: float) -> bool:
        """Look for the fault, by quick tests first. True if it was found."""
        # Later, output is large.
        if not all(self._plants_can_run(design, period) for period in range(min(design.shape[1], 3))):
            return True
        periods = range(1, min(design.shape[1], 4))
        tests = [
            (period, effort) for effort in (0.0, seconds) for period in periods if not 0 < effort < period
        ]
        for period, effort in tests:
            where = np.broadcast_to(np.arange(design.shape[1]) < period, design.shape)
            key = np.where(where, design, -1).tobytes()
            known = self._learnt.get(key)
            if known is None or known.seconds < effort:
                budget = min(self._budget(design, where, period, effort), known.budget if known else math.inf)
                self._learnt[key] = _Lesson(where, design, period, budget, effort)
            if self.conflict(design) is not None:
                return True
        return False

    def look_ahead(self, design: Ints, is_settled: Bools) -> None:
        """Where plants have failed before, test them once they are settled: that saves the rest of a dive."""
        for period in sorted(self._troubled):
            if is_settled[self._network.at_plants, period].all():
                self._plants_can_run(design, period)

    def _plants_can_run(self, design: Ints, period: int) -> bool:
        n, where = self._network, np.zeros(design.shape, dtype=bool)
        where[n.at_plants, period] = True
        key = np.where(where, design, -1).tobytes()
        if key not in self._can_run:
            programs = output_programs(n, self._ceilings, design[n.at_plants, period], period)
            self._can_run[key] = all(
                self._search.solve(each, 1.0).status != "infeasible" for each in programs
            )
        if not self._can_run[key]:
            self._learnt[key] = _Lesson(where, design, period, -math.inf, math.inf)
            self._troubled.add(period)
        return self._can_run[key]

    def first_orders(self, design: Ints) -> Bools | None:
        """By supplier, material and subperiod, good orders for the first period, if a test found any."""
        return self._orders.get(design[:, 0].tobytes())

    def _budget(self, design: Ints, where: Bools, period: int, seconds: float) -> float:
        """By the program of the periods before. With no seconds to spend, without minimum orders."""
        n = self._network
        f = Formulation(_first_periods(n, period))
        program = fix_design(f, design[:, :period], where[:, :period])
        program.integer[:] &= seconds > 0
        outcome = self._search.solve(program.without_fixed(), seconds or 1.0, gap=0.005 / max(seconds, 1))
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
