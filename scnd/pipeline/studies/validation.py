"""Checks a study against its model's schema. What needs the input's rows waits for the scenario's job."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from scnd.errors import ScndError
from scnd.models import get_model
from scnd.pipeline.config.keys import Change, Scenario, Study
from scnd.pipeline.config.problems import method_problem, option_problems, unknown
from scnd.pipeline.config.values import Swept
from scnd.pipeline.paths import folder_name
from scnd.pipeline.sources import Sources
from scnd.pipeline.studies.inputs import key_headings, number, schema_of
from scnd.pipeline.studies.scenarios import BASELINE, cases_of, count_cases, each_of
from scnd.tables.parsing.conventions import DATE_ORDER, FILE_SETTINGS
from scnd.tables.schema import WILDCARD, Number, Schema, Text, Value

MOST_SCENARIOS = 200  # their list must fit on one command line
_FACTOR = Number("scale")


def study_problems(studies: Mapping[str, Study], sources: Sources) -> Iterator[str]:
    for name, study in studies.items():
        yield from (f"studies.{name}.{problem}" for problem in _problems(study, sources))
    yield from (f"studies: more than one is called {name!r}" for name in _clashes(studies))


def _problems(study: Study, sources: Sources) -> Iterator[str]:
    try:
        model = get_model(sources.model(study))
    except ScndError:
        return  # told only to the targets that need this study
    schema = schema_of(model.name)
    if problem := method_problem(model, study.method, sources.find):
        yield f"method: {problem}"
    else:
        yield from option_problems(model, study.method, study.options)
    if model.name != "supply_chain":
        for key, is_asked in {"alternatives": study.alternatives, "greenfield": study.greenfield}.items():
            if is_asked:
                yield f"{key}: this is for supply_chain networks, and the input's model is {model.name}"
    # The input is read once, so only the study can say how.
    yield from _settings(study.settings, (*schema.settings, Text("model"), DATE_ORDER, *FILE_SETTINGS))
    for name, scenario in study.scenarios.items():
        if problem := method_problem(model, scenario.method, sources.find):
            yield f"scenarios.{name}.method: {problem}"
        method = scenario.method if "method" in scenario.model_fields_set else study.method
        if not method_problem(model, method, sources.find):
            problems = option_problems(model, method, scenario.options)
            yield from (f"scenarios.{name}.{problem}" for problem in problems)
        if not any(getattr(scenario, key) not in ([], {}) for key in scenario.model_fields_set):
            yield f"scenarios.{name}: it changes nothing"
        yield from (f"scenarios.{name}.{problem}" for problem in _scenario(scenario, schema))
    count = sum(map(count_cases, study.scenarios.values()))
    if count > MOST_SCENARIOS:
        yield f"scenarios: with sweeps there are {count:,}, and a study takes {MOST_SCENARIOS}; split it"
        return
    for name in _clashes(case.name for case in cases_of(study)):
        owner = "the unchanged input" if name.lower() == BASELINE else "another scenario"
        yield f"scenarios: the name {name!r} is taken by {owner}"


def _scenario(scenario: Scenario, schema: Schema) -> Iterator[str]:
    yield from _settings(scenario.settings, schema.settings)
    yield from (f"close: {site!r} is also under open" for site in scenario.close if site in scenario.open)
    for position, change in enumerate(scenario.changes):
        yield from (f"changes.{position}.{problem}" for problem in _change(change, schema))


def _settings(settings: Mapping[str, Swept], kinds: Iterable[Value]) -> Iterator[str]:
    known = {setting.name: setting for setting in kinds}
    for name, value in settings.items():
        if name not in known:
            yield f"settings: {unknown('setting', name, known)}"
        else:
            texts = [text for text in each_of(value) if text is not None]
            yield from (f"settings.{name}: {problem}" for problem in _values(texts, known[name]))


def _change(change: Change, schema: Schema) -> Iterator[str]:
    tables = [table.name for table in schema.tables if table.values]
    if change.table == "settings":
        yield "table: change a setting under the scenario's key 'settings'"
        return
    if change.table not in tables:
        yield f"table: {unknown('table', change.table, tables)}"
        return
    table = schema.table(change.table)
    columns = {each.name: each for each in table.values if change.action == "set" or isinstance(each, Number)}
    if change.column in columns:
        kind = _FACTOR if change.action == "scale" else columns[change.column]
        yield from (f"{change.action}: {problem}" for problem in _values(each_of(change.value), kind))
    elif change.column in table.columns:
        yield f"column: cannot {change.action} {change.column!r}, which holds names"
    else:
        yield f"column: {unknown('column', change.column, columns)}"
    keys = key_headings(table) | ({"role": "role"} if table.name == "sites" else {})
    for key, labels in change.where.items():
        if key not in keys:
            yield f"where: {unknown('key column', key, keys)}"
        elif key != keys[key] and keys[key] in change.where:
            yield f"where: {key} is another heading for {keys[key]}; give one of them"
        elif WILDCARD in labels:
            yield f"where.{key}: to take all, leave this key out"


def _values(texts: Iterable[str | None], kind: Value) -> Iterator[str]:
    for text in texts:
        if text is None:
            yield "a value is needed; inf lifts a limit"
        elif isinstance(kind, Number):
            yield from _number(text, kind)
        elif kind.choices and text not in kind.choices:
            yield unknown("value", text, kind.choices)


def _number(text: str, kind: Number) -> Iterator[str]:
    try:
        value = number(text)
    except ValueError:
        yield f"{text!r} is not a number; write it like 1.25"
        return
    if not kind.minimum <= value <= kind.maximum or (kind.strict and value in (kind.minimum, kind.maximum)):
        ends = ", both excluded" if kind.strict else ""
        yield f"{text} is not between {kind.minimum:g} and {kind.maximum:g}{ends}"
    elif kind.whole and math.isfinite(value) and not value.is_integer():
        yield f"{text} is not a whole number"


def _clashes(names: Iterable[str]) -> list[str]:
    # Some file systems ignore case.
    folders = [(folder_name(name).lower(), name) for name in names]
    counts = Counter(folder for folder, _ in folders)
    return [name for folder, name in dict(folders).items() if counts[folder] > 1]
