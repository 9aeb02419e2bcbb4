"""Amounts and lists, as a planner reads them."""

from collections.abc import Callable, Sequence
from typing import Any

from scnd.arrays import Ints
from scnd.solvers.elastic import Change

SHOWN = 5


def amount(value: float) -> str:
    return f"{value:,.9g}" if abs(value) < 1e8 else f"{value:,.2f}".removesuffix(".00")


def listing(culprits: Sequence[Any] | Ints, word: Callable[[Any], str] = str, between: str = ", ") -> str:
    """The first few, and a count of the rest. Only those shown are worded."""
    words = [word(culprit) for culprit in culprits[:SHOWN]]
    if len(culprits) > SHOWN:
        words.append(f"{len(culprits) - SHOWN:,} more")
    last = " and " if between == ", " else f"{between}and "
    return last.join(filter(None, [between.join(words[:-1]), *words[-1:]]))


def instruction(change: Change) -> str:
    verb = "raise" if change.new > change.old else "lower"
    step = float(f"{abs(change.new - change.old):.10g}")
    is_count = step.is_integer() and max(change.old, change.new) < 10  # the difference is plain to see
    by = "" if is_count else f" by {amount(step)},"
    return f"{verb} {change.limit}{by} from {amount(change.old)} to {amount(change.new)}"
