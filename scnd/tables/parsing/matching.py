"""Tells which of the user's files and sheets hold which of our tables."""

from collections.abc import Mapping, Sequence

from scnd.tables.findings import Findings
from scnd.tables.parsing.conventions import IGNORE, Conventions
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import Table
from scnd.tables.spelling import misspelt_heading, squash


def match_tables(
    found: Sequence[SourceTable], tables: Sequence[Table], findings: Findings, conventions: Conventions
) -> dict[str, list[SourceTable]]:
    matched = match_names(found, [table.name for table in tables], findings, conventions)
    report_missing(found, tables, matched, findings)
    return matched


def match_names(
    found: Sequence[SourceTable], names: Sequence[str], findings: Findings, conventions: Conventions
) -> dict[str, list[SourceTable]]:
    """A name has several sources only where the `columns` table maps different ones to it."""
    known = {squash(name): name for name in names}
    meanings = [
        (each, name) for each in found for name in conventions.table_names(each.name, names, findings)
    ]
    absent = [name for squashed, name in known.items() if all(squashed != each for _, each in meanings)]
    matched: dict[str, list[SourceTable]] = {}
    for source, meaning in meanings:
        name = known.get(meaning)
        if name is None:
            if meaning == IGNORE:
                continue
            if meant := misspelt_heading(source.name, absent):
                findings.error(source.label, f"unknown table; did you mean '{meant}'?")
            else:
                findings.warn(source.label, "unknown table, ignored")
        elif twins := [other for other in matched.get(name, []) if squash(other.name) == squash(source.name)]:
            findings.error(source.label, f"the table is also given as {twins[0].label}; keep only one")
        else:
            matched.setdefault(name, []).append(source)
    return matched


def report_missing(
    found: Sequence[SourceTable],
    tables: Sequence[Table],
    matched: Mapping[str, list[SourceTable]],
    findings: Findings,
) -> None:
    used = {source.label for sources in matched.values() for source in sources}
    for table in tables:
        if table.required and table.name not in matched:
            unused = [
                name
                for source in found
                if source.label not in used
                for name in (source.name, *(sheet.name for sheet in source.sheets()))
            ]
            cause = f"the table is missing; its columns are {', '.join(table.columns)}"
            findings.error(table.name, cause + renaming_advice(unused))


def with_sheets(
    found: Sequence[SourceTable], names: Sequence[str], conventions: Conventions, findings: Findings
) -> list[SourceTable]:
    """Replace each workbook in a folder by its sheets, if some of them hold one of the named tables.

    A table's own file wins over a sheet of another workbook.
    """

    def meaning(source: SourceTable) -> str:
        return conventions.table_name(source.name, names, findings)

    ours = set(map(squash, names))
    files = {squash(source.name): source for source in found if meaning(source) in ours}
    chosen = []
    for source in found:
        own = meaning(source)
        sheets = [] if own == IGNORE else source.sheets()
        usable = [sheet for sheet in sheets if files.get(squash(sheet.name), source) is source]
        shadowed = [sheet for sheet in sheets if sheet not in usable]
        meanings = {meaning(sheet) for sheet in usable}
        is_another_network = own not in ours and any(squash(sheet.name) == "settings" for sheet in shadowed)
        is_plan = {"summary", "open_sites"} <= {sheet.name for sheet in sheets}
        if is_another_network or is_plan or not meanings & ({own} if own in ours else ours):
            chosen.append(source)
            continue
        # A workbook that is named after its table may hold workings on its other sheets.
        chosen += [sheet for sheet in usable if own not in ours or meaning(sheet) in ours]
        for sheet in shadowed:
            findings.warn(sheet.label, f"ignored, since {files[squash(sheet.name)].label} gives this table")
    return chosen


def renaming_advice(unused: list[str]) -> str:
    names = ", ".join(f"'{name}'" for name in unused[:10])
    return f". If it is one of {names}, rename that or map it in a columns table" if unused else ""
