"""A study's jobs: a network and a run for each scenario, its database, and its comparisons."""

from typing import Any

from scnd.errors import ScndError
from scnd.models import get_model
from scnd.pipeline import figures, paths
from scnd.pipeline.config.keys import Study
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.jobs.job import Jobs, job_of
from scnd.pipeline.jobs.publishing import publish
from scnd.pipeline.jobs.runs import add_run
from scnd.pipeline.studies.scenarios import BASELINE, cases_of


def add_study(jobs: Jobs, title: str, study: Study) -> str:
    """Returns the name of the experiment that files it."""
    name = paths.STUDY.format(study=paths.folder_name(title))
    database = paths.DATABASE.format(experiment=name)
    try:
        _add_scenarios(jobs, name, title, study, database)
    except ScndError as error:
        cause = "\n  ".join(error.problems if isinstance(error, ConfigError) else str(error).splitlines())
        jobs.unreadable_studies[name] = ConfigError([f"studies.{title}.input: {cause}"])
    about = {"title": title, "is_study": True, "inputs": [study.input]}
    publish(jobs, name, about, database, jobs.sources.study_queries(name), {name: figures.of_study(name)})
    return name


def _add_scenarios(jobs: Jobs, name: str, title: str, study: Study, database: str) -> None:
    model = get_model(jobs.sources.model(study))
    baseline = paths.NETWORK.format(experiment=name, instance=BASELINE)
    folders, cases = [], []
    for case in cases_of(study):
        instance, method = paths.folder_name(case.name), case.solving["method"]
        out = paths.NETWORK.format(experiment=name, instance=instance)
        arguments: dict[str, Any] = {"study": title, "scenario": case.name, "edits": case.edits, "out": out}
        if case.name == BASELINE:
            arguments |= {"source": jobs.sources.find(study.input), "settings": study.settings}
            job = job_of("scenario", arguments, model.modules).reading(
                jobs.sources.network_files(study.input)
            )
        else:
            arguments |= {"source": baseline, "settings": {}}
            job = job_of("scenario", arguments, model.modules, inputs=[baseline])
        jobs.scenario[name, instance] = job
        folders += [out, add_run(jobs, name, model.name, instance, method, **case.solving)]
        cases.append((instance, method))
    arguments = {"experiment": name, "cases": cases, "out": database}
    jobs.study_database[name] = job_of("study_database", arguments, inputs=folders)
