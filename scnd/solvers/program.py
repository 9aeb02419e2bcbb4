"""Collects variables and named constraint families into sparse matrices."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from scnd.arrays import Bools, Floats, Ints
from scnd.solvers.expression import Data, Expression, Relation
from scnd.solvers.matrices import Cone, Matrices


class Family(NamedTuple):
    """Variables or rows that follow one another, and the cell that each stands for."""

    name: str
    sizes: Mapping[str, int]
    cells: Ints


class Program:
    def __init__(self, **axes: int) -> None:
        self.axes = axes
        self.column_count = 0
        self.row_count = 0
        self.rows: dict[str, Ints] = {}  # per family, each cell's row, or -1
        self.column_families: list[Family] = []
        self.row_families: list[Family] = []
        self._columns: list[tuple[Floats, Floats, Floats, Bools]] = []
        self._blocks: list[tuple[Ints, Ints, Floats, Floats, Floats]] = []
        self._cones: list[Cone] = []

    def sizes(self, axes: str) -> Mapping[str, int]:
        return {axis: self.axes[axis] for axis in axes.split()}

    def amounts(
        self,
        axes: str,
        where: Data = True,
        lower: Data = 0.0,
        upper: Data = np.inf,
        unit: Data = 1.0,
        name: str = "x",
    ) -> Expression:
        """Continuous variables over space-separated axes. Cells outside `where` are the constant 0."""
        return self._variables(axes, where, lower, upper, unit, name, integer=False)

    def choices(self, axes: str, where: Data = True, forced: Data = False, name: str = "x") -> Expression:
        """Yes-or-no variables."""
        return self._variables(axes, where, forced, 1.0, 1.0, name, integer=True)

    def counts(self, axes: str, where: Data, upper: Data, name: str = "x") -> Expression:
        """Whole numbers from 0."""
        return self._variables(axes, where, 0.0, upper, 1.0, name, integer=True)

    def require(self, name: str, relation: Relation, where: Data = True) -> None:
        """Add a row for each cell, except those that cannot fail."""
        expression = relation.expression
        constant = expression.constant.ravel()
        has_terms = np.bincount(expression.cells, minlength=constant.size) > 0
        holds = (relation.lower <= constant) & (constant <= relation.upper)
        wanted = np.broadcast_to(np.asarray(where, dtype=bool), expression.shape).ravel()
        kept = wanted & ~(holds & (~has_terms | np.isinf(constant)))
        rows = np.where(kept, self.row_count + np.cumsum(kept) - 1, -1)
        terms = kept[expression.cells]
        block = (
            rows[expression.cells[terms]],
            expression.columns[terms],
            expression.coefficients[terms],
            relation.lower - constant[kept],
            relation.upper - constant[kept],
        )
        if not np.isfinite(block[2]).all() or np.isnan(block[3:]).any():
            raise ValueError(f"constraint family {name} has a missing or infinite coefficient")
        self._blocks.append(block)
        self.rows[name] = rows.reshape(expression.shape)
        self.row_families.append(Family(name, expression.sizes, np.flatnonzero(kept)))
        self.row_count += int(kept.sum())

    def require_cone(self, cone: Cone) -> None:
        self._cones.append(cone)

    def minimise(self, objective: Expression) -> Matrices:
        total = objective.sum()
        lower, upper, units, integer = (np.concatenate(parts) for parts in zip(*self._columns, strict=True))
        nothing = (np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), np.zeros(0))
        rows, columns, coefficients, row_lower, row_upper = (
            np.concatenate(parts) for parts in zip(nothing, *self._blocks, strict=True)
        )
        matrix = sparse.csr_array((coefficients, (rows, columns)), (self.row_count, self.column_count))
        matrix.eliminate_zeros()
        cost = np.bincount(total.columns, total.coefficients, self.column_count).astype(float)
        offset = float(total.constant)
        return Matrices(
            cost, lower, upper, integer, matrix, row_lower, row_upper, offset, tuple(self._cones), units
        )

    def point(self, *known: tuple[Expression, Data]) -> Floats:
        """Values for some arrays of plain variables, and NaN for the rest."""
        point = np.full(self.column_count, np.nan)
        for variables, values in known:
            point[variables.columns] = np.broadcast_to(values, variables.shape).ravel()[variables.cells]
        return point

    def _variables(
        self, axes: str, where: Data, lower: Data, upper: Data, unit: Data, name: str, integer: bool
    ) -> Expression:
        shape = tuple(self.sizes(axes).values())
        exists = np.broadcast_to(np.asarray(where, dtype=bool), shape)
        cells = np.flatnonzero(exists)

        def per_variable(data: Data) -> Floats:
            return np.broadcast_to(np.asarray(data, dtype=float), shape)[exists]

        self._columns.append(
            (per_variable(lower), per_variable(upper), per_variable(unit), np.full(cells.size, integer))
        )
        columns = self.column_count + np.arange(cells.size)
        self.column_families.append(Family(name, self.sizes(axes), cells))
        self.column_count += cells.size
        return Expression(tuple(axes.split()), np.zeros(shape), cells, columns, np.ones(cells.size))
