"""Numbers and lists as a planner reads them."""

import math
from collections.abc import Sequence

import polars as pl


def number(value: float, size: float | None = None) -> str:
    """With as many decimals as a number of `size`, by default its own, needs."""
    size = abs(value if size is None else size)
    decimals = 0 if size >= 1000 or size == 0 else min(9, max(2, 2 - math.floor(math.log10(size))))
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals and size == abs(value) else text


def percent(fraction: float) -> str:
    return f"{fraction:z.1%}".replace(".0%", "%")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def words(name: str) -> str:
    return name.replace("_", " ").capitalize()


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
    values = [value if value is not None and math.isfinite(value) else None for value in column]
    if column.name.endswith(" %"):
        return ["" if value is None else f"{value:z.1%}" for value in values]
    known = [abs(value) for value in values if value is not None]
    size = max(known, default=0)
    whole = size >= 1000 or all(abs(value - round(value)) <= 1e-9 * size for value in known)
    decimals = 0 if whole else min(9, max(2, 2 - math.floor(math.log10(size))))
    return ["" if value is None else f"{value:z,.{decimals}f}" for value in values]
