"""From what Snakemake has read to a `Config` at one scale."""

import re
from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    ValidationError,
)

from scnd.pipeline.config.keys import Config
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.config.values import Scale
from scnd.tables.spelling import did_you_mean


def parse_config(raw: Mapping[str, Any], scale: Scale) -> Config:
    """The config with every value that is given by scale replaced by the one for `scale`."""
    try:
        return Config.model_validate(_in_natural_order(raw), context={"scale": scale})
    except ValidationError as error:
        raise ConfigError([_explain(problem) for problem in error.errors()]) from None


def _in_natural_order(value: Any) -> Any:
    """The order of keys must mean nothing, or reordering them would have to rebuild tables."""

    def place(key: object) -> list[tuple[str, int]]:
        parts = re.findall(r"(\D*)(\d{0,18})", str(key))
        return [*((text.casefold(), int(digits or -1)) for text, digits in parts), (str(key), 0)]

    if isinstance(value, Mapping):
        return {key: _in_natural_order(value[key]) for key in sorted(value, key=place)}
    return [_in_natural_order(each) for each in value] if isinstance(value, list) else value


def _keys_at(place: Sequence[str | int]) -> list[str]:
    kind: Any = Config
    for part in place:
        kind = get_args(kind)[-1] if get_origin(kind) else kind.model_fields[part].annotation
        if get_origin(kind) is Annotated:
            kind = get_args(kind)[0]
        if NoneType in get_args(kind):  # a section that may be left out
            kind = get_args(kind)[0]
    return [field.alias or name for name, field in kind.model_fields.items()]


def _explain(problem: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in problem["loc"] if part != "[key]")
    if problem["type"] == "extra_forbidden":
        *section, key = problem["loc"]
        return f"{place}: unknown key{did_you_mean(str(key), _keys_at(section))}"
    if problem["type"] in ("model_type", "dict_type"):
        return f"{place}: expected keys with values (got {problem['input']!r})"
    if problem["type"] == "missing":
        return f"{place}: this key is required"
    return f"{place}: {problem['msg'].removeprefix('Value error, ')} (got {problem['input']!r})"
