"""Draws one figure from tables, as SVG and PDF."""

import io
import runpy
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
import polars as pl
from matplotlib.figure import Figure

from scnd.errors import ScndError
from scnd.files import replace_file
from scnd.pipeline.figures import style
from scnd.tables.storage import read_stored_table

STATUS_COLUMNS = ["instance", "label", "status", "message"]
# No dates, so that the same tables give the same bytes.
METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def run(
    module: str,
    tables: list[str],
    options: dict[str, Any],
    out: str,
    threads: int,
    database: str | None = None,
) -> None:
    """`module` is ours, or a user's file. Each of `tables` is a Parquet file, or a table of `database`."""
    matplotlib.rcdefaults()  # a user's matplotlibrc might hand the text to LaTeX
    with matplotlib.rc_context(style.SETTINGS), ExitStack() as together:
        figure = Figure(figsize=(style.WIDTH, 4.0), layout="constrained")
        try:
            frames = [_read(table, database) for table in tables]
            _drawing(module)(figure, *frames, **options)
        except style.NothingToDraw as reason:
            figure = _notice(str(reason))
        except pl.exceptions.ColumnNotFoundError as error:
            if module.endswith(".py") and all(frame.columns != STATUS_COLUMNS for frame in frames):
                raise
            # Without plans a table lists statuses instead, and a user's query may replace ours.
            print(error)
            figure = _notice("no run has a plan, or its table has other columns than ours")
        for suffix, metadata in METADATA.items():
            image = io.BytesIO()  # through memory, so that a full disk is a plain OSError
            figure.savefig(image, format=suffix, metadata=metadata)
            together.enter_context(replace_file(Path(f"{out}.{suffix}"))).write_bytes(image.getvalue())
            figure.set_layout_engine(None)  # the next format keeps this layout, which saves time


def _drawing(module: str) -> Callable[..., object]:
    if not module.endswith(".py"):
        return import_module(module).draw
    draw = runpy.run_path(module).get("draw")
    if not callable(draw):
        raise ScndError(f"{module} must define draw(figure, *tables).")
    return draw


def _read(table: str, database: str | None) -> pl.DataFrame:
    if database is None or table.endswith(".parquet"):
        return read_stored_table(table)
    # Most figures need no database, and should not wait for DuckDB to load.
    import duckdb

    from scnd.pipeline.sql import attach, identifier

    with duckdb.connect(config={"threads": 1}) as connection:
        attach(connection, database, "results")
        try:
            return connection.sql(f"FROM results.{'.'.join(map(identifier, table.split('.', 1)))}").pl()
        except duckdb.CatalogException as error:
            if not connection.execute("FROM results.runs WHERE objective IS NOT NULL").fetchone():
                raise style.NothingToDraw("no run has a plan") from None
            raise ScndError(f"{database} has no table {table}: {error}") from None


def _notice(reason: str) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 0.6))
    figure.text(0.5, 0.5, f"Nothing to draw: {reason}.", ha="center", va="center")
    return figure
