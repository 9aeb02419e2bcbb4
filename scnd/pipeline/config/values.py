"""The kinds of value that the config's keys take."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
)

Scale = Literal["quick", "standard", "paper"]
SCALES: tuple[Scale, ...] = get_args(Scale)


def _at_scale(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, Mapping) or not any(scale in value for scale in SCALES):
        return value
    if set(value) != set(SCALES):
        raise ValueError(f"a value by scale needs exactly the keys {', '.join(SCALES)}")
    assert info.context is not None
    return value[info.context["scale"]]


def _matching(pattern: str, advice: str) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(pattern, name):
            raise ValueError(advice)
        return name

    return AfterValidator(check)


T = TypeVar("T")
ByScale = Annotated[T, BeforeValidator(_at_scale)]
# These become folder names, and rule and SQL names.
Name = Annotated[
    str, _matching(r"\w[\w.-]*", "use only letters, digits, '_', and after the first '.' or '-'")
]
Identifier = Annotated[
    str, _matching(r"[a-z][a-z0-9_]*", "use a lower-case letter, then those, digits or '_'")
]
Count = Annotated[int, Field(ge=1)]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Fraction = Annotated[float, Field(ge=0, lt=1)]


Swept = str | None | tuple[str | None, ...]  # one value, or a sweep's


def _swept(value: Any) -> Swept:
    def text(one: Any) -> str | None:
        if one is not None and not isinstance(one, str | int | float | date):
            raise ValueError("give one value, or several as {sweep: [1, 2]}")
        return None if one is None else str(one)

    if isinstance(value, Mapping) and set(value) == {"sweep"}:
        if not isinstance(value["sweep"], list) or not value["sweep"]:
            raise ValueError("a sweep is a list of values")
        return tuple(map(text, value["sweep"]))
    return text(value)


def _site_counts(value: Any) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)(?: *- *(\d+))?", str(value))
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise ValueError("give a number of sites, or a rising range such as 2-8")
    return int(found[1]), int(found[2] or found[1])


SiteCounts = Annotated[tuple[int, int], BeforeValidator(_site_counts)]  # the fewest and the most
Sweepable = Annotated[Swept, PlainValidator(_swept)]
Names = Annotated[list[str], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]
Title = Annotated[str, _matching(r"(?=.*\S).{1,100}", "use one line of at most 100 characters")]
