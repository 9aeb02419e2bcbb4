"""The kinds of value that the config's keys take."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    JsonValue,
    PlainValidator,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

Scale = Literal["quick", "standard", "paper"]
SCALES: tuple[Scale, ...] = get_args(Scale)

JsonSchema = dict[str, Any]


@dataclass(frozen=True)
class Written:
    """Tells the published schema what a validator takes, given the schema of the type that it returns."""

    forms: Callable[[JsonSchema], JsonSchema]

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> JsonSchema:
        return self.forms(handler(schema))


def _mapping(keys: tuple[str, ...], each: JsonSchema) -> JsonSchema:
    return {"type": "object", "properties": dict.fromkeys(keys, each), "additionalProperties": False}


def _or_by_scale(one: JsonSchema) -> JsonSchema:
    # No scale is required, since a file that is merged over another may give just one.
    return {"anyOf": [one, _mapping(SCALES, one)]}


def _list_of(one: JsonSchema) -> JsonSchema:
    return {"type": "array", "items": one, "minItems": 1}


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
ByScale = Annotated[T, BeforeValidator(_at_scale), Written(_or_by_scale)]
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


def is_sweep(value: Any) -> bool:
    return isinstance(value, Mapping) and "sweep" in value


def _one_or_sweep(value: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    if not is_sweep(value):
        return validate(value)
    given = _at_scale(value["sweep"], info)
    if len(value) > 1 or not isinstance(given, list) or not given:
        raise ValueError("a sweep is a list of values, as in {sweep: [1, 2]}")
    values = [validate(each) for each in given]
    if any(each in values[:position] for position, each in enumerate(values)):
        raise ValueError("a value is listed twice")
    return {"sweep": values}


def _no_sweep(value: Any) -> Any:
    if is_sweep(value):
        raise ValueError("give one value here; an option is swept in the options of an experiment's method")
    return value


def _setting_text(value: Any) -> Any:
    """YAML reads yes and no as booleans. Null leaves a setting blank, so that it takes its default."""
    if isinstance(value, Mapping | list):
        raise ValueError("give one value, or several as {sweep: [1, 2]}")
    return ("yes" if value else "no") if isinstance(value, bool) else "" if value is None else value


_SCALAR = {"type": ["string", "number", "boolean", "null"]}
# Holds {"sweep": [...]} in place of a T, until `sweeps.expand` writes the sweep out.
OrSweep = Annotated[
    T,
    WrapValidator(_one_or_sweep),
    Written(lambda one: {"anyOf": [one, _mapping(("sweep",), _or_by_scale(_list_of(one)))]}),
]
Parameter = Annotated[JsonValue, Written(lambda _: {"type": ["number", "boolean", "null"]})]
Setting = Annotated[str, BeforeValidator(_setting_text), Written(lambda _: _SCALAR)]
Option = Annotated[JsonValue, AfterValidator(_no_sweep), Written(lambda _: {})]
Seed = Annotated[int, Field(ge=0, lt=2**31)]
Seeds = Annotated[
    OrSweep[Seed],
    BeforeValidator(lambda value: {"sweep": value} if isinstance(value, list) else value),
    Written(lambda forms: {"anyOf": [*forms["anyOf"], _list_of(forms["anyOf"][0])]}),
]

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


SiteCounts = Annotated[  # the fewest and the most
    tuple[int, int], BeforeValidator(_site_counts), Written(lambda _: {"type": ["integer", "string"]})
]
Sweepable = Annotated[
    Swept,
    PlainValidator(_swept),
    Written(lambda _: {"anyOf": [_SCALAR, _mapping(("sweep",), _list_of(_SCALAR))]}),
]
Names = Annotated[
    list[str],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    Written(lambda _: {"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]}),
]
Title = Annotated[str, _matching(r"(?=.*\S).{1,100}", "use one line of at most 100 characters")]
