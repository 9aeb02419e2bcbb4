"""Finds the row of a table that holds for each of a list of keys, without writing out its wildcards.

The row with the fewest wildcards wins. Rows with wildcards in the same keys form a pattern, and each pattern
takes one look-up on the keys that it names, so time and memory follow the rows and the keys asked for.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints
from scnd.tables.schema import WILDCARD

ANY, _ELSEWHERE = -1, -2
_LARGEST_CODE = 2**62

# Called with two rows' positions in the frame, and the labels of a key that they disagree on.
Conflict = Callable[[int, int, tuple[str, ...]], None]


def positions(names: pl.Series, labels: Sequence[str]) -> Ints:
    """Each name's position among `labels`; negative for a wildcard or another name."""
    codes = {label: position for position, label in enumerate(labels)} | {WILDCARD: ANY}
    return names.replace_strict(codes, default=_ELSEWHERE, return_dtype=pl.Int32).to_numpy()


class Resolver:
    """The rows of a frame whose keys are among the given labels. A missing column is all wildcards.

    Keys go in and out as positions among the labels: one array for each key column, in the labels' order.
    """

    def __init__(self, frame: pl.DataFrame, labels: Mapping[str, Sequence[str]]) -> None:
        self._labels = dict(labels)
        self._sizes = [len(names) for names in labels.values()]
        self._keys = np.full((len(labels), frame.height), ANY, dtype=np.int32)
        for column, (key, names) in zip(self._keys, labels.items(), strict=True):
            if key in frame.columns:
                column[:] = positions(frame[key], names)
        self._applies: Bools = (self._keys != _ELSEWHERE).all(axis=0)
        self._patterns = np.zeros(frame.height, dtype=np.int16)  # one bit for each key with a wildcard
        for axis, column in enumerate(self._keys):
            self._patterns[column == ANY] |= 1 << axis

    def rows(
        self,
        keys: Sequence[Ints],
        given: Bools | None = None,
        values: Floats | Ints | None = None,
        conflict: Conflict | None = None,
    ) -> Ints:
        """For each key, the index of the most specific row that covers it, or -1.

        The arrays of `keys` broadcast against each other. Only rows marked in `given` count, so that a blank
        falls to a less specific row. `conflict` hears of equally specific rows whose `values` differ.
        """
        chosen = np.full(np.broadcast_shapes(*(key.shape for key in keys)), -1, dtype=np.int32)
        patterns = self._by_pattern(self._applies if given is None else self._applies & given)
        for _, equally_specific in groupby(patterns, key=lambda pattern: len(pattern[0])):
            undecided = chosen < 0
            for rank, (named, rows) in enumerate(equally_specific):
                own = [self._keys[axis, rows] for axis in named]
                sizes = [self._sizes[axis] for axis in named]
                offered = _look_up(rows, own, [keys[axis] for axis in named], sizes)
                if rank and values is not None and conflict is not None:
                    offered = np.broadcast_to(offered, chosen.shape)
                    differ = undecided & (chosen >= 0) & (offered >= 0) & (values[chosen] != values[offered])
                    self._report(differ, chosen, offered, keys, conflict)
                np.copyto(chosen, offered, where=chosen < 0)
        return chosen

    def covered(self, keep: Collection[str] = ()) -> tuple[Ints, ...]:
        """The distinct keys that some row covers, sorted. A wildcard in a key of `keep` stays, as `ANY`."""
        parts: list[Ints] = [np.empty((len(self._sizes), 0), dtype=np.int32)]
        for keys, spread in self._to_write_out(keep):
            for axis in spread:
                count, keys = keys.shape[1], np.repeat(keys, self._sizes[axis], axis=1)
                keys[axis] = np.tile(np.arange(self._sizes[axis], dtype=np.int32), count)
            parts.append(keys)
        return tuple(self._distinct(np.concatenate(parts, axis=1)))

    def most_covered(self, keep: Collection[str] = ()) -> int:
        """A bound on how many keys `covered` would write out."""
        counts = np.bincount(self._patterns[self._applies])
        total = 0
        for pattern in map(int, np.flatnonzero(counts)):
            named, spread = self._named(pattern), self._spread(pattern, keep)
            distinct = min(int(counts[pattern]), math.prod(self._sizes[axis] for axis in named))
            total += distinct * math.prod(self._sizes[axis] for axis in spread)
        return total

    def _to_write_out(self, keep: Collection[str]) -> Iterator[tuple[Ints, list[int]]]:
        for _, rows in self._by_pattern(self._applies):
            keys, spread = self._keys[:, rows], self._spread(int(self._patterns[rows[0]]), keep)
            yield self._distinct(keys) if spread else keys, spread

    def _named(self, pattern: int) -> list[int]:
        return [axis for axis in range(len(self._sizes)) if not pattern >> axis & 1]

    def _spread(self, pattern: int, keep: Collection[str]) -> list[int]:
        return [axis for axis, key in enumerate(self._labels) if pattern >> axis & 1 and key not in keep]

    def _by_pattern(self, usable: Bools) -> Iterator[tuple[list[int], Ints]]:
        """Each pattern's named keys and its rows, the most specific first."""
        present = np.flatnonzero(np.bincount(self._patterns[usable]))
        for pattern in sorted(map(int, present), key=int.bit_count):
            yield self._named(pattern), np.flatnonzero(usable & (self._patterns == pattern)).astype(np.int32)

    def _distinct(self, keys: Ints) -> Ints:
        nothing = [np.zeros(0, dtype=np.int32)] * len(keys)
        codes, _, _ = _encode([key + 1 for key in keys], nothing, [size + 1 for size in self._sizes])
        return keys[:, np.unique(codes, return_index=True)[1]]

    def _report(
        self, differ: Bools, first: Ints, second: Ints, keys: Sequence[Ints], conflict: Conflict
    ) -> None:
        seen: set[tuple[int, int]] = set()
        for flat in np.flatnonzero(differ)[:1000]:
            at = np.unravel_index(flat, differ.shape)
            pair = (int(first[at]), int(second[at]))
            if pair not in seen and len(seen) < 20:
                seen.add(pair)
                key = (int(np.broadcast_to(column, differ.shape)[at]) for column in keys)
                labels = tuple(names[i] for names, i in zip(self._labels.values(), key, strict=True))
                conflict(min(pair), max(pair), labels)


