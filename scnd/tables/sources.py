"""Finds a user's tables and reads their cells, before any schema is applied."""

import csv
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import InputError, Problem
from scnd.tables.storage import read_parquet

Source = str | Path | Mapping[str, Any]


class UnreadableError(Exception):
    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.row = cause, row


@dataclass(frozen=True)
class Cells:
    """Columns under the user's own headings, which may be blank or repeated."""

    headings: list[str]
    columns: list[pl.Series]
    rows: pl.Series  # each row's number as the user sees it


@dataclass(frozen=True)
class SourceTable:
    name: str
    label: str  # what to call it in messages
    read: Callable[[], Cells]


def find_tables(source: Source) -> list[SourceTable]:
    if isinstance(source, Mapping):
        return [SourceTable(name, name, partial(_from_frame, frame)) for name, frame in source.items()]
    folder = Path(source)
    if not folder.is_dir():
        cause = "expected a folder of .csv or .parquet tables" if folder.exists() else "no such folder"
        raise InputError([Problem(str(folder), cause)])
    readers = {".csv": _from_csv, ".parquet": _from_parquet}
    return [
        SourceTable(path.stem, path.name, partial(readers[path.suffix.lower()], path))
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in readers and not path.name.startswith(".")
    ]


def _from_frame(frame: Any) -> Cells:
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, pl.DataFrame):
        try:
            frame = pl.DataFrame(frame, strict=False, infer_schema_length=None)
        except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
            raise UnreadableError(f"not a table: {error}") from error
    return Cells(frame.columns, frame.get_columns(), pl.int_range(2, frame.height + 2, eager=True))


def _from_parquet(path: Path) -> Cells:
    try:
        return _from_frame(read_parquet(path))
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        raise UnreadableError(f"cannot be read as Parquet: {error}") from error


def _from_csv(path: Path) -> Cells:
    try:
        data = path.read_bytes()
        text = data.decode("utf-8-sig")
    except OSError as error:
        raise UnreadableError(f"cannot be read: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise UnreadableError("is not UTF-8 text", data.count(b"\n", 0, error.start) + 1) from error
    if not text.strip():
        raise UnreadableError("is empty: it needs at least a row of headings")
    grid = _split_cells(text)
    headings = [heading or "" for heading in grid.row(0)]
    return Cells(headings, grid.slice(1).get_columns(), pl.int_range(2, grid.height + 1, eager=True))


def _split_cells(text: str) -> pl.DataFrame:
    """Every cell as text, a row for each record, blank ones included so that row numbers hold."""
    if '"' not in text and text.count("\r") == text.count("\r\n") and text[0] not in "\r\n":
        try:
            return pl.read_csv(text.encode(), has_header=False, infer_schema=False, quote_char=None)
        except pl.exceptions.PolarsError:
            pass  # ragged rows: the slower reader below keeps their cells, so we can point at them
    records: list[list[str]] = []
    try:
        records.extend(csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True))
    except csv.Error as error:
        raise UnreadableError(f"a quotation mark is out of place ({error})", len(records) + 1) from error
    width = max(map(len, records))
    padded = [record + [""] * (width - len(record)) for record in records]
    return pl.DataFrame(padded, schema={f"column_{i}": pl.String for i in range(width)}, orient="row")
