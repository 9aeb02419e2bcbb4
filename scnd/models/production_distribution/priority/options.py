"""The heuristics' options, with the paper's values where it gives any."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from scnd.errors import ScndError


class Options(NamedTuple):
    iterations: float = math.inf  # the paper stops all three by time
    population: float = 50
    crossover: float = 0.9
    mutation: float = 0.15
    generations: float = 200  # on the relaxed problem, for each subgradient step
    projection: float = 800  # generations on plans within capacity, for each subgradient step
    step: float = 2.0  # the first theta of Figure 4
    step_patience: float = 5  # its l
    first_temperature: float = 1000  # percent of the current cost
    last_temperature: float = 0.15


GENETIC = ("iterations", "population", "crossover", "mutation")
_LEAST = {"iterations": 1, "population": 2, "generations": 1, "projection": 0, "step_patience": 1}
_LARGEST_POPULATION = 10_000


def read_options(given: Mapping[str, Any]) -> Options:
    for name, value in given.items():
        number = float(value) if isinstance(value, Real) else math.nan
        if name in _LEAST:
            most = _LARGEST_POPULATION if name == "population" else 10**15
            holds = _LEAST[name] <= number <= most and number.is_integer()
            wanted = f"a whole number from {_LEAST[name]} to {most:,}"
        elif name in ("crossover", "mutation"):
            holds, wanted = 0 <= number <= 1, "from 0 to 1"
        else:
            holds, wanted = 0 < number < math.inf, "a number above 0"
        if not holds:
            raise ScndError(f"the option {name} must be {wanted}, not {value!r}")
    return Options(**{name: float(value) for name, value in given.items()})
