"""Array types, and the few array operations that several layers need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Labels = tuple[str, ...]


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
