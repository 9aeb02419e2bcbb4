"""Draws one figure from published tables, as SVG and PDF."""

import io
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
import polars as pl
from matplotlib.figure import Figure

from scnd.files import replace_file
from scnd.pipeline.figures import style
from scnd.tables.storage import read_stored_table

# No dates, so that the same tables give the same bytes.
METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def run(module: str, tables: list[str], options: dict[str, Any], out: str, threads: int) -> None:
    matplotlib.rcdefaults()  # a user's matplotlibrc might hand the text to LaTeX
    with matplotlib.rc_context(style.SETTINGS), ExitStack() as together:
        figure = Figure(layout="constrained")
        try:
            import_module(module).draw(figure, *map(read_stored_table, tables), **options)
        except style.NothingToDraw as reason:
            figure = _notice(str(reason))
        except pl.exceptions.ColumnNotFoundError as error:
            # Without plans a table lists statuses instead, and a user's query may replace ours.
            print(error)
            figure = _notice("no run has a plan, or its table has other columns than ours")
        for suffix, metadata in METADATA.items():
            image = io.BytesIO()  # through memory, so that a full disk is a plain OSError
            figure.savefig(image, format=suffix, metadata=metadata)
            together.enter_context(replace_file(Path(f"{out}.{suffix}"))).write_bytes(image.getvalue())
            figure.set_layout_engine(None)  # the next format keeps this layout, which saves time


def _notice(reason: str) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 0.6))
    figure.text(0.5, 0.5, f"Nothing to draw: {reason}.", ha="center", va="center")
    return figure
