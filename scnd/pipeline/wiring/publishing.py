"""The tables and figures of an experiment, a study or the benchmark."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from scnd.models import get_model
from scnd.pipeline import figures, paths
from scnd.pipeline.sources import Sources
from scnd.pipeline.wiring.experiments import ExperimentRuns
from scnd.pipeline.wiring.studies import StudyRuns


@dataclass(frozen=True)
class Published:
    name: str  # of the experiment
    database: str
    queries: dict[str, Path]  # by table
    drawings: dict[str, figures.Drawing]  # by figure
    pages: tuple[str, ...] = ()

    @property
    def files(self) -> list[str]:
        tables = [
            paths.TABLE.format(table=table) + suffix
            for table in self.queries
            for suffix in paths.TABLE_SUFFIXES
        ]
        return [*tables, *figure_files(self.drawings), *self.pages]


def of_experiment(experiment: ExperimentRuns, sources: Sources) -> Published:
    queries = sources.queries(experiment.name, experiment.config)
    drawings = {key: each for key, each in figures.PAPER_FIGURES.items() if set(each.tables) <= set(queries)}
    name, config = experiment.name, experiment.config
    drawings |= {key: figures.of_file(sources.figure(key), tables) for key, tables in config.figures.items()}
    if experiment.swept and f"{name}_summary" not in config.tables:
        drawings[f"{name}_sweeps"] = figures.of_sweeps(name)
    drawings[f"{name}_convergence"] = figures.CONVERGENCE
    return Published(name, paths.DATABASE.format(experiment=name), queries, drawings)


def of_study(study: StudyRuns, sources: Sources) -> Published:
    name, queries = study.name, sources.study_queries(study.name, has_curves=bool(study.curves))
    drawings = {name: figures.of_study(name)}
    drawings |= {
        f"{name}_curve-{paths.folder_name(each)}": figures.of_sweep(name, each) for each in study.curves
    }
    page = paths.STUDY_PAGE.format(experiment=name)
    return Published(name, paths.DATABASE.format(experiment=name), queries, drawings, (page,))


def profiles(experiments: Iterable[ExperimentRuns]) -> dict[str, figures.Drawing]:
    """One for each model whose experiments compare methods."""
    tables: dict[str, list[str]] = {}
    for each in sorted(experiments, key=lambda each: each.name):
        if any(len(group.methods) > 1 for group in each.groups):
            tables.setdefault(each.model, []).append(f"{each.name}_runs")
    return {
        f"profile-{model}": figures.of_model(model, runs, get_model(model).maximise)
        for model, runs in tables.items()
    }


def figure_files(names: Iterable[str]) -> list[str]:
    return [paths.FIGURE.format(figure=name) + suffix for name in names for suffix in paths.FIGURE_SUFFIXES]
