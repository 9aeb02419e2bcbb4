"""Makes a scenario's network from the baseline's."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from scnd import api
from scnd.errors import InputError, ScndError
from scnd.pipeline.studies.cells import Tables
from scnd.pipeline.studies.columns import Edit, edited
from scnd.pipeline.studies.inputs import number, schema_of
from scnd.tables.schema import Number, Schema, Text


class ContradictionError(ScndError):
    """The changes name only what exists, but their values cannot hold together."""

    def __init__(self, causes: Sequence[str]) -> None:
        super().__init__(_not_valid(causes))
        self.causes = causes


def apply(
    baseline: api.Network,
    settings: Mapping[str, str | None],
    changes: Sequence[Mapping[str, Any]],
    statuses: Mapping[str, str],
) -> api.Network:
    """The changes in their order, then the sites' statuses, then the settings."""
    schema = schema_of(baseline.model)
    edits = [(f"changes.{position}", Edit(**change)) for position, change in enumerate(changes)]
    for site, status in statuses.items():
        place = "open" if status == "open" else "close"
        edits.append((place, Edit("sites", "status", "set", status, {"site": [site]})))
    numeric = {setting.name for setting in schema.settings if isinstance(setting, Number)}
    typed = {name: number(text) if text and name in numeric else text for name, text in settings.items()}

    tables = dict(baseline.tables)
    before = _load_if_valid(tables, typed) if typed and edits else baseline
    for place, edit in edits:
        try:
            frame = edited(tables, schema, edit, (before or baseline)._arrays)
        except ScndError as error:
            raise ScndError(f"{place}: {error}") from None
        if frame is not None:
            tables[edit.table] = frame
            after = _load_if_valid(tables, typed)
            if (
                before
                and after
                and _alike(before._arrays, after._arrays)
                and not _states_default(baseline, edit)
            ):
                raise ScndError(
                    f"{place}: this would have no effect. The model does not use these cells of "
                    f"{edit.table}.{edit.column}, or takes their values from another table"
                )
            before = after
    try:
        return before if before and edits else api.load(tables, settings=typed)
    except InputError as error:
        # The changed tables stand in no file, so their row numbers would mislead.
        causes = list(dict.fromkeys(str(replace(problem, row=None)) for problem in error.problems))
    if _misnames(baseline, schema, typed, [edit for _, edit in edits]):
        raise ScndError(_not_valid(causes))
    raise ContradictionError(causes)


def _not_valid(causes: Sequence[str]) -> str:
    return "\n  ".join(["the changed network is not valid:", *causes])


def _misnames(
    baseline: api.Network, schema: Schema, settings: Mapping[str, object], edits: Sequence[Edit]
) -> bool:
    """Whether the names that a scenario writes are wrong by themselves, without its numbers and choices."""

    def is_name(kind: object) -> bool:
        return isinstance(kind, Text) and not kind.choices

    tables = dict(baseline.tables)
    for edit in edits:
        if is_name(schema.table(edit.table).columns[edit.column]):
            frame = edited(tables, schema, edit, baseline._arrays)
            tables[edit.table] = tables[edit.table] if frame is None else frame
    names = {
        kind.name: settings[kind.name] for kind in schema.settings if is_name(kind) and kind.name in settings
    }
    return _load_if_valid(tables, names) is None


def _load_if_valid(tables: Tables, settings: Mapping[str, object]) -> api.Network | None:
    try:
        return api.load(tables, settings=settings)
    except InputError:
        return None  # a later change may mend it, as when capacity rises before max_capacity


def _states_default(network: api.Network, edit: Edit) -> bool:
    """Setting a blank cell to its default is a fair point of a sweep."""
    column = next(
        each for each in schema_of(network.model).table(edit.table).values if each.name == edit.column
    )
    value = number(edit.value) if isinstance(column, Number) else edit.value
    return edit.action == "set" and value == column.default


def _alike(one: Any, other: Any) -> bool:
    """Whether two models' arrays, or two parts of them, hold the same."""
    if type(one) is not type(other):
        return False
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if is_dataclass(one):
        return all(_alike(getattr(one, field.name), getattr(other, field.name)) for field in fields(one))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_alike(value, other[key]) for key, value in one.items())
    return bool(one == other or (one != one and other != other))  # NaN stands for a blank
