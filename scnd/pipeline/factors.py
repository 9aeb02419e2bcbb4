"""An experiment's parameters and settings in their declared types: to check them, and to store them."""

import math
from functools import cache
from typing import Any

import polars as pl

from scnd.errors import ScndError
from scnd.models import get_model
from scnd.models.common.generating import checked_parameter
from scnd.pipeline.config.keys import Instance, Variant
from scnd.pipeline.studies.inputs import schema_of
from scnd.pipeline.sweeps import Expanded
from scnd.tables.findings import Findings
from scnd.tables.parsing.conventions import DATE_ORDER, FILE_SETTINGS
from scnd.tables.parsing.settings import parse_settings
from scnd.tables.schema import ROW, Number, Text


def typed_parameter(model: str, name: str, value: Any) -> Any:
    """Raises `ScndError` for a name or a value that the generator would refuse."""
    return checked_parameter(get_model(model).module("generate").generate, name, value)


@cache
def typed_setting(model: str, name: str, text: str) -> dict[str, Any]:
    """By our spelling of its name. Empty if it is blank or only says how to read. Raises `ScndError`."""
    own, findings = schema_of(model).settings, Findings()
    row = pl.DataFrame(
        [(None, name, text or None)], {ROW: pl.Int64, "setting": pl.String, "value": pl.String}, orient="row"
    )
    given = parse_settings(row, [*own, Text("model", choices=(model,)), DATE_ORDER, *FILE_SETTINGS], findings)
    if findings.errors:
        raise ScndError(findings.errors[0].cause)
    for kind in own:
        if (value := given.get(kind.name)) is not None:
            is_count = isinstance(kind, Number) and kind.whole and math.isfinite(value)
            return {kind.name: int(value) if is_count else value}
    return {}


def factors_of(experiment: Expanded) -> dict[str, Any]:
    """What the database cannot learn from the runs themselves."""
    model, networks, swept_settings = experiment.model, {}, set()
    sections: dict[str, Instance | Variant] = {**experiment.instances, **experiment.variants}
    for name, given in sections.items():
        parameters = getattr(given, "parameters", {})
        settings: dict[str, Any] = {}
        for key, text in given.settings.items():
            settings |= (typed := typed_setting(model, key, text))
            swept_settings |= set(typed) if key in experiment.swept["setting"] else set()
        if parameters or given.settings:
            networks[name] = {
                "base": experiment.base_networks[name],
                "parameter": {key: typed_parameter(model, key, value) for key, value in parameters.items()},
                "setting": settings,
            }
    labels = {
        label: (base, experiment.unseeded_labels[label])
        for label, base in experiment.base_labels.items()
        if label != base
    }
    return {
        "networks": networks,
        "labels": labels,
        "swept": experiment.swept | {"setting": sorted(swept_settings)},
    }
