"""Numbers and lists as a planner reads them."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

import numpy as np
import polars as pl

_MOST_NAMES = 12  # in one line


def number(value: float, size: float | None = None) -> str:
    """With as many decimals as a number of `size`, by default its own, needs."""
    size = abs(value if size is None else size)
    decimals = _decimals(size)
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals and size == abs(value) else text


def percent(fraction: float) -> str:
    return f"{100 * fraction:z.1f}".removesuffix(".0") + " %"


def percent_at_most(fraction: float) -> str:
    """Rounded up to two digits: a promise must not round in our favour."""
    return f"{Context(2, ROUND_CEILING).create_decimal(f'{100 * fraction:.9g}').normalize():,f} %"


def money(amount: float) -> str:
    return f"{amount:z,.{0 if abs(amount) >= 10_000 else 2}f}"


def discounting(rate: float) -> str:
    """A clause to follow an amount; nothing without a rate."""
    return f", discounted at {100 * rate:g} % a period" if rate else ""


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def period_name(label: str) -> str:
    """`2028` and `Q3` speak for themselves, but `3` does not."""
    return f"period {label}" if label.isdigit() and len(label) < 4 else label


def over(periods: Sequence[str]) -> str:
    """The time that a sum covers."""
    return f"over {len(periods):,} periods" if len(periods) > 1 else "in one period"


def spans(positions: Sequence[int], labels: Sequence[str]) -> str:
    """Such as `2027 to 2029, 2031`."""
    runs: list[list[int]] = []
    for position in sorted(set(positions)):
        if runs and position == runs[-1][-1] + 1:
            runs[-1].append(position)
        else:
            runs.append([position])
    return ", ".join(
        f"{labels[run[0]]} to {labels[run[-1]]}" if len(run) > 2 else ", ".join(labels[at] for at in run)
        for run in runs
    )


def column_text(column: pl.Series) -> list[str]:
    """A column of numbers shares its decimals, so that they line up."""
    if not column.dtype.is_numeric():
        return [value or "" for value in column.cast(pl.String)]
    values = column.cast(pl.Float64).to_numpy()
    known = np.abs(values[np.isfinite(values)])
    size = known.max(initial=0)
    pattern = f"z,.{0 if (np.abs(known - known.round()) <= 1e-9 * size).all() else _decimals(size)}f"
    if column.name.endswith(" %"):
        return [f"{100 * value:z.1f} %" if math.isfinite(value) else "" for value in values.tolist()]
    return [format(value, pattern) if math.isfinite(value) else "" for value in values.tolist()]


def _decimals(size: float) -> int:
    return 0 if size >= 1000 or size == 0 else min(9, max(2, 2 - math.floor(math.log10(size))))
