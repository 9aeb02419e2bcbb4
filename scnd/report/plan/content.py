"""What a page is made of. All text in it is plain: the template and the scripts escape it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from scnd.arrays import Floats, Labels
from scnd.report.wording import column_text

MOST_ROWS = 5000

Chart = dict[str, Any]  # drawn by assets/charts.js


@dataclass(frozen=True)
class Table:
    headings: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    footer: tuple[str, ...]
    note: str
    units: Sequence[str] = ()  # under the headings


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    lead: str
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    note: str = ""


@dataclass(frozen=True)
class Serving:
    """Costs allocated to customers."""

    noun: str
    customers: Labels
    units: Floats
    costs: dict[str, Floats]  # by kind
    rule: str
    sales: Floats | None = None
    unallocated: str = "it arises where no one is served"
    details: Sequence[Table] = ()


@dataclass(frozen=True)
class View:
    """A plan in the terms that all models share. A model without periods has the single period 0."""

    periods: Labels
    opened: pl.DataFrame  # site, period (its position), note
    flows: pl.DataFrame  # origin, destination, period, quantity; perhaps mode, product, cost, distance
    limits: pl.DataFrame  # see limits.py
    serving: Serving
    sections: list[Section]  # the sites, then the model's own
    marks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by site, over those of map_data.py
    has_outcomes: bool = False
    lists_own_limits: bool = False  # the user's limits have a section of the model's
    span: str = ""  # the time that the quantities cover, where the periods do not say it
    horizon: float = 1.0  # that time, in the time units for which the input gives demand
    distance_unit: str = ""


def table(
    frame: pl.DataFrame, footer: Mapping[str, Any] | None = None, units: Mapping[str, str] | None = None
) -> Table:
    """The column names are the headings. Those that end in % hold fractions.

    `units` are by heading; that of `*` goes to all other columns of numbers but those of fractions.
    """
    shown = frame.head(MOST_ROWS)
    if footer:
        shown = pl.concat([shown, pl.DataFrame([dict(footer)])], how="diagonal_relaxed")
    rows = list(zip(*map(column_text, shown.iter_columns()), strict=True))
    last = rows.pop() if footer else ()
    note = f"The first {MOST_ROWS:,} of {frame.height:,} rows." if frame.height > MOST_ROWS else ""
    headings = [name.removesuffix(" %") for name in frame.columns]
    numeric, given = [kind.is_numeric() for kind in frame.dtypes], units or {}
    under = [
        given.get(name, given.get("*", "") if is_number and not name.endswith(" %") else "")
        for name, is_number in zip(frame.columns, numeric, strict=True)
    ]
    return Table(headings, numeric, rows, last, note, under if any(under) else ())
