"""The config's keys, with their types, defaults and descriptions. `json_schema` publishes them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from scnd.pipeline.config.values import (
    ByScale,
    Count,
    Fraction,
    Identifier,
    Name,
    Names,
    Option,
    OrSweep,
    Parameter,
    Scale,
    Seconds,
    Seed,
    Seeds,
    Setting,
    SiteCounts,
    Sweepable,
    Swept,
    T,
    Title,
    Written,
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


def _key(description: str, default: Any = ..., **details: Any) -> Any:
    return Field(default, description=description, **details)


OrFalse = Annotated[T, Written(lambda section: {"anyOf": [section, {"const": False}]})]
Parameters = dict[str, ByScale[OrSweep[Parameter]]]
Settings = dict[str, ByScale[OrSweep[Setting]]]
Solver = Literal["auto", "gurobi", "highs", "scip"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Instance(Section):
    """A network that is read from files."""

    input: str = _key("The network's folder or workbook.")
    replace: dict[Identifier, str] = _key("Table: a file to read in place of the folder's own.", {})
    settings: Settings = _key("Setting: a value or a sweep, over the network's own.", {})
    tags: dict[str, str] = _key("Name: text, for queries to group by.", {})


class Variant(Section):
    """A generator class under another name, with parameters of its own."""

    base: str = _key("One of the model's generator classes.", alias="class")
    replicates: ByScale[Count | None] = _key("In place of the experiment's.", None)
    parameters: Parameters = _key("Generator parameter: a value or a sweep, over the experiment's.", {})
    settings: Settings = _key("Setting: a value or a sweep, over the experiment's.", {})
    tags: dict[str, str] = _key("Name: text, for queries to group by.", {})


class Limits(Section):
    """The keyword arguments of `scnd.solve`."""

    solver: ByScale[Solver] = _key("The solver, for a method that uses one.", "auto")
    time_limit: ByScale[Seconds] = _key("Seconds for each run.", 60.0)
    gap: ByScale[Fraction] = _key("The fraction at which a run may stop; 0 asks for proof.", 0.001)
    threads: ByScale[Count] = _key("Threads for each run; at most --cores.", 1)
    seed: Seed = _key("The method's own seed.", 0)
    options: dict[str, ByScale[Option]] = _key("The method's own options.", {})


class Method(Limits):
    """One way of solving an experiment's instances. Its label names the method, unless `method` does."""

    method: str | None = _key("One of the model's methods, or a Python file of your own.", None)
    seed: ByScale[Seeds] = _key("The method's own seed, or a list for a run with each.", 0)
    options: dict[str, ByScale[OrSweep[Option]]] = _key("The method's option: a value or a sweep.", {})
    only: ByScale[list[str]] = _key("Patterns: the classes and instances to run on.", ["*"])
    overrides: dict[str, Limits] = _key("Pattern: other limits on those classes and instances.", {})


class Experiment(Section):
    """Every instance, solved by every method."""

    model: str = _key("The model of all its networks.")
    title: str | None = _key("Its heading in the report.", None)
    citation: str | None = _key("The paper that it follows, for the caption of each table.", None)
    default: bool = _key("Whether it is built when no target is named, and shown in the report.", True)
    instances: dict[Name, Instance] = _key("Name: a network read from files.", {})
    classes: ByScale[list[str]] = _key("Patterns over the model's generator classes and the variants.", [])
    replicates: ByScale[Count] = _key("Each class is generated with the seeds 1 to this.", 1)
    parameters: Parameters = _key("Generator parameter: a value or a sweep, for all classes.", {})
    settings: Settings = _key("Setting: a value or a sweep, for all classes and instances.", {})
    variants: dict[Name, Variant] = _key("Name: a class with values of its own. List it in classes.", {})
    methods: dict[Name, Method] = _key("Label: a method and its limits.", min_length=1)
    network_tables: list[Identifier] = _key("Network tables for queries, besides sites and settings.", [])
    tables: list[Identifier] = _key("Each NAME is built from workflow/sql/NAME.sql.", [])
    figures: dict[Identifier, Annotated[list[str], Field(min_length=1)]] = _key(
        "NAME: the tables that draw(figure, *tables) in workflow/figures/NAME.py reads.", {}
    )


