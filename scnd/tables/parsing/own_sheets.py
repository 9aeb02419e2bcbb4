"""Sheets in a planner's own shape: one for each role, with demand or order lines among the customers.

Such a sheet is read once for each table that it feeds. This module decides which, and under what headings.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.limits import UnreadableError
from scnd.tables.parsing.conventions import Conventions, Names
from scnd.tables.parsing.layout import Layout, read_layout
from scnd.tables.parsing.wide import take_spread
from scnd.tables.reading.sheet import Hints, Sheet
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import ROW, Schema, Table, Text
from scnd.tables.spelling import squash

Sources = Mapping[str, list[SourceTable]]  # by table
_OTHER_WORDS = {
    "warehouse": ("dc", "depot", "distribution_center", "distribution_centre"),
    "plant": ("factory",),
}
_PLACES = {"city", "latitude", "x"}
_DATE = re.compile(r"(?i:(?<![^\W_])date(?![^\W_]))|[a-z]Date\b")


def _words(role: str) -> tuple[str, ...]:
    return (role, *_OTHER_WORDS.get(role, ()))


def _plural(word: str) -> str:
    return re.sub("y$", "ie", word) + "s"


def role_sheets(schema: Schema) -> dict[str, str]:
    """The names of sheets that list the sites of one role, and that role."""
    column = schema.table("sites").columns["role"]
    assert isinstance(column, Text)
    return {_plural(word): role for role in column.choices for word in _words(role)}


def own_headings(schema: Schema) -> list[str]:
    """What a `columns` table may map a heading to, besides the schema's columns."""
    return ["name", "date", *(word for role in role_sheets(schema).values() for word in _words(role))]


def distribute(matched: Sources, schema: Schema, conventions: Conventions, findings: Findings) -> Sources:
    """Turn the sheets of roles into parts of `sites`, and their quantities into parts of other tables."""
    roles, sheets = role_sheets(schema), _Sheets(schema, conventions, findings)
    parts = {table: list(sources) for table, sources in matched.items() if table not in roles}
    listings = [(source, "sites") for source in parts.pop("sites", [])]
    listings += [(source, name) for name in roles for source in matched.get(name, [])]
    if "customers" in roles and listings and not any(name in ("sites", "customers") for _, name in listings):
        # No other sheet lists the customers, so demand that says where they are does.
        orders = [source for source in parts.get("demand", []) if sheets.has_places(source)]
        parts["demand"] = [source for source in parts.get("demand", []) if source not in orders]
        listings += [(source, "customers") for source in orders]
    has_demand = bool(parts.get("demand"))
    for source, name in listings:
        if name == "sites" and has_demand and squash(source.name) == "sites":
            parts.setdefault("sites", []).append(source)  # our own shape needs no second look
            continue
        role = roles.get(name) or {squash(each): role for each, role in roles.items()}.get(
            squash(source.name)
        )
        for table, part in sheets.parts(source, role, has_demand, is_sites=name == "sites").items():
            parts.setdefault(table, []).append(part)
    if conventions.period_length:
        for each in schema.tables:
            if each.holds_quantities and each.name in parts:
                parts[each.name] = [sheets.dated(source, each) for source in parts[each.name]]
    return {table: sources for table, sources in parts.items() if sources}


def distinct_sites(sites: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Order lines repeat their customers, and a slip in a name would make a new one."""
    sites = sites.unique(pl.exclude(ROW), keep="first", maintain_order=True)
    plain = pl.col("site").str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+|\W+$", "")
    named = sites.unique(["site", "role"], keep="first", maintain_order=True)
    findings.warn_rows(
        "sites",
        named.with_columns(_first=pl.col("site").first().over(plain, "role")).filter(
            pl.col("site") != pl.col("_first")
        ),
        "site",
        lambda row: (
            f"'{row['site']}' counts as another site than '{row['_first']}'; if it is not, spell them alike"
        ),
    )
    return sites


class _Sheets:
    def __init__(self, schema: Schema, conventions: Conventions, findings: Findings) -> None:
        self._tables = {table.name: table for table in schema.tables}
        self._conventions, self._findings = conventions, findings

    def has_places(self, source: SourceTable) -> bool:
        return not _PLACES.isdisjoint(self._look(source, self._tables["demand"], _PLACES).known)

    def parts(
        self, source: SourceTable, role: str | None, has_demand: bool, is_sites: bool
    ) -> dict[str, SourceTable]:
        """By table, how to read the sheet for it. `has_demand` is whether the input has that table."""
        sites, words = self._tables["sites"], _words(role) if role else ()
        scopes = ("sites", *map(_plural, words), *(["demand"] if role == "customer" else []))
        source = replace(_read_once(source), scopes=scopes)
        names = ("site", *words, "name", "city") if role else ("site",)
        known = self._look(source, sites, names).known
        name = next((name for name in names if name in known), None)
        if name is None:
            return {"sites": replace(source, role=role)}
        heading = known[name].heading
        if name == "city":
            cause = "no column holds the sites' names, so each is named after its city"
            self._findings.warn(source.label, cause, column=heading)
        headings = {"site": heading} | ({"city": heading} if name == "city" else {})
        parts = {"sites": replace(source, role=role, headings=headings)}
        if (has_demand and is_sites) or role not in (None, "customer") or "demand" not in self._tables:
            return parts
        demand = replace(source, headings={"customer": heading})
        layout = self._look(demand, self._tables["demand"])
        if "quantity" in layout.known:
            if has_demand:
                cause = "adds to the demand table; if it should not, ignore it in a columns table"
                self._findings.warn(source.label, cause, column=layout.known["quantity"].heading)
            parts["demand"] = replace(demand, only_with=None if role else "quantity")
            flows = replace(source, headings={"destination": heading}, only_with="origin")
            table = self._tables.get("current_flows")
            if table and "origin" in self._look(flows, table).known:
                parts[table.name] = flows
        elif role and not has_demand and take_spread(layout, self._tables["demand"], Names(), Findings()):
            parts["demand"] = demand
        return parts

    def dated(self, source: SourceTable, table: Table) -> SourceTable:
        """With a column of dates for its periods, if it has no other."""
        source = _read_once(source)
        layout = self._look(source, table, ["date"])
        if "period" in layout.known or "period" not in table.columns:
            return source
        dates = [column.heading for column in layout.others if _DATE.search(column.heading)]
        if "date" in layout.known:
            dates = [layout.known["date"].heading]
        if len(dates) > 1:
            cause = f"'{dates[0]}' and '{dates[1]}' both hold dates; map one to period in a columns table"
            self._findings.error(source.label, cause)
        return replace(source, headings={**source.headings, "period": dates[0]}) if dates else source

    def _look(self, source: SourceTable, table: Table, more: Sequence[str] | set[str] = ()) -> Layout:
        """The sheet's columns, were the table to have some more. Mistakes are left to the real reading."""
        added = tuple(Text(name) for name in more if name not in table.columns)
        silent = Findings()
        try:
            layout = read_layout(
                source, replace(table, values=table.values + added), self._conventions, Names(), silent
            )
        except UnreadableError:
            return Layout.empty()
        self._findings.renamings |= silent.renamings
        return layout


def _read_once(source: SourceTable) -> SourceTable:
    sheets: list[Sheet] = []

    def read(hints: Hints) -> Sheet:
        if not sheets:
            sheets.append(source.read(hints))
        return sheets[0]

    return replace(source, read=read)
