"""The workflow's config: its keys, their types and defaults, and the choice of scale."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    ValidationError,
    ValidationInfo,
)

from scnd.errors import ScndError

Scale = Literal["quick", "standard", "paper"]
SCALES: tuple[Scale, ...] = get_args(Scale)


class ConfigError(ScndError):
    """Everything that is wrong with a config, a line each."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n  ".join(["The workflow's config is not valid:", *dict.fromkeys(problems)]))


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


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Instance(Section):
    """A network that is read from files."""

    input: str
    replace: dict[Identifier, str] = {}
    settings: dict[str, str] = {}
    tags: dict[str, str] = {}


class Variant(Section):
    """A generator class under another name, with parameters of its own."""

    base: str = Field(alias="class")
    replicates: ByScale[Count | None] = None  # in place of the experiment's
    parameters: dict[str, ByScale[JsonValue]] = {}
    tags: dict[str, str] = {}


class Limits(Section):
    """The keyword arguments of `scnd.solve`."""

    solver: ByScale[Literal["auto", "gurobi", "highs", "scip"]] = "auto"
    time_limit: ByScale[Seconds] = 60.0
    gap: ByScale[Fraction] = 0.001
    threads: ByScale[Count] = 1
    seed: Annotated[int, Field(ge=0)] = 0
    options: dict[str, ByScale[JsonValue]] = {}


class Method(Limits):
    """One way of solving an experiment's instances. Its label names the method, unless `method` does."""

    method: str | None = None
    only: ByScale[list[str]] = ["*"]
    overrides: dict[str, Limits] = {}


class Experiment(Section):
    model: str
    default: bool = True
    instances: dict[Name, Instance] = {}
    classes: ByScale[list[str]] = []
    replicates: ByScale[Count] = 1
    parameters: dict[str, ByScale[JsonValue]] = {}
    variants: dict[Name, Variant] = {}
    methods: dict[Name, Method] = Field(min_length=1)
    network_tables: list[Identifier] = []
    tables: list[Identifier] = []


class Config(Section):
    scale: Scale = "quick"
    experiments: dict[Identifier, Experiment]


def parse_config(raw: Mapping[str, Any], scale: Scale) -> Config:
    """The config with every value that is given by scale replaced by the one for `scale`."""
    try:
        return Config.model_validate(raw, context={"scale": scale})
    except ValidationError as error:
        raise ConfigError([_explain(problem) for problem in error.errors()]) from None


def _explain(problem: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in problem["loc"] if part != "[key]")
    if problem["type"] == "extra_forbidden":
        return f"{place}: unknown key"
    if problem["type"] == "missing":
        return f"{place}: this key is required"
    return f"{place}: {problem['msg'].removeprefix('Value error, ')} (got {problem['input']!r})"
