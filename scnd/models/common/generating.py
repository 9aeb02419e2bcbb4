"""Pieces for building a network's tables from arrays."""

import zlib
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from scnd.arrays import Floats, Ints
from scnd.models.common.plan_io import long_table


def random_stream(class_name: str, seed: int) -> np.random.Generator:
    """Classes draw independently of each other, also for the same seed."""
    return np.random.default_rng([zlib.crc32(class_name.encode()), seed])


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def full_table(axes: Mapping[str, Sequence[str]], **values: Floats | Ints) -> pl.DataFrame:
    """A row for every combination of labels."""
    return long_table(np.ones([len(labels) for labels in axes.values()], dtype=bool), axes, **values)


def settings_table(**settings: object) -> pl.DataFrame:
    return pl.DataFrame({"setting": list(settings), "value": [str(value) for value in settings.values()]})


def sites_by_role(**sites: Sequence[str]) -> pl.DataFrame:
    rows = [(site, role) for role, names in sites.items() for site in names]
    return pl.DataFrame(rows, ["site", "role"], orient="row")


def distances(origins: Floats, destinations: Floats) -> Floats:
    return np.linalg.norm(origins[:, None] - destinations, axis=2)
