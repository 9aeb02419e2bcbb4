"""The outcome of greenfield siting."""

import json
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import Problem
from scnd.files import replace_files
from scnd.results.result import PAGE
from scnd.tables.storage import SUMMARY, write_parquet

CANDIDATES, TABLES = "candidates.csv", ("curve", "placements", "assignments")
FILES = {SUMMARY, PAGE, CANDIDATES, *(f"{name}.parquet" for name in TABLES)}


@dataclass(frozen=True, eq=False)
class Greenfield:
    """`objective` and `candidates` are for the greatest number of sites asked for."""

    objective: float  # the sum of weight x distance to the nearest site
    candidates: pl.DataFrame = field(repr=False)  # rows for `sites`
    tables: dict[str, pl.DataFrame] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    _name: str = ""

    def write(self, folder: str | Path, report: bool = True) -> None:
        """Replace any earlier result in the folder, and leave all other files alone."""
        with replace_files(Path(folder), last=SUMMARY) as stage:
            for name, table in self.tables.items():
                write_parquet(table, stage / f"{name}.parquet")
            # With the mark, Excel reads the accents in cities' names.
            is_plain = all(name.isascii() for name in self.candidates["site"])
            self.candidates.write_csv(stage / CANDIDATES, include_bom=not is_plain)
            if report:
                page = import_module("scnd.report.greenfield").render_greenfield(
                    self.summary, self.tables, self._name
                )
                (stage / PAGE).write_bytes(page.encode())
            text = json.dumps(self.summary, indent=2, allow_nan=False)
            (stage / SUMMARY).write_text(text + "\n", encoding="utf-8")
