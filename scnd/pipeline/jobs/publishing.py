"""The jobs that make tables, figures and the report."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd.models import get_model
from scnd.pipeline import figures, paths
from scnd.pipeline.captions import as_rst, opening_comment
from scnd.pipeline.config.keys import Experiment
from scnd.pipeline.experiments import groups_of
from scnd.pipeline.jobs.job import Jobs, job_of


def publish(
    jobs: Jobs,
    name: str,
    about: dict[str, Any],
    database: str,
    queries: Mapping[str, Path],
    drawings: Mapping[str, figures.Drawing],
) -> None:
    """An experiment's or study's tables, its figures, its target and its section of the report."""
    jobs.targets[name] = []
    for table, query in queries.items():
        out = paths.TABLE.format(table=table)
        macros = jobs.sources.macros(query)
        arguments = {"database": database, "query": query, "macros": macros, "out": out}
        caption = as_rst(opening_comment(query.read_text(encoding="utf-8", errors="replace")))
        job = job_of("table", arguments, inputs=[database], category=name, caption=caption)
        jobs.table[table] = job.reading([query, *macros])
        jobs.targets[name] += [out + suffix for suffix in paths.TABLE_SUFFIXES]
    for figure, drawing in drawings.items():
        _add_figure(jobs, figure, drawing, category=name)
        jobs.targets[name] += _figure_files(figure)
    jobs.sections[name] = about | {
        "name": name,
        "tables": list(queries.items()),
        "figures": [(figure, drawing.caption) for figure, drawing in drawings.items()],
    }


def add_profiles(jobs: Jobs, experiments: Mapping[str, Experiment]) -> dict[str, str]:
    """One for each model whose default experiments compare methods. Returns their captions."""
    tables: dict[str, list[str]] = {}
    for name, experiment in sorted(experiments.items()):
        if experiment.default and any(len(group.methods) > 1 for group in groups_of(experiment)):
            tables.setdefault(experiment.model, []).append(f"{name}_runs")
    captions = {}
    for model, runs in tables.items():
        drawing = figures.of_model(model, runs, get_model(model).maximise)
        _add_figure(jobs, f"profile-{model}", drawing, category="Performance profiles")
        captions[f"profile-{model}"] = drawing.caption
    return captions


def add_report(jobs: Jobs, scale: str, names: list[str], profiles: dict[str, str]) -> None:
    template = jobs.sources.find("workflow/report/page.html.j2")
    inputs = [file for name in names for file in jobs.targets[name]]
    inputs += [file for figure in profiles for file in _figure_files(figure)]
    arguments = {
        "template": template,
        "scale": scale,
        "sections": [jobs.sections[name] for name in names],
        "profiles": profiles,
        "out": paths.REPORT,
    }
    caption = "Every table and figure in one page, with the verdicts on the papers' claims."
    job = job_of("report", arguments, inputs=inputs, category="Overview", caption=caption)
    jobs.report = job.reading([template])


def _add_figure(jobs: Jobs, name: str, drawing: figures.Drawing, category: str) -> None:
    module = f"{figures.__name__}.{drawing.module}"
    tables = [paths.TABLE.format(table=table) + ".parquet" for table in drawing.tables]
    out = paths.FIGURE.format(figure=name)
    arguments = {"module": module, "tables": tables, "options": drawing.options, "out": out}
    jobs.figure[name] = job_of(
        "figure", arguments, [module], inputs=tables, category=category, caption=as_rst(drawing.caption)
    )


def _figure_files(figure: str) -> list[str]:
    return [paths.FIGURE.format(figure=figure) + suffix for suffix in paths.FIGURE_SUFFIXES]
