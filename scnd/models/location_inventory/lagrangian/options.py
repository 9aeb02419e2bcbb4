"""The figures that the paper leaves open. The docs say how the defaults were chosen."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scnd.models.common.options import STEP, SWITCH, checked, whole


class Options(NamedTuple):
    iterations: float = 1000  # Nmax1
    patience: float = 500  # Nmax2: iterations in a row without a better plan
    step: float = 2.0  # the first rho of (39)
    step_patience: float = 40  # iterations in a row without a better bound, after which rho is halved
    scaled: float = 1  # whether (40) counts means and variances as shares of their product's total


def read_options(given: Mapping[str, Any]) -> Options:
    return Options(**checked(given, whole(1), step=STEP, scaled=SWITCH))
