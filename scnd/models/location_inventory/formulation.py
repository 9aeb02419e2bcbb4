"""The location-inventory model as a mixed-integer conic program. Equation numbers are the paper's."""

import numpy as np

from scnd.arrays import Floats, Ints, smallest, typical
from scnd.models.location_inventory.problem import Problem
from scnd.solvers.expression import Expression
from scnd.solvers.matrices import Cone
from scnd.solvers.program import Program


class Formulation:
    """Without inventory costs there are no cones, and any solver will do."""

    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        sites, tasks = p.cost.shape
        program = self.program = Program(
            site=sites, task=tasks, level=p.capacity.shape[1], product=p.mean_rate.shape[1]
        )
        self.at_level = program.choices("site level", np.isfinite(p.fixed_cost))
        self.serves = program.choices("site task", np.isfinite(p.cost))
        opened = program.choices("site", forced=p.forced_open)
        installed = (self.at_level * p.capacity).sum("level")

        program.require("served_once", self.serves.sum("site") == 1)  # (14)
        program.require("capacity", (self.serves * p.volume).sum("task") <= installed)  # (15)
        program.require("one_level", self.at_level.sum("level") == opened)  # (18)
        program.require("open_to_serve", self.serves <= opened, where=np.isfinite(p.cost))
        program.require("total_capacity", installed.sum() >= p.volume.sum() * (1 - 1e-12))
        program.require("min_warehouses", opened.sum() >= p.min_open, where=p.min_open > 0)
        program.require("max_warehouses", opened.sum() <= p.max_open, where=p.max_open < sites)

        self.matrices = program.minimise(  # (13)
            (self.at_level * p.fixed_cost).sum()
            + (self.serves * p.cost).sum()
            + (self._root_of_pooled(p.mean, p.mean_rate) * p.mean_rate).sum()  # (16)
            + (self._root_of_pooled(p.variance, p.variance_rate) * p.variance_rate).sum()  # (17)
        )

    def read(self, solution: Floats) -> tuple[Ints, Ints]:
        """Each site's level, and each task's site."""
        at_level = self.at_level.value(solution)
        level = np.column_stack([at_level, np.full(len(at_level), 0.5)]).argmax(axis=1)
        return np.where(level < at_level.shape[1], level, -1), self.serves.value(solution).argmax(axis=0)

    def _root_of_pooled(self, amount: Floats, rate: Floats) -> Expression:
        """Since y = y^2 for a choice y, the root of sum(amount y) is the norm of the roots times y."""
        p = self.problem
        counts = np.isfinite(p.cost) & (amount > 0) & (rate[:, p.product] > 0)
        members = {
            (site, product): tasks
            for site in range(len(rate))
            for product in range(rate.shape[1])
            if (tasks := np.flatnonzero(counts[site] & (p.product == product))).size
        }
        needed = np.zeros(rate.shape, dtype=bool)
        for cell in members:
            needed[cell] = True
        # A solver's tolerance applies to the squares, and must not hide the smallest of them.
        unit = max(min(typical(amount), 100 * smallest(amount)), amount.max(initial=0.0) / 1e7)
        root = self.program.amounts("site product", needed, unit=np.sqrt(unit))
        roots, serves = root.column_of_cell(), self.serves.column_of_cell()
        for (site, product), tasks in members.items():
            self.program.require_cone(Cone(int(roots[site, product]), serves[site, tasks], amount[tasks]))
        return root
