"""Every job that a config asks for. `experiments`, `studies` and `benchmark` add theirs to one `Jobs`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scnd.pipeline import paths
from scnd.pipeline.config.keys import Experiment, Study
from scnd.pipeline.config.problems import ConfigError, refuse
from scnd.pipeline.jobs.benchmark import add_benchmark
from scnd.pipeline.jobs.experiments import add_experiment
from scnd.pipeline.jobs.job import Jobs, job_of
from scnd.pipeline.jobs.publishing import add_profiles, add_report
from scnd.pipeline.jobs.studies import add_study
from scnd.pipeline.sources import Sources
from scnd.pipeline.studies.as_written import as_written
from scnd.pipeline.validation import validate


def list_jobs(raw: Mapping[str, Any], root: Path) -> Jobs:
    """The jobs of a config as Snakemake holds it. `root` is the Snakefile's folder."""
    jobs = Jobs(Sources(root))
    config = validate(raw, jobs.sources)
    for name, experiment in config.experiments.items():
        add_experiment(jobs, name, experiment)
    studies = {add_study(jobs, title, study): study for title, study in config.studies.items()}
    jobs.targets["studies"] = [file for name in studies for file in jobs.targets[name]]
    add_benchmark(jobs, config.benchmark)

    sections: dict[str, Experiment | Study] = {**config.experiments, **studies}
    defaults = [name for name, section in sections.items() if section.default]
    jobs.default_tables = [file for name in sorted(defaults) for file in jobs.targets[name]]
    jobs.databases = [paths.DATABASE.format(experiment=name) for name in sorted(sections)]
    jobs.combine = job_of(
        "combine",
        {"databases": jobs.databases, "out": paths.RESULTS_DATABASE},
        inputs=[paths.DATABASE.format(experiment=name) for name in sorted(defaults)],
    )
    add_report(jobs, config.scale, defaults, add_profiles(jobs, config.experiments))
    return jobs


def list_jobs_or_exit(raw: Mapping[str, Any], files: Iterable[str | Path], root: Path) -> Jobs:
    try:
        return list_jobs(as_written(raw, files), root)
    except ConfigError as error:
        refuse(error)
