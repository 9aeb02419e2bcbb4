"""Checks that what a config names exists, so that no mistake waits for a job to find it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from scnd.models import MODELS, get_model
from scnd.pipeline.config.keys import Benchmark, Config, Experiment
from scnd.pipeline.config.parsing import parse_config
from scnd.pipeline.config.problems import ConfigError, option_problems, unknown
from scnd.pipeline.config.values import SCALES
from scnd.pipeline.experiments import class_names, groups_of, select
from scnd.pipeline.paths import BENCHMARK, instance_name
from scnd.pipeline.sources import Sources
from scnd.pipeline.steps import STEPS
from scnd.pipeline.studies.validation import study_problems

RULE_NAMES = (
    "all",
    "test",
    "studies",
    "benchmark",
    "solve",
    "generate",
    "take_in",
    "study_baseline",
    "study_greenfield",
    *STEPS,
)


def validate(raw: Mapping[str, Any], sources: Sources) -> Config:
    """The config at its chosen scale. All scales are checked: a cluster is a slow place to find a typo."""
    configs = {scale: parse_config(raw, scale) for scale in SCALES}
    problems = [problem for config in configs.values() for problem in _problems(config, sources)]
    if problems:
        raise ConfigError(problems)
    return configs[configs["quick"].scale]


def _problems(config: Config, sources: Sources) -> Iterator[str]:
    tables: list[str] = []
    for name, experiment in config.experiments.items():
        place = f"experiments.{name}"
        if name in RULE_NAMES or name.startswith(BENCHMARK.format(part="")):
            yield f"{place}: this name is taken by the workflow itself"
        if experiment.model in MODELS:
            yield from (f"{place}.{problem}" for problem in _unknown_names(experiment))
            yield from (f"{place}: {problem}" for problem in _instance_problems(experiment))
        else:
            yield f"{place}.model: {unknown('model', experiment.model, MODELS)}"
        yield from (f"{place}.{problem}" for problem in _missing_inputs(experiment, sources))
        for table, query in sources.queries(name, experiment).items():
            tables.append(table)
            if not query.is_file():
                yield f"{place}.tables: there is no file {query}"
    yield from (f"experiments: more than one builds the table {table!r}" for table in _repeated(tables))
    yield from study_problems(config.studies, sources)
    yield from _benchmark_problems(config.benchmark)


def _benchmark_problems(benchmark: Benchmark) -> Iterator[str]:
    for model, patterns in benchmark.classes.items():
        if model not in MODELS:
            yield f"benchmark.classes: {unknown('model', model, MODELS)}"
            continue
        classes = list(get_model(model).classes)
        for pattern in patterns:
            if not select(classes, [pattern]):
                yield f"benchmark.classes.{model}: {unknown('class', pattern, classes)}"


def _unknown_names(experiment: Experiment) -> Iterator[str]:
    model = get_model(experiment.model)
    classes = class_names(experiment)
    for name, variant in experiment.variants.items():
        if variant.base not in model.classes:
            yield f"variants.{name}.class: {unknown('class', variant.base, model.classes)}"
    for pattern in experiment.classes:
        if not select(classes, [pattern]):
            yield f"classes: {unknown('class', pattern, classes)}"
    groups = [*experiment.instances, *classes]
    for label, method in experiment.methods.items():
        if (method.method or label) not in model.methods:
            yield f"methods.{label}: {unknown('method', method.method or label, model.methods)}"
        else:
            given = {f"overrides.{pattern}.": each.options for pattern, each in method.overrides.items()}
            for place, options in ({"": method.options} | given).items():
                problems = option_problems(model, method.method or label, options)
                yield from (f"methods.{label}.{place}{problem}" for problem in problems)
        for key, patterns in (("only", method.only), ("overrides", list(method.overrides))):
            for pattern in patterns:
                if not select(groups, [pattern]):
                    yield f"methods.{label}.{key}: {unknown('class or instance', pattern, groups)}"


def _instance_problems(experiment: Experiment) -> Iterator[str]:
    groups = groups_of(experiment)
    if not any(group.methods for group in groups):
        yield "nothing to solve; it needs instances or classes, and a method that takes them"
    # Some file systems ignore case.
    names = (instance_name(group.name, seed).lower() for group in groups for seed in group.seeds)
    yield from (f"two instances are called {name!r}" for name in _repeated(names))


def _missing_inputs(experiment: Experiment, sources: Sources) -> Iterator[str]:
    """An input that is not there may be made by a rule, and else stops its own experiment alone."""
    for name, instance in experiment.instances.items():
        if instance.replace and sources.find(instance.input).is_file():
            yield f"instances.{name}.replace: tables can be replaced only in a folder"


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]
