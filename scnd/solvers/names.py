"""Names for a program's variables and rows, such as flow(Lyon,Paris,2027), that any solver can read."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd.solvers.matrices import Matrices
from scnd.solvers.program import Family, Program

_LONGEST_LABEL = 28  # so that the seven of a flow stay within the LP format's 255 characters
# A place on an axis is named by one label from each of these arrays. Blank labels are left out.
Labels = Sequence[Any]


@dataclass(frozen=True)
class Labelled:
    """`labels` are by axis. A key `FAMILY.AXIS` is for one family, and `OTHER AXIS` has tables by both."""

    program: Program
    matrices: Matrices
    labels: Mapping[str, Labels]

    def names(self) -> tuple[list[str], list[str]]:
        """Of the variables, and of the rows."""
        legal = _Legal()
        columns, rows = (
            _distinct(name for family in families for name in self._names(family, legal))
            for families in (self.program.column_families, self.program.row_families)
        )
        return columns, rows

    def _names(self, family: Family, legal: "_Legal") -> list[str]:
        if len(family.cells) == 0:
            return []
        shape = tuple(family.sizes.values())
        at = dict(zip(family.sizes, np.unravel_index(family.cells, shape) if shape else (), strict=True))
        parts = []
        for axis in at:
            keys = (f"{family.name}.{axis}", *(f"{other} {axis}" for other in at), axis)
            key = next(key for key in keys if key in self.labels)
            axes = key.rpartition(".")[2].split()
            for labels in self.labels[key]:
                assert np.shape(labels) == tuple(family.sizes[each] for each in axes), (family.name, key)
                parts.append(np.asarray(labels, dtype=object)[tuple(at[each] for each in axes)])
        places = (",".join(legal[each] for each in place if each) for place in zip(*parts, strict=True))
        return [f"{family.name}({place})" if place else family.name for place in places] or [family.name]


def pick(labels: Sequence[str], positions: Any = slice(None)) -> Any:
    return np.array(labels, dtype=object)[positions]


def unless_sole(labels: Sequence[str], positions: Any = slice(None)) -> Any:
    """A network's only product or period need not be named."""
    return pick(labels if len(labels) > 1 else [""] * len(labels), positions)


class _Legal(dict[str, str]):
    """Each of the user's labels in ASCII letters, digits and `_`. Labels that differ stay different."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __missing__(self, label: str) -> str:
        letters = (each for each in unicodedata.normalize("NFKD", label) if not unicodedata.combining(each))
        spelt = "".join(f"u{ord(c):04x}" if c.isalnum() and not c.isascii() else c for c in letters)
        plain = re.sub(r"[^A-Za-z0-9.]+", "_", spelt)[:_LONGEST_LABEL]
        self[label] = _unused(plain, self._taken)
        return self[label]


def _distinct(names: Iterable[str]) -> list[str]:
    taken: set[str] = set()
    return [_unused(name, taken) for name in names]


def _unused(name: str, taken: set[str]) -> str:
    found, number = name, 1
    while found in taken:
        number += 1
        found = f"{name}#{number}"
    taken.add(found)
    return found
