"""From a user's source to a validated dataset."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from scnd.tables.axes import find_axes
from scnd.tables.blanks import warn_of_blanks
from scnd.tables.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS, Conventions
from scnd.tables.dataset import Dataset
from scnd.tables.decoding import is_text_encoding
from scnd.tables.findings import HEADING, Findings
from scnd.tables.magnitudes import reject_far_apart
from scnd.tables.matching import match_tables, with_sheets
from scnd.tables.parse import parse_parts
from scnd.tables.references import check_sites, is_rated
from scnd.tables.repeats import merge_repeats
from scnd.tables.schema import ROW, Schema, Table, Text
from scnd.tables.settings import SETTINGS, override, parse_settings
from scnd.tables.shared_names import resolve_sites, separate_sites
from scnd.tables.sources import Source, SourceTable, find_tables
from scnd.tables.spelling import squash, without_unit

# These are read first, since wide tables and rows of totals are recognised by the names in them.
_LISTINGS = {"sites": "site", "periods": "period", "subperiods": "subperiod", "products": "product"}
_NO_SETTINGS = pl.DataFrame(schema={ROW: pl.Int64, "setting": pl.String, "value": pl.String})


def load_dataset(
    source: Source, models: Sequence[str], schema_of: Callable[[str], Schema], overrides: Mapping[str, object]
) -> Dataset:
    """Read and cross-check the tables.

    Errors that leave the tables usable stay in `findings`, so that a model can add its own to them.
    """
    findings = Findings()
    found = find_tables(source)
    conventions = _read_conventions(found, overrides, findings)
    model_setting = Text("model", choices=tuple(models))
    rows = _read_settings(found, overrides, conventions, findings)
    schema = schema_of(_model_name(rows, model_setting, findings))
    settings = parse_settings(rows, [model_setting, *schema.settings, DATE_ORDER, *FILE_SETTINGS], findings)
    for setting in FILE_SETTINGS:
        settings.pop(setting.name, None)

    names = [table.name for table in (SETTINGS, COLUMNS, *schema.tables)]
    others = [
        table
        for table in with_sheets(found, names, conventions, findings)
        if not _is(table, "settings", conventions) and not _is(table, "columns", conventions)
    ]
    matched = match_tables(others, schema.tables, findings, conventions)
    parsed = _parse_tables(matched, schema, settings, conventions, findings)
    frames = {"settings": _spelt_as_ours(rows, settings)} | {
        t.name: parsed[t.name] for t in schema.tables if t.name in parsed
    }
    conventions.check_renaming([SETTINGS, *schema.tables], findings)
    if "sites" not in frames:
        findings.raise_errors()

    roles = dict(frames["sites"].select("site", "role").iter_rows())
    for table in schema.tables:
        if table.name in frames:
            check_sites(frames[table.name], table, schema, roles, findings)
    axes = find_axes(frames, schema, roles, findings, settings.get(DATE_ORDER.name))
    if any(name not in frames for name in matched):
        findings.raise_errors()
    return Dataset(schema, frames, settings, axes, findings, conventions)


def _parse_tables(
    matched: Mapping[str, list[SourceTable]],
    schema: Schema,
    settings: Mapping[str, object],
    conventions: Conventions,
    findings: Findings,
) -> dict[str, pl.DataFrame]:
    parsed: dict[str, pl.DataFrame] = {}
    conventions.lanes = schema.lanes
    for table in sorted(schema.tables, key=lambda table: table.name not in _LISTINGS):
        if table.name not in matched:
            continue
        may_be_empty = table.name == "lanes" and "rates" in matched  # it then lists only the exceptions
        frame = parse_parts(matched[table.name], table, findings, conventions, may_be_empty)
        if frame is None:
            continue
        if table.name == "sites":
            frame, conventions.sites = separate_sites(frame, findings)
        else:
            frame = resolve_sites(frame, table, schema, conventions.sites, findings)
        warn_of_blanks(frame, table, findings, _supplied(frame, table, parsed, settings))
        frame = merge_repeats(frame, table, settings.get("repeated_rows") == "sum", findings)
        if table.holds_quantities:
            reject_far_apart(frame, table, findings)
        parsed[table.name] = frame.drop(HEADING, strict=False)
        if axis := _LISTINGS.get(table.name):
            conventions.listed[axis] = list(
                dict.fromkeys([*frame[axis], *(conventions.sites if axis == "site" else ())])
            )
    return parsed


def _supplied(
    frame: pl.DataFrame, table: Table, parsed: Mapping[str, pl.DataFrame], settings: Mapping[str, object]
) -> dict[str, pl.Expr]:
    """The lanes whose blank cost or time comes from their length."""
    if table.name != "lanes":
        return {}
    supplied = {"time": pl.lit("speed" in settings)}
    if "rates" in parsed and "sites" in parsed:
        roles = dict(parsed["sites"].select("site", "role").iter_rows())
        supplied["unit_cost"] = is_rated(frame, parsed["rates"], roles)
    return supplied


def _sources_of(name: str, found: list[SourceTable], conventions: Conventions) -> list[SourceTable]:
    everything = with_sheets(found, [name, SETTINGS.name], conventions, Findings())
    return [table for table in everything if _is(table, name, conventions)]


def _is(table: SourceTable, name: str, conventions: Conventions) -> bool:
    return squash(conventions.table_name(table.name, [name])) == name


def _read_conventions(
    found: list[SourceTable], overrides: Mapping[str, object], findings: Findings
) -> Conventions:
    """Some settings say how to read the settings themselves, so those get a first, silent look."""
    conventions = Conventions()
    for own in (Findings(), findings):
        candidates = _sources_of(COLUMNS.name, found, Conventions())
        for sources in match_tables(candidates, [COLUMNS], own).values():
            renamed = parse_parts(sources, COLUMNS, own, Conventions(encoding=conventions.encoding))
            conventions.renamed = pl.DataFrame() if renamed is None else renamed
        if own is findings:
            break
        candidates = _sources_of("settings", found, conventions)
        rows = parse_parts(candidates, SETTINGS, own, conventions) if candidates else None
        rows = override(_NO_SETTINGS if rows is None or "value" not in rows.columns else rows, overrides)
        given: dict[str, Any] = parse_settings(rows, FILE_SETTINGS, own)
        conventions.decimal_mark, conventions.encoding = given.get("decimal_mark"), given.get("encoding")
        if conventions.encoding and not is_text_encoding(conventions.encoding):
            findings.error(
                "settings", f"encoding: '{conventions.encoding}' is unknown; Windows' Western one is cp1252"
            )
            findings.raise_errors()
    return conventions


def _read_settings(
    found: list[SourceTable], overrides: Mapping[str, object], conventions: Conventions, findings: Findings
) -> pl.DataFrame:
    candidates = _sources_of("settings", found, conventions)
    rows = _NO_SETTINGS
    if candidates or "model" not in overrides:
        matched = match_tables(candidates, [SETTINGS], findings, conventions)
        parsed = parse_parts(matched["settings"], SETTINGS, findings, conventions) if matched else None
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

    def stored(name: str) -> str:
        value = settings[name]
        return value if isinstance(value, str) else repr(value).removesuffix(".0")

    kept = {
        name: (row, name, stored(name))
        for row, given, text in rows.iter_rows()
        if (name := ours.get(squash(without_unit(given)))) and text is not None
    }
    return pl.DataFrame(list(kept.values()), rows.schema, orient="row")
