"""The tables of places and their names. They take seconds to compile, so they are cached."""

import os
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs
import polars as pl

from scnd.errors import ScndError
from scnd.files import replace_file
from scnd.fingerprint import code_hash
from scnd.tables.cities import compiling


@dataclass(frozen=True)
class Gazetteer:
    places: pl.DataFrame  # place, name, county, region, country, population, latitude, longitude
    names: pl.DataFrame  # key, place, is_own
    countries: pl.DataFrame  # key, country, name
    regions: pl.DataFrame  # key, country, region


@cache
def gazetteer() -> Gazetteer:
    chosen = os.environ.get("SCND_CACHE_DIR")
    root = Path(chosen) if chosen else platformdirs.user_cache_path("scnd")
    folder = root / "-".join(["cities", code_hash(compiling.__name__), *map(version, compiling.PACKAGES)])
    paths = {field.name: folder / f"{field.name}.parquet" for field in fields(Gazetteer)}
    with suppress(OSError, pl.exceptions.PolarsError):
        return Gazetteer(**{name: pl.read_parquet(path.read_bytes()) for name, path in paths.items()})
    tables = compiling.compile_tables()
    with suppress(
        OSError, ScndError, pl.exceptions.PolarsError
    ):  # a cache that is closed to us only costs time
        for name, path in paths.items():
            with replace_file(path) as aside, aside.open("wb") as file:
                tables[name].write_parquet(file)
    return Gazetteer(**tables)
