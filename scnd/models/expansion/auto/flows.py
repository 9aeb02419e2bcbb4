"""The flows of one design."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.expansion.auto.orders import choose_suppliers, nearest_choices
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.search.whole import solve_for_plans
from scnd.solvers.matrices import Matrices, Outcome
from scnd.solvers.warm import WarmProgram


def fix_design(f: Formulation, design: Ints) -> Matrices:
    """The program with these levels by facility and period, and no flow through what is closed."""
    n, whole = f.network, f.matrices()
    lower, upper = whole.lower.copy(), whole.upper.copy()
    for choices, values in (
        (f.opened, design > 0),
        (f.installed, design[:, None] == 2 + np.arange(len(n.options))[:, None]),
    ):
        lower[choices.columns] = upper[choices.columns] = values.ravel()[choices.cells]
    plant, warehouse = (design[sites, None, :, None] > 0 for sites in (n.at_plants, n.at_warehouses))
    for flow, is_open in (
        (f.bought, plant),
        (f.shipped, plant[:, None] & warehouse),
        (f.sold, warehouse[n.lane_warehouse, 0]),
        (f.stock, warehouse),
    ):
        upper[flow.columns[~np.broadcast_to(is_open, flow.shape).ravel()[flow.cells]]] = 0.0
    return replace(whole, lower=lower, upper=upper)


class Flows:
    """The whole program with its design fixed. A flow named in `only` may use just those of its cells."""

    def __init__(self, network: Network, design: Ints, search: Search[Plan], **only: Bools) -> None:
        n, self._search, design = network, search, design.reshape(len(network.facilities), -1)
        f = self._formulation = Formulation(replace(n, closed=design.max(axis=1) == 0))
        whole = fix_design(f, design)
        for name, cells in only.items():
            flow = getattr(f, name)
            whole.upper[flow.columns[~cells.ravel()[flow.cells]]] = 0.0
        self._fixed, self._free = whole.lower, whole.lower < whole.upper
        self._matrices = whole.without_fixed()
        place = np.append(np.cumsum(self._free) - 1, -1)
        self._ordered = place[f.ordered.column_of_cell()]  # supplier, material, period, subperiod
        self._start: Floats | None = None
        self.cost = np.inf  # of the best plan found

    def find_plan(self, first_orders: Bools | None, repairs: int) -> None:
        """Solve without minimum orders, choose suppliers for that output, and solve again."""
        self._search.solver.announce_linear()
        known = np.zeros(0, dtype=bool) if first_orders is None else first_orders
        with self._ordering(self._ordered[:, :, 0] if known.size else np.zeros(0, dtype=int), known):
            solution = self._relaxed()
            self._offer(solution)
            if solution is not None and self.cost == np.inf:
                self._settle_orders(solution, iter(range(repairs)))

    @cached_property
    def _program(self) -> WarmProgram:
        return WarmProgram(self._matrices)

    def solve(self, seconds: float, gap: float, cutoff: float = np.inf) -> Outcome:
        """Give the solver the integer program, with its minimum orders."""
        return solve_for_plans(
            self._matrices, self._offer, self._search, seconds, gap=gap, start=self._start, cutoff=cutoff
        )

    def _settle_orders(self, solution: Floats, repairs: Iterator[int]) -> None:
        """Depth first. Where no choice of suppliers fits the output, the nearest choices make it change."""
        n, most = self._formulation.network, self._formulation.ceilings.delivered
        need, chosen = self._plan(solution).bought.sum(axis=0), np.zeros(most.shape, dtype=bool)
        for k, t, m in np.ndindex(*need.shape[2:], need.shape[1]):
            at = np.s_[:, m, k, t]
            cost = n.inbound_cost[:, :, m] + n.purchase_price[at][:, None]
            choice = choose_suppliers(cost, need[at].copy(), n.min_order[at], most[at])
            if choice is None:
                break
            chosen[at] = choice
        else:
            with self._ordering(self._ordered, chosen):
                self._offer(self._relaxed())
            return
        if next(repairs, None) is None:
            return
        tried = []
        for choice in nearest_choices(need[at].sum(), n.min_order[at], most[at]):
            with self._ordering(self._ordered[at], choice):
                if (changed := self._relaxed()) is not None:
                    tried.append((self._matrices.cost @ changed, choice, changed))
        for _, choice, changed in sorted(tried, key=lambda entry: entry[0]):
            if self.cost == np.inf:
                with self._ordering(self._ordered[at], choice):
                    self._settle_orders(changed, repairs)

    def _relaxed(self) -> Floats | None:
        return self._program.solve(self._search.remaining())

    def _ordering(self, columns: Ints, chosen: Bools) -> AbstractContextManager[None]:
        return self._program.fixing(columns[columns >= 0], chosen[columns >= 0].astype(float))

    def _offer(self, solution: Floats | None) -> float:
        cost = np.inf if solution is None else self._search.offer(self._plan(solution))
        if cost < self.cost:
            self.cost, self._start = cost, solution
        return cost

    def _plan(self, solution: Floats) -> Plan:
        values = self._fixed.copy()
        values[self._free] = solution
        return self._formulation.read_plan(values)
