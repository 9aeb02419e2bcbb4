"""The location-inventory model as a mixed-integer conic program. The docs state its constraints."""

import numpy as np

from scnd.arrays import Floats, smallest, typical
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import Problem, best_lanes
from scnd.solvers.expression import Expression
from scnd.solvers.matrices import Cone
from scnd.solvers.program import Program


class Formulation:
    """Without inventory costs there are no cones, and any solver will do."""

    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        sites, demands = len(p.capacity), len(p.volume)
        program = self.program = Program(
            site=sites, level=p.capacity.shape[1], lane=len(p.cost), pool=len(p.mean_rate)
        )
        self.at_level = program.choices("site level", np.isfinite(p.fixed_cost), name="at_level")
        self.serves = program.choices("lane", name="serves")
        opened = program.choices("site", forced=p.forced_open, name="open")
        installed = (self.at_level * p.capacity).sum("level")
        load = (self.serves * p.volume[p.demand]).grouped((p.site,), site=sites)

        program.require("served_once", self.serves.grouped((p.demand,), demand=demands) == 1)  # (14)
        program.require("capacity", load <= installed)  # (15)
        program.require("one_level", self.at_level.sum("level") == opened)  # (18)
        program.require("open_to_serve", self.serves <= opened.at("lane", p.site))  # (B)
        program.require("total_capacity", installed.sum() >= p.volume.sum() * (1 - 1e-12))  # (C)
        program.require("min_warehouses", opened.sum() >= p.min_open, where=p.min_open > 0)  # (A)
        program.require("max_warehouses", opened.sum() <= p.max_open, where=p.max_open < sites)

        self.matrices = program.minimise(  # (13)
            (self.at_level * p.fixed_cost).sum()
            + (self.serves * p.cost).sum()
            + (self._root_of_pooled("mean", p.mean, p.mean_rate) * p.mean_rate).sum()  # (16)
            + (self._root_of_pooled("variance", p.variance, p.variance_rate) * p.variance_rate).sum()  # (17)
        )

    def read(self, solution: Floats) -> Plan:
        p, at_level = self.problem, self.at_level.value(solution)
        level = np.column_stack([at_level, np.full(len(at_level), 0.5)]).argmax(axis=1)
        served_by = p.site[best_lanes(p, -self.serves.value(solution))]
        return Plan(np.where(level < at_level.shape[1], level, -1), served_by)

    def choices_of(self, plan: Plan) -> Floats:
        p = self.problem
        level = plan.level[:, None] == np.arange(p.capacity.shape[1])
        return self.program.point((self.at_level, level), (self.serves, plan.served_by[p.demand] == p.site))

    def _root_of_pooled(self, name: str, amount: Floats, rate: Floats) -> Expression:
        """Since y = y^2 for a choice y, the root of sum(amount y) is the norm of the roots times y."""
        p = self.problem
        counts = (amount[p.demand] > 0) & (rate[p.pool] > 0)
        needed = np.bincount(p.pool[counts], minlength=len(rate)) > 0
        # A solver's tolerance applies to the squares, and must not hide the smallest of them.
        unit = max(min(typical(amount), 100 * smallest(amount)), amount.max(initial=0.0) / 1e7)
        root = self.program.amounts("pool", needed, unit=np.sqrt(unit), name=f"root_of_{name}")
        roots, serves = root.column_of_cell(), self.serves.column_of_cell()
        for pool in np.flatnonzero(needed):
            first, end = p.first_lane[pool : pool + 2]
            lanes = first + np.flatnonzero(counts[first:end])
            self.program.require_cone(Cone(int(roots[pool]), serves[lanes], amount[p.demand[lanes]]))
        return root
