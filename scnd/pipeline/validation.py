"""Checks that what a config names exists, so that no mistake waits for a job to find it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from scnd.errors import ScndError
from scnd.models import MODELS, Model, get_model
from scnd.pipeline.config.keys import Benchmark, Config, Experiment, Method
from scnd.pipeline.config.parsing import parse_config
from scnd.pipeline.config.problems import ConfigError, method_problem, option_problems, unknown
from scnd.pipeline.config.values import SCALES, is_sweep
from scnd.pipeline.experiments import class_names, groups_of, select
from scnd.pipeline.factors import typed_parameter, typed_setting
from scnd.pipeline.figures import PAPER_FIGURES, is_published
from scnd.pipeline.paths import BENCHMARK, instance_name
from scnd.pipeline.sources import Sources
from scnd.pipeline.steps import STEPS
from scnd.pipeline.studies.validation import study_problems
from scnd.pipeline.sweeps import count_points, each_value, expand, network_values, points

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
MOST_POINTS = 1000  # of one experiment's sweeps, which multiply faster than their author may think
SCHEMAS = ("main", "plan", "network", "printed")


def validate(raw: Mapping[str, Any], sources: Sources) -> Config:
    """The config at its chosen scale, with its experiments' sweeps written out.

    All scales are checked: a cluster is a slow place to find a typo.
    """
    configs = {scale: parse_config(raw, scale) for scale in SCALES}
    problems = [problem for config in configs.values() for problem in _problems(config, sources)]
    if problems:
        raise ConfigError(problems)
    config = configs[configs["quick"].scale]
    experiments = {name: expand(experiment) for name, experiment in config.experiments.items()}
    return config.model_copy(update={"experiments": experiments})


def _problems(config: Config, sources: Sources) -> Iterator[str]:
    tables: list[str] = []
    for name, experiment in config.experiments.items():
        place = f"experiments.{name}"
        if name in RULE_NAMES or name.startswith(BENCHMARK.format(part="")):
            yield f"{place}: this name is taken by the workflow itself"
        if experiment.model not in MODELS:
            yield f"{place}.model: {unknown('model', experiment.model, MODELS)}"
        elif (count := _count_points(experiment)) > MOST_POINTS:
            yield f"{place}: its sweeps have {count:,} points, and the most is {MOST_POINTS:,}; split it"
        else:
            yield from (f"{place}.{problem}" for problem in _unknown_names(experiment, sources))
            yield from (f"{place}.{problem}" for problem in _value_problems(experiment))
            yield from (f"{place}: {problem}" for problem in _instance_problems(experiment))
        yield from (f"{place}.figures.{problem}" for problem in _figure_problems(name, experiment, sources))
        yield from (f"{place}.{problem}" for problem in _missing_inputs(experiment, sources))
        for table, query in sources.queries(name, experiment).items():
            tables.append(table)
            if not query.is_file():
                yield f"{place}.tables: there is no file {query}"
    yield from (f"experiments: more than one builds the table {table!r}" for table in _repeated(tables))
    drawn = [figure for experiment in config.experiments.values() for figure in experiment.figures]
    ours = [
        *PAPER_FIGURES,
        *(f"{name}_{kind}" for name in config.experiments for kind in ("convergence", "sweeps")),
    ]
    yield from (
        f"experiments: more than one figure is called {name!r}" for name in _repeated([*drawn, *ours])
    )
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


def _unknown_names(experiment: Experiment, sources: Sources) -> Iterator[str]:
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
        if problem := method_problem(model, method.method or label, sources.find):
            yield f"methods.{label}: {problem}"
        else:
            yield from (
                f"methods.{label}.{each}" for each in _option_problems(model, method.method or label, method)
            )
        for key, patterns in (("only", method.only), ("overrides", list(method.overrides))):
            for pattern in patterns:
                if not select(groups, [pattern]):
                    yield f"methods.{label}.{key}: {unknown('class or instance', pattern, groups)}"


def _option_problems(model: Model, name: str, method: Method) -> Iterator[str]:
    for _, options in points(method.options):
        yield from option_problems(model, name, options)
    for pattern, override in method.overrides.items():
        yield from (f"overrides.{pattern}.{each}" for each in option_problems(model, name, override.options))
        swept = [key for key in override.options if is_sweep(method.options.get(key))]
        swept += ["seed"] * (is_sweep(method.seed) and "seed" in override.model_fields_set)
        yield from (f"overrides.{pattern}: {key} is swept, so it cannot be overridden" for key in swept)


def _count_points(experiment: Experiment) -> int:
    counts = [count_points(*values) for values in network_values(experiment).values()]
    counts += [count_points(experiment.settings | each.settings) for each in experiment.instances.values()]
    counts += [count_points(each.options, {"seed": each.seed}) for each in experiment.methods.values()]
    return sum(count for count in counts if count > 1)


def _value_problems(experiment: Experiment) -> Iterator[str]:
    """Of parameters and settings. What depends on a network's rows waits for that network's job."""
    sections: dict[str, object] = {"": experiment}
    sections |= {f"variants.{name}.": variant for name, variant in experiment.variants.items()}
    sections |= {f"instances.{name}.": instance for name, instance in experiment.instances.items()}
    for place, section in sections.items():
        for key, check in (("parameters", typed_parameter), ("settings", typed_setting)):
            for name, given in getattr(section, key, {}).items():
                for value in each_value(given):
                    try:
                        check(experiment.model, name, value)
                    except ScndError as error:
                        yield f"{place}{key}: {error}"


def _figure_problems(name: str, experiment: Experiment, sources: Sources) -> Iterator[str]:
    published = sources.queries(name, experiment)
    for figure, tables in experiment.figures.items():
        if not sources.figure(figure).is_file():
            yield f"{figure}: there is no file {sources.figure(figure)}"
        for table in tables:
            if is_published(table) and table not in published:
                yield f"{figure}: {unknown('table', table, published)}"
            elif not is_published(table) and (schema := table.split(".")[0]) not in SCHEMAS:
                yield f"{figure}: {unknown('schema', schema, SCHEMAS)}"


def _instance_problems(experiment: Experiment) -> Iterator[str]:
    try:
        groups = groups_of(expand(experiment))
    except ValueError as error:
        yield str(error)
        return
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
