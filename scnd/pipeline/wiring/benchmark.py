"""The benchmark's runs are filed as experiments, but share a database, so that a table can span them."""

from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from scnd.pipeline import paths
from scnd.pipeline.arguments import assignments
from scnd.pipeline.config.keys import Benchmark, Experiment, Instance, Method
from scnd.pipeline.public_sets import PublicInstance, public_instances
from scnd.pipeline.wiring.experiments import ExperimentRuns, Stored
from scnd.pipeline.wiring.inputs import Inputs

TABLES = ("benchmark_summary", "benchmark_instances", "benchmark_methods", "benchmark_runs")
PUBLIC_TABLES = ("benchmark_public", "benchmark_public_instances")


def on_classes(config: Benchmark, inputs: Inputs) -> Iterator[ExperimentRuns]:
    """For each model, `auto` beside `exact` on each solver."""
    limits = config.model_dump(include={"time_limit", "gap", "threads"})
    rivals = {f"exact_{name}": Method(method="exact", solver=name, **limits) for name in config.solvers}
    methods = rivals | {"auto": Method(solver=_solver_of_auto(config), **limits)}
    for model, classes in config.classes.items():
        if classes:
            experiment = Experiment(
                model=model, classes=classes, replicates=config.replicates, methods=methods
            )
            yield ExperimentRuns(paths.BENCHMARK.format(part=model), experiment, inputs, rivals)


def on_public_sets(config: Benchmark, inputs: Inputs) -> Iterator[ExperimentRuns]:
    """For each set, `auto` on its instances."""
    limits = config.model_dump(include={"gap", "threads"})
    auto = Method(solver=_solver_of_auto(config), time_limit=config.public.time_limit, **limits)
    found = public_instances(config.public, inputs.sources)
    sets = list(dict.fromkeys(each.set for each in found))
    for name, own in groupby(sorted(found, key=lambda each: sets.index(each.set)), lambda each: each.set):
        yield _PublicRuns(paths.BENCHMARK.format(part=name), list(own), auto, inputs)


class _PublicRuns(ExperimentRuns):
    def __init__(self, name: str, found: list[PublicInstance], auto: Method, inputs: Inputs) -> None:
        instances = {each.name: Instance(input=str(each.file), tags=each.tags) for each in found}
        super().__init__(
            name, Experiment(model=found[0].model, instances=instances, methods={"auto": auto}), inputs
        )
        self._found = {each.name: each for each in found}

    def stored(self, instance: str) -> Stored:
        each = self._found[instance]
        flags = ["--source", str(each.file), "--format", each.format, *assignments("--option", each.options)]
        return Stored(flags, [each.file])


def _solver_of_auto(config: Benchmark) -> Literal["auto", "highs"]:
    """Gurobi's bundled licence forbids publishing benchmarks, so it runs only for a user who names it."""
    return "auto" if "gurobi" in config.solvers else "highs"