def _look_up(rows: Ints, own: Sequence[Ints], asked: Sequence[Ints], sizes: Sequence[int]) -> Ints:
    """For each key asked for, the last of `rows` whose own key it is, or -1."""
    if not own:
        return np.asarray(rows[-1])
    codes, wanted, span = _encode(own, asked, sizes)
    # An array with a slot for each code is faster than a search, and is used where it is no larger.
    if span <= 2 * (codes.size + wanted.size):
        slots = np.full(span, -1, dtype=np.int32)
        slots[codes] = rows
        return slots[wanted]
    order = np.argsort(codes, kind="stable")
    return np.append(rows[order], np.int32(-1))[_search(codes[order], wanted)]


def _encode(own: Sequence[Ints], asked: Sequence[Ints], sizes: Sequence[int]) -> tuple[Ints, Ints, int]:
    """One integer for each key of two lists, in the keys' sort order, and a number above them all."""
    codes: Ints = np.zeros((), dtype=np.int64)
    wanted, span = codes, 1
    for column, asked_column, size in zip(own, asked, sizes, strict=True):
        if span * size > _LARGEST_CODE:
            # Numbering only the codes that occur keeps many long keys from overflowing.
            known, codes = np.unique(codes, return_inverse=True)
            span = len(known) + 1
            wanted = _search(known, wanted) % span
        codes, wanted, span = codes * size + column, wanted * size + asked_column, span * size
    return codes, wanted, span


def _search(ordered: Ints, wanted: Ints) -> Ints:
    """The last position of each wanted value, or -1."""
    found = np.searchsorted(ordered, wanted, side="right") - 1
    return np.where(ordered[found] == wanted, found, -1) if ordered.size else found
