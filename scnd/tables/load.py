"""From a user's source to a validated dataset."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from scnd.tables.axes import find_axes
from scnd.tables.dataset import Dataset
from scnd.tables.findings import Findings
from scnd.tables.parse import match_tables, merge_repeats, parse_table
from scnd.tables.references import check_sites
from scnd.tables.schema import ROW, Schema, Text
from scnd.tables.settings import SETTINGS, override, parse_settings
from scnd.tables.sources import Source, SourceTable, find_tables
from scnd.tables.spelling import squash


def load_dataset(
    source: Source, models: Sequence[str], schema_of: Callable[[str], Schema], overrides: Mapping[str, object]
) -> Dataset:
    """Read and cross-check the tables.

    Errors that leave the tables usable stay in `findings`, so that a model can add its own to them.
    """
    findings = Findings()
    found = find_tables(source)
    model_setting = Text("model", choices=tuple(models))
    rows = _read_settings(found, overrides, findings)
    schema = schema_of(_model_name(rows, model_setting, findings))
    settings = parse_settings(rows, [model_setting, *schema.settings], findings)

    others = [table for table in found if squash(table.name) != "settings"]
    matched = match_tables(others, schema.tables, findings)
    frames = {"settings": _spelt_as_ours(rows, settings)}
    for table in schema.tables:
        frame = parse_table(matched[table.name], table, findings) if table.name in matched else None
        if frame is not None:
            frames[table.name] = merge_repeats(frame, table, settings.get("repeated_rows") == "sum", findings)
    if "sites" not in frames:
        findings.raise_errors()

    roles = dict(frames["sites"].select("site", "role").iter_rows())
    for table in schema.tables:
        if table.name in frames:
            check_sites(frames[table.name], table, schema, roles, findings)
    axes = find_axes(frames, schema, roles, findings)
    if any(name not in frames for name in matched):
        findings.raise_errors()
    return Dataset(schema, frames, settings, axes, findings)


def _read_settings(
    found: list[SourceTable], overrides: Mapping[str, object], findings: Findings
) -> pl.DataFrame:
    candidates = [table for table in found if squash(table.name) == "settings"]
    rows = pl.DataFrame(schema={ROW: pl.Int64, "setting": pl.String, "value": pl.String})
    if candidates or "model" not in overrides:
        matched = match_tables(candidates, [SETTINGS], findings)
        parsed = parse_table(matched["settings"], SETTINGS, findings) if matched else None
        if parsed is not None and "value" not in parsed.columns:
            findings.error("settings", "the column is missing", column="value")
        if parsed is None or "value" not in parsed.columns:
            findings.raise_errors()
        else:
            rows = parsed
    return override(rows, overrides)


def _model_name(rows: pl.DataFrame, setting: Text, findings: Findings) -> str:
    own = rows.filter(pl.Series([squash(name) == "model" for name in rows["setting"]], dtype=pl.Boolean))
    errors_before = len(findings.errors)
    model = parse_settings(own, [setting], findings).get("model")
    if model is None:
        if len(findings.errors) == errors_before:
            findings.error("settings", f"the setting 'model' is needed: one of {', '.join(setting.choices)}")
        findings.raise_errors()
    return str(model)


def _spelt_as_ours(rows: pl.DataFrame, settings: Mapping[str, object]) -> pl.DataFrame:
    ours = {squash(name): name for name in settings}
    kept = {
        name: (row, name, settings[name] if isinstance(settings[name], str) else text)
        for row, given, text in rows.iter_rows()
        if (name := ours.get(squash(given))) and text is not None
    }
    return pl.DataFrame(list(kept.values()), rows.schema, orient="row")
