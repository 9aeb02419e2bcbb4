"""What an experiment's config means: which networks there are, and how each is solved."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from scnd.models import get_model
from scnd.pipeline.config.keys import Experiment, Limits, Method, Variant


@dataclass(frozen=True)
class Group:
    """Instances that are solved alike: a class's replicates, or one network read from files."""

    name: str
    seeds: list[int | None]
    tags: dict[str, str]
    methods: list[str]


def class_names(experiment: Experiment) -> list[str]:
    """Every class that the experiment could ask for: the model's, then its own variants."""
    return list(dict.fromkeys([*get_model(experiment.model).classes, *experiment.variants]))


def select(names: list[str], patterns: list[str]) -> list[str]:
    """The names that match any shell-style pattern, in the patterns' order."""
    return list(dict.fromkeys(name for pattern in patterns for name in names if fnmatchcase(name, pattern)))


def variant_of(experiment: Experiment, name: str) -> Variant:
    return experiment.variants.get(name) or Variant.model_validate({"class": name})


def groups_of(experiment: Experiment) -> list[Group]:
    # As the papers' tables read: the solver, then the papers' methods, then ours.
    ranks = {
        label: {"exact": 0, "auto": 2}.get(each.method or label, 1)
        for label, each in experiment.methods.items()
    }

    def group(name: str, seeds: list[int | None], tags: dict[str, str]) -> Group:
        labels = [
            label
            for label in sorted(ranks, key=ranks.__getitem__)
            if select([name], experiment.methods[label].only)
        ]
        return Group(name, seeds, tags, labels)

    read = [group(name, [None], instance.tags) for name, instance in experiment.instances.items()]
    variants = {
        name: variant_of(experiment, name) for name in select(class_names(experiment), experiment.classes)
    }
    generated = [
        group(name, [*range(1, (variant.replicates or experiment.replicates) + 1)], variant.tags)
        for name, variant in variants.items()
    ]
    return read + generated


def limits_for(method: Method, group: str) -> dict[str, Any]:
    """The method's limits on one class or instance. Where overrides overlap, the most specific wins."""
    limits = method.model_dump(include=set(Limits.model_fields))
    for pattern in sorted((each for each in method.overrides if fnmatchcase(group, each)), key=_specificity):
        override = method.overrides[pattern]
        limits |= override.model_dump(exclude_unset=True) | {"options": limits["options"] | override.options}
    return limits


def _specificity(pattern: str) -> tuple[int, int]:
    return len(re.sub(r"\[.*?]|[*?]", "", pattern)), -pattern.count("*")
