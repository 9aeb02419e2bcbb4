"""Distances between sites, from the coordinates in the `sites` table."""

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Labels
from scnd.tables.dataset import Dataset
from scnd.tables.schema import ROW

EARTH_RADIUS = 6371.0  # mean, in kilometres
_GLOBE, _PLANE = ("latitude", "longitude"), ("x", "y")


def great_circle(start: Floats, end: Floats) -> Floats:
    """Kilometres from each row of `start` to each row of `end`, which hold degrees north and east."""
    (north, east), (to_north, to_east) = np.radians(start).T[:, :, None], np.radians(end).T[:, None, :]
    across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    haversine = np.sin((to_north - north) / 2) ** 2 + across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


class Positions:
    """Where the sites are. Reports coordinates that are half given, or of two kinds."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        sites = data.frames["sites"]
        absent = [name for name in (*_GLOBE, *_PLANE) if name not in sites.columns]
        self._sites = sites.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
        self._needed: set[str] = set()
        on_globe, on_plane = self._giving(_GLOBE).height, self._giving(_PLANE).height
        self._any_given = on_globe + on_plane > 0
        self._pair, self._other = (_GLOBE, _PLANE) if on_globe >= on_plane else (_PLANE, _GLOBE)

    def distances(self, origins: Labels, destinations: Labels) -> Floats:
        """By origin and destination; NaN where either has no position."""
        start, end = self._of(origins), self._of(destinations)
        if self._pair == _GLOBE:
            return great_circle(start, end) * self._data.setting("circuity")
        return np.hypot(start[:, None, 0] - end[:, 0], start[:, None, 1] - end[:, 1])

    def require(self, sites: Labels, needed: Bools) -> None:
        self._needed.update(sites[index] for index in np.flatnonzero(needed))

    def report(self) -> None:
        findings, pair, other = self._data.findings, self._pair, self._other
        # A cell that could not be read is blank by now, and has its own error.
        readable = ~pl.col(ROW).is_in(findings.rows_with_errors("sites"))
        if not self._any_given:
            if self._needed:
                cause = "lanes come from distances, so sites need latitude and longitude, or x and y"
                findings.error("sites", cause)
            return
        findings.reject_rows(
            "sites",
            self._giving(other),
            other[0],
            lambda row: (
                f"'{row['site']}' has {' or '.join(other)}, but the network is in {' and '.join(pair)}; "
                "give all sites one kind of coordinates only"
            ),
        )
        for given, blank in (pair, pair[::-1]):
            half = self._sites.filter(readable & pl.col(given).is_not_null() & pl.col(blank).is_null())
            findings.reject_rows(
                "sites", half, blank, lambda row: f"'{row['site']}' needs both {' and '.join(pair)}"
            )
        nowhere = pl.all_horizontal(pl.col(*pair, *other).is_null())
        findings.reject_rows(
            "sites",
            self._sites.filter(readable & nowhere & pl.col("site").is_in(list(self._needed))),
            pair[0],
            lambda row: f"'{row['site']}' needs {' and '.join(pair)}, since its lanes come from distances",
        )
        if pair == _PLANE and self._data.setting("circuity") != 1:
            findings.warn("settings", "circuity is ignored: distances between x, y are taken as they are")

    def _giving(self, pair: tuple[str, str]) -> pl.DataFrame:
        return self._sites.filter(pl.any_horizontal(pl.col(*pair).is_not_null()))

    def _of(self, sites: Labels) -> Floats:
        view = self._data.view("sites", site=sites)
        return np.column_stack([view[name] for name in self._pair])
