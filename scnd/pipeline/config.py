"""The workflow's config: its keys, their types and defaults, and the choice of scale."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from scnd.errors import ScndError
from scnd.tables.spelling import did_you_mean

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
    title: str | None = None
    default: bool = True
    instances: dict[Name, Instance] = {}
    classes: ByScale[list[str]] = []
    replicates: ByScale[Count] = 1
    parameters: dict[str, ByScale[JsonValue]] = {}
    variants: dict[Name, Variant] = {}
    methods: dict[Name, Method] = Field(min_length=1)
    network_tables: list[Identifier] = []
    tables: list[Identifier] = []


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


def _switched_on(sections: Any) -> Any:
    """Config files merge, so a later one cannot remove a key; it can only give it another value."""
    if not isinstance(sections, Mapping):
        return sections
    return {name: section for name, section in sections.items() if str(section).lower() != "false"}


Sweepable = Annotated[Swept, PlainValidator(_swept)]
Names = Annotated[list[str], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]
Title = Annotated[str, _matching(r"(?=.*\S).{1,100}", "use one line of at most 100 characters")]


class Solving(Limits):
    method: ByScale[str] = "auto"


class Change(Section):
    """Scales or sets a column, in the cells that `where` names."""

    table: str
    column: str
    where: dict[str, Annotated[Names, Field(min_length=1)]] = {}
    scale: Sweepable = None
    to: Sweepable = Field(None, alias="set")

    @model_validator(mode="after")
    def _has_one_action(self) -> Self:
        if (self.scale is None) == (self.to is None):
            raise ValueError("give a value for either scale or set")
        return self

    @property
    def action(self) -> str:
        return "set" if self.scale is None else "scale"

    @property
    def value(self) -> Swept:
        return self.to if self.scale is None else self.scale


class Scenario(Solving):
    """What differs from the baseline."""

    settings: dict[str, Sweepable] = {}
    changes: list[Change] = []
    open: Names = []
    close: Names = []


class Study(Solving):
    input: Annotated[str, Field(min_length=1)]
    settings: dict[str, str] = {}
    scenarios: Annotated[dict[Title, Scenario], BeforeValidator(_switched_on)] = {}
    default: bool = True


class PublicSets(Section):
    """Instances with published values, in a folder of the user's."""

    folder: str | None = None
    instances: ByScale[list[str]] = ["*"]  # patterns over SET/INSTANCE
    time_limit: ByScale[Seconds] = 60.0


class Benchmark(Section):
    """`auto` beside `exact` on each solver."""

    classes: dict[str, ByScale[list[str]]] = {}  # by model
    replicates: ByScale[Count] = 1
    solvers: ByScale[list[Literal["gurobi", "highs", "scip"]]] = ["gurobi", "highs", "scip"]
    time_limit: ByScale[Seconds] = 60.0
    gap: ByScale[Fraction] = 0.001
    threads: ByScale[Count] = 2
    public: PublicSets = PublicSets()


class Config(Section):
    scale: Scale = "quick"
    experiments: Annotated[dict[Identifier, Experiment], BeforeValidator(_switched_on)]
    studies: Annotated[dict[Title, Study], BeforeValidator(_switched_on)] = {}
    benchmark: Benchmark = Benchmark()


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


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    return f"unknown {kind} {name!r} (known: {', '.join(names) or 'none'}){did_you_mean(name, names)}"


def _keys_at(place: Sequence[str | int]) -> list[str]:
    kind: Any = Config
    for part in place:
        kind = get_args(kind)[-1] if get_origin(kind) else kind.model_fields[part].annotation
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
