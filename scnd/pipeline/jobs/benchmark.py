"""The benchmark's jobs. Its runs are filed as experiments, but share a database, so a table spans them."""

from dataclasses import asdict
from typing import Literal

from scnd.models import get_model
from scnd.pipeline import paths
from scnd.pipeline.config.keys import Benchmark, Experiment, Limits, Method
from scnd.pipeline.experiments import Group
from scnd.pipeline.jobs.job import Jobs, job_of
from scnd.pipeline.jobs.publishing import publish
from scnd.pipeline.jobs.runs import add_run, add_runs
from scnd.pipeline.public_sets import public_instances

TABLES = ("benchmark_summary", "benchmark_instances", "benchmark_methods", "benchmark_runs")
PUBLIC_TABLES = ("benchmark_public", "benchmark_public_instances")

Filed = tuple[dict[str, list[Group]], list[str]]  # each experiment's groups; the folders of networks and runs


def add_benchmark(jobs: Jobs, config: Benchmark) -> None:
    generated, folders = _add_generated(jobs, config)
    public, public_folders = _add_public(jobs, config)
    tables = [*(TABLES if generated else ()), *(PUBLIC_TABLES if public else ())]
    if tables:
        queries = {table: jobs.sources.query(table) for table in tables}
        publish(jobs, "benchmark", {}, paths.BENCHMARK_DATABASE, queries, {})
    views = jobs.sources.query("benchmark_views")
    arguments = {
        "experiments": [(name, list(map(asdict, groups))) for name, groups in (generated | public).items()],
        "views": views,
        "out": paths.BENCHMARK_DATABASE,
    }
    job = job_of("benchmark_database", arguments, inputs=folders + public_folders)
    jobs.benchmark_database = job.reading([views] if tables else [])


def _solver_of_auto(config: Benchmark) -> Literal["auto", "highs"]:
    """Gurobi's bundled licence forbids publishing benchmarks, so it runs only for a user who names it."""
    return "auto" if "gurobi" in config.solvers else "highs"


def _add_generated(jobs: Jobs, config: Benchmark) -> Filed:
    """For each model, `auto` beside `exact` on each solver."""
    limits = config.model_dump(include={"time_limit", "gap", "threads"})
    rivals = {f"exact_{name}": Method(method="exact", solver=name, **limits) for name in config.solvers}
    methods = rivals | {"auto": Method(solver=_solver_of_auto(config), **limits)}
    groups, folders = {}, []
    for model, classes in config.classes.items():
        if classes:
            name = paths.BENCHMARK.format(part=model)
            experiment = Experiment(
                model=model, classes=classes, replicates=config.replicates, methods=methods
            )
            groups[name], made = add_runs(jobs, name, experiment, rivals)
            folders += made
    return groups, folders


def _add_public(jobs: Jobs, config: Benchmark) -> Filed:
    """`auto` on each public instance."""
    limits = Limits(time_limit=config.public.time_limit, gap=config.gap, threads=config.threads).model_dump()
    limits["solver"] = _solver_of_auto(config)
    groups: dict[str, list[Group]] = {}
    folders = []
    for each in public_instances(config.public, jobs.sources):
        name = paths.BENCHMARK.format(part=each.set)
        out = paths.NETWORK.format(experiment=name, instance=each.name)
        imported = {"format": each.format, "path": each.file, **each.options}
        arguments = {"model": each.model, "imported": imported, "out": out}
        job = job_of("network", arguments, get_model(each.model).modules)
        jobs.network[name, each.name] = job.reading([each.file])
        groups.setdefault(name, []).append(Group(each.name, [None], each.tags, ["auto"]))
        folders += [out, add_run(jobs, name, each.model, each.name, "auto", "auto", **limits)]
    return groups, folders
