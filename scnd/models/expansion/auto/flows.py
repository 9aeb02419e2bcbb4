"""The flows of one design."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from scnd.arrays import Bools, Floats, Ints, ratio
from scnd.models.expansion.auto.tuning import TUNING
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.search.whole import solve_for_plans
from scnd.solvers.matrices import Matrices, Outcome
from scnd.solvers.warm import WarmProgram

_UNDECIDED = -1  # an order that is neither placed (1) nor ruled out (0)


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
        self.cost, self._best = np.inf, self._matrices.lower  # of the best plan found, and its solution
        self.bound = np.inf  # the least cost of a linear program

    def find_plan(self, first_orders: Bools | None, backtracks: int) -> None:
        """Depth first by linear programs: round orders until none falls short of its minimum."""
        self._search.solver.announce_linear()
        least, columns = self._formulation.network.min_order, self._ordered
        is_choice = columns >= 0
        stack: list[Ints] = [np.full(columns.shape, _UNDECIDED, dtype=np.int8)]
        if first_orders is not None:
            stack[0][:, :, 0] = first_orders
        while stack and backtracks >= 0:
            orders = stack.pop()
            is_fixed = is_choice & (orders != _UNDECIDED)
            with self._program.fixing(columns[is_fixed], orders[is_fixed].astype(float)):
                solution = self._program.solve(self._search.remaining())
            if solution is None:
                backtracks -= 1
                continue
            self.bound = min(self.bound, self._matrices.offset + float(self._matrices.cost @ solution))
            delivered = self._plan(solution).bought.sum(axis=1)
            children = _round_orders(orders, delivered, least * is_choice)
            if not children:
                solution[columns[is_choice]] = (delivered > least / 2)[is_choice]
                self._offer(solution)
                return
            stack += reversed(children)

    @cached_property
    def _program(self) -> WarmProgram:
        return WarmProgram(self._matrices)

    def solve(self, seconds: float, gap: float, cutoff: float) -> Outcome:
        """Give the solver the integer program, with its minimum orders."""
        return solve_for_plans(self._matrices, self._offer, self._search, seconds, gap=gap, cutoff=cutoff)

    def choose_suppliers(self, seconds: float) -> Outcome:
        """Likewise, but keep the best plan's transfers and sales, which leaves a far easier program."""
        f, m, best = self._formulation, self._matrices, self._best
        is_kept = np.isin(np.flatnonzero(self._free), np.append(f.shipped.columns, f.sold.columns))
        m = replace(m, lower=np.where(is_kept, best, m.lower), upper=np.where(is_kept, best, m.upper))
        return solve_for_plans(m, self._offer, self._search, seconds, gap=TUNING.polish_gap, start=best)

    def _offer(self, solution: Floats) -> float:
        cost = self._search.offer(self._plan(solution))
        if cost < self.cost:
            self.cost, self._best = cost, solution
        return cost

    def _plan(self, solution: Floats) -> Plan:
        values = self._fixed.copy()
        values[self._free] = solution
        return self._formulation.read_plan(values)


def _round_orders(orders: Ints, delivered: Floats, least: Floats) -> list[Ints]:
    """Round, for each step and material, the undecided order that is furthest from both 0 and its minimum.

    The first result rounds them all, and each later one only the earlier half of those. The last takes the
    earliest order the other way, so that no plan is missed. There are none if no order falls short.
    """
    filled = ratio(delivered, least * (orders == _UNDECIDED), 1.0)
    distance = np.minimum(filled, 1 - filled)
    k, t, m = np.nonzero(distance.max(axis=0, initial=0.0).transpose(1, 2, 0) > 1e-8)
    if len(m) == 0:
        return []
    at = distance[:, m, k, t].argmax(axis=0), m, k, t
    # Rounding down may cut the output. Rounding up only moves purchases, if all minimums fit into the need.
    minimums_fit = (least * (delivered > 0)).sum(axis=0) <= delivered.sum(axis=0)
    is_up = filled[at] > np.where(minimums_fit[m, k, t], TUNING.round_orders_up, 0.5)
    cells, children = np.ravel_multi_index(at, orders.shape), []
    for values in (*(is_up[: len(m) >> halvings] for halvings in range(len(m).bit_length())), ~is_up[:1]):
        children.append(orders.copy())
        children[-1].flat[cells[: len(values)]] = values
    return children
