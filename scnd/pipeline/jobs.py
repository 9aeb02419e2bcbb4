"""Every job that a config asks for, keyed by its rule's wildcards."""

import hashlib
import json
import sys
from collections.abc import Container, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from scnd.fingerprint import code_hash
from scnd.models import MODELS, get_model
from scnd.pipeline import benchmark, figures, outline, paths
from scnd.pipeline.captions import as_rst, opening_comment
from scnd.pipeline.config import Benchmark, Config, ConfigError, Experiment, Limits, Study
from scnd.pipeline.experiments import Group, groups_of, limits_for, variant_of
from scnd.pipeline.public_sets import PublicInstance, public_instances
from scnd.pipeline.sources import Sources
from scnd.pipeline.studies.as_written import as_written
from scnd.pipeline.studies.scenarios import BASELINE, cases_of
from scnd.pipeline.validation import validate


@dataclass(frozen=True)
class Job:
    """Snakemake reruns a job when `arguments` (its slice of the config, as JSON) or `code` changes."""

    arguments: str
    code: str
    inputs: list[str] = field(default_factory=list)
    threads: int = 1
    # For `snakemake --report`.
    category: str = ""
    caption: str = ""

    def reading(self, files: Iterable[Path]) -> "Job":
        """Adds files that no job writes. Their content counts and their time does not, so that touching
        one reruns nothing, and putting an older one in its place does."""
        files = list(files)
        code = " ".join([self.code, *map(_digest, files)])
        return replace(self, code=code, inputs=[*self.inputs, *(ancient(str(file)) for file in files)])


