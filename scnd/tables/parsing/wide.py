"""Tables with a key across the top: an origin by destination matrix, or demand with a column per period."""

from dataclasses import dataclass

import polars as pl

from scnd.tables.findings import HEADING, Findings
from scnd.tables.parsing.cells import as_text, trimmed
from scnd.tables.parsing.conventions import Names
from scnd.tables.parsing.layout import Column, Layout, is_row_index
from scnd.tables.parsing.periods import is_period
from scnd.tables.reading.sheet import STORED_NUMBER
from scnd.tables.schema import ROW, Number, Table
from scnd.tables.spelling import did_you_mean, is_total, may_be_total, squash, without_unit

_TOTALS = "looks like a column of totals; delete it"


@dataclass(frozen=True)
class Spread:
    key: str
    value: str
    columns: dict[int, tuple[str, Column]]  # by position: the key's label, and its cells
    shared: tuple[str, ...] = ()  # names of several sites, between which a lane may run


def take_spread(layout: Layout, table: Table, known: Names, findings: Findings) -> Spread | None:
    """Move the columns that are labels of a key out of the layout, if the table is wide."""
    value = next((value.name for value in table.values if isinstance(value, Number)), None)
    ends: list[str] = [
        end for end in ("origin", "destination") if end in table.columns and end not in layout.known
    ]
    if value is not None and ends:
        spread = _matrix(layout, ends, value, known, table, findings)
    elif value == "quantity" and value not in layout.known and table.name == "demand":
        spread = _by_period(layout, table, known)
    else:
        return None
    if spread is None:
        return None
    for column in layout.others:
        if is_total(column.heading) and column.position not in spread.columns:
            findings.error(table.name, _TOTALS, column=column.heading)
    layout.others = [c for c in layout.others if c.position not in spread.columns and not is_total(c.heading)]
    return spread


def _matrix(
    layout: Layout, ends: list[str], value: str, known: Names, table: Table, findings: Findings
) -> Spread | None:
    sites = known.listed.get("site", [])
    names, key = set(sites), ends[-1]
    across = [column for column in layout.others if column.heading in names]
    if not across:
        return None
    if len(ends) == 2:  # the corner may hold anything, such as a title
        before = [
            c for c in (*layout.others, layout.known.get(value)) if c and c.position < across[0].position
        ]
        if not before:
            return None
        before.sort(key=lambda column: column.position)
        corner = before[1] if len(before) > 1 and is_row_index(before[0]) else before[0]
        if table.ends and _is_transposed(corner, across, known):
            key = "origin"
        layout.known["origin" if key == "destination" else "destination"] = corner
        layout.others = [column for column in layout.others if column is not corner]
        if layout.known.get(value) is corner:
            del layout.known[value]
    if value in layout.known:
        return None
    # Any other column of the matrix is a misspelt site, whose lanes would be lost.
    for column in layout.others:
        if not column.heading or column.heading in names or is_total(column.heading) or is_row_index(column):
            continue
        cause = f"'{column.heading}' is not in the sites table{did_you_mean(column.heading, sites)}"
        findings.error(table.name, _TOTALS if may_be_total(column.heading) else cause, column=column.heading)
    layout.others = [column for column in layout.others if not column.heading or is_total(column.heading)]
    shared = tuple(name for name, roles in known.sites.items() if len(roles) > 1 and table.ends)
    return Spread(key, value, {column.position: (column.heading, column) for column in across}, shared)


def _is_transposed(side: Column, across: list[Column], known: Names) -> bool:
    """Whether the sites' roles show that the destinations run down the side."""
    down, top = (
        {frozenset(known.sites[name]) for name in names if name in known.sites}
        for names in (as_text(side.cells).unique(), [column.heading for column in across])
    )

    def fits(origins: set[frozenset[str]], destinations: set[frozenset[str]]) -> bool:
        """Each site could be at its end of some lane to the other side."""
        joined = [
            (start, end)
            for start in origins
            for end in destinations
            if any(origin in start and destination in end for origin, destination in known.lanes)
        ]
        return {start for start, _ in joined} == origins and {end for _, end in joined} == destinations

    # Where sites share names both ways fit, and the corner may tell.
    return fits(top, down) and (not fits(down, top) or squash(side.heading) in ("customer", "customers"))


def _by_period(layout: Layout, table: Table, known: Names) -> Spread | None:
    for key in ("period", "product"):
        if key not in table.columns or key in layout.known:
            continue
        listed = known.listed.get(key, [])
        labels = {
            c.position: (c.heading if c.heading in listed else without_unit(c.heading), c)
            for c in layout.others
        }
        columns = {
            at: (label, c)
            for at, (label, c) in labels.items()
            if label in listed or (key == "period" and is_period(label))
        }
        if columns:
            # A column of numbers among them is a period too, if misspelt, and must not be lost.
            for at, (label, column) in labels.items():
                if (
                    min(columns) < at
                    and label
                    and not is_total(label)
                    and as_text(column.cells).str.contains(r"^[\d.,\s]+$").any()
                ):
                    columns[at] = (label, column)
            return Spread(key, "quantity", dict(sorted(columns.items())))
    return None


def lengthen(raw: pl.DataFrame, spread: Spread, rows: pl.Series) -> pl.DataFrame:
    """A row for each filled cell. `raw` holds the other columns, for each of `rows`."""

    def cells(column: Column) -> pl.Series:
        text = trimmed(column.cells)
        return STORED_NUMBER + text if column.cells.dtype.is_numeric() else text

    parts = [
        pl.DataFrame({ROW: rows, spread.value: cells(column)}).with_columns(
            pl.lit(label).alias(spread.key), pl.lit(column.heading).alias(HEADING)
        )
        for label, column in spread.columns.values()
    ]
    long = pl.concat(parts)
    if spread.key in ("origin", "destination"):
        long = long.drop_nulls(spread.value)
    long = raw.join(long, on=ROW, maintain_order="left_right")
    if spread.key not in ("origin", "destination"):  # a period without demand still exists
        is_filled = pl.any_horizontal(
            pl.col(spread.value).is_not_null().any().over(ROW),
            *(as_text(long[name]).is_not_null() for name in raw.columns if name != ROW),
        )
        return long.filter(is_filled)
    text, origin = as_text(long[spread.value]), as_text(long["origin"])
    is_zero = text.str.contains(r"^0([.,]0*)?$") & ~origin.is_in(list(spread.shared))
    says_nothing = is_zero | text.str.contains(r"^[-\u2013xX]$")
    return long.filter(~(says_nothing & origin.eq_missing(as_text(long["destination"]))))
