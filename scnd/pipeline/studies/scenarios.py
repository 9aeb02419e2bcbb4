"""What a study's config means: the list of its scenarios, with sweeps written out."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from scnd.pipeline.config.keys import Scenario, Solving, Study
from scnd.pipeline.config.values import Swept

BASELINE = "baseline"


@dataclass(frozen=True)
class Case:
    """The baseline, a scenario, or one point of a sweep."""

    name: str
    edits: dict[str, Any]  # the keyword arguments of `changes.apply`
    solving: dict[str, Any]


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
            cases.append(Case(label, _edits(scenario, chosen), solving | own))
    return cases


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
