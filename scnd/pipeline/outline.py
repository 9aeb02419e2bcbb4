"""What the report says about each experiment and study, as far as the config tells."""

from typing import Any

from scnd.pipeline.config import Experiment, Study
from scnd.pipeline.experiments import groups_of, limits_for


def of_experiment(name: str, experiment: Experiment) -> dict[str, Any]:
    groups = [group for group in groups_of(experiment) if group.methods]
    read = [group.name for group in groups if group.seeds == [None]]
    generated = [group for group in groups if group.seeds != [None]]
    limits: dict[str, list[float]] = {}
    for group in groups:
        for label in group.methods:
            limits.setdefault(label, []).append(
                limits_for(experiment.methods[label], group.name)["time_limit"]
            )
    return {
        "title": experiment.title or name,
        "is_study": False,
        "read": read,
        "inputs": sorted({experiment.instances[instance].input for instance in read}),
        "classes": [group.name for group in generated],
        "generated": sum(len(group.seeds) for group in generated),
        "limits": [(label, min(seconds), max(seconds)) for label, seconds in limits.items()],
    }


def of_study(title: str, study: Study) -> dict[str, Any]:
    return {"title": title, "is_study": True, "inputs": [study.input]}
