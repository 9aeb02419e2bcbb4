"""The method's parameters. The first three defaults are the paper's."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from scnd.errors import ScndError


class Options(NamedTuple):
    iterations: float = 1000
    step: float = 2.0
    step_patience: float = 30  # iterations in a row without a better bound, after which the step is halved
    rounds: float = 200  # most passes over the overflows in one iteration; 0 turns both heuristics off


def read_options(given: Mapping[str, Any]) -> Options:
    for name, value in given.items():
        number = float(value) if isinstance(value, Real) else float("nan")
        if name == "step":
            holds, wanted = 0 < number <= 2, "above 0 and at most 2"
        else:
            least = 0 if name == "rounds" else 1
            holds, wanted = number >= least and number.is_integer(), f"a whole number, {least} or above"
        if not holds:
            raise ScndError(f"the option {name} must be {wanted}, not {value!r}")
    return Options(**given)
