# The config, and the functions by which the rules look things up in it.
#
# Snakemake reruns a job when one of its `params` changes. So each rule has its own part of the config there,
# a hash of the `code` that it runs, and a hash of the `content` of the files that no rule makes.

import re
import sys
from functools import partial

from scnd.console import escape_unprintable
from scnd.models import get_model
from scnd.pipeline import demands, paths, recovery
from scnd.pipeline.arguments import config_file, flags, for_shell
from scnd.pipeline.captions import as_rst, opening_comment
from scnd.pipeline.config.problems import ConfigError, refuse
from scnd.pipeline.wiring import project_of
from scnd.pipeline.wiring.inputs import code, code_of_command, page_assets
from scnd.pipeline.wiring.publishing import figure_files
from scnd.pipeline.wiring.runs import method_modules

escape_unprintable()
project = project_of(workflow, config)
inputs, sources = project.inputs, project.inputs.sources
on_cluster = partial(demands.on_cluster, workflow)
# A study is filed as an experiment, under a name that no other can have.
EXPERIMENT, STUDY = "[^/-]+", "study-[^/]+"

if workflow.is_main_process:
    recovery.clear_stale_lock()


def files_of(*names):
    """What these targets build. One whose input is broken fails alone."""

    def files(w):
        problems = [problem for name in names for problem in project.problems(name)]
        if problems and workflow.dryrun:
            refuse(ConfigError(problems))
        return [
            file
            for name in names
            for file in ([f"results/broken/{name}"] if project.problems(name) else project.files_of(name))
        ]

    return files


def experiment(w):
    return project.experiment(w.experiment)


def model_modules(w):
    return get_model(experiment(w).model).modules


def networks_of(name):
    return expand(paths.NETWORK, experiment=name, instance=project.experiment(name).instances)


def runs_of(name):
    return [
        paths.RUN.format(experiment=name, instance=instance, method=label)
        for instance, label in project.experiment(name).runs
    ]


def run_of(w):
    return experiment(w).run(w.instance, w.method)


def compiled(run):
    """The mark that its kernels are in the cache. A user's own method compiles in its first run."""
    return [] if run.is_own else paths.WARMED.format(model=run.model, method=run.method)


def tables_of(name):
    return expand("results/tables/{table}.parquet", table=project.published[name].queries)
