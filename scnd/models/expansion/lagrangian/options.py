"""The method's parameters. Only the defaults of `tolerance` and `multiplier` are the paper's."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from scnd.errors import ScndError


class Options(NamedTuple):
    iterations: float = 20
    tolerance: float = 0.01  # the relative change in profit below which the iterations end
    step: float = 2.0  # the delta of (43)
    multiplier: float = 0.0  # every period's first multiplier


def read_options(given: Mapping[str, Any]) -> Options:
    for name, value in given.items():
        number = float(value) if isinstance(value, Real) else math.nan
        if name == "step":
            holds, wanted = 0 < number <= 2, "above 0 and at most 2"
        elif name == "iterations":
            holds, wanted = number >= 1 and number.is_integer(), "a whole number, 1 or above"
        else:
            holds, wanted = 0 <= number < math.inf, "a number, 0 or above"
        if not holds:
            raise ScndError(f"the option {name} must be {wanted}, not {value!r}")
    return Options(**given)
