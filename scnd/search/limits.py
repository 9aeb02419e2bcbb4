"""When a search stops, and how near to best it has come."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

DEFAULT_GAP = 0.001
# Solvers prove no finer than this, so a plan and a bound this close count as equal.
PRECISION = 1e-7
# No fraction of 0 covers the rounding in a bound, so a plan worth 0 takes the absolute gap of HiGHS.
_PRECISION_AT_ZERO = 1e-6


@dataclass(frozen=True)
class Limits:
    time_limit: float = 60.0
    gap: float = DEFAULT_GAP
    threads: int = 1
    seed: int = 0
    solver: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def may_hand_over(self) -> bool:
        return bool(self.options.get("hand_over", True))


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None or not math.isfinite(objective - bound):
        return None
    if math.isclose(objective, bound, rel_tol=PRECISION, abs_tol=1e-9 if objective else _PRECISION_AT_ZERO):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


def bound_tolerance(objective: float, turnover: float) -> float:
    """How far a solver's tolerances can put a true bound past a checked plan.

    A profit is a difference of larger sums, so its rounding follows the turnover.
    """
    return 1e-6 * abs(objective) + 1e-9 * turnover + (0.0 if objective else _PRECISION_AT_ZERO)
