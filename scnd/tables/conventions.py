"""How a user's files are to be read: their own headings, and the settings that settle what is ambiguous."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.numbers import Mark
from scnd.tables.schema import ROW, WILDCARD, Key, Table, Text
from scnd.tables.spelling import did_you_mean, squash, without_unit

IGNORE = "ignore"
COLUMNS = Table(
    "columns",
    "Your own headings and sheet names, and ours for them.",
    (Key("theirs", "heading", "A heading, sheet or file name as you have it."),),
    (
        Text("ours", f"Our column or table, or {IGNORE}.", required=True),
        Text("table", "The table that the heading is in; blank for all."),
    ),
)
# These two describe the files, not the network, so they are not stored with it.
FILE_SETTINGS = (
    Text("decimal_mark", "Settles numbers such as 1,200.", ("point", "comma")),
    Text("encoding", "The code page of text files that are not Unicode."),
)
DATE_ORDER = Text("date_order", "Settles periods such as 01/02/2027.", ("day_first", "month_first"))


@dataclass
class Conventions:
    renamed: pl.DataFrame = field(default_factory=pl.DataFrame)  # the rows of the `columns` table
    decimal_mark: Mark | None = None
    encoding: str | None = None
    listed: dict[str, list[str]] = field(default_factory=dict)  # by axis, the names that its own table lists
    sites: Mapping[str, Mapping[str, str]] = field(
        default_factory=dict
    )  # by name and role, a site's own name
    lanes: tuple[tuple[str, str], ...] = ()  # the pairs of roles that a lane may join
    _used: set[int] = field(default_factory=set)

    def column_name(self, table: Table, label: str, heading: str) -> str | None:
        """Our name for a heading, or `IGNORE`. `label` is the user's name for the table."""
        ours = {squash(name): name for name in (*table.columns, IGNORE)}
        spellings = (squash(heading), squash(without_unit(heading)))
        for scopes in ((squash(table.name), squash(label)), ("",)):
            for row in self.renamed.iter_rows(named=True):
                applies = squash(row.get("table") or WILDCARD) in scopes and squash(row["ours"] or "") in ours
                if applies and spellings[0] and squash(row["theirs"]) in spellings:
                    self._used.add(row[ROW])
                    return ours[squash(row["ours"])]
        own = [ours[spelling] for spelling in spellings if spelling in ours and spelling != IGNORE]
        return own[0] if own else None

    def table_name(self, name: str, known: list[str]) -> str:
        for row in self.renamed.iter_rows(named=True):
            is_table = squash(row["ours"] or "") in map(squash, (*known, IGNORE))
            if is_table and not row.get("table") and squash(row["theirs"]) == squash(name):
                self._used.add(row[ROW])
                return str(row["ours"])
        return name

    def check_renaming(self, tables: list[Table], findings: Findings) -> None:
        """Once all is read: a row that had no effect may be the reason for a lost column."""
        names = [name for table in tables for name in (table.name, *table.columns)]
        meanings: dict[tuple[str, str], str] = {}
        for row in self.renamed.drop_nulls("ours").iter_rows(named=True) if self.renamed.height else ():
            theirs, ours = row["theirs"], row["ours"]
            earlier = meanings.setdefault((squash(row.get("table") or ""), squash(theirs)), ours)
            if squash(ours) not in map(squash, (*names, IGNORE)):
                cause = f"'{ours}' is no column or table of this model{did_you_mean(ours, names)}"
                findings.error(COLUMNS.name, cause, row[ROW], "ours")
            elif squash(earlier) != squash(ours) and row[ROW] not in self._used:
                findings.error(COLUMNS.name, f"'{theirs}' already stands for '{earlier}'", row[ROW], "ours")
            elif row[ROW] not in self._used:
                findings.warn(
                    COLUMNS.name, f"'{theirs}' was not found, so the row has no effect", row[ROW], "theirs"
                )
