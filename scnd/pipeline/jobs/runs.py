"""The jobs that make networks and solve them."""

from collections.abc import Container
from typing import Any

from scnd.models import get_model
from scnd.pipeline import paths
from scnd.pipeline.config.keys import Experiment
from scnd.pipeline.experiments import Group, groups_of, limits_for, variant_of
from scnd.pipeline.jobs.job import Jobs, job_of


def add_runs(
    jobs: Jobs, name: str, experiment: Experiment, rivals: Container[str] = ()
) -> tuple[list[Group], list[str]]:
    """Returns the experiment's groups, and the folders of their networks and runs."""
    groups = [group for group in groups_of(experiment) if group.methods]
    folders = []
    for group in groups:
        for seed in group.seeds:
            instance = paths.instance_name(group.name, seed)
            folders.append(_add_network(jobs, name, experiment, group, seed))
            for label in group.methods:
                method = experiment.methods[label]
                solving = limits_for(method, group.name) | {"method": method.method or label}
                if label in rivals:
                    solving["keep_failure"] = True
                folders.append(add_run(jobs, name, experiment.model, instance, label, **solving))
    return groups, folders


def add_run(
    jobs: Jobs, name: str, model_name: str, instance: str, label: str, method: str, **limits: Any
) -> str:
    """Returns the run's folder."""
    modules = method_modules(model_name, method)
    jobs.warm_up[model_name, method] = job_of("warm_up", {"model": model_name, "method": method}, modules)
    network = paths.NETWORK.format(experiment=name, instance=instance)
    out = paths.RUN.format(experiment=name, instance=instance, method=label)
    threads = limits.pop("threads")  # Snakemake may grant fewer, and tells the job how many
    baseline = [limits["baseline"]] if "baseline" in limits else []
    jobs.solve[name, instance, label] = job_of(
        "solve",
        {"network": network, "method": method, "out": out, **limits},
        modules,
        # The mark is a plain input: rebuilding an ancient() one makes Snakemake skip stale runs.
        inputs=[network, paths.WARMED.format(model=model_name, method=method), *baseline],
        threads=threads,
        model=model_name,
    )
    return out


def method_modules(model_name: str, method: str) -> tuple[str, ...]:
    model = get_model(model_name)
    return (*model.modules, model.methods[method], model.description_name(method))


def _add_network(jobs: Jobs, name: str, experiment: Experiment, group: Group, seed: int | None) -> str:
    model = get_model(experiment.model)
    instance = paths.instance_name(group.name, seed)
    out = paths.NETWORK.format(experiment=name, instance=instance)
    arguments = {"model": experiment.model, "out": out}
    if seed is None:
        given = experiment.instances[group.name]
        others = {table: jobs.sources.find(file) for table, file in given.replace.items()}
        read = {"source": jobs.sources.find(given.input), "replace": others, "settings": given.settings}
        job = job_of("network", arguments | {"read": read}, model.modules)
        job = job.reading([*jobs.sources.network_files(given.input), *others.values()])
    else:
        assert model.generator is not None
        variant = variant_of(experiment, group.name)
        generate = {"class_name": variant.base, "seed": seed, **experiment.parameters, **variant.parameters}
        job = job_of("network", arguments | {"generate": generate}, (*model.modules, model.generator))
    jobs.network[name, instance] = job
    return out
