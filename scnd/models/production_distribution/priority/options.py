"""The heuristics' options, with the paper's values where it gives any."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scnd.models.common.options import POSITIVE, SHARE, checked, whole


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
_RULES = {
    "iterations": whole(1),
    "population": whole(2, 10_000),
    "crossover": SHARE,
    "mutation": SHARE,
    "generations": whole(1),
    "projection": whole(0),
    "step_patience": whole(1),
}


def read_options(given: Mapping[str, Any]) -> Options:
    return Options(**checked(given, POSITIVE, **_RULES))
