"""LR1 and LR2 as parts of the whole program: some of its rows, with all other columns held fixed."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.lagrangian.multipliers import weights
from scnd.models.expansion.lagrangian.pooled import ADDED_ROWS, REPLACED_ROWS, Pool
from scnd.models.expansion.network import Network
from scnd.solvers.expression import Expression
from scnd.solvers.matrices import Matrices


@dataclass(frozen=True)
class Part:
    """Masks over the whole program."""

    rows: Bools
    columns: Bools
    in_objective: Bools  # by column


class Subproblems:
    def __init__(self, network: Network) -> None:
        f = self.formulation = Formulation(network)
        pool = self.pool = Pool(f)
        self.whole = f.matrices()
        flows = (f.bought, f.produced, f.shipped, f.stock, f.sold, pool.sold, pool.vacant)
        self._column_period = np.zeros(len(self.whole.cost), dtype=int)
        for variables in (f.opened, f.installed, f.ordered, *flows):
            period = np.unravel_index(variables.cells, variables.shape)[variables.axes.index("period")]
            self._column_period[variables.columns] = period
        if network.investment is not None:
            # Earnings are settled in the period that spends them, whose building they may have to bear.
            self._column_period[f.earned.columns] = f.earned.cells + 1
        # A row waits for its latest column, so earlier periods never depend on later ones.
        entries = self.whole.matrix.tocoo()
        self._row_period = np.zeros(len(self.whole.row_lower), dtype=int)
        np.maximum.at(self._row_period, entries.row, self._column_period[entries.col])

        def of_sites(sites: slice) -> Bools:
            return self._columns(f.opened.take("facility", sites), f.installed.take("facility", sites))

        real_rows, real = ~self._rows(ADDED_ROWS), ~self._columns(pool.sold, pool.vacant)
        upstream = of_sites(network.at_plants) | self._columns(f.ordered, f.bought, f.produced)
        # The budget row is (39) in LR1. With the plants fixed it is (41), and `ships_output` is (40).
        self.lr1 = Part(
            ~self._rows(REPLACED_ROWS), ~self._columns(f.sold, pool.vacant), ~of_sites(network.at_warehouses)
        )
        self.lr2 = Part(real_rows, real & ~upstream, real)
        self.joint = Part(real_rows, real, real)

    def blank(self, vacancy: Floats) -> Floats:
        """The values of all columns before anything is decided."""
        values = np.zeros(len(self.whole.cost))
        values[self.pool.vacant.columns] = vacancy.ravel()
        return values

    def cut_out(
        self, part: Part, first: int, last: int, multipliers: Floats, values: Floats
    ) -> tuple[Matrices, Bools]:
        """The part's program for periods `first` to `last`, and which columns of the whole it has."""
        f, whole = self.formulation, self.whole
        free = part.columns & (first <= self._column_period) & (self._column_period <= last)
        rows = np.flatnonzero(part.rows & (first <= self._row_period) & (self._row_period <= last))
        block = whole.matrix[rows]
        matrix, settled = block[:, free], block @ np.where(free, 0.0, values)
        # A row of fixed columns was met when they were chosen; one with no columns at all can never be.
        kept = (np.diff(matrix.indptr) > 0) | (np.diff(block.indptr) == 0)
        margin, capex = weights(f.network, multipliers, last)
        loss = f.capex * capex - (f.margin + self.pool.sales) * margin
        cost = np.bincount(loss.columns, loss.coefficients, len(values)).astype(float) * part.in_objective
        program = Matrices(
            cost[free],
            whole.lower[free],
            whole.upper[free],
            whole.integer[free],
            matrix[kept],
            (whole.row_lower[rows] - settled)[kept],
            (whole.row_upper[rows] - settled)[kept],
            units=None if whole.units is None else whole.units[free],
        )
        return program, free

    def _columns(self, *variables: Expression) -> Bools:
        return np.isin(np.arange(len(self.whole.cost)), np.concatenate([each.columns for each in variables]))

    def _rows(self, families: tuple[str, ...]) -> Bools:
        rows = np.concatenate([self.formulation.program.rows[family].ravel() for family in families])
        return np.isin(np.arange(len(self.whole.row_lower)), rows)
