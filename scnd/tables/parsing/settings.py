"""The `settings` table: one typed value a row."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.parse import convert_column
from scnd.tables.schema import ROW, Key, Table, Text, Value
from scnd.tables.spelling import did_you_mean, squash, without_unit

SETTINGS = Table(
    "settings", "One setting a row.", (Key("setting", "setting"),), (Text("value"),), required=True
)


def override(frame: pl.DataFrame, overrides: Mapping[str, object]) -> pl.DataFrame:
    """Replace or add settings. The new rows have no row number, since they stand in no file."""
    replaced = {squash(name) for name in overrides}
    rows = [
        row
        for row in frame.select(ROW, "setting", "value").rows()
        if squash(without_unit(row[1])) not in replaced
    ]
    rows += [(None, name, None if value is None else str(value)) for name, value in overrides.items()]
    return pl.DataFrame(rows, {ROW: pl.Int64, "setting": pl.String, "value": pl.String}, orient="row")


def parse_settings(frame: pl.DataFrame, known: Sequence[Value], findings: Findings) -> dict[str, Any]:
    """The settings that were given a value, typed."""
    by_name = {squash(setting.name): setting for setting in known}
    given: dict[str, Any] = {}
    first_row: dict[str, int] = {}
    for row, name, text in frame.select(ROW, "setting", "value").iter_rows():
        setting = by_name.get(squash(without_unit(name)))
        if setting is None:
            names = [setting.name for setting in known]
            hint = did_you_mean(name, names) or f"; this model has {', '.join(names)}"
            findings.error("settings", f"unknown setting '{name}'{hint}", row, "setting")
            continue
        own = Findings()
        own.headings["settings", setting.name] = name
        cell = pl.DataFrame({ROW: [row], setting.name: pl.Series([text], dtype=pl.String)})
        value = convert_column(cell, "settings", setting, own).item()
        for problem in own.errors:
            findings.error("settings", f"{setting.name}: {problem.cause}", row, "value")
        for problem in own.warnings:
            findings.warn("settings", f"{setting.name}: {problem.cause}", row, "value")
        if value is None:
            continue
        if given.setdefault(setting.name, value) != value:
            earlier = findings.row_name("settings", first_row[setting.name])
            findings.error("settings", f"{name} disagrees with {earlier}", row, "value")
        first_row.setdefault(setting.name, row)
    return given
