"""A validated set of tables, and the arrays that a model asks of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.tables.cities.locating import Located
from scnd.tables.findings import Findings, show
from scnd.tables.limits import MOST_CELLS
from scnd.tables.resolver import Resolver
from scnd.tables.schema import ROW, WILDCARD, Number, Schema


class View:
    """What one table says of a list of keys. Its arrays have the shape to which the keys broadcast."""

    def __init__(self, data: "Dataset", table: str, resolver: Resolver, keys: Sequence[Ints]) -> None:
        self._frame, self._table, self._findings = data.frame(table), data.schema.table(table), data.findings
        self._resolver, self._keys = resolver, [np.asarray(key) for key in keys]
        self._shape = np.broadcast_shapes(*(key.shape for key in self._keys))
        data.refuse_above_limit(table, math.prod(self._shape), " x ".join(f"{n:,}" for n in self._shape))

    @cached_property
    def rows(self) -> Ints:
        """The index in the table's frame of the most specific row that applies, or -1."""
        return self._resolver.rows(self._keys)

    def listed(self) -> Bools:
        """Where some row applies."""
        return self.rows >= 0

    def __getitem__(self, column: str) -> Floats:
        """The column with its default filled in; NaN where it has none."""
        spec = self._table.columns[column]
        assert isinstance(spec, Number)
        return self.numbers(column, np.nan if spec.default is None else spec.default)

    def where_listed(self, column: str) -> Floats:
        """The column, and infinity where no row applies."""
        return np.where(self.listed(), self[column], np.inf)

    def numbers(self, column: str, default: float) -> Floats:
        if column not in self._frame.columns:
            return np.full(self._shape, default, dtype=float)
        return np.append(self._frame[column].to_numpy(), default)[self._source_rows(column)]

    def reject(self, wrong: Bools, column: str, cause: str, at: str | None = None) -> None:
        """Report the rows that gave `at` (or else `column`) its value in the wrong cells."""
        if not wrong.any():
            return
        given = self._source_rows(at or column) if (at or column) in self._frame.columns else -1
        self._reject_rows(np.where(given >= 0, given, self.rows), wrong, column, cause)

    def reject_listed(self, wrong: Bools, column: str, cause: str) -> None:
        """Report the rows that list the wrong cells."""
        if wrong.any():
            self._reject_rows(self.rows, wrong, column, cause)

    def _reject_rows(self, sources: Ints, wrong: Bools, column: str, cause: str) -> None:
        rows = self._frame[np.unique(sources[wrong & (sources >= 0)])]
        keys = [key.name for key in self._table.keys if key.name in rows.columns]
        self._findings.reject_rows(
            self._table.name, rows, column, lambda row: f"{', '.join(row[key] for key in keys)}: {cause}"
        )

    def _source_rows(self, column: str) -> Ints:
        values, rows = self._frame[column].to_numpy(), self._frame[ROW]

        def conflict(first: int, second: int, cell: tuple[str, ...]) -> None:
            cause = (
                f"{show(float(values[second]))} disagrees with {show(float(values[first]))} in "
                f"{self._findings.row_name(self._table.name, rows[first])}; "
                f"both apply to {', '.join(cell)} and neither is more specific"
            )
            self._findings.error(self._table.name, cause, rows[second], column)

        return self._resolver.rows(self._keys, ~np.isnan(values), values, conflict)


@dataclass(frozen=True)
class Dataset:
    schema: Schema
    frames: dict[str, pl.DataFrame]  # only the tables that were given
    settings: dict[str, Any]  # only the settings that were given
    axes: dict[str, Labels]
    findings: Findings
    cities: Located

    def setting(self, name: str) -> Any:
        default = next(setting.default for setting in self.schema.settings if setting.name == name)
        return self.settings.get(name, default)

    def reject_setting(self, name: str, cause: str) -> None:
        self.findings.error("settings", f"{name}: {cause}", self._setting_row(name), "value")

    def warn_of_setting(self, name: str, cause: str) -> None:
        self.findings.warn("settings", f"{name} {cause}", self._setting_row(name), "value")

    def _setting_row(self, name: str) -> int | None:
        rows = self.frames["settings"].filter(pl.col("setting") == name)[ROW]
        return rows[0] if len(rows) else None

    def has(self, table: str, column: str | None = None) -> bool:
        return table in self.frames and (column is None or column in self.frames[table].columns)

    def names(self, table: str, key: str) -> bool:
        """Whether the table gives the key anything but wildcards."""
        return self.has(table, key) and bool((self.frames[table][key] != WILDCARD).any())

    def sites(self, *roles: str, status: str | None = None) -> Labels:
        frame = self.frames["sites"].filter(pl.col("role").is_in(roles))
        if status is not None:
            frame = frame.filter(pl.col("status") == status) if self.has("sites", "status") else frame.clear()
        return tuple(frame["site"])

    def with_status(self, sites: Labels, status: str) -> Bools:
        roles = self.frames["sites"]["role"].drop_nulls().unique()
        chosen = set(self.sites(*roles, status=status))
        return np.array([site in chosen for site in sites], dtype=bool)

    def frame(self, table: str) -> pl.DataFrame:
        """A table that was not given has no rows."""
        return self.frames[table] if table in self.frames else pl.DataFrame(schema={ROW: pl.Int64})

    def only(self, table: str, named: str) -> "Dataset":
        """The same data without the table's rows that have a wildcard for this key."""
        frame = self.frame(table)
        kept = frame.filter(pl.col(named) != WILDCARD) if named in frame.columns else frame.clear()
        return replace(self, frames=self.frames | {table: kept})

    def listed(self, table: str, **labels: Sequence[str]) -> tuple[Ints, ...]:
        """The distinct keys that some row covers, as positions among the labels, sorted in keyword order."""
        resolver = Resolver(self.frame(table), labels)
        self.refuse_above_limit(table, resolver.most_covered(), _sizes(labels))
        return resolver.covered()

    def at(self, table: str, **keys: tuple[Sequence[str], Ints]) -> View:
        """Each keyword gives a key's labels and positions among them. The positions broadcast."""
        resolver = Resolver(self.frame(table), {key: labels for key, (labels, _) in keys.items()})
        return View(self, table, resolver, [positions for _, positions in keys.values()])

    def view(self, table: str, **labels: Sequence[str]) -> View:
        """Every combination of the labels, for small tables. Keyword order is the arrays' axis order."""
        shape = [len(names) for names in labels.values()]
        self.refuse_above_limit(table, math.prod(shape), _sizes(labels))
        return View(self, table, Resolver(self.frame(table), labels), np.indices(shape, sparse=True))

    def refuse_above_limit(self, table: str, cells: int, sizes: str) -> None:
        if cells > MOST_CELLS:
            self.findings.error(table, f"expands to {cells:,} cells ({sizes}); the limit is {MOST_CELLS:,}")
            self.findings.raise_errors()


def _sizes(labels: dict[str, Sequence[str]]) -> str:
    return " x ".join(f"{len(names):,} {key}s" for key, names in labels.items())
