"""Spreads a table's rows, wildcards included, over a dense array."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints
from scnd.tables.schema import WILDCARD

_ANY, _ELSEWHERE = -1, -2

# Called with two rows' positions in the frame, and a cell that they disagree on.
Conflict = Callable[[int, int, tuple[str, ...]], None]


def positions(names: pl.Series, labels: Sequence[str]) -> Ints:
    """Each name's position among `labels`; negative for a wildcard or another name."""
    codes = {label: position for position, label in enumerate(labels)} | {WILDCARD: _ANY}
    return names.replace_strict(codes, default=_ELSEWHERE, return_dtype=pl.Int32).to_numpy()


class Grid:
    """The rows of one table whose keys lie on the given axes."""

    def __init__(self, frame: pl.DataFrame, axes: Mapping[str, Sequence[str]]) -> None:
        self.axes = list(axes.values())
        self.shape = tuple(len(labels) for labels in self.axes)
        self._codes = np.full((len(axes), frame.height), _ANY, dtype=np.int32)
        for codes, (key, labels) in zip(self._codes, axes.items(), strict=True):
            if key in frame.columns:
                codes[:] = positions(frame[key], labels)
        self._on_grid = (self._codes != _ELSEWHERE).all(axis=0)
        self._patterns = (1 << np.arange(len(axes))) @ (self._codes == _ANY)

    def source_rows(self, values: Floats | None = None, conflict: Conflict | None = None) -> Ints:
        """For each cell, the most specific row that covers it (with a value, if given), or -1."""
        usable: Bools = self._on_grid if values is None else self._on_grid & ~np.isnan(values)
        patterns = sorted(map(int, np.unique(self._patterns[usable])), key=int.bit_count)
        chosen = np.full(self.shape, -1, dtype=np.int32)
        for _, equally_specific in groupby(patterns, key=int.bit_count):
            undecided = chosen < 0
            for pattern in equally_specific:
                offered = self._spread(np.flatnonzero(usable & (self._patterns == pattern)), pattern)
                if values is not None and conflict is not None:
                    self._report(
                        undecided & (chosen >= 0) & (offered >= 0), chosen, offered, values, conflict
                    )
                np.copyto(chosen, offered, where=chosen < 0)
        return chosen

    def _spread(self, rows: Ints, pattern: int) -> Ints:
        narrow = [1 if pattern >> axis & 1 else size for axis, size in enumerate(self.shape)]
        cells = np.full(narrow, -1, dtype=np.int32)
        cells[tuple(np.maximum(self._codes[:, rows], 0))] = rows
        return np.broadcast_to(cells, self.shape)

    def _report(self, shared: Bools, first: Ints, second: Ints, values: Floats, conflict: Conflict) -> None:
        if not shared.any():
            return
        seen: set[tuple[int, int]] = set()
        for cell in map(tuple, np.argwhere(shared & (values[first] != values[second]))[:1000]):
            pair = (int(first[cell]), int(second[cell]))
            if pair not in seen and len(seen) < 20:
                seen.add(pair)
                conflict(
                    min(pair), max(pair), tuple(axis[i] for axis, i in zip(self.axes, cell, strict=True))
                )
