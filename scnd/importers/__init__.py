"""Public benchmark files as tables. A format is a function from a path to tables, and one line below."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import ScndError
from scnd.importers.multi_source import read_fernandes, read_orlib_cap
from scnd.importers.single_source import read_diaz_fernandez, read_holmberg
from scnd.importers.supply_chain import read_avella, read_fctp, read_mauri, read_pmed, read_tsplib
from scnd.tables.spelling import require_choice

_READERS: dict[str, Callable[..., dict[str, pl.DataFrame]]] = {
    "holmberg": read_holmberg,
    "diaz-fernandez": read_diaz_fernandez,
    "orlib-cap": read_orlib_cap,
    "fernandes": read_fernandes,
    "pmed": read_pmed,
    "avella": read_avella,
    "mauri": read_mauri,
    "fctp": read_fctp,
    "tsplib": read_tsplib,
}


def read(format: str, path: str | Path, **options: Any) -> dict[str, pl.DataFrame]:
    """The tables that `scnd.load` takes. `options` are the format's own."""
    require_choice("format", format, _READERS)
    reader = _READERS[format]
    for option in options:
        if option not in list(inspect.signature(reader).parameters)[1:]:
            raise ScndError(f"the format {format} has no option '{option}'")
    return reader(Path(path), **options)
