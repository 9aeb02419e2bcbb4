# The config, and the functions by which the rules look things up in it.
#
# Snakemake reruns a job when one of its `params` changes. So each rule has its own part of the config there,
# a hash of the `code` that it runs, and a hash of the `content` of the files that no rule makes.

import re
import sys
from functools import cache, partial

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


def reading_group(w):
    """A user's input is read alone, since a broken one would fail the other networks of its group."""
    files = experiment(w).stored(w.instance).files
    return "networks" if all(file.is_relative_to(sources.root / "resources") for file in files) else None


def networks_of(name):
    return expand(paths.NETWORK, experiment=name, instance=project.experiment(name).instances)


def runs_of(name):
    return [
        paths.RUN.format(experiment=name, instance=instance, method=label)
        for instance, label in project.experiment(name).runs
    ]


def run_of(w):
    return _run(w.experiment, w.instance, w.method)


@cache
def _run(name, instance, label):
    return project.experiment(name).run(instance, label)


def method_files(w):
    """The mark that our method's kernels are compiled, or else the files of the user's own."""
    run = run_of(w)
    return inputs.declared(run.own_files) or paths.WARMED.format(model=run.model, method=run.method)


def method_code(module, run):
    return code_of_command(module, *run.modules) + inputs.content(run.own_files)


def tables_of(name):
    return expand("results/tables/{table}.parquet", table=project.published[name].queries)


# Databases


def benchmark_config(w):
    groups = [(name, each.description["groups"]) for name, each in project.benchmarks.items()]
    return config_file("benchmark", {"experiments": groups})


def database_config(w):
    printed = {"printed": sources.printed(w.experiment)}
    return config_file(w.experiment, experiment(w).description | printed)


# Studies


BASELINE = "results/networks/{experiment}/baseline"


def scenario_files(w):
    return experiment(w).files if w.instance == "baseline" else []


def scenario_source(w):
    source = experiment(w).source if w.instance == "baseline" else BASELINE.format(**w)
    return for_shell(["--source", str(source)])


def baseline_run(w):
    return experiment(w).run("baseline")


def run_to_tell_from(w):
    is_told_apart = w.instance != "baseline" and experiment(w).tightens(w.instance)
    return runs_of(w.experiment)[:1] if is_told_apart else []


def scenario_group(w):
    # Snakemake would put a baseline and all the scenarios that wait for it in one submission.
    return None if w.instance == "baseline" else demands.group_of_run(run_of(w))


def tightened(w):
    """The baseline's further run, for whatever reads the baseline."""
    is_read = w.get("instance", "baseline") == "baseline" and experiment(w).tightens("baseline")
    return [paths.TIGHTENED.format(experiment=w.experiment)] if is_read else []


def page_code(step, w):
    return code(step, *model_modules(w), f"scnd.report.plan.models.{experiment(w).model}") + page_assets()


def page_config(w):
    tables = list(project.published[w.experiment].queries)
    study = experiment(w)
    return config_file(
        w.experiment, {"title": study.title, "instances": list(study.instances), "tables": tables}
    )


# Tables, figures and the report


def drawing(w):
    return project.drawing(w.figure)[0]


def table_caption(w):
    query = project.query_files(w.table)[0]
    return as_rst(opening_comment(query.read_text(encoding="utf-8", errors="replace")))


def layout_files(w):
    return sources.layout(project.query_files(w.table)[0])


def layouts_of(tables):
    return expand(paths.LAYOUT, table=tables)


def figure_database(w):
    figure, owner = project.drawing(w.figure)
    return project.published[owner].database if figure.reads_database else []


def figure_group(w):
    owner = project.drawing(w.figure)[1]
    return owner and f"publish_{owner}"


TEMPLATE = sources.find("workflow/report/page.html.j2")
REFERENCE = [file for file in [sources.find("resources/reference/tables.json")] if file.is_file()]
