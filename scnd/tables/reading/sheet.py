"""A table's cells as its file holds them, before any schema is applied."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

# Marks the text of a cell that a workbook stores as a number, which no decimal convention applies to.
STORED_NUMBER = "\ufdd0"
# Marks a cell that holds a formula's error, or a formula without a saved value; the cause follows.
BROKEN = "\ufdd1"
HEADING_SEARCH = 60  # rows from the top, among which the headings must stand

# What `1.200` is taken for when nothing else in the table tells.
Point = Literal["decimal", "likely_decimal", "unknown"]


@dataclass
class Unseen:
    """What a person who opens the sheet would not see. Rows and columns count from 0."""

    is_hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    maybe_uncalculated: list[tuple[int, int]] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    columns: list[pl.Series]  # from row 1 on; from row 2 if the headings are given
    headings: list[str] | None = None
    point: Point = "decimal"
    note: str | None = None  # a warning about how the file was read
    unseen: Unseen | None = None  # only in a workbook


@dataclass(frozen=True)
class Hints:
    """What helps to split a text file."""

    is_heading: Callable[[str], bool]
    encoding: str | None = None
