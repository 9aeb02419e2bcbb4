"""Array types, and the few array operations that several layers need."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Labels = tuple[str, ...]

# A load fits a capacity up to this factor, which only covers the rounding in its sum.
FITS = 1 + 1e-12


def typical(values: Floats) -> float:
    """The median of the positive finite magnitudes, or 1 if there are none."""
    magnitudes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(magnitudes)) if magnitudes.size else 1.0


def finite(values: Floats, otherwise: float | Floats = 0.0) -> Floats:
    return np.where(np.isfinite(values), values, otherwise)


def ratio(numerator: Floats | float, denominator: Floats, otherwise: float = np.inf) -> Floats:
    """Divide, giving `otherwise` where the denominator is 0."""
    usable = denominator != 0
    return np.where(usable, numerator / np.where(usable, denominator, 1.0), otherwise)


def smallest(values: Floats) -> float:
    """The least positive finite value, or 1 if there is none."""
    positive = values[np.isfinite(values) & (values > 0)]
    return float(positive.min()) if positive.size else 1.0


def flow_unit(demand: Floats) -> float:
    """What a solver should see as 1, so that its tolerances hide no demand and the largest stays precise."""
    return max(min(typical(demand) / 100, 100 * smallest(demand)), float(demand.max(initial=0.0)) / 1e7)


def flow_noise(demand: Floats) -> float:
    """A smaller flow in a solver's solution is a rounding error."""
    return min(1e-9 * typical(demand), 1e-5 * smallest(demand))


def totals(index: tuple[Ints, ...], amounts: Floats, shape: tuple[int, ...]) -> Floats:
    """An array of this shape, with each amount added at its index."""
    return (
        np.bincount(np.ravel_multi_index(index, shape), amounts, math.prod(shape))
        .astype(float)
        .reshape(shape)
    )


def group_starts(group: Ints, count: int) -> Ints:
    """Where each of `count` groups begins in a list that is sorted by group, and one past the last."""
    return np.searchsorted(group, np.arange(count + 1))


def find_keys(keys: tuple[Ints, ...], asked: tuple[Ints, ...]) -> Ints:
    """Where each asked key stands among `keys`, or -1. Keys are sorted column by column."""
    if len(keys[0]) == 0:
        return np.full(np.broadcast(*asked).shape, -1)
    sizes = tuple(int(column.max()) + 1 for column in keys)
    # Clipping may lead to another key, which the comparison below then refuses.
    found = np.searchsorted(np.ravel_multi_index(keys, sizes), np.ravel_multi_index(asked, sizes, "clip"))
    found = np.minimum(found, len(keys[0]) - 1)
    is_same = np.logical_and.reduce(
        [column[found] == wanted for column, wanted in zip(keys, asked, strict=True)]
    )
    return np.where(is_same, found, -1)
