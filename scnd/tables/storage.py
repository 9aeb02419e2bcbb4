"""The format version, and Parquet files that carry it."""

import io
from pathlib import Path

import polars as pl

from scnd.tables.limits import MOST_CELLS, MOST_ROWS, UnreadableError, refuse_above

FORMAT_VERSION = 1
_VERSION_KEY = "scnd_format_version"


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    # Through memory, so that a full disk is a plain OSError.
    buffer = io.BytesIO()
    frame.write_parquet(buffer, metadata={_VERSION_KEY: str(FORMAT_VERSION)})
    path.write_bytes(buffer.getbuffer())


def read_parquet(path: Path) -> pl.DataFrame:
    """Read a table of ours or of any other program; those have no version."""
    data = path.read_bytes()  # polars would take brackets in the path for a pattern
    refuse_newer(pl.read_parquet_metadata(io.BytesIO(data)).get(_VERSION_KEY, ""))
    table = pl.scan_parquet(io.BytesIO(data))
    rows = table.select(pl.len()).collect().item()
    refuse_above(rows, MOST_ROWS, "rows")
    refuse_above(rows * len(table.collect_schema()), MOST_CELLS, "cells")
    return table.collect()


def refuse_newer(version: str) -> None:
    if version.isdecimal() and int(version) > FORMAT_VERSION:
        raise UnreadableError(
            f"has format version {version}, but this scnd reads {FORMAT_VERSION}; upgrade scnd"
        )
