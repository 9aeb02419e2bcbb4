"""Gives an experiment's runs a column for each parameter, setting and option, and groups them by sweep."""

import json
from collections.abc import Collection, Mapping
from typing import Any

Row = dict[str, Any]
Table = tuple[list[Row], dict[str, str]]  # rows, and each column's type

_KINDS = ("parameter", "setting", "option")
# The tables that show these columns have others of their own.
_SHOWN_BESIDE = ("gap_percent", "instances", "runs", "plans", "folder")


def with_factors(runs: list[Row], columns: dict[str, str], factors: Mapping[str, Any]) -> dict[str, Table]:
    """The tables `runs`, `instance_groups` and `run_groups`. `factors` comes from `factors_of`."""
    rows, given, instances, groups = [], [], {}, []
    for run in runs:
        network = factors.get("networks", {}).get(run["group"], {"base": run["group"]})
        base_label, unseeded = factors.get("labels", {}).get(run["label"], [run["label"]] * 2)
        row = {key: run.get(key) for key in columns}
        rows.append(row | {"class": run["class"] and network["base"], "base_label": base_label})
        given.append(network | {"option": run.get("provenance", {}).get("options", {})})
        groups.append(
            {"run": run["run"], "label": unseeded, "base_label": base_label, "method": run.get("method")}
        )
        instances[run["instance"]] = {key: run[key] for key in ("experiment", "instance")}
        instances[run["instance"]]["class"] = network["base"]

    types = dict(columns)
    of_instances = dict.fromkeys(("experiment", "instance", "class"), "VARCHAR")
    of_runs = dict.fromkeys(("run", "label", "base_label", "method"), "VARCHAR")
    for kind in _KINDS:
        for name in sorted({name for each in given for name in each.get(kind, {})}):
            column = _free_name(kind, name, [*types, *_SHOWN_BESIDE])
            types[column], values = _typed([each.get(kind, {}).get(name) for each in given])
            if name in factors.get("swept", {}).get(kind, ()):
                (of_runs if kind == "option" else of_instances)[column] = types[column]
            for row, group, value in zip(rows, groups, values, strict=True):
                row[column] = group[column] = instances[row["instance"]][column] = value
    return {
        "runs": (rows, types),
        "instance_groups": (list(instances.values()), of_instances),
        "run_groups": (groups, of_runs),
    }


def _free_name(kind: str, name: str, taken: Collection[str]) -> str:
    while name.lower() in map(str.lower, taken):  # as DuckDB compares them
        name = f"{kind}_{name}"
    return name


def _typed(values: list[Any]) -> tuple[str, list[Any]]:
    kinds = {type(value) for value in values if value is not None}
    if kinds == {bool}:
        return "BOOLEAN", values
    if kinds and kinds <= {int, float}:
        is_whole = kinds == {int} and all(abs(value or 0) < 2**63 for value in values)
        return "BIGINT" if is_whole else "DOUBLE", values
    return "VARCHAR", [value if isinstance(value, str | None) else json.dumps(value) for value in values]
