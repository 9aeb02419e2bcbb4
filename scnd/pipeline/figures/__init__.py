"""The figures: a module each, whose `draw(figure, *tables, **options)` reads published tables only.

The Snakefile imports this list, so nothing here may load matplotlib.
"""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Drawing:
    module: str
    tables: tuple[str, ...]
    caption: str
    options: dict[str, Any] = field(default_factory=dict)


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
        "Badri and Afghahi, Figure I: mean time by class, with bars from least to greatest. Networks, "
        "computers and time limits differ between the panels. Only the classes of this run are shown.",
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


def of_model(model: str, tables: list[str], maximise: bool) -> Drawing:
    caption = (
        f"Performance profile of the methods for {model}; higher and further left is better. Left: the share "
        "of a method's n instances on which its plan is this close to the best found. Right: those where "
        "it ends within 1 % of that plan, in at most this multiple of the time of the fastest run that does. "
        "A run that goes on to its time limit counts with all that time."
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
