"""A linear program on HiGHS that is solved again after small changes. Integer variables are relaxed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.solvers import highs
from scnd.solvers.matrices import Matrices, scale

_LARGE = 8000  # variables, beyond which interior point is the faster start
_DEVEX = 1  # exact edge weights cost more to set up than a short run saves


class WarmProgram:
    def __init__(self, matrices: Matrices) -> None:
        self._scaled = scale(replace(matrices, integer=np.zeros_like(matrices.integer)))
        self._highs = highs.load(self._scaled.matrices)
        if matrices.size.columns > _LARGE:
            self._highs.setOptionValue("solver", "ipm")
        self._lower, self._upper = self._scaled.matrices.lower.copy(), self._scaled.matrices.upper.copy()

    @contextmanager
    def fixing(self, columns: Ints, values: Floats) -> Iterator[None]:
        before, scaled = (self._lower[columns], self._upper[columns]), values / self._scaled.units[columns]
        self._bound(columns, scaled, scaled)
        yield
        self._bound(columns, *before)

    def _bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self, seconds: float) -> Floats | None:
        """None unless it reaches the optimum."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        if self._highs.getModelStatus() not in (highs.Status.kOptimal, highs.Status.kModelEmpty):
            return None
        return np.array(self._highs.getSolution().col_value) * self._scaled.units
