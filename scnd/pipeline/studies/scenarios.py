"""What a study's config means: the list of its scenarios, with sweeps written out."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from scnd.pipeline.config.keys import Scenario, Solving, Study
from scnd.pipeline.config.values import Swept
from scnd.pipeline.paths import folder_name

BASELINE = "baseline"
TODAY = "today's network"  # the row for the input's current_flows


@dataclass(frozen=True)
class Case:
    """The baseline, a scenario, or one point of a sweep."""

    name: str
    edits: dict[str, Any]  # the keyword arguments of `changes.apply`
    solving: dict[str, Any]
    sweep: str | None = None  # the scenario on whose curve this is a point
    value: str | None = None  # the point's place on that curve

    @property
    def folder(self) -> str:
        return folder_name(self.name)


def cases_of(study: Study) -> list[Case]:
    solving = study.model_dump(include=set(Solving.model_fields))
    cases = [Case(BASELINE, {}, solving)]
    for name, scenario in study.scenarios.items():
        own = scenario.model_dump(include=set(Solving.model_fields), exclude_unset=True)
        # Options belong to a method.
        inherited = study.options if own.get("method", study.method) == study.method else {}
        own["options"] = inherited | scenario.options
        values = _values(scenario)
        for chosen in product(*map(each_of, values)):
            swept = [one or "default" for one, value in zip(chosen, values, strict=True) if is_sweep(value)]
            label = f"{name} ({', '.join(swept)})" if swept else name
            point = (name, swept[0]) if len(swept) == 1 else ()
            cases.append(Case(label, _edits(scenario, chosen), solving | own, *point))
    return cases


def curves_of(study: Study) -> dict[str, str]:
    """The scenarios that sweep one value, and what that value is."""
    curves = {}
    for name, scenario in study.scenarios.items():
        swept = [setting for setting, value in scenario.settings.items() if is_sweep(value)]
        swept += [
            f"{'factor on ' if change.action == 'scale' else ''}{change.table}.{change.column}"
            for change in scenario.changes
            if is_sweep(change.value)
        ]
        if len(swept) == 1:
            curves[name] = swept[0]
    return curves


def count_cases(scenario: Scenario) -> int:
    return math.prod(len(each_of(value)) for value in _values(scenario))


def is_sweep(value: Swept) -> bool:
    return isinstance(value, tuple)


def each_of(value: Swept) -> tuple[str | None, ...]:
    return value if isinstance(value, tuple) else (value,)


def _values(scenario: Scenario) -> list[Swept]:
    # Sorted, so that reordering keys renames no scenario.
    settings = [value for _, value in sorted(scenario.settings.items())]
    return settings + [change.value for change in scenario.changes]


def _edits(scenario: Scenario, chosen: tuple[str | None, ...]) -> dict[str, Any]:
    settings, values = chosen[: len(scenario.settings)], chosen[len(scenario.settings) :]
    return {
        "settings": dict(zip(sorted(scenario.settings), settings, strict=True)),
        "statuses": dict.fromkeys(scenario.open, "open") | dict.fromkeys(scenario.close, "closed"),
        "changes": [
            change.model_dump(include={"table", "column", "where"})
            | {"action": change.action, "value": value}
            for change, value in zip(scenario.changes, values, strict=True)
        ],
    }
