"""Reads the `columns` and `settings` tables, which say how to read the rest and for which model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS, Conventions, Renaming
from scnd.tables.parsing.matching import match_tables, with_sheets
from scnd.tables.parsing.parse import parse_parts
from scnd.tables.parsing.settings import SETTINGS, override, parse_settings
from scnd.tables.reading.decoding import is_text_encoding
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import ROW, Text
from scnd.tables.spelling import squash

_NO_SETTINGS = pl.DataFrame(schema={ROW: pl.Int64, "setting": pl.String, "value": pl.String})


@dataclass(frozen=True)
class Input:
    """A user's input whose model is known, and whose other tables are still unread."""

    model: str
    sources: list[SourceTable]
    conventions: Conventions
    settings: pl.DataFrame  # as text, since their types depend on the model
    findings: Findings


def open_input(found: list[SourceTable], models: Sequence[str], overrides: Mapping[str, object]) -> Input:
    findings = Findings()
    conventions = _read_conventions(found, overrides, findings)
    rows = _read_settings(found, overrides, conventions, findings)
    model = _model_name(rows, Text("model", choices=tuple(models)), findings)
    if model is None:
        model, rows = models[0], override(rows, {"model": models[0]})
    return Input(model, found, conventions, rows, findings)


def _sources_of(name: str, found: list[SourceTable], conventions: Conventions) -> list[SourceTable]:
    everything = with_sheets(found, [name, SETTINGS.name], conventions, Findings())
    return [table for table in everything if conventions.table_name(table.name, [name]) == name]


def _read_conventions(
    found: list[SourceTable], overrides: Mapping[str, object], findings: Findings
) -> Conventions:
    """Some settings say how to read the settings themselves, so those get a first, silent look."""
    silent = Findings()
    guessed = Conventions(_read_renamings(found, Conventions(), silent))
    candidates = _sources_of(SETTINGS.name, found, guessed)
    rows = parse_parts(candidates, SETTINGS, silent, guessed) if candidates else None
    rows = override(_NO_SETTINGS if rows is None or "value" not in rows.columns else rows, overrides)
    given = parse_settings(rows, (*FILE_SETTINGS, DATE_ORDER), silent)
    encoding = given.get("encoding")
    if encoding and not is_text_encoding(encoding):
        findings.error("settings", f"encoding: '{encoding}' is unknown; Windows' Western one is cp1252")
        findings.raise_errors()
    plain = Conventions(**given)
    return replace(plain, renamings=_read_renamings(found, plain, findings))


def _read_renamings(found: list[SourceTable], plain: Conventions, findings: Findings) -> tuple[Renaming, ...]:
    matched = match_tables(_sources_of(COLUMNS.name, found, plain), [COLUMNS], findings, plain)
    rows = parse_parts(matched[COLUMNS.name], COLUMNS, findings, plain) if matched else None
    if rows is None:
        return ()
    filled = rows.drop_nulls("ours").iter_rows(named=True)
    return tuple(
        Renaming(row[ROW], row["theirs"], row["ours"], row.get("table"), row.get("factor") or 1.0)
        for row in filled
    )


def _read_settings(
    found: list[SourceTable], overrides: Mapping[str, object], conventions: Conventions, findings: Findings
) -> pl.DataFrame:
    candidates = _sources_of("settings", found, conventions)
    rows = _NO_SETTINGS
    if candidates:
        matched = match_tables(candidates, [SETTINGS], findings, conventions)
        parsed = parse_parts(matched["settings"], SETTINGS, findings, conventions) if matched else None
        if parsed is not None and "value" not in parsed.columns:
            findings.error("settings", "the column is missing", column="value")
        if parsed is None or "value" not in parsed.columns:
            findings.raise_errors()
        else:
            rows = parsed
    return override(rows, overrides)


def _model_name(rows: pl.DataFrame, setting: Text, findings: Findings) -> str | None:
    own = rows.filter(pl.Series([squash(name) == "model" for name in rows["setting"]], dtype=pl.Boolean))
    errors_before = len(findings.errors)
    model = parse_settings(own, [setting], findings).get("model")
    if len(findings.errors) > errors_before:
        findings.raise_errors()
    return model
