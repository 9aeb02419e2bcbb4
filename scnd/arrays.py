"""Array types, and the few array operations that several layers need."""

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
