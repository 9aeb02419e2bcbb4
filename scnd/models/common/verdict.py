"""The tools of the plan checkers. They share nothing with formulations or methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from scnd.arrays import Bools, Floats, Ints

TOLERANCE = 1e-6  # relative
_SHOWN_PER_RULE = 20

Axes = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Violation:
    rule: str
    where: str
    cause: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.where}: {self.cause}" if self.where else f"{self.rule}: {self.cause}"


@dataclass(frozen=True)
class Verdict:
    objective: float
    costs: dict[str, Floats]  # per kind, an amount for each of `periods`
    periods: Sequence[str | None]  # a single None in a model without periods
    violations: list[Violation]

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass
class Audit:
    """Compares amounts. Those smaller than `scale` are held to the same absolute tolerance as `scale`.

    A `cause` is a sentence with a {} for each of the two amounts.
    """

    scale: float
    violations: list[Violation] = field(default_factory=list)

    def at_most(
        self,
        rule: str,
        amount: Floats | float,
        limit: Floats | float,
        axes: Axes,
        cause: str,
        scale: float | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        amount, limit = np.broadcast_arrays(amount, limit)
        self._report(rule, ~self._within(amount, limit, scale, tolerance), (amount, limit), axes, cause)

    def at_least(
        self,
        rule: str,
        amount: Floats | float,
        limit: Floats | float,
        axes: Axes,
        cause: str,
        scale: float | None = None,
    ) -> None:
        amount, limit = np.broadcast_arrays(amount, limit)
        self._report(rule, ~self._within(limit, amount, scale), (amount, limit), axes, cause)

    def equal(self, rule: str, amount: Floats, wanted: Floats, axes: Axes, cause: str) -> None:
        amount, wanted = np.broadcast_arrays(amount, wanted)
        same = self._within(amount, wanted, None) & self._within(wanted, amount, None)
        self._report(rule, ~same, (amount, wanted), axes, cause)

    def never(self, rule: str, happens: Bools, axes: Axes, cause: str) -> None:
        self._report(rule, happens, (), axes, cause)

    def is_something(self, amount: Floats) -> Bools:
        return amount > TOLERANCE * self.scale

    def site_status(self, is_open: Bools, forced: Bools, closed: Bools, axes: Axes) -> None:
        """The first axis is the site."""
        self.never("site_status", (forced & ~is_open.T).T, axes, "its status is open, but it is not open")
        self.never("site_status", (closed & is_open.T).T, axes, "its status is closed, but it is open")

    def site_count(self, count: Floats | float, fewest: float, most: float, axes: Axes, noun: str) -> None:
        self.at_least(f"min_{noun}", count, fewest, axes, f"{{}} {noun} are open, of at least {{}}", 1.0)
        self.at_most(f"max_{noun}", count, most, axes, f"{{}} {noun} are open, of at most {{}}", 1.0)

    def _within(self, low: Floats, high: Floats, scale: float | None, tolerance: float = TOLERANCE) -> Bools:
        # Written so that NaN fails.
        size = np.maximum(np.minimum(np.abs(low), np.abs(high)), self.scale if scale is None else scale)
        return low <= high + tolerance * size

    def _report(self, rule: str, wrong: Bools, amounts: Sequence[Floats], axes: Axes, cause: str) -> None:
        if not wrong.any():
            return
        cells = np.argwhere(wrong)
        for cell in map(tuple, cells[:_SHOWN_PER_RULE]):
            where = ", ".join(
                f"{axis} {labels[i]}".strip()
                for (axis, labels), i in zip(axes.items(), cell, strict=True)
                if len(labels) > 1 or axis not in ("product", "period", "subperiod")
            )
            self.violations.append(
                Violation(rule, where, cause.format(*(f"{a[cell]:,.9g}" for a in amounts)))
            )
        if len(cells) > _SHOWN_PER_RULE:
            self.violations.append(Violation(rule, "", f"and {len(cells) - _SHOWN_PER_RULE:,} more"))


def at_level(values: Floats, level: Ints) -> Floats:
    """Each row's value at its level; 0 where the level is -1."""
    return np.column_stack([values, np.zeros(len(values))])[np.arange(len(values)), level]
