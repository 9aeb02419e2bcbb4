"""The format version, and the Parquet and JSON files that carry it."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import ScndError
from scnd.tables.limits import MOST_CELLS, MOST_ROWS, UnreadableError, refuse_above

FORMAT_VERSION = 1
SUMMARY = "summary.json"
_VERSION_KEY = "scnd_format_version"


def to_parquet(frame: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.write_parquet(buffer, metadata={_VERSION_KEY: str(FORMAT_VERSION)})
    return buffer.getvalue()


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    path.write_bytes(to_parquet(frame))  # through memory, so that a full disk is a plain OSError


def read_parquet(path: Path) -> pl.DataFrame:
    """Read a table of ours or of any other program; those have no version."""
    data = path.read_bytes()  # polars would take brackets in the path for a pattern
    if version := pl.read_parquet_metadata(io.BytesIO(data)).get(_VERSION_KEY):
        refuse_newer(version)
        refuse_newer(_summary_version(path.parent), f"belongs to a result whose {SUMMARY} has")
    table = pl.scan_parquet(io.BytesIO(data))
    rows = table.select(pl.len()).collect().item()
    refuse_above(rows, MOST_ROWS, "rows")
    refuse_above(rows * len(table.collect_schema()), MOST_CELLS, "cells")
    return table.collect()


def read_stored_table(path: str | Path) -> pl.DataFrame:
    """A table that an earlier step of the workflow wrote."""
    with reading(path):
        return read_parquet(Path(path))


def read_stored_json(path: Path) -> dict[str, Any]:
    with reading(path):
        values = json.loads(path.read_text(encoding="utf-8"))
        refuse_newer(values.get("format_version"))
    return values


def refuse_newer(version: object, subject: str = "has") -> None:
    """No version is fine. One that is not a number can only come from a later release."""
    with suppress(ValueError):
        if version in (None, "") or float(str(version)) <= FORMAT_VERSION:
            return
    raise UnreadableError(
        f"{subject} format version {version}, but this scnd reads {FORMAT_VERSION}; upgrade scnd"
    )


def refuse_newer_parquet(path: str | Path) -> None:
    """For a file that another library will read."""
    with reading(path), Path(path).open("rb") as file:
        refuse_newer(pl.read_parquet_metadata(file).get(_VERSION_KEY))


def refuse_newer_folder(folder: Path) -> None:
    """By its summary, which holds even if a later format has other tables."""
    with reading(folder / SUMMARY):
        refuse_newer(_summary_version(folder))


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Turn a failure to read a stored file into a message that names it."""
    try:
        yield
    except UnreadableError as error:
        raise ScndError(f"{path} {error.cause}") from None
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        raise ScndError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error


def _summary_version(folder: Path) -> object:
    try:
        return json.loads((folder / SUMMARY).read_bytes())["format_version"]
    except (OSError, ValueError, KeyError, TypeError):  # a plan's tables need no summary
        return None
