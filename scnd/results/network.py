"""A validated network."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import Problem
from scnd.files import replace_files
from scnd.tables.parsing.conventions import Conventions
from scnd.tables.storage import write_parquet


@dataclass(frozen=True, eq=False)
class Network:
    """`tables` are the input, typed and under our headings. To change a network, load changed tables."""

    model: str
    tables: dict[str, pl.DataFrame] = field(repr=False)
    warnings: tuple[Problem, ...]
    _arrays: Any = field(repr=False)
    _conventions: Conventions = field(repr=False)  # a user's edited plan is read like their input
    _name: str = ""  # of the file or folder that it came from
    _matched_cities: pl.DataFrame | None = field(default=None, repr=False)  # the sites that were looked up
    _lacking: tuple[Problem, ...] = ()  # the warnings that stand in the way of a solve

    def write(self, folder: str | Path) -> None:
        """Store the network as one Parquet file a table, which `load` reads back."""
        with replace_files(Path(folder), last="settings.parquet") as stage:
            for name, table in self.tables.items():
                write_parquet(table, stage / f"{name}.parquet")

    def _digest(self) -> str:
        digest = hashlib.sha256()
        for name, table in sorted(self.tables.items()):
            digest.update(f"{name}\0{table.write_csv()}\0".encode())
        return digest.hexdigest()
