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


class Routing:
    """`entries` marks the deliveries that it may use, by outcome and period. With None, it is exact."""

    def __init__(self, p: Problem, design: Ints, entries: Bools | None) -> None:
        n, arcs = p.network, p.network.arcs
        is_open = np.column_stack(
            [design > 0, np.ones((len(design), len(n.sites) - design.shape[1]), dtype=bool)]
        )
        ever_open = is_open.any(axis=0)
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
        integer[sites.at_level.columns] = integer[sites.investment.columns] = (
            False  # the design settles these
        )
        self._matrices = replace(whole, lower=lower, upper=upper, integer=integer)
        self.is_linear, self.cost = not integer.any(), np.inf

    def solve(self, search: Search[Plan], seconds: float, **request: Any) -> Outcome:
        def offer(solution: Floats) -> float:
            cost = search.offer(self._formulation.read_plan(solution))
            self.cost = min(self.cost, cost)
            return cost

        return solve_for_plans(
            self._matrices, offer, search, np.inf if self.is_linear else seconds, **request
        )