class Jobs:
    """An attribute per rule, and the files that each target asks for."""

    def __init__(self, config: Config, sources: Sources) -> None:
        self._sources = sources
        self.network: dict[tuple[str, str], Job] = {}
        self.scenario: dict[tuple[str, str], Job] = {}
        self.warm_up: dict[tuple[str, str], Job] = {}
        self.solve: dict[tuple[str, str, str], Job] = {}
        self.database: dict[str, Job] = {}
        self.study_database: dict[str, Job] = {}
        self.table: dict[str, Job] = {}
        self.figure: dict[str, Job] = {}
        self.targets: dict[str, list[str]] = {}
        self._outlines: dict[str, dict[str, Any]] = {}
        for name, experiment in config.experiments.items():
            self._add_experiment(name, experiment)
        studies = {self._add_study(title, study): study for title, study in config.studies.items()}
        self.targets["studies"] = [file for name in studies for file in self.targets[name]]
        self.benchmark_database = self._add_benchmark(config.benchmark)

        sections: dict[str, Experiment | Study] = {**config.experiments, **studies}
        defaults = sorted(name for name, section in sections.items() if section.default)
        self.default_tables = [file for name in defaults for file in self.targets[name]]
        self.databases = [paths.DATABASE.format(experiment=name) for name in sorted(sections)]
        self.combine = Job(
            _json(databases=self.databases, out=paths.RESULTS_DATABASE),
            _code("combine"),
            [paths.DATABASE.format(experiment=name) for name in defaults],
        )
        profiles = self._add_profiles(config.experiments)
        self.report = self._report(config.scale, [name for name in sections if name in defaults], profiles)

    def _add_runs(
        self, name: str, experiment: Experiment, rivals: Container[str] = ()
    ) -> tuple[list[Group], list[str]]:
        """Returns the experiment's groups, and the folders of their networks and runs."""
        groups = [group for group in groups_of(experiment) if group.methods]
        folders = []
        for group in groups:
            for seed in group.seeds:
                instance = paths.instance_name(group.name, seed)
                folders.append(self._add_network(name, experiment, group, seed))
                for label in group.methods:
                    method = experiment.methods[label]
                    solving = limits_for(method, group.name) | {"method": method.method or label}
                    if label in rivals:
                        solving["keep_failure"] = True
                    folders.append(self._add_run(name, experiment.model, instance, label, **solving))
        return groups, folders

    def _add_experiment(self, name: str, experiment: Experiment) -> None:
        groups, folders = self._add_runs(name, experiment)
        database = self._add_database(name, experiment, groups, folders)
        queries = self._sources.queries(name, experiment)
        drawings = {
            key: each for key, each in figures.PAPER_FIGURES.items() if set(each.tables) <= set(queries)
        }
        self._publish(name, outline.of_experiment(name, experiment), database, queries, drawings)

    def _add_study(self, title: str, study: Study) -> str:
        name = paths.STUDY.format(study=paths.folder_name(title))
        model = get_model(self._sources.model(study))
        baseline = paths.NETWORK.format(experiment=name, instance=BASELINE)
        folders, cases = [], []
        for case in cases_of(study):
            instance, method = paths.folder_name(case.name), case.solving["method"]
            out = paths.NETWORK.format(experiment=name, instance=instance)
            read: dict[str, Any] = {"source": baseline, "settings": {}}
            inputs, files = [baseline], []
            if case.name == BASELINE:
                read = {"source": self._sources.find(study.input), "settings": study.settings}
                inputs, files = [], self._sources.network_files(study.input)
            arguments = _json(study=title, scenario=case.name, edits=case.edits, out=out, **read)
            self.scenario[name, instance] = Job(arguments, _code("scenario", *model.modules), inputs).reading(
                files
            )
            folders += [out, self._add_run(name, model.name, instance, method, **case.solving)]
            cases.append((instance, method))
        database = paths.DATABASE.format(experiment=name)
        arguments = _json(experiment=name, cases=cases, maximise=model.maximise, out=database)
        self.study_database[name] = Job(arguments, _code("study_database"), folders)
        queries, drawings = self._sources.study_queries(name), {name: figures.of_study(name)}
        self._publish(name, outline.of_study(title, study), database, queries, drawings)
        return name

    def _add_benchmark(self, config: Benchmark) -> Job:
        """Its runs are filed as experiments, but share one database, so that a table spans the models."""
        groups: dict[str, list[Group]] = {}
        folders: list[str] = []
        for name, experiment in benchmark.experiments_of(config).items():
            groups[name], made = self._add_runs(name, experiment, rivals=benchmark.rivals_of(config))
            folders += made
        tables = list(benchmark.TABLES if groups else ())
        limits = Limits(time_limit=config.public.time_limit, gap=config.gap, threads=config.threads)
        for each in public_instances(config.public, self._sources):
            name = paths.BENCHMARK.format(part=each.set)
            groups.setdefault(name, []).append(Group(each.name, [None], each.tags, ["auto"]))
            folders.append(self._add_public_network(name, each))
            folders.append(self._add_run(name, each.model, each.name, "auto", "auto", **limits.model_dump()))
        tables += benchmark.PUBLIC_TABLES if config.public.folder else ()
        if tables:
            queries = {table: self._sources.find(f"workflow/sql/{table}.sql") for table in tables}
            self._publish("benchmark", {}, paths.BENCHMARK_DATABASE, queries, {})
        views = self._sources.find("workflow/sql/benchmark_views.sql")
        arguments = _json(
            experiments=[(name, [asdict(group) for group in each]) for name, each in groups.items()],
            maximised=[model for model in MODELS if get_model(model).maximise],
            views=views,
            out=paths.BENCHMARK_DATABASE,
        )
        return Job(arguments, _code("benchmark_database"), folders).reading([views] if tables else [])

    def _add_public_network(self, name: str, public: PublicInstance) -> str:
        out = paths.NETWORK.format(experiment=name, instance=public.name)
        imported = {"format": public.format, "path": public.file, **public.options}
        code = _code("network", *get_model(public.model).modules)
        job = Job(_json(model=public.model, imported=imported, out=out), code)
        self.network[name, public.name] = job.reading([public.file])
        return out

    def _publish(
        self,
        name: str,
        about: dict[str, Any],
        database: str,
        queries: Mapping[str, Path],
        drawings: Mapping[str, figures.Drawing],
    ) -> None:
        """An experiment's or study's tables, its figures and its section of the report."""
        self.targets[name] = []
        for table, query in queries.items():
            out = paths.TABLE.format(table=table)
            macros = self._sources.macros(query)
            arguments = _json(database=database, query=query, macros=macros, out=out)
            caption = as_rst(opening_comment(query.read_text(encoding="utf-8", errors="replace")))
            job = Job(arguments, _code("table"), [database], category=name, caption=caption)
            self.table[table] = job.reading([query, *macros])
            self.targets[name] += [out + suffix for suffix in paths.TABLE_SUFFIXES]
        for figure, drawing in drawings.items():
            self._add_figure(figure, drawing, category=name)
            self.targets[name] += _figure_files(figure)
        self._outlines[name] = about | {
            "name": name,
            "tables": list(queries.items()),
            "figures": [(figure, drawing.caption) for figure, drawing in drawings.items()],
        }

    def _add_figure(self, name: str, drawing: figures.Drawing, category: str) -> None:
        module = f"{figures.__name__}.{drawing.module}"
        tables = [_table_file(table) for table in drawing.tables]
        out = paths.FIGURE.format(figure=name)
        arguments = _json(module=module, tables=tables, options=drawing.options, out=out)
        caption = as_rst(drawing.caption)
        self.figure[name] = Job(
            arguments, _code("figure", module), tables, category=category, caption=caption
        )

    def _add_profiles(self, experiments: Mapping[str, Experiment]) -> dict[str, str]:
        """One for each model whose default experiments compare methods. Returns their captions."""
        tables: dict[str, list[str]] = {}
        for name, experiment in sorted(experiments.items()):
            if experiment.default and any(len(group.methods) > 1 for group in groups_of(experiment)):
                tables.setdefault(experiment.model, []).append(f"{name}_runs")
        captions = {}
        for model, runs in tables.items():
            drawing = figures.of_model(model, runs, get_model(model).maximise)
            self._add_figure(f"profile-{model}", drawing, category="Performance profiles")
            captions[f"profile-{model}"] = drawing.caption
        return captions

    def _report(self, scale: str, names: list[str], profiles: dict[str, str]) -> Job:
        sections = [self._outlines[name] for name in names]
        template = self._sources.find("workflow/report/page.html.j2")
        inputs = [file for name in names for file in self.targets[name]]
        inputs += [file for figure in profiles for file in _figure_files(figure)]
        arguments = _json(
            template=template, scale=scale, sections=sections, profiles=profiles, out=paths.REPORT
        )
        # `snakemake --report` copies a job's params into a script element as they are.
        arguments = arguments.replace("<", r"\u003c")
        caption = "Every table and figure in one page, with the verdicts on the papers' claims."
        return Job(arguments, _code("report"), inputs, category="Overview", caption=caption).reading(
            [template]
        )

    def _add_network(self, name: str, experiment: Experiment, group: Group, seed: int | None) -> str:
        model = get_model(experiment.model)
        instance = paths.instance_name(group.name, seed)
        out = paths.NETWORK.format(experiment=name, instance=instance)
        if seed is None:
            given = experiment.instances[group.name]
            others = {table: self._sources.find(file) for table, file in given.replace.items()}
            read = {"source": self._sources.find(given.input), "replace": others, "settings": given.settings}
            job = Job(_json(model=experiment.model, read=read, out=out), _code("network", *model.modules))
            job = job.reading([*self._sources.network_files(given.input), *others.values()])
        else:
            assert model.generator is not None
            variant = variant_of(experiment, group.name)
            parameters = experiment.parameters | variant.parameters
            generate = {"class_name": variant.base, "seed": seed, **parameters}
            job = Job(
                _json(model=experiment.model, generate=generate, out=out),
                _code("network", *model.modules, model.generator),
            )
        self.network[name, instance] = job
        return out

    def _add_run(
        self, name: str, model_name: str, instance: str, label: str, method: str, **limits: Any
    ) -> str:
        model = get_model(model_name)
        modules = (*model.modules, model.methods[method])
        self.warm_up[model_name, method] = Job(
            _json(model=model_name, method=method), _code("warm_up", *modules)
        )
        network = paths.NETWORK.format(experiment=name, instance=instance)
        out = paths.RUN.format(experiment=name, instance=instance, method=label)
        threads = limits.pop("threads")  # Snakemake may grant fewer, and tells the job how many
        self.solve[name, instance, label] = Job(
            _json(network=network, method=method, out=out, **limits),
            _code("solve", *modules),
            # The mark is a plain input: rebuilding an ancient() one makes Snakemake skip stale runs.
            inputs=[network, paths.WARMED.format(model=model_name, method=method)],
            threads=threads,
        )
        return out

    def _add_database(
        self, name: str, experiment: Experiment, groups: list[Group], folders: list[str]
    ) -> str:
        out = paths.DATABASE.format(experiment=name)
        printed = self._sources.printed(name)
        # Groups, not runs: thousands of paths would overflow a command line.
        arguments = _json(
            experiment=name,
            groups=[asdict(group) for group in groups],
            network_tables=sorted({"settings", "sites", *experiment.network_tables}),
            printed=printed,
            out=out,
        )
        self.database[name] = Job(arguments, _code("database"), folders).reading(printed.values())
        return out


def list_jobs(raw: Mapping[str, Any], root: Path) -> Jobs:
    """The jobs of a config as Snakemake holds it. `root` is the Snakefile's folder."""
    sources = Sources(root)
    return Jobs(validate(raw, sources), sources)


def list_jobs_or_exit(raw: Mapping[str, Any], files: Iterable[str | Path], root: Path) -> Jobs:
    """For the Snakefile, where an exception would reach the user as a traceback."""
    try:
        return list_jobs(as_written(raw, files), root)
    except ConfigError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


@cache
def _code(step: str, *modules: str) -> str:
    return code_hash(f"scnd.pipeline.steps.{step}", *modules)


def _json(**arguments: Any) -> str:
    # Sorted, so that reordering keys in the config reruns nothing.
    return json.dumps(arguments, sort_keys=True, default=str)


def _table_file(table: str) -> str:
    return paths.TABLE.format(table=table) + ".parquet"


def _figure_files(figure: str) -> list[str]:
    return [paths.FIGURE.format(figure=figure) + suffix for suffix in paths.FIGURE_SUFFIXES]


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()[:16]
    except OSError as error:
        raise ConfigError([f"cannot read {file}: {error.strerror}"]) from error
