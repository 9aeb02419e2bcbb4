"""A study's jobs: a network, a run and a page for each scenario; its database, comparisons and own page."""

from typing import Any

from scnd.errors import ScndError
from scnd.models import Model, get_model
from scnd.pipeline import figures, paths
from scnd.pipeline.config.keys import Study
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.jobs.job import Jobs, job_of
from scnd.pipeline.jobs.publishing import publish
from scnd.pipeline.jobs.runs import add_run, method_modules
from scnd.pipeline.studies.scenarios import BASELINE, Case, cases_of, curves_of


def add_study(jobs: Jobs, title: str, study: Study) -> str:
    """Returns the name of the experiment that files it."""
    name = paths.STUDY.format(study=paths.folder_name(title))
    curves = curves_of(study)
    queries = jobs.sources.study_queries(name, has_curves=bool(curves))
    try:
        model = get_model(jobs.sources.model(study))
        _add_scenarios(jobs, name, title, study, model)
        _add_page(jobs, name, title, study, model, list(queries))
    except ScndError as error:
        cause = "\n  ".join(error.problems if isinstance(error, ConfigError) else str(error).splitlines())
        jobs.unreadable_studies[name] = ConfigError([f"studies.{title}.input: {cause}"])
    drawings = {name: figures.of_study(name)}
    drawings |= {f"{name}_curve-{paths.folder_name(each)}": figures.of_sweep(name, each) for each in curves}
    page = paths.STUDY_PAGE.format(experiment=name)
    about = {
        "title": title,
        "is_study": True,
        "inputs": [study.input],
        "page": paths.link(paths.REPORT, page),
    }
    publish(jobs, name, about, paths.DATABASE.format(experiment=name), queries, drawings)
    jobs.targets[name].append(page)
    return name


def _add_scenarios(jobs: Jobs, name: str, title: str, study: Study, model: Model) -> None:
    cases = cases_of(study)
    networks = [_add_network(jobs, name, title, study, model, case) for case in cases]
    solving = dict(cases[0].solving)
    if study.alternatives:
        solving["alternatives"] = study.alternatives
    runs = [add_run(jobs, name, model.name, BASELINE, study.method, **solving)]
    for case in cases[1:]:
        against = {"baseline": runs[0]} if study.tighten and case.solving["gap"] else {}
        runs.append(
            add_run(jobs, name, model.name, case.folder, case.solving["method"], **case.solving, **against)
        )

    tightened = []
    if study.tighten and study.gap and len(cases) > 1:
        tightened = [paths.TIGHTENED.format(experiment=name)]
        threads = solving.pop("threads")
        jobs.study_baseline[name] = job_of(
            "study_baseline",
            {"network": networks[0], "first": runs[0], "scenarios": runs[1:], "out": tightened[0], **solving},
            method_modules(model.name, study.method),
            inputs=[networks[0], *runs],
            threads=threads,
            model=model.name,
        )
    for case, network, run in zip(cases, networks, runs, strict=True):
        _add_plan_page(jobs, name, model, case, [network, run, *(tightened if case.name == BASELINE else [])])

    curves = [
        {"sweep": sweep, "parameter": parameter}
        | {"points": [(at, case.value) for at, case in enumerate(cases) if case.sweep == sweep]}
        for sweep, parameter in curves_of(study).items()
    ]
    arguments = {
        "experiment": name,
        "cases": [(case.folder, case.solving["method"]) for case in cases],
        "curves": curves,
        "tightened": next(iter(tightened), None),
        "out": paths.DATABASE.format(experiment=name),
    }
    jobs.study_database[name] = job_of("study_database", arguments, inputs=[*networks, *runs, *tightened])


def _add_network(jobs: Jobs, name: str, title: str, study: Study, model: Model, case: Case) -> str:
    baseline = paths.NETWORK.format(experiment=name, instance=BASELINE)
    out = paths.NETWORK.format(experiment=name, instance=case.folder)
    arguments: dict[str, Any] = {"study": title, "scenario": case.name, "edits": case.edits, "out": out}
    if case.name == BASELINE:
        arguments |= {"source": jobs.sources.find(study.input), "settings": study.settings}
        job = job_of("scenario", arguments, model.modules).reading(jobs.sources.network_files(study.input))
    else:
        arguments |= {"source": baseline, "settings": {}}
        job = job_of("scenario", arguments, model.modules, inputs=[baseline])
    jobs.scenario[name, case.folder] = job
    return out


def _add_plan_page(jobs: Jobs, name: str, model: Model, case: Case, folders: list[str]) -> None:
    out = paths.PLAN_PAGE.format(experiment=name, instance=case.folder)
    arguments = dict(zip(("network", "run", "tightened"), folders, strict=False)) | {"out": out}
    job = job_of("study_plan", arguments, _page_modules(model), inputs=folders)
    jobs.study_plan[name, case.folder] = job.filling_page()


def _add_page(jobs: Jobs, name: str, title: str, study: Study, model: Model, tables: list[str]) -> None:
    instances = [case.folder for case in cases_of(study)]
    inputs = [paths.PLAN_PAGE.format(experiment=name, instance=instance) for instance in instances]
    inputs += [paths.TABLE.format(table=table) + ".parquet" for table in tables]
    arguments = {"experiment": name, "title": title, "instances": instances, "tables": tables}
    if study.greenfield:
        network = paths.NETWORK.format(experiment=name, instance=BASELINE)
        arguments["greenfield"] = out = paths.GREENFIELD.format(experiment=name)
        asked = {"time_limit": study.time_limit, "seed": study.seed} | study.greenfield.model_dump(
            exclude_none=True
        )
        job = job_of(
            "study_greenfield",
            asked | {"network": network, "out": out},
            (*model.modules, "scnd.results.siting", "scnd.report.greenfield"),
            inputs=[network],
            threads=study.threads,
        )
        jobs.study_greenfield[name] = job.filling_page()
        inputs.append(out)
    job = job_of("study_page", arguments, _page_modules(model), inputs=inputs)
    jobs.study_page[name] = job.filling_page()


def _page_modules(model: Model) -> tuple[str, ...]:
    return (*model.modules, f"scnd.report.plan.models.{model.name}")
