"""How a model describes its tables and settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

ROW = "_row"  # the column that remembers each row's number in the user's file
WILDCARD = "*"
LARGEST = 1e15  # beyond this a float no longer holds whole units


class Unnamed(str):
    """The one label of an axis that no table names. Messages leave it out, but not a user's own `1`."""


@dataclass(frozen=True)
class Key:
    """A column of names that identifies a row. `axis` is the list its names belong to."""

    name: str
    axis: str
    doc: str = ""
    wildcard: bool = False
    roles: tuple[str, ...] = ()  # for a site: the roles it may have
    axis_by_origin_role: Mapping[str, str] = field(default_factory=dict)
    lane_from: str = ""  # for the site or role where a lane ends: the key that says where it starts
    aliases: tuple[str, ...] = ()  # other headings for it
    may_be_blank: bool = False  # a blank cell, or no such column, stands for the name ""
    introduces: bool = False  # its names need stand in no other table
    names_few: bool = False  # it is usual to name only some, so one that is left out is not suspect


@dataclass(frozen=True)
class Number:
    name: str
    doc: str = ""
    default: float | None = 0.0
    minimum: float = 0.0
    maximum: float = LARGEST
    strict: bool = False  # the minimum and maximum themselves are refused
    whole: bool = False
    required: bool = False  # the column must exist
    roles: tuple[str, ...] = ()  # the roles of the row's first site that it applies to; empty means all
    adds: Literal["no", "plainly", "in_squares"] = "no"  # under repeated_rows=sum
    fallback: str = ""  # in words, what a blank takes in place of the default
    supplied_by: str = ""  # the setting, or the table of lanes between roles, that gives a blank its value
    often_blank: bool = False  # so a blank among filled cells gets no warning
    is_key: bool = False  # rows that differ in it are no repeats

    @property
    def is_limit(self) -> bool:
        return self.default == math.inf

    @property
    def is_cost(self) -> bool:
        return not {"cost", "price"}.isdisjoint(self.name.split("_"))

    @property
    def is_time(self) -> bool:
        return self.name.split("_")[-1] == "time"


@dataclass(frozen=True)
class Text:
    """One of a few `choices`, or any name if there are none."""

    name: str
    doc: str = ""
    choices: tuple[str, ...] = ()
    default: str | None = None
    required: bool = False
    is_lenient: bool = False  # it may be a mere note, so a like heading or a broken cell is only a warning


Value = Number | Text


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    keys: tuple[Key, ...]
    values: tuple[Value, ...] = ()
    required: bool = False
    derived: tuple[str, ...] = ()  # columns that we write for the reader and do not read back
    makes_lanes: bool = False  # between whole sets of sites, so that a table of single lanes may be empty
    rows_stand_alone: bool = False  # a blank means something, so a repeated key's rows are not merged

    @property
    def columns(self) -> dict[str, Key | Value]:
        return {column.name: column for column in self.keys} | {column.name: column for column in self.values}

    def is_lenient(self, column: str) -> bool:
        return any(isinstance(each, Text) and each.is_lenient for each in self.values if each.name == column)

    @property
    def ends(self) -> tuple[Key, ...]:
        """The keys of a lane's start and end, if each row makes lanes; otherwise none."""
        by_name = {key.name: key for key in self.keys}
        return next(((by_name[key.lane_from], key) for key in self.keys if key.lane_from), ())

    @property
    def holds_quantities(self) -> bool:
        """A repeated row could be a second order or a mistake, so it is never passed over."""
        return any(isinstance(value, Number) and value.adds != "no" for value in self.values)


@dataclass(frozen=True)
class Schema:
    model: str
    tables: tuple[Table, ...]
    settings: tuple[Value, ...]
    lanes: tuple[tuple[str, str], ...]  # the pairs of roles that a lane may join
    role_order: tuple[str, ...] = ()  # if given, it settles which of the sites that share a name is meant
    must_find_cities: bool = False  # even where listed lanes make coordinates unnecessary

    def table(self, name: str) -> Table:
        return next(table for table in self.tables if table.name == name)


def limit(
    name: str, doc: str, roles: tuple[str, ...] = (), whole: bool = False, fallback: str = ""
) -> Number:
    """A capacity or the like: unlimited when missing."""
    return Number(name, doc, default=math.inf, maximum=math.inf, roles=roles, whole=whole, fallback=fallback)
