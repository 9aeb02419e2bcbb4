"""Writes a program in the LP or the free MPS format.

HiGHS cannot write cones, and it and SCIP round numbers to 15 digits, so we write both formats ourselves.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from scnd.solvers.matrices import Cone
from scnd.solvers.names import Labelled

_SIGNS = {"E": "=", "G": ">=", "L": "<="}
_LINE = 200  # characters before a line is broken; with one more term, it is within the LP format's 510


class Writer:
    """With `maximise`, the program minimises the negative of a profit, and the file states that profit."""

    def __init__(self, labelled: Labelled, maximise: bool) -> None:
        m, (self._columns, self._rows) = labelled.matrices, labelled.names()
        if not self._columns:  # neither format can state a row or an objective without a variable
            zero, self._columns = np.zeros(1), ["nothing"]
            empty = sparse.csr_array((len(self._rows), 1))
            m = replace(m, cost=zero, lower=zero, upper=zero, integer=zero > 0, matrix=empty)
        self._m = replace(m, cost=-m.cost, offset=-m.offset) if maximise else m
        self._maximise, self._goal = maximise, "profit" if maximise else "cost"
        is_above, is_below = np.isfinite(m.row_lower), np.isfinite(m.row_upper)
        assert (m.row_lower == m.row_upper)[is_above == is_below].all(), "a row has a range, or no side"
        self._senses = np.where(is_above, np.where(is_below, "E", "G"), "L").tolist()
        self._sides = np.where(is_above, m.row_lower, m.row_upper).tolist()

    def lp(self) -> Iterator[str]:
        m, columns = self._m, self._columns
        yield "Maximize" if self._maximise else "Minimize"
        # Some readers refuse a variable that only the bounds mention.
        listed = np.flatnonzero((m.cost != 0) | (np.bincount(m.matrix.indices, minlength=len(columns)) == 0))
        terms = [_term(m.cost[j], columns[j]) for j in listed] or [f"0 {columns[0]}"]
        yield from _wrapped(f"{self._goal}:", *terms, *[_term(m.offset, "").strip()] * (m.offset != 0))
        yield "Subject To"
        for name, row, sense, side in zip(
            self._rows, _entries(m.matrix), self._senses, self._sides, strict=True
        ):
            terms = [_term(value, columns[j]) for j, value in row] or [f"0 {columns[0]}"]
            yield from _wrapped(f"{name}:", *terms, f"{_SIGNS[sense]} {_number(side)}")
        for cone in m.cones:
            squares = [_term(weight, f"{name}^2") for name, weight in self._squares(cone)]
            yield from _wrapped(f"{self._cone_name(cone)}:", "[", *squares, "] <= 0")
        yield "Bounds"
        is_binary = m.integer & (m.lower == 0) & (m.upper == 1)
        for j in np.flatnonzero(~is_binary & ((m.lower != 0) | (m.upper < np.inf))):
            upper = _number(m.upper[j]) if m.upper[j] < np.inf else "+inf"
            yield f" {_number(m.lower[j])} <= {columns[j]} <= {upper}"
        for heading, chosen in (("Binaries", is_binary), ("Generals", m.integer & ~is_binary)):
            if chosen.any():
                yield heading
                yield from _wrapped(*(columns[j] for j in np.flatnonzero(chosen)))
        yield "End"

    def mps(self) -> Iterator[str]:
        m, columns, rows = self._m, self._columns, self._rows
        yield from ("NAME scnd", *("OBJSENSE", "    MAX") * self._maximise, "ROWS", f" N  {self._goal}")
        yield from (f" {sense}  {name}" for sense, name in zip(self._senses, rows, strict=True))
        yield from (f" L  {self._cone_name(cone)}" for cone in m.cones)
        yield "COLUMNS"
        among_integers = False
        for j, entries in enumerate(_entries(m.matrix.tocsc())):
            if m.integer[j] != among_integers:
                among_integers = not among_integers
                yield f"    MARKER  'MARKER'  '{'INTORG' if among_integers else 'INTEND'}'"
            if m.cost[j] or not entries:
                yield f"    {columns[j]}  {self._goal}  {_number(m.cost[j])}"
            yield from (f"    {columns[j]}  {rows[i]}  {_number(value)}" for i, value in entries)
        yield from ["    MARKER  'MARKER'  'INTEND'"] * among_integers
        yield "RHS"
        sides = [
            (self._goal, -m.offset),
            *zip(rows, self._sides, strict=True),
        ]  # the format negates the constant
        yield from (f"    RHS  {name}  {_number(side)}" for name, side in sides if side)
        yield "BOUNDS"
        for name, lower, upper, is_integer in zip(columns, m.lower, m.upper, m.integer, strict=True):
            if lower != 0:
                yield f" MI BOUND  {name}" if lower == -np.inf else f" LO BOUND  {name}  {_number(lower)}"
            if upper < np.inf:
                yield f" UP BOUND  {name}  {_number(upper)}"
            elif is_integer:  # or it would be read as yes-or-no
                yield f" PL BOUND  {name}"
        for cone in m.cones:
            yield f"QCMATRIX  {self._cone_name(cone)}"
            yield from (f"    {name}  {name}  {_number(weight)}" for name, weight in self._squares(cone))
        yield "ENDATA"

    def _squares(self, cone: Cone) -> list[tuple[str, float]]:
        names = (self._columns[j] for j in (*cone.columns, cone.root))
        return list(zip(names, (*cone.weights, -1.0), strict=True))

    def _cone_name(self, cone: Cone) -> str:
        return f"cone_{self._columns[cone.root]}"


def _entries(matrix: sparse.csr_array | sparse.csc_array) -> Iterator[list[tuple[int, float]]]:
    for first, end in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True):
        yield list(zip(matrix.indices[first:end].tolist(), matrix.data[first:end].tolist(), strict=True))


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")  # the shortest text that reads back the same


def _term(coefficient: float, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {_number(abs(coefficient))} {name}"


def _wrapped(*words: str) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) > _LINE:
            yield line
            line = "  "
        line += f" {word}"
    yield line