class Solving(Limits):
    method: ByScale[str] = _key("One of the model's methods.", "auto")


class Change(Section):
    """Scales or sets a column, in the cells that `where` names."""

    table: str = _key("A table of the input.")
    column: str = _key("The column to change.")
    where: dict[str, Annotated[Names, Field(min_length=1)]] = _key("Key column: a name or several.", {})
    scale: Sweepable = _key("A factor, or a sweep of factors.", None)
    to: Sweepable = _key("A value, or a sweep of values.", None, alias="set")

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

    settings: dict[str, Sweepable] = _key("Setting: a value or a sweep.", {})
    changes: list[Change] = _key("Changes to the input's tables.", [])
    open: Names = _key("Sites to force open.", [])
    close: Names = _key("Sites to remove.", [])


class Greenfield(Section):
    """The keyword arguments of `scnd.greenfield`."""

    sites: SiteCounts | None = _key("A number of sites, or a range such as 2-8.", None)
    within: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = _key("A distance to reach.", None)
    share: Annotated[float, Field(gt=0, le=1)] | None = _key("The share of demand within that reach.", None)
    time_limit: ByScale[Seconds | None] = _key("In place of the study's.", None)

    @model_validator(mode="after")
    def _asks_one_question(self) -> Self:
        if not (self.sites or self.within) or (self.sites and self.share):
            raise ValueError("give either sites, or within and perhaps share")
        return self


class Study(Solving):
    """Scenarios on one network, compared with it as it stands."""

    input: Annotated[str, Field(min_length=1)] = _key("The network's folder or workbook.")
    settings: dict[str, Annotated[str, Written(lambda _: {"type": ["string", "number", "boolean"]})]] = _key(
        "Setting: a value, for the baseline and every scenario.", {}
    )
    scenarios: Annotated[dict[Title, OrFalse[Scenario]], BeforeValidator(_switched_on)] = _key(
        "Name: a scenario, or false to switch it off.", {}
    )
    tighten: bool = _key("Whether to search on where a difference is smaller than the proven gaps.", True)
    alternatives: ByScale[Annotated[int, Field(ge=0, le=100)]] = _key("How many designs to rank.", 0)
    greenfield: Annotated[OrFalse[Greenfield | None], BeforeValidator(_unless_off)] = _key(
        "Also places warehouses anywhere.", None
    )
    default: bool = _key("Whether it is built when no target is named, and shown in the report.", True)


class PublicSets(Section):
    """Instances with published values, in a folder of the user's."""

    folder: str | None = _key("The folder that holds the sets.", None)
    instances: ByScale[list[str]] = _key("Patterns over SET/INSTANCE.", ["*"])
    time_limit: ByScale[Seconds] = _key("Seconds for each run.", 60.0)


class Benchmark(Section):
    """`auto` beside `exact` on each solver."""

    classes: dict[str, ByScale[list[str]]] = _key("Model: patterns over its generator classes.", {})
    replicates: ByScale[Count] = _key("Each class is generated with the seeds 1 to this.", 1)
    solvers: ByScale[list[Literal["gurobi", "highs", "scip"]]] = _key("For exact.", ["highs", "scip"])
    time_limit: ByScale[Seconds] = _key("Seconds for each run.", 60.0)
    gap: ByScale[Fraction] = _key("The fraction at which a run may stop.", 0.001)
    threads: ByScale[Count] = _key("Threads for each run.", 2)
    public: PublicSets = _key("Public instances to solve too.", PublicSets())


class Config(Section):
    """The config of scnd's workflow."""

    scale: Scale = _key("Chooses among values given as {quick: ..., standard: ..., paper: ...}.", "quick")
    experiments: Annotated[dict[Identifier, OrFalse[Experiment]], BeforeValidator(_switched_on)] = _key(
        "Name: an experiment, or false to switch it off."
    )
    studies: Annotated[dict[Title, OrFalse[Study]], BeforeValidator(_switched_on)] = _key(
        "Name: a study, or false to switch it off.", {}
    )
    benchmark: Benchmark = _key("What the target benchmark runs.", Benchmark())
