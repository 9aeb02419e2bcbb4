"""The numbers that a method's options may hold."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from scnd.errors import ScndError


class Rule(NamedTuple):
    wanted: str
    holds: Callable[[float], bool]


POSITIVE = Rule("a number above 0", lambda number: 0 < number < math.inf)
NOT_NEGATIVE = Rule("a number, 0 or above", lambda number: 0 <= number < math.inf)
SHARE = Rule("from 0 to 1", lambda number: 0 <= number <= 1)
SWITCH = Rule("0 or 1", lambda number: number in (0, 1))
STEP = Rule("above 0 and at most 2", lambda number: 0 < number <= 2)  # where subgradient steps converge


def whole(least: int, most: int = 10**15) -> Rule:
    """The default ceiling keeps a count within a kernel's integers."""
    return Rule(
        f"a whole number from {least} to {most:,}",
        lambda number: least <= number <= most and number.is_integer(),
    )


def checked(given: Mapping[str, Any], usual: Rule, **rules: Rule) -> dict[str, float]:
    """`usual` is for the options that have no rule of their own."""
    for name, value in given.items():
        rule = rules.get(name, usual)
        if not (isinstance(value, Real) and rule.holds(float(value))):
            raise ScndError(f"the option {name} must be {rule.wanted}, not {value!r}")
    return {name: float(value) for name, value in given.items()}
