"""The method's parameters. The first three defaults are the paper's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scnd.models.common.options import STEP, checked, whole


class Options(NamedTuple):
    iterations: float = 1000
    step: float = 2.0
    step_patience: float = 30  # iterations in a row without a better bound, after which the step is halved
    rounds: float = 200  # most passes over the overflows in one iteration; 0 turns both heuristics off


def read_options(given: Mapping[str, Any]) -> Options:
    return Options(**checked(given, whole(1), step=STEP, rounds=whole(0)))
