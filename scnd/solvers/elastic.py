"""Lets a program's limits give way, at a price for each fraction of their own size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scnd.arrays import Floats, finite
from scnd.solvers.matrices import Matrices
from scnd.solvers.program import Program

_NOISE = 1e-9  # of a limit's size


@dataclass(frozen=True)
class Limit:
    """Numbers of the input that bound a constraint family: `used <= limit`, or `used >= limit` for a floor.

    `value` broadcasts to the family's shape; rows that share a value give way together.
    """

    family: str
    value: Floats | float  # infinite where nothing may give way
    name: Callable[..., str]  # in the user's words, given a position in `value`
    size_if_zero: float = 1.0
    is_floor: bool = False
    per_unit: Floats | float = 1.0  # how far a unit of the value moves its rows
    reluctance: float = 1.0  # a factor on the price of giving way


@dataclass(frozen=True)
class Change:
    limit: str
    old: float
    new: float


class Elastic:
    """`implied` names families that only restate the limits, and so must not hold them in place."""

    def __init__(
        self, program: Program, matrices: Matrices, limits: Sequence[Limit], implied: Sequence[str] = ()
    ) -> None:
        self._cells: list[tuple[Limit, int]] = []
        entries, sizes, prices = [], [], []
        for limit in (each for each in limits if each.family in program.rows):
            value, rows = np.asarray(limit.value, dtype=float), program.rows[limit.family]
            cell = np.broadcast_to(np.arange(value.size).reshape(value.shape), rows.shape)
            moves = (rows >= 0) & np.isfinite(value) & (np.asarray(limit.per_unit) > 0)
            cells, column = np.unique(cell[moves], return_inverse=True)
            signs = np.broadcast_to(limit.per_unit, rows.shape)[moves] * (1.0 if limit.is_floor else -1.0)
            entries.append((rows[moves], signs, len(self._cells) + column))
            sizes.append(np.where(finite(value) > 0, value, limit.size_if_zero).ravel()[cells])
            prices.append(limit.reluctance / sizes[-1])
            self._cells += [(limit, int(each)) for each in cells]
        rows, signs, columns = (np.concatenate(parts) for parts in zip(*entries, strict=True))
        self._given = matrices
        self._sizes, self._first = np.concatenate(sizes), len(matrices.cost)
        free = replace(matrices, cost=np.zeros(self._first), offset=0.0)
        m = free.with_slack(rows, signs, np.concatenate(prices), self._sizes / 1000, columns)
        kept = np.ones(program.row_count, dtype=bool)
        for family in implied:
            kept[program.rows[family][program.rows[family] >= 0]] = False
        self.matrices = replace(
            m, matrix=m.matrix[kept], row_lower=m.row_lower[kept], row_upper=m.row_upper[kept]
        )

    def cheapest_like(self, solution: Floats) -> Matrices:
        """The program with its own objective, among the solutions that give way no more than this one."""
        m, slack = self.matrices, np.zeros(len(solution) - self._first)
        return replace(
            m,
            cost=np.append(self._given.cost, slack),
            offset=self._given.offset,
            matrix=sparse.vstack([m.matrix, sparse.csr_array(m.cost[None])], format="csr"),
            row_lower=np.append(m.row_lower, -np.inf),
            row_upper=np.append(m.row_upper, m.cost @ solution * (1 + _NOISE)),
        )

    def changes(self, solution: Floats) -> list[Change]:
        """The relatively largest first."""
        slack, changes = solution[self._first :], []
        shares = slack / self._sizes
        for column in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _NOISE)]:
            limit, cell = self._cells[column]
            old, step = float(np.ravel(limit.value)[cell]), _rounded_up(float(slack[column]))
            # Rounding must not take a floor below 0, though one on money may have to go there.
            lowest = 0.0 if slack[column] <= old * (1 + 1e-6) else -math.inf
            new = max(old - step, lowest) if limit.is_floor else old + step
            name = limit.name(*np.unravel_index(cell, np.shape(limit.value) or (1,)))
            changes.append(Change(name, old, float(f"{new:.14g}")))
        return changes


def _rounded_up(amount: float) -> float:
    """To four digits, or to whole units if that is finer. Rounding down would leave the advice short."""
    step = min(10.0 ** (math.floor(math.log10(amount)) - 3), 1.0)
    return math.ceil(amount / step - 1e-4) * step
