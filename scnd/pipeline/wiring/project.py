"""All that one config asks for."""

import re
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from scnd.pipeline import figures, paths
from scnd.pipeline.config.keys import Config
from scnd.pipeline.config.problems import ConfigError, refuse
from scnd.pipeline.wiring import benchmark, publishing
from scnd.pipeline.wiring.experiments import ExperimentRuns
from scnd.pipeline.wiring.inputs import Inputs
from scnd.pipeline.wiring.publishing import Published
from scnd.pipeline.wiring.studies import StudyRuns


class Project:
    """Inputs are looked at only when a rule asks, since by then the user's own rules are known too."""

    def __init__(self, config: Config, inputs: Inputs) -> None:
        self.scale, self.inputs, sources = config.scale, inputs, inputs.sources
        self.experiments = {
            name: ExperimentRuns(name, each, inputs) for name, each in config.experiments.items()
        }
        studies = (StudyRuns(title, each, inputs) for title, each in config.studies.items())
        self.studies = {each.name: each for each in studies}
        generated = list(benchmark.on_classes(config.benchmark, inputs))
        public = list(benchmark.on_public_sets(config.benchmark, inputs))
        self.benchmarks = {each.name: each for each in (*generated, *public)}

        self.published = {
            name: publishing.of_experiment(each, sources) for name, each in self.experiments.items()
        }
        self.published |= {name: publishing.of_study(each, sources) for name, each in self.studies.items()}
        self.databases = [self.published[name].database for name in sorted(self.published)]
        if tables := [*benchmark.TABLES * bool(generated), *benchmark.PUBLIC_TABLES * bool(public)]:
            queries = {table: sources.query(table) for table in tables}
            self.published["benchmark"] = Published("benchmark", paths.BENCHMARK_DATABASE, queries, {})
        self.table_owners = {table: each for each in self.published.values() for table in each.queries}
        self._reported: dict[str, ExperimentRuns | StudyRuns] = {**self.experiments, **self.studies}
        self._macros = cache(sources.macros)
        self.defaults = [name for name, each in self._reported.items() if each.config.default]

    def experiment(self, name: str) -> ExperimentRuns | StudyRuns:
        """Of any kind. A job of one whose input is broken is refused."""
        found = self._reported.get(name) or self.benchmarks[name]
        if found.problems:
            refuse(ConfigError(found.problems))
        return found

    def problems(self, name: str) -> list[str]:
        return self._reported[name].problems if name in self._reported else []

    def files_of(self, name: str) -> list[str]:
        """What its target builds."""
        combined = [paths.COMBINED.format(experiment=name)] * (name in self._reported)
        return [*self.published[name].files, *combined]

    @property
    def read_instances(self) -> str:
        """A constraint on the wildcard `experiment` that holds where the path is that of a read network."""
        experiments = (*self.experiments.values(), *self.benchmarks.values())
        read = [re.escape(f"{each.name}/{name}") for each in experiments for name in each.config.instances]
        return f"(?=(?:{'|'.join(read)})(?:\\.log|\\.tsv)?$)[^/]+"

    @cached_property
    def sound_defaults(self) -> list[str]:
        return [name for name in self.defaults if not self.problems(name)]

    @cached_property
    def profiles(self) -> dict[str, figures.Drawing]:
        return publishing.profiles(
            self.experiments[name] for name in self.sound_defaults if name in self.experiments
        )

    @property
    def figure_names(self) -> list[str]:
        profiles = (f"profile-{each.model}" for each in self.experiments.values())
        return [
            *(name for each in self.published.values() for name in each.drawings),
            *dict.fromkeys(profiles),
        ]

    def drawing(self, figure: str) -> tuple[figures.Drawing, str | None]:
        """And its experiment. A profile spans several."""
        owner = next((each for each in self.published.values() if figure in each.drawings), None)
        return (owner.drawings[figure], owner.name) if owner else (self.profiles[figure], None)

    def query_files(self, table: str) -> list[Path]:
        """Its query, then the macros that it calls."""
        query = self.table_owners[table].queries[table]
        return [query, *self._macros(query)]

    def about_table(self, table: str) -> dict[str, str]:
        """What the caption of an experiment's table adds, besides the time limits."""
        experiment = self.experiments.get(self.table_owners[table].name)
        citation = experiment and experiment.config.citation
        paper = f"Paper: {citation.rstrip('. ')}. " if citation else ""
        return {"about": f"{paper}Scale: {self.scale}."} if experiment else {}

    @property
    def reference(self) -> dict[str, list[str]]:
        """The default experiments' own tables. Of one on files, which no scale changes, only the findings."""
        configs = {name: self.experiments[name].config for name in self.experiments if name in self.defaults}
        return {
            name: [table for table in config.tables if config.classes or table == f"{name}_findings"]
            for name, config in configs.items()
        }

    @property
    def contents(self) -> dict[str, Any]:
        """Of the combined database, as far as they are built."""
        tables = [table for table, owner in self.table_owners.items() if owner.name in self._reported]
        own = (table for table in tables if self.table_owners[table].name in self.experiments)
        macros = dict.fromkeys(str(macro) for table in own for macro in self.query_files(table)[1:])
        return {"databases": self.databases, "tables": sorted(tables), "macros": list(macros)}

    @property
    def report(self) -> dict[str, Any]:
        sections = [
            self._reported[name].about
            | {"name": name, "tables": list(self.published[name].queries)}
            | {"figures": [(key, each.caption) for key, each in self.published[name].drawings.items()]}
            for name in self.sound_defaults
        ]
        return {
            "sections": sections,
            "profiles": {name: each.caption for name, each in self.profiles.items()},
        }
