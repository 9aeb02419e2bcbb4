"""Parses all of an input's tables and settings by a model's schema."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS, Conventions, Names
from scnd.tables.parsing.matching import match_names, renaming_advice, report_missing, with_sheets
from scnd.tables.parsing.opening import Input
from scnd.tables.parsing.own_sheets import distinct_sites, distribute, own_headings, role_sheets
from scnd.tables.parsing.parse import parse_parts
from scnd.tables.parsing.settings import SETTINGS, parse_settings
from scnd.tables.parsing.shared_names import resolve_in_order, resolve_sites, separate_sites
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import WILDCARD, Schema, Text
from scnd.tables.spelling import squash, without_unit

# These are read first, since wide tables and rows of totals are recognised by the names in them.
_LISTINGS = {"sites": "site", "periods": "period", "subperiods": "subperiod", "products": "product"}


@dataclass(frozen=True)
class Parsed:
    frames: dict[str, pl.DataFrame]  # the tables that were given and are usable
    settings: dict[str, Any]
    is_complete: bool  # no table that was given is unusable


def parse_input(given: Input, schema: Schema) -> Parsed:
    conventions, findings = given.conventions, given.findings
    known = [Text("model", choices=(given.model,)), *schema.settings, DATE_ORDER, *FILE_SETTINGS]
    settings = parse_settings(given.settings, known, findings)
    for setting in FILE_SETTINGS:
        settings.pop(setting.name, None)
    stored = {SETTINGS.name: _spelt_as_ours(given.settings, settings)}
    frames, is_complete = _parse_sources(given, schema)
    if conventions.period_length and not findings.errors:
        _check_periods_exist(frames, conventions.period_length, given)
    return Parsed(stored | frames, settings, is_complete)


def _parse_sources(given: Input, schema: Schema) -> tuple[dict[str, pl.DataFrame], bool]:
    """Beside a `sites` table, a sheet called customers or suppliers may only be notes.

    So it is read only if the `columns` table asks for it, or if the other tables are incomplete without it.
    """
    conventions, roles = given.conventions, list(role_sheets(schema))
    tables = [table.name for table in schema.tables]
    sources = _find_sources(given, [*tables, *roles], Findings())
    meanings = {
        each for source in sources for each in conventions.table_names(source.name, [*tables, *roles])
    }
    is_asked_for = {squash(each.ours) for each in conventions.renamings} & set(map(squash, roles))
    if "sites" not in meanings or is_asked_for:
        return _parse_as(given, schema, roles, given.findings)
    if meanings.isdisjoint(map(squash, roles)):
        return _parse_as(given, schema, [], given.findings)
    trial = copy.deepcopy(given.findings)
    frames, is_complete = _parse_as(given, schema, [], trial)
    if len(trial.errors) > len(given.findings.errors) or _lacks_sites(frames, schema):
        return _parse_as(given, schema, roles, given.findings)
    labels = {source.label for source in sources if squash(source.name) in map(squash, roles)}
    cause = (
        "ignored, since no table needs these sites; to add them, map the sheet to sites in a columns table"
    )
    trial.warnings = [
        replace(each, cause=cause)
        if each.table in labels and each.cause.startswith("unknown table")
        else each
        for each in trial.warnings
    ]
    vars(given.findings).update(vars(trial))
    return frames, is_complete


def _find_sources(given: Input, names: list[str], findings: Findings) -> list[SourceTable]:
    read = (SETTINGS.name, COLUMNS.name)
    sources = with_sheets(given.sources, [*read, *names], given.conventions, findings)
    return [source for source in sources if given.conventions.table_name(source.name, read) not in read]


def _parse_as(
    given: Input, schema: Schema, roles: list[str], findings: Findings
) -> tuple[dict[str, pl.DataFrame], bool]:
    """The usable tables, and whether all are. `roles` are the names of sheets that list one role's sites."""
    conventions, names = given.conventions, [*(table.name for table in schema.tables), *roles]
    sources = _find_sources(given, names, findings)
    parts = distribute(match_names(sources, names, findings, conventions), schema, conventions, findings)
    frames = _parse_tables(parts, schema, conventions, findings)
    findings.forgive_used()
    conventions.check_renamings([SETTINGS, *schema.tables], [*roles, *own_headings(schema)], findings)
    customers = {source.label for source in parts.get("sites", []) if source.role == "customer"}
    if customers and "demand" not in parts:
        unused = [p.column or "" for p in findings.warnings if p in findings.unknown and p.table in customers]
        cause = f"the table is missing, and the customers have no quantity column{renaming_advice(unused)}"
        findings.error("demand", cause)
        return frames, False
    report_missing(sources, schema.tables, parts, findings)
    lacks_quantities = any(t.required and t.holds_quantities and t.name not in parts for t in schema.tables)
    return frames, len(frames) == len(parts) and not lacks_quantities


def _lacks_sites(frames: Mapping[str, pl.DataFrame], schema: Schema) -> bool:
    """Whether a table names a site, role or group that `sites` does not have."""
    sites = frames["sites"]
    known = [
        name for column in ("site", "role", "group") if column in sites.columns for name in sites[column]
    ]
    return any(
        not frames[table.name][key.name].is_in([*known, WILDCARD]).all()
        for table in schema.tables
        for key in table.keys
        if key.axis in ("site", "role", "place") and key.name in frames.get(table.name, ())
    )


def _check_periods_exist(frames: Mapping[str, pl.DataFrame], length: str, given: Input) -> None:
    if length != "all" and not any("period" in frame.columns for frame in frames.values()):
        cause = "period_length has no effect, since no table has dates or periods"
        given.findings.warn("settings", cause)


def _parse_tables(
    matched: Mapping[str, list[SourceTable]], schema: Schema, conventions: Conventions, findings: Findings
) -> dict[str, pl.DataFrame]:
    frames, names = {}, Names(lanes=schema.lanes)
    tables = [table for table in schema.tables if table.name in matched]
    has_role_lanes = any(table.makes_lanes for table in tables)
    for table in sorted(tables, key=lambda table: table.name not in _LISTINGS):
        # Beside lanes between whole roles, a table of single lanes lists only the exceptions.
        may_be_empty = has_role_lanes and any(end.axis == "site" for end in table.ends)
        frame = parse_parts(matched[table.name], table, findings, conventions, names, may_be_empty)
        if frame is None:
            continue
        if table.name == "sites":
            if any(source.role for source in matched["sites"]):
                frame = distinct_sites(frame, findings)
            frame, sites = separate_sites(frame, findings)
            names = replace(names, sites=sites)
        elif schema.role_order:
            frame = resolve_in_order(frame, table, schema.role_order, names.sites)
        else:
            frame = resolve_sites(frame, table, schema, names.sites, findings)
        frames[table.name] = frame
        if axis := _LISTINGS.get(table.name):
            listed = list(dict.fromkeys([*frame[axis], *(names.sites if axis == "site" else ())]))
            names = replace(names, listed={**names.listed, axis: listed})
    return frames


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
