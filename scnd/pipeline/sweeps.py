"""Writes an experiment's sweeps out as plain variants, instances and labels, one for each point."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from scnd.pipeline.config.keys import Experiment, Limits, Method
from scnd.pipeline.config.values import is_sweep
from scnd.pipeline.experiments import class_names, limits_for, select, variant_of
from scnd.pipeline.paths import folder_name

LONGEST_NAME = 120  # file systems take 255 bytes, and logs add to a name


class Expanded(Experiment):
    """An experiment without sweeps. Each variant and instance holds all its parameters and settings."""

    base_networks: dict[str, str]  # variant or instance: the name that it has in the config
    base_labels: dict[str, str]
    unseeded_labels: dict[str, str]
    swept: dict[str, list[str]]  # "parameter", "setting" or "option": the names swept anywhere


def each_value(value: Any) -> list[Any]:
    return value["sweep"] if is_sweep(value) else [value]


def count_points(*values: Mapping[str, Any]) -> int:
    return math.prod(len(each_value(value)) for each in values for value in each.values())


def points(values: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every combination, with the ending of its name. That depends on the point alone, not on the others."""
    names = sorted(values)
    for chosen in product(*(each_value(values[name]) for name in names)):
        point = dict(zip(names, chosen, strict=True))
        parts = [f"-{folder_name(name)}_{_spelt(point[name])}" for name in names if is_sweep(values[name])]
        yield "".join(parts), point


def network_values(experiment: Experiment) -> dict[str, tuple[dict[str, Any], dict[str, Any]]]:
    """The parameters and settings of each class that the experiment asks for."""
    names = select(class_names(experiment), experiment.classes)
    variants = {name: variant_of(experiment, name) for name in names}
    return {
        name: (experiment.parameters | variant.parameters, experiment.settings | variant.settings)
        for name, variant in variants.items()
    }


def expand(experiment: Experiment) -> Expanded:
    """Raises `ValueError` if two points would share a name."""
    swept: dict[str, set[str]] = {"parameter": set(), "setting": set(), "option": set()}

    def each(kind: str, values: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
        swept[kind] |= {name for name, value in values.items() if is_sweep(value)}
        return points(values)

    instances = [
        (_named(base, ending), base, instance.model_copy(update={"settings": settings}))
        for base, instance in experiment.instances.items()
        for ending, settings in each("setting", experiment.settings | instance.settings)
    ]
    variants = [
        (
            _named(base, ending + more),
            base,
            variant_of(experiment, base).model_copy(update={"parameters": parameters, "settings": settings}),
        )
        for base, (all_parameters, all_settings) in network_values(experiment).items()
        for ending, parameters in each("parameter", all_parameters)
        for more, settings in each("setting", all_settings)
    ]
    networks = {name: base for name, base, _ in [*instances, *variants]}
    methods = [
        (
            _named(base, ending + more),
            base,
            _named(base, ending),
            _plain(method, base, networks, options, **seed),
        )
        for base, method in experiment.methods.items()
        for ending, options in each("option", method.options)
        for more, seed in points({"seed": method.seed})
    ]
    for named in ([*instances, *variants], methods):
        counts = Counter(name.lower() for name, *_ in named)  # some file systems ignore case
        for name, base, *_ in named:
            if name != base and counts[name.lower()] > 1:
                raise ValueError(f"a point of a sweep would be called {name!r}, and that name is taken")
    plain: dict[str, Any] = {
        "instances": {name: instance for name, _, instance in instances},
        "variants": {name: variant for name, _, variant in variants},
        "classes": [name for name, *_ in variants],
        "parameters": {},
        "settings": {},
        "methods": {label: method for label, *_, method in methods},
        "base_networks": networks,
        "base_labels": {label: base for label, base, *_ in methods},
        "unseeded_labels": {label: unseeded for label, _, unseeded, _ in methods},
        "swept": {kind: sorted(names) for kind, names in swept.items()},
    }
    return Expanded.model_construct(**dict(experiment) | plain)


def _plain(
    method: Method, label: str, networks: Mapping[str, str], options: dict[str, Any], seed: int
) -> Method:
    """Patterns match the names in the config, so they give way to the names of the points."""
    method = method.model_copy(update={"method": method.method or label, "options": options, "seed": seed})
    if all(name == base for name, base in networks.items()):
        return method
    taken = [name for name, base in networks.items() if select([base], method.only)]
    overrides = {
        name: Limits.model_construct(**limits_for(method, networks[name]))
        for name in taken
        if select([networks[name]], list(method.overrides))
    }
    return method.model_copy(
        update={"only": ["*"] if len(taken) == len(networks) else taken, "overrides": overrides}
    )


def _named(base: str, ending: str) -> str:
    if len(ending) > LONGEST_NAME:
        ending = f"{ending[: LONGEST_NAME - 9]}-{hashlib.sha256(ending.encode()).hexdigest()[:8]}"
    return base + ending


def _spelt(value: Any) -> str:
    """A value for a file name. 2 and 2.0 are spelt alike, so that rewriting one renames nothing."""
    if value is None or value == "":
        return "default"
    if isinstance(value, bool):
        return str(value).lower()
    with suppress(ValueError):
        if not re.fullmatch(r"-?\d+", str(value)):
            value = repr(float(str(value))).removesuffix(".0").replace("+", "")
        return str(value)
    return folder_name(str(value))
