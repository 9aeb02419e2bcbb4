"""How a user's files are to be read: their own headings, and the settings that settle what is ambiguous."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scnd.tables.findings import Findings
from scnd.tables.parsing.numbers import Mark
from scnd.tables.reading.sources import SourceTable
from scnd.tables.schema import WILDCARD, Key, Number, Table, Text
from scnd.tables.spelling import did_you_mean, squash, without_unit

IGNORE = "ignore"
COLUMNS = Table(
    "columns",
    "Your own headings and sheet names, and ours for them.",
    (Key("theirs", "heading", "A heading, sheet or file name as you have it."),),
    (
        Text("ours", f"Our column or table, or {IGNORE}.", required=True),
        Text("table", "The table that the heading is in; blank for all."),
        Number("factor", "Multiplies the column: 1000 for one in thousands.", default=1.0, strict=True),
    ),
)
# These describe the files, not the network, so they are not stored with it.
FILE_SETTINGS = (
    Text("decimal_mark", "Settles numbers such as 1,200.", ("point", "comma")),
    Text("encoding", "The code page of text files that are not Unicode."),
    Text("period_length", "Puts dates into periods.", ("week", "month", "quarter", "year", "all")),
)
DATE_ORDER = Text("date_order", "Settles periods such as 01/02/2027.", ("day_first", "month_first"))


@dataclass(frozen=True)
class Renaming:
    """A row of the `columns` table."""

    row: int
    theirs: str
    ours: str
    table: str | None
    factor: float = 1.0


@dataclass(frozen=True)
class Conventions:
    renamings: tuple[Renaming, ...] = ()
    decimal_mark: Mark | None = None
    encoding: str | None = None
    period_length: str | None = None
    date_order: str | None = None

    def column_name(
        self, table: Table, source: SourceTable, heading: str, findings: Findings | None = None
    ) -> str | None:
        """Our name for a heading, or `IGNORE`. `findings` notes the renaming that was used."""
        ours = _spellings(table)
        if renaming := self.renaming(table, source, heading):
            if findings:
                findings.renamings.add(renaming.row)
            return ours[squash(renaming.ours)]
        spellings = (squash(heading), squash(without_unit(heading)))
        return next((ours[each] for each in spellings if each in ours and each != IGNORE), None)

    def renaming(self, table: Table, source: SourceTable, heading: str) -> Renaming | None:
        """The row for a heading. One that names the table or sheet wins over one for all."""
        if not self.renamings or not squash(heading):
            return None
        ours, spellings = _spellings(table), (squash(heading), squash(without_unit(heading)))
        fitting = [
            each for each in self.renamings if squash(each.theirs) in spellings and squash(each.ours) in ours
        ]
        for scopes in ((table.name, source.name), source.scopes, (WILDCARD,)):
            for each in fitting:
                if squash(each.table or WILDCARD) in map(squash, scopes):
                    return each
        return None

    def table_name(self, name: str, known: Sequence[str], findings: Findings | None = None) -> str:
        return self.table_names(name, known, findings)[0]

    def table_names(self, name: str, known: Sequence[str], findings: Findings | None = None) -> list[str]:
        """Our names for a file or sheet, squashed. It has several where it holds several tables."""
        tables = set(map(squash, (*known, IGNORE)))
        rows = [
            each
            for each in self.renamings
            if squash(each.ours) in tables and not each.table and squash(each.theirs) == squash(name)
        ]
        if any(squash(each.ours) == IGNORE for each in rows):
            rows = rows[:1]  # the others contradict it, and are reported as having no effect
        if findings:
            findings.renamings.update(each.row for each in rows)
        return list(dict.fromkeys(squash(each.ours) for each in rows)) or [squash(name)]

    def check_renamings(self, tables: Sequence[Table], more: Sequence[str], findings: Findings) -> None:
        """Once all is read: a row that had no effect may be the reason for a lost column.

        `more` are further names of sheets and columns.
        """
        names = [*(name for table in tables for name in (table.name, *table.columns)), *more]
        names += [alias for table in tables for key in table.keys for alias in key.aliases]
        numbers = {squash(each.name) for table in tables for each in table.values if isinstance(each, Number)}
        meanings: dict[tuple[str, str], str] = {}
        for each in self.renamings:
            theirs, ours, is_idle = each.theirs, each.ours, each.row not in findings.renamings
            earlier = meanings.setdefault((squash(each.table or ""), squash(theirs)), ours)
            if squash(ours) not in map(squash, (*names, IGNORE)):
                cause = f"'{ours}' is no column or table of this model{did_you_mean(ours, names)}"
                findings.error(COLUMNS.name, cause, each.row, "ours")
            elif each.factor != 1 and squash(ours) not in (*numbers, IGNORE):
                cause = f"'{ours}' is no column of numbers, so it takes no factor"
                findings.error(COLUMNS.name, cause, each.row, "factor")
            elif is_idle and squash(earlier) != squash(ours):
                findings.error(COLUMNS.name, f"'{theirs}' already stands for '{earlier}'", each.row, "ours")
            elif is_idle:
                cause = f"'{theirs}' was not found, so the row has no effect"
                findings.warn(COLUMNS.name, cause, each.row, "theirs")


def _spellings(table: Table) -> dict[str, str]:
    ours = {squash(name): name for name in (*table.columns, IGNORE)}
    return ours | {squash(alias): key.name for key in table.keys for alias in key.aliases}


@dataclass(frozen=True)
class Names:
    """What the tables that were read so far list. Wide tables and rows of totals are recognised by it."""

    listed: Mapping[str, list[str]] = field(default_factory=dict)  # by axis
    sites: Mapping[str, Mapping[str, str]] = field(
        default_factory=dict
    )  # by name and role, a site's own name
    lanes: tuple[tuple[str, str], ...] = ()  # the pairs of roles that a lane may join
