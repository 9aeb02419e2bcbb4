"""Parses all of an input's tables and settings by a model's schema."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.conventions import COLUMNS, DATE_ORDER, FILE_SETTINGS, Conventions, Names
from scnd.tables.parsing.matching import match_tables, with_sheets
from scnd.tables.parsing.opening import Input
from scnd.tables.parsing.parse import parse_parts
from scnd.tables.parsing.settings import SETTINGS, parse_settings
from scnd.tables.parsing.shared_names import resolve_in_order, resolve_sites, separate_sites
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import Schema, Text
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
    read = (SETTINGS.name, COLUMNS.name)
    sources = with_sheets(
        given.sources, [*read, *(table.name for table in schema.tables)], conventions, findings
    )
    others = [source for source in sources if conventions.table_name(source.name, read) not in read]
    matched = match_tables(others, schema.tables, findings, conventions)
    frames = _parse_tables(matched, schema, conventions, findings)
    conventions.check_renamings([SETTINGS, *schema.tables], findings)
    stored = {SETTINGS.name: _spelt_as_ours(given.settings, settings)}
    return Parsed(stored | frames, settings, len(frames) == len(matched))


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
