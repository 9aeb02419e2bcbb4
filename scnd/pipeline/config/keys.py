"""The config's keys, with their types and defaults."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    model_validator,
)

from scnd.pipeline.config.values import (
    ByScale,
    Count,
    Fraction,
    Identifier,
    Name,
    Names,
    Scale,
    Seconds,
    SiteCounts,
    Sweepable,
    Swept,
    Title,
)


def _switched_on(sections: Any) -> Any:
    """Config files merge, so a later one cannot remove a key; it can only give it another value."""
    if not isinstance(sections, Mapping):
        return sections
    return {name: section for name, section in sections.items() if not _is_off(section)}


def _unless_off(section: Any) -> Any:
    return None if _is_off(section) else section


def _is_off(section: Any) -> bool:
    return str(section).lower() == "false"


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


class Greenfield(Section):
    """The keyword arguments of `scnd.greenfield`."""

    sites: SiteCounts | None = None
    within: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    share: Annotated[float, Field(gt=0, le=1)] | None = None
    time_limit: ByScale[Seconds | None] = None  # in place of the study's

    @model_validator(mode="after")
    def _asks_one_question(self) -> Self:
        if not (self.sites or self.within) or (self.sites and self.share):
            raise ValueError("give either sites, or within and perhaps share")
        return self


class Study(Solving):
    input: Annotated[str, Field(min_length=1)]
    settings: dict[str, str] = {}
    scenarios: Annotated[dict[Title, Scenario], BeforeValidator(_switched_on)] = {}
    tighten: bool = True
    alternatives: ByScale[Annotated[int, Field(ge=0, le=100)]] = 0
    greenfield: Annotated[Greenfield | None, BeforeValidator(_unless_off)] = None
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
    solvers: ByScale[list[Literal["gurobi", "highs", "scip"]]] = ["highs", "scip"]
    time_limit: ByScale[Seconds] = 60.0
    gap: ByScale[Fraction] = 0.001
    threads: ByScale[Count] = 2
    public: PublicSets = PublicSets()


class Config(Section):
    scale: Scale = "quick"
    experiments: Annotated[dict[Identifier, Experiment], BeforeValidator(_switched_on)]
    studies: Annotated[dict[Title, Study], BeforeValidator(_switched_on)] = {}
    benchmark: Benchmark = Benchmark()
