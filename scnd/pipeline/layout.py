"""A table as people read it: text in rows, under headings that may share a heading above them."""

import json
import re
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any

import polars as pl

# What a layout's query may write as text and still have set flush right. † marks a stopped run.
_FIGURE = re.compile(r"[-+>]?[\d,.]*( ?/ ?\d+)?†?|none†?")


@dataclass(frozen=True)
class Column:
    name: str
    group: str = ""
    is_number: bool = False
    is_printed: bool = False


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    rows: list[list[str]]
    caption: str = ""
    conditions: str = ""  # the source, the scale and the time limits
    is_plain: bool = True  # whether its headings are the table's column names

    @classmethod
    def plain(cls, table: pl.DataFrame, caption: str = "", conditions: str = "") -> "Layout":
        columns = [
            Column(name, "", dtype.is_numeric(), name.split("_")[-1] == "printed")
            for name, dtype in table.schema.items()
        ]
        return cls(columns, _rows(table), caption, conditions)

    @classmethod
    def of_query(cls, answer: pl.DataFrame, caption: str, conditions: str) -> "Layout":
        """`Time|Mean` is the heading Mean under Time. The columns `heading` and `cell` are spread out."""
        if {"heading", "cell"} <= set(answer.columns):
            keys = [name for name in answer.columns if name not in ("heading", "cell")]
            answer = answer.pivot("heading", index=keys, values="cell")
        columns = []
        for column in answer:
            group, _, name = column.name.rpartition("|")
            is_number = all(map(_FIGURE.fullmatch, cells(column)))
            is_printed = "printed" in (name.lower(), group.lower().split(",")[0])
            columns.append(Column(name, group, is_number or column.dtype.is_numeric(), is_printed))
        return cls(columns, _rows(answer), caption, conditions, is_plain=False)

    @classmethod
    def of_json(cls, stored: dict[str, Any]) -> "Layout":
        return replace(cls(**stored), columns=[Column(**column) for column in stored["columns"]])

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings, each with the number of its columns; none if no column has one."""
        spans = [(group, len(list(each))) for group, each in groupby(self.columns, lambda each: each.group)]
        return spans if any(group for group, _ in spans) else []

    def is_printed(self, row: list[str]) -> bool:
        """A query marks a row of the paper's figures by one of its cells."""
        return any(
            cell == "printed" and column.name.lower() in ("source", "network")
            for column, cell in zip(self.columns, row, strict=True)
        )

    @property
    def widths(self) -> list[int]:
        """Of each column's longest cell, in characters."""
        return [max((len(row[k]) for row in self.rows), default=0) for k in range(len(self.columns))]


def _rows(table: pl.DataFrame) -> list[list[str]]:
    return [list(row) for row in zip(*map(cells, table), strict=True)]


def cells(column: pl.Series) -> list[str]:
    """A column as text for people to read."""
    if column.dtype == pl.Boolean:
        return [{True: "yes", False: "no", None: ""}[value] for value in column]
    pattern = f"z,.{_decimals(column)}f" if column.dtype.is_numeric() else ""
    return ["" if value is None else format(value, pattern) for value in column]


def _decimals(column: pl.Series) -> int:
    """One precision for a whole column. A query chooses its own by casting to DECIMAL."""
    if isinstance(column.dtype, pl.Decimal):
        return column.dtype.scale
    values = column.cast(pl.Float64)
    sizes = values.filter(values.is_finite()).abs().to_list()
    if all(size.is_integer() for size in sizes) or max(sizes) >= 10_000:
        return 0
    usual = 2 if max(sizes) >= 1 and column.name != "p_value" else 4
    # Short numbers that would look alike, such as a sweep's 0.001 and 0.002 beside 1, are shown in full.
    distinct = {0, *sizes}
    if len({round(size, usual) for size in distinct}) == len(distinct):
        return usual
    return next(
        (digits for digits in range(usual, 7) if all(round(size, digits) == size for size in sizes)), usual
    )
