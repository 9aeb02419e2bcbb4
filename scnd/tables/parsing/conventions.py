"""How a user's files are to be read: their own headings, and the settings that settle what is ambiguous."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scnd.tables.findings import Findings
from scnd.tables.parsing.numbers import Mark
from scnd.tables.schema import WILDCARD, Key, Table, Text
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


@dataclass(frozen=True)
class Renaming:
    """A row of the `columns` table."""

    row: int
    theirs: str
    ours: str
    table: str | None


@dataclass(frozen=True)
class Conventions:
    renamings: tuple[Renaming, ...] = ()
    decimal_mark: Mark | None = None
    encoding: str | None = None

    def column_name(
        self, table: Table, label: str, heading: str, findings: Findings | None = None
    ) -> str | None:
        """Our name for a heading, or `IGNORE`. `label` is the user's name for the table.

        `findings` notes the renaming that was used.
        """
        ours = {squash(name): name for name in (*table.columns, IGNORE)}
        ours |= {squash(alias): key.name for key in table.keys for alias in key.aliases}
        spellings = (squash(heading), squash(without_unit(heading)))
        for scopes in ((squash(table.name), squash(label)), ("",)):
            for each in self.renamings:
                applies = squash(each.table or WILDCARD) in scopes and squash(each.ours) in ours
                if applies and spellings[0] and squash(each.theirs) in spellings:
                    if findings:
                        findings.renamings.add(each.row)
                    return ours[squash(each.ours)]
        own = [ours[spelling] for spelling in spellings if spelling in ours and spelling != IGNORE]
        return own[0] if own else None

    def table_name(self, name: str, known: Sequence[str], findings: Findings | None = None) -> str:
        """Our name for a file or sheet, squashed."""
        for each in self.renamings:
            is_table = squash(each.ours) in map(squash, (*known, IGNORE))
            if is_table and not each.table and squash(each.theirs) == squash(name):
                if findings:
                    findings.renamings.add(each.row)
                return squash(each.ours)
        return squash(name)

    def check_renamings(self, tables: Sequence[Table], findings: Findings) -> None:
        """Once all is read: a row that had no effect may be the reason for a lost column."""
        names = [name for table in tables for name in (table.name, *table.columns)]
        names += [alias for table in tables for key in table.keys for alias in key.aliases]
        meanings: dict[tuple[str, str], str] = {}
        for each in self.renamings:
            theirs, ours, is_idle = each.theirs, each.ours, each.row not in findings.renamings
            earlier = meanings.setdefault((squash(each.table or ""), squash(theirs)), ours)
            if squash(ours) not in map(squash, (*names, IGNORE)):
                cause = f"'{ours}' is no column or table of this model{did_you_mean(ours, names)}"
                findings.error(COLUMNS.name, cause, each.row, "ours")
            elif is_idle and squash(earlier) != squash(ours):
                findings.error(COLUMNS.name, f"'{theirs}' already stands for '{earlier}'", each.row, "ours")
            elif is_idle:
                cause = f"'{theirs}' was not found, so the row has no effect"
                findings.warn(COLUMNS.name, cause, each.row, "theirs")


@dataclass(frozen=True)
class Names:
    """What the tables that were read so far list. Wide tables and rows of totals are recognised by it."""

    listed: Mapping[str, list[str]] = field(default_factory=dict)  # by axis
    sites: Mapping[str, Mapping[str, str]] = field(
        default_factory=dict
    )  # by name and role, a site's own name
    lanes: tuple[tuple[str, str], ...] = ()  # the pairs of roles that a lane may join
