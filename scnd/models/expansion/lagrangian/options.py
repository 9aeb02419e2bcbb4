"""The method's parameters. Only the defaults of `tolerance` and `multiplier` are the paper's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scnd.models.common.options import NOT_NEGATIVE, STEP, checked, whole


class Options(NamedTuple):
    iterations: float = 20
    tolerance: float = 0.01  # the relative change in profit below which the iterations end
    step: float = 2.0  # the delta of (43)
    multiplier: float = 0.0  # every period's first multiplier


def read_options(given: Mapping[str, Any]) -> Options:
    return Options(**checked(given, NOT_NEGATIVE, step=STEP, iterations=whole(1)))
