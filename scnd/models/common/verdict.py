"""The tools of the plan checkers. They share nothing with formulations or methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats, Ints, smallest, typical

TOLERANCE = 1e-6  # relative
_ROUNDING = 1e-11  # relative
_SHOWN_PER_RULE = 20

Axes = Mapping[str, Sequence[str]]


class Rows(Sequence[str]):
    """Names the rows of a list by their keys, for an axis called "". Only the rows asked for are worded."""

    def __init__(self, **keys: tuple[Sequence[str], Ints]) -> None:
        self._keys = keys

    def __len__(self) -> int:
        return len(next(iter(self._keys.values()))[1])

    def __getitem__(self, row: Any) -> Any:
        return _place(
            {key: labels for key, (labels, _) in self._keys.items()},
            [at[row] for _, at in self._keys.values()],
        )


def _place(axes: Axes, cell: Sequence[int]) -> str:
    return ", ".join(
        f"{axis} {labels[i]}".strip()
        for (axis, labels), i in zip(axes.items(), cell, strict=True)
        if len(labels) > 1 or axis not in ("product", "period", "subperiod", "outcome", "mode")
    )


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
    # Each outcome's probability, where there are outcomes. The costs are then by outcome and period.
    outcomes: Mapping[str, float] = field(default_factory=dict)
    oddities: Callable[[], tuple[str, ...]] = tuple  # sentences on what is allowed, but hardly meant

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def turnover(self) -> float:
        """All money that changes hands."""
        return float(sum(np.abs(amounts).sum() for amounts in self.costs.values()))


@dataclass
class Audit:
    """Compares amounts, each row to a relative tolerance of its own.

    Whatever its size, a row may be off by `noise`, and not by much more than `most`, so that a small demand
    cannot vanish in a large row. A `cause` is a sentence with a {} for each of the two amounts.
    """

    noise: float
    most: float = np.inf
    violations: list[Violation] = field(default_factory=list)

    @staticmethod
    def of(demand: Floats) -> "Audit":
        """For a network with these quantities to move."""
        return Audit(min(1e-7 * typical(demand), 1e-4 * smallest(demand)), 0.1 * smallest(demand))

    def counting(self, units: float) -> "Audit":
        """For amounts of which a unit of demand takes `units`. It reports to the same list."""
        return Audit(self.noise * units, self.most * units, self.violations)

    def at_most(
        self,
        rule: str,
        amount: Floats | float,
        limit: Floats | float,
        axes: Axes,
        cause: str,
        exactly: bool = False,
    ) -> None:
        """`exactly` is for sums of the input's own numbers, which no solver's tolerance has touched."""
        amount, limit = np.broadcast_arrays(amount, limit)
        fits = amount <= limit * (1 + _ROUNDING) if exactly else self._within(amount, limit)
        self._report(rule, ~fits, (amount, limit), axes, cause)

    def at_least(
        self, rule: str, amount: Floats | float, limit: Floats | float, axes: Axes, cause: str
    ) -> None:
        amount, limit = np.broadcast_arrays(amount, limit)
        self._report(rule, ~self._within(limit, amount), (amount, limit), axes, cause)

    def equal(self, rule: str, amount: Floats, wanted: Floats, axes: Axes, cause: str) -> None:
        amount, wanted = np.broadcast_arrays(amount, wanted)
        same = self._within(amount, wanted) & self._within(wanted, amount)
        self._report(rule, ~same, (amount, wanted), axes, cause)

    def not_negative(self, amount: Floats, axes: Axes, cause: str) -> None:
        """With no tolerance: at a prohibitive cost, the least negative amount would earn a fortune."""
        self._report("not_negative", ~(amount >= 0), (amount,), axes, cause)

    def never(
        self, rule: str, happens: Bools, axes: Axes, cause: str, amounts: Sequence[Floats] = ()
    ) -> None:
        self._report(rule, happens, amounts, axes, cause)

    def slack(self, size: Floats) -> Floats:
        """By how much an amount of this size may be off."""
        return np.maximum(np.minimum(TOLERANCE * size, self.most + _ROUNDING * size), self.noise)

    def is_something(self, amount: Floats) -> Bools:
        return amount > self.noise

    def site_status(self, is_open: Bools, forced: Bools, closed: Bools, axes: Axes) -> None:
        """The first axis is the site."""
        self.never("site_status", (forced & ~is_open.T).T, axes, "its status is open, but it is not open")
        self.never("site_status", (closed & is_open.T).T, axes, "its status is closed, but it is open")

    def site_count(self, count: Floats | float, fewest: float, most: float, axes: Axes, noun: str) -> None:
        whole = Audit(0.0, violations=self.violations)
        whole.at_least(f"min_{noun}", count, fewest, axes, f"{{}} {noun} are open, of at least {{}}")
        whole.at_most(f"max_{noun}", count, most, axes, f"{{}} {noun} are open, of at most {{}}")

    def _within(self, low: Floats, high: Floats) -> Bools:
        # It is written so that NaN fails.
        return low <= high + self.slack(np.minimum(np.abs(low), np.abs(high)))

    def _report(self, rule: str, wrong: Bools, amounts: Sequence[Floats], axes: Axes, cause: str) -> None:
        if not wrong.any():
            return
        cells = np.argwhere(wrong)
        for cell in map(tuple, cells[:_SHOWN_PER_RULE]):
            filled = cause.format(*(f"{each[cell]:,.12g}" for each in amounts))
            self.violations.append(Violation(rule, _place(axes, cell), filled))
        if len(cells) > _SHOWN_PER_RULE:
            self.violations.append(Violation(rule, "", f"and {len(cells) - _SHOWN_PER_RULE:,} more"))


def at_level(values: Floats, level: Ints) -> Floats:
    """Each row's value at its level; 0 where the level is -1."""
    return np.column_stack([values, np.zeros(len(values))])[np.arange(len(values)), level]
