"""An experiment's jobs: its runs, its database, and what is published from that."""

from dataclasses import asdict
from typing import Any

from scnd.pipeline import figures, paths
from scnd.pipeline.config.keys import Experiment
from scnd.pipeline.experiments import Group, limits_for
from scnd.pipeline.jobs.job import Jobs, job_of
from scnd.pipeline.jobs.publishing import publish
from scnd.pipeline.jobs.runs import add_runs


def add_experiment(jobs: Jobs, name: str, experiment: Experiment) -> None:
    groups, folders = add_runs(jobs, name, experiment)
    database = paths.DATABASE.format(experiment=name)
    printed = jobs.sources.printed(name)
    arguments = {
        "experiment": name,
        # Groups, not runs: thousands of paths would overflow a command line.
        "groups": [asdict(group) for group in groups],
        "network_tables": sorted({"settings", "sites", *experiment.network_tables}),
        "printed": printed,
        "out": database,
    }
    jobs.database[name] = job_of("database", arguments, inputs=folders).reading(printed.values())
    queries = jobs.sources.queries(name, experiment)
    drawings = {key: each for key, each in figures.PAPER_FIGURES.items() if set(each.tables) <= set(queries)}
    publish(jobs, name, _about(name, experiment, groups), database, queries, drawings)


def _about(name: str, experiment: Experiment, groups: list[Group]) -> dict[str, Any]:
    """What the report says of the experiment, as far as the config tells."""
    read = [group.name for group in groups if group.seeds == [None]]
    generated = [group for group in groups if group.seeds != [None]]
    limits: dict[str, list[float]] = {}
    for group in groups:
        for label in group.methods:
            seconds = limits_for(experiment.methods[label], group.name)["time_limit"]
            limits.setdefault(label, []).append(seconds)
    return {
        "title": experiment.title or name,
        "is_study": False,
        "read": read,
        "inputs": sorted({experiment.instances[instance].input for instance in read}),
        "classes": [group.name for group in generated],
        "generated": sum(len(group.seeds) for group in generated),
        "limits": [(label, min(each), max(each)) for label, each in limits.items()],
    }
