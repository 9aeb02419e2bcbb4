"""An experiment's networks and runs."""

from collections.abc import Container
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd.pipeline import paths
from scnd.pipeline.arguments import assignments
from scnd.pipeline.config.keys import Experiment
from scnd.pipeline.experiments import Group, groups_of, limits_for, variant_of
from scnd.pipeline.factors import factors_of
from scnd.pipeline.sweeps import Expanded
from scnd.pipeline.wiring.inputs import Inputs
from scnd.pipeline.wiring.runs import Run


@dataclass(frozen=True)
class Stored:
    """A network that is read from files."""

    flags: list[str]  # of the step `network`
    files: list[Path]


class ExperimentRuns:
    """`rivals` are the labels whose failures are findings."""

    def __init__(self, name: str, config: Experiment, inputs: Inputs, rivals: Container[str] = ()) -> None:
        self.name, self.config, self.model, self._inputs, self._rivals = (
            name,
            config,
            config.model,
            inputs,
            rivals,
        )

    @cached_property
    def groups(self) -> list[Group]:
        return [group for group in groups_of(self.config) if group.methods]

    @cached_property
    def instances(self) -> dict[str, tuple[Group, int | None]]:
        """By folder name, each network's group and seed. One that is read has no seed."""
        return {paths.instance_name(g.name, seed): (g, seed) for g in self.groups for seed in g.seeds}

    @cached_property
    def runs(self) -> list[tuple[str, str]]:
        """The instance and label of each."""
        return [
            (instance, label) for instance, (group, _) in self.instances.items() for label in group.methods
        ]

    def run(self, instance: str, label: str) -> Run:
        group, method = self.instances[instance][0], self.config.methods[label]
        if label not in group.methods:
            raise KeyError(label)
        limits, is_rival = limits_for(method, group.name), label in self._rivals
        return Run.of(
            self.model, method.method or label, limits, self._inputs.sources, keeps_failure=is_rival
        )

    def generator_arguments(self, instance: str) -> list[str]:
        """For `scnd generate`."""
        group, seed = self.instances[instance]
        variant = variant_of(self.config, group.name)
        parameters = assignments("--parameter", variant.parameters)
        settings = assignments("--set", variant.settings)
        return [self.model, variant.base, "--seed", str(seed), *parameters, *settings]

    def stored(self, instance: str) -> Stored:
        given, find = self.config.instances[instance], self._inputs.sources.find
        others = {table: find(file) for table, file in given.replace.items()}
        flags = ["--source", str(find(given.input)), *assignments("--settings", given.settings)]
        flags += assignments("--replace", {table: str(file) for table, file in others.items()})
        return Stored(flags, [*self._inputs.of_network(given.input), *others.values()])

    @cached_property
    def problems(self) -> list[str]:
        """With its inputs. They stop this experiment alone."""
        read = (instance for instance, (_, seed) in self.instances.items() if seed is None)
        return [
            f"experiments.{self.name}.instances.{instance}: {problem}"
            for instance in read
            for problem in self._inputs.problems(self.stored(instance).files)
        ]

    @property
    def description(self) -> dict[str, Any]:
        """What its database says of each run. Groups stand for runs, of which there may be thousands."""
        network_tables = sorted({"settings", "sites", *self.config.network_tables})
        described = {"groups": [asdict(group) for group in self.groups], "network_tables": network_tables}
        return described | ({"factors": factors_of(self.config)} if isinstance(self.config, Expanded) else {})

    @property
    def swept(self) -> list[str]:
        """The parameters, settings and options that it sweeps."""
        kinds = self.config.swept.values() if isinstance(self.config, Expanded) else ()
        return [name for names in kinds for name in names]

    @property
    def about(self) -> dict[str, Any]:
        """What the report says of it, as far as the config tells."""
        config = self.config
        assert isinstance(config, Expanded)  # only the benchmark's are not, and the report leaves those out
        bases = config.base_networks
        read = [group.name for group in self.groups if group.seeds == [None]]
        generated = [group for group in self.groups if group.seeds != [None]]
        limits: dict[str, list[float]] = {}
        for group in self.groups:
            for label in group.methods:
                limits.setdefault(config.base_labels[label], []).append(
                    limits_for(config.methods[label], group.name)["time_limit"]
                )
        return {
            "title": config.title or self.name,
            "is_study": False,
            "read": list(dict.fromkeys(bases[name] for name in read)),
            "inputs": sorted({config.instances[instance].input for instance in read}),
            "classes": list(dict.fromkeys(bases[group.name] for group in generated)),
            "swept": self.swept,
            "has_own_tables": bool(config.tables),
            "generated": sum(len(group.seeds) for group in generated),
            "limits": [(label, min(each), max(each)) for label, each in limits.items()],
        }
