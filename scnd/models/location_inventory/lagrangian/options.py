"""The figures that the paper leaves open. The docs say how the defaults were chosen."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from scnd.errors import ScndError


class Options(NamedTuple):
    iterations: float = 1000  # Nmax1
    patience: float = 500  # Nmax2: iterations in a row without a better plan
    step: float = 2.0  # the first rho of (39)
    step_patience: float = 40  # iterations in a row without a better bound, after which rho is halved
    scaled: float = 1  # whether (40) counts means and variances as shares of their product's total


def read_options(given: Mapping[str, Any]) -> Options:
    for name, value in given.items():
        number = float(value) if isinstance(value, Real) else float("nan")
        if name == "step":
            holds, wanted = 0 < number <= 2, "above 0 and at most 2"
        elif name == "scaled":
            holds, wanted = number in (0, 1), "0 or 1"
        else:
            holds, wanted = number >= 1 and number.is_integer(), "a whole number, 1 or above"
        if not holds:
            raise ScndError(f"the option {name} must be {wanted}, not {value!r}")
    return Options(**given)
