"""What a solver is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy import sparse

from scnd.arrays import Bools, Floats, Ints, typical

_LARGEST_COST, _LARGEST_OFFSET = 1e7, 1e12  # that a solver sees


@dataclass(frozen=True)
class Cone:
    """`sum(weights * x[columns] ** 2) <= x[root] ** 2`, with `x[root] >= 0`."""

    root: int
    columns: Ints
    weights: Floats


@dataclass(frozen=True)
class Size:
    columns: int
    rows: int
    conic: bool = False


@dataclass(frozen=True)
class Matrices:
    """Minimise `offset + cost @ x` with `row_lower <= matrix @ x <= row_upper`."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0
    cones: tuple[Cone, ...] = ()
    units: Floats | None = None  # the amount of each variable that a solver should see as 1
    money: float | None = None  # and the amount of the objective

    @property
    def size(self) -> Size:
        return Size(len(self.cost), len(self.row_lower) + len(self.cones), bool(self.cones))

    def with_integers_fixed(self, solution: Floats) -> "Matrices":
        whole = np.round(solution)
        return replace(
            self,
            lower=np.where(self.integer, whole, self.lower),
            upper=np.where(self.integer, whole, self.upper),
            integer=np.zeros_like(self.integer),
        )

    def with_slack(
        self, rows: Ints, signs: Floats, penalty: Floats, units: Floats, columns: Ints
    ) -> "Matrices":
        """New last columns, at a cost. Each of `rows` gets its sign times the one that `columns` names."""
        count = len(penalty)
        slack = sparse.csr_array((signs, (rows, columns)), (len(self.row_lower), count))
        return replace(
            self,
            cost=np.append(self.cost, penalty),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, np.inf)),
            integer=np.append(self.integer, np.zeros(count, dtype=bool)),
            matrix=sparse.hstack([self.matrix, slack], format="csr"),
            units=np.append(np.ones(len(self.cost)) if self.units is None else self.units, units),
        )

    def without_fixed(self) -> "Matrices":
        """The same linear program on only the columns whose bounds differ."""
        free = self.lower < self.upper
        values = np.where(free, 0.0, self.lower)
        activity, matrix = self.matrix @ values, self.matrix[:, free]
        lower, upper = self.row_lower - activity, self.row_upper - activity
        slack = 1e-9 * np.abs(activity)
        kept = (np.diff(matrix.indptr) > 0) | (lower > slack) | (upper < -slack)
        return Matrices(
            self.cost[free],
            self.lower[free],
            self.upper[free],
            self.integer[free],
            matrix[kept],
            lower[kept],
            upper[kept],
            self.offset + float(self.cost @ values),
            units=None if self.units is None else self.units[free],
        )


@dataclass(frozen=True)
class Scaled:
    """The same program in numbers that suit a solver's fixed tolerances. All factors are powers of 2."""

    matrices: Matrices
    units: Floats
    row_units: Floats
    money: float


def scale(given: Matrices) -> Scaled:
    units = np.ones(len(given.cost)) if given.units is None else _power_of_two(given.units)
    matrix = sparse.csr_array(given.matrix, copy=True)
    matrix.data = matrix.data * units[matrix.indices]
    # A row's tolerance should be in the units of its flows, not of the big M that switches them.
    magnitudes = np.abs(matrix.data)
    continuous = row_maxima(matrix, magnitudes * ~given.integer[matrix.indices])
    largest = row_maxima(matrix, magnitudes)
    discrete = np.where(largest > 0, largest / np.clip(largest, 1.0, 1e4), 1.0)
    row_units = _power_of_two(np.where(continuous > 0, continuous, discrete))
    matrix.data /= np.repeat(row_units, np.diff(matrix.indptr))
    is_fixed = given.lower == given.upper
    cost = np.where(is_fixed, 0.0, given.cost * units)
    offset = given.offset + float(given.cost[is_fixed] @ given.lower[is_fixed])
    least = max(np.abs(cost).max(initial=0.0) / _LARGEST_COST, abs(offset) / _LARGEST_OFFSET)
    money = float(_power_of_two(np.array(max(given.money or typical(cost) / 16, least))))
    cones = tuple(
        Cone(cone.root, cone.columns, cone.weights * (units[cone.columns] / units[cone.root]) ** 2)
        for cone in given.cones
    )
    matrices = Matrices(
        cost / money,
        given.lower / units,
        given.upper / units,
        given.integer,
        matrix,
        given.row_lower / row_units,
        given.row_upper / row_units,
        offset / money,
        cones,
    )
    return Scaled(matrices, units, row_units, money)


def _power_of_two(values: Floats) -> Floats:
    return np.exp2(np.round(np.log2(values)))


def row_maxima(matrix: sparse.csr_array, values: Floats) -> Floats:
    filled = np.diff(matrix.indptr) > 0
    maxima = np.zeros(matrix.shape[0])
    maxima[filled] = np.maximum.reduceat(values, matrix.indptr[:-1][filled])
    return maxima


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Request:
    """How to solve, and whom to tell on the way."""

    seconds: float = np.inf
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    nodes: int | None = None  # a limit that, unlike one on time, stops every run at the same point
    start: Floats | None = None
    cutoff: float = np.inf  # solutions no cheaper than this are of no interest
    on_solution: Callable[[Floats], object] = _ignore
    on_bound: Callable[[float], object] = _ignore
    should_stop: Callable[[], bool] = field(default=lambda: False)


@dataclass(frozen=True)
class Outcome:
    """`infeasible` means that nothing beats the cutoff. `bound` holds whatever the status."""

    status: Literal["optimal", "stopped", "infeasible"]
    solution: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    duals: Floats | None = None  # per row, of a linear program solved by HiGHS
