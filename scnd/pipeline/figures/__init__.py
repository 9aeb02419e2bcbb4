"""The figures: a module each, whose `draw(figure, *tables, **options)` reads tables only.

The Snakefile imports this list, so nothing here may load matplotlib.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd.pipeline import paths
from scnd.pipeline.captions import docstring


@dataclass(frozen=True)
class Drawing:
    module: str  # of this package, or the path of a user's file
    tables: tuple[str, ...]  # published ones, or as SCHEMA.NAME those of the experiment's database
    caption: str
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def own_files(self) -> list[Path]:
        return [Path(self.module)] if self.module.endswith(".py") else []

    @property
    def source(self) -> str:
        """What the step `figure` loads."""
        return self.module if self.own_files else f"{__name__}.{self.module}"

    @property
    def modules(self) -> list[str]:
        return [] if self.own_files else [self.source]

    @property
    def files(self) -> list[str]:
        """Of its published tables."""
        return [self._where(table) for table in self.tables if is_published(table)]

    @property
    def arguments(self) -> list[str]:
        """Its tables, for the step `figure`."""
        return list(map(self._where, self.tables))

    @property
    def reads_database(self) -> bool:
        return not all(map(is_published, self.tables))

    @staticmethod
    def _where(table: str) -> str:
        return paths.TABLE.format(table=table) + ".parquet" if is_published(table) else table


def is_published(table: str) -> bool:
    return "." not in table


# An experiment gets those whose tables it builds.
PAPER_FIGURES = {
    "example_profit": Drawing(
        "profit",
        ("example_incomes",),
        "Bashiri and Badri (2010), Figure 1: income after tax and dividends in each period. "
        "The printed values are those of their Tables II to IV.",
    ),
    "example_production": Drawing(
        "production",
        ("example_output",),
        "Bashiri and Badri (2010), Figure 2: output of each product in scenario II. "
        "The printed values are those of their Table VIII.",
    ),
    "example_network": Drawing(
        "network",
        ("example_purchases", "example_shipments", "example_deliveries"),
        "Bashiri and Badri (2010), Figure 3: the network of scenario II. A line's width shows the units "
        "carried in all periods, on one scale. A hollow site is unused in that plan.",
    ),
    "expansion_time": Drawing(
        "solution_time",
        ("expansion_results",),
        "Badri and Afghahi, Figure I: mean time by class, with bars from least to greatest. Ours is the "
        "search's. Networks, computers and time limits differ between the panels. "
        "Only the classes of this run are shown.",
    ),
    "expansion_quality": Drawing(
        "quality",
        ("expansion_comparison",),
        "Badri and Afghahi, Figure II: how often a method is faster or slower than the solver, and its plan "
        "better or worse. The printed counts are for the paper's networks, ours for generated ones.",
    ),
    "expansion_objective": Drawing(
        "objective",
        ("expansion_runs",),
        "Badri and Afghahi, Figure III: each method's profit on each generated instance. "
        "The paper lists no values for its own.",
    ),
}


CONVERGENCE = Drawing(
    "convergence",
    ("main.runs", "main.run_groups", "plan.trace"),
    "Convergence: the median of each method's n runs, on the instances for which any run has a plan. A line "
    "starts once most of them have a plan (left) or a gap (right), and ends with the last run.",
)


def of_file(file: Path, tables: list[str]) -> Drawing:
    return Drawing(file.as_posix(), tuple(tables), docstring(file))


def of_sweeps(experiment: str) -> Drawing:
    caption = (
        "The mean objective at each point of the sweeps, with its 95 % confidence interval over instances. "
        "A hollow mark leaves out runs that have no plan."
    )
    return Drawing("sensitivity", (f"{experiment}_summary",), caption)


def of_model(model: str, tables: list[str], maximise: bool) -> Drawing:
    caption = (
        f"Performance profile of the methods for {model}; higher and further left is better. Left: the share "
        "of a method's n instances on which its plan is this close to the best found. Right: those where "
        "it ends within 1 % of that plan, in at most this multiple of the search time of the fastest run "
        "that does. A run that goes on to its time limit counts with all that time."
    )
    return Drawing("profile", tuple(tables), caption, {"maximise": maximise})


def of_study(study: str) -> Drawing:
    caption = (
        "Each scenario's total minus the baseline's. "
        "A black line spans the proven range of the difference between their best possible plans."
    )
    return Drawing("differences", (f"{study}_totals",), caption)


def of_sweep(study: str, sweep: str) -> Drawing:
    caption = (
        f"The curve of the scenario {sweep}. Left: the total, with the proven range of the best possible "
        "shaded. Middle: the costs by kind, discounted like the total. Right: service."
    )
    return Drawing("curve", (f"{study}_curves",), caption, {"sweep": sweep})
