"""The flows of one design: the whole program with its sites fixed, on some of the lanes."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.supply_chain.auto.relaxation import Problem
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.network import Arcs
from scnd.search.state import Search
from scnd.search.whole import solve_for_plans
from scnd.solvers.matrices import Outcome

_ROUNDING = 1e-8


class Routing:
    """`entries` marks the deliveries that it may use, by outcome and period. With None, it is exact."""

    def __init__(self, p: Problem, design: Ints, entries: Bools | None) -> None:
        n, arcs = p.network, p.network.arcs
        is_open = np.column_stack(
            [design > 0, np.ones((len(design), len(n.sites) - design.shape[1]), dtype=bool)]
        )
        ever_open = is_open.max(axis=0)
        is_kept = ever_open[arcs.origin] & ever_open[arcs.destination]
        if entries is not None:
            used = np.flatnonzero(entries.any(axis=(0, 1)))
            is_kept &= arcs.destination < design.shape[1]
            is_kept[p.deliveries.arc[used]] = True
        kept = np.flatnonzero(is_kept)
        usable = np.tile(
            is_open[:, arcs.origin[kept]] & is_open[:, arcs.destination[kept]], (len(n.outcomes), 1, 1)
        )
        if entries is not None:
            usable[..., np.searchsorted(kept, p.deliveries.arc[used])] = entries[..., used]
        columns = {each.name: getattr(arcs, each.name) for each in fields(arcs)}
        own = Arcs(
            **{
                name: each[..., kept] if each.shape[-1] == len(is_kept) else each
                for name, each in columns.items()
            }
        )
        self._formulation = Formulation(
            replace(n, arcs=replace(own, unit_cost=np.where(usable, own.unit_cost, np.inf)))
        )

        whole, sites = self._formulation.matrices, self._formulation.sites
        lower, upper, integer = whole.lower.copy(), whole.upper.copy(), whole.integer.copy()
        is_chosen = design[..., None] == 1 + np.arange(sites.at_level.shape[2])
        lower[sites.at_level.columns] = upper[sites.at_level.columns] = is_chosen.ravel()[
            sites.at_level.cells
        ]
        # The design settles these.
        integer[sites.at_level.columns] = integer[sites.investment.columns] = False
        self._matrices = replace(whole, lower=lower, upper=upper, integer=integer)
        self.is_linear, self.cost = not integer.any(), np.inf

    def keep_kernel(self, search: Search[Plan], size: int) -> float:
        """Kernel search: fix the integer variables at their values in the linear relaxation, but for those
        with the least reduced costs. Returns that relaxation's bound.
        """
        m = self._matrices
        if np.count_nonzero(m.integer) <= size:
            return -np.inf
        relaxed = search.solve_linear(replace(m, integer=np.zeros_like(m.integer)))
        if relaxed.solution is not None and relaxed.duals is not None:
            regret = np.abs(m.cost - m.matrix.T @ relaxed.duals) * m.integer
            regret[regret < _ROUNDING * np.abs(m.cost).mean()] = 0.0
            is_fixed = regret > np.sort(regret[regret > 0])[:size].max(initial=0.0)
            lower, upper = (np.where(is_fixed, relaxed.solution.round(), each) for each in (m.lower, m.upper))
            self._matrices = replace(m, lower=lower, upper=upper)
        return relaxed.bound

    def solve(self, search: Search[Plan], seconds: float, **request: Any) -> Outcome:
        def offer(solution: Floats) -> float:
            cost = search.offer(self._formulation.read_plan(solution))
            self.cost = min(self.cost, cost)
            return cost

        return solve_for_plans(self._matrices, offer, search, seconds, **request)
