"""The registry of models. A model is a folder and one line below; docs/code/adding.md says what it holds."""

import os
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from scnd.errors import ScndError

if TYPE_CHECKING:
    from scnd.search.method import Method


def is_own_method(name: object) -> bool:
    """Whether it names a user's Python file, rather than one of our methods."""
    return isinstance(name, str | os.PathLike) and str(name).endswith(".py")


@dataclass(frozen=True)
class Model:
    name: str
    maximise: bool
    method_names: tuple[str, ...]
    classes: tuple[str, ...] = ()
    has_questions: bool = False  # `questions.asking` follows a plan with today's network and the like

    @property
    def goal(self) -> str:
        return "profit" if self.maximise else "cost"

    def maximises(self, network: object) -> bool:
        """A model of costs may have networks with prices, whose objective is a profit."""
        return self.maximise or bool(getattr(network, "is_profit", False))

    @property
    def methods(self) -> dict[str, str]:
        return {method: self.module_name(method) for method in self.method_names}

    @property
    def generator(self) -> str | None:
        return self.module_name("generate") if self.classes else None

    @property
    def modules(self) -> tuple[str, ...]:
        """What every run of this model uses, whatever its method."""
        return tuple(
            map(
                self.module_name,
                ("schema", "plan", "plan_tables", *["questions.asking"] * self.has_questions),
            )
        )

    def describe(self, method: str) -> "Method":
        """Its options and needs. This loads pydantic, but none of the method's own code."""
        return import_module(self.description_name(method)).METHOD

    def description_name(self, method: str) -> str:
        if is_own_method(method):
            return "scnd.own.description"
        return self.module_name(f"descriptions.{method}")

    def method_module(self, method: str) -> str:
        """The module that holds the method, or that runs a user's file."""
        return "scnd.own.method" if is_own_method(method) else self.methods[method]

    def table_names(self) -> tuple[str, ...]:
        """Of the tables that a plan is written as."""
        tables = self.module("plan_tables")
        return (*(table.name for table in tables.TABLES), *getattr(tables, "DERIVED", ()))

    def module_name(self, part: str) -> str:
        return f"scnd.models.{self.name}.{part}"

    def module(self, part: str) -> ModuleType:
        return import_module(self.module_name(part))


_REGISTRY = (  # the first is the default
    Model(
        "supply_chain",
        False,
        ("auto", "exact"),
        ("R1", "R2", "R3", "single", "trucks", "outcomes"),
        has_questions=True,
    ),
    Model("expansion", True, ("auto", "exact", "lagrangian"), tuple(f"P{number}" for number in range(1, 11))),
    Model(
        "location_inventory",
        False,
        ("auto", "exact", "lagrangian"),
        (*(f"set{number}{kind}" for kind in ("", "_heavy") for number in range(1, 16)), "1500x5x60"),
    ),
    Model(
        "production_distribution",
        False,
        ("auto", "exact", "hlrga", "hga", "annealing", "ga"),
        (
            *(f"S{number}" for number in range(1, 11)),
            *(f"L{number}" for number in range(1, 7)),
            "case",
            "L6_3000",
        ),
    ),
    Model(
        "hub_routing",
        False,
        ("auto", "exact", "lagrangian"),
        (
            *(f"top{top}" for top in (4, 6, 8, 10, 11, 12, 13, 14)),
            *(f"delay{delay}" for delay in (15, 10, 5, 1, 0.9, 0.8, 0.78)),
            *("20x8", "50x12"),
        ),
    ),
)
MODELS = tuple(model.name for model in _REGISTRY)


def get_model(name: str) -> Model:
    for model in _REGISTRY:
        if model.name == name:
            return model
    raise ScndError(f"unknown model '{name}'; the models are {', '.join(MODELS)}")
