"""Distances between sites, from the coordinates in the `sites` table."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Ints, Labels
from scnd.tables.dataset import Dataset
from scnd.tables.globe import EARTH_RADIUS, great_circle
from scnd.tables.schema import ROW

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MILE = 1.609344  # kilometres
AT_LIMIT = 1 + 1e-12  # this factor on a limit keeps a distance of exactly the limit, whatever the rounding
_GLOBE, _PLANE = ("latitude", "longitude"), ("x", "y")
_FEW_PAIRS = 250_000  # measuring so many takes less time than importing a spatial index


class Positions:
    """Where the sites are. Reports coordinates that are half given, or of two kinds."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        sites = data.frames["sites"]
        absent = [name for name in (*_GLOBE, *_PLANE) if name not in sites.columns]
        self._sites = sites.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
        self._needed: set[str] = set()
        on_globe, on_plane = self._giving(_GLOBE).height, self._giving(_PLANE).height
        self.per_km = data.setting("circuity") / (_MILE if data.settings.get("distance_unit") == "mi" else 1)
        self._any_given = on_globe + on_plane > 0
        self._pair, self._other = (_GLOBE, _PLANE) if on_globe >= on_plane else (_PLANE, _GLOBE)

    @property
    def columns(self) -> tuple[str, str]:
        return self._pair

    @property
    def is_globe(self) -> bool:
        return self._pair == _GLOBE

    @property
    def unit(self) -> str:
        """Blank on a plane."""
        return str(self._data.settings.get("distance_unit", "km")) * self.is_globe

    def of(self, sites: Labels) -> Floats:
        """A row of coordinates for each site; NaN where it has none."""
        view = self._data.view("sites", site=sites)
        return np.column_stack([view[name] for name in self._pair])

    def between(self, start: Floats, end: Floats) -> Floats:
        """The distances between rows of coordinates, which broadcast; NaN where either is unknown."""
        if self._pair == _GLOBE:
            return great_circle(start, end) * self.per_km
        return np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])

    def along(self, start: Floats, end: Floats, origin: Ints, destination: Ints) -> Floats:
        """The distance from each `start[origin]` to its `end[destination]`."""
        if len(start) * len(end) <= len(origin):
            return self.between(start[:, None], end)[origin, destination]
        return self.between(start[origin], end[destination])

    def within(
        self, start: Floats, end: Floats, most: float, announce: Callable[[int], None]
    ) -> tuple[Ints, Ints]:
        """The pairs of a row of `start` and a row of `end` that are at most so far apart.

        `announce` hears how many pairs there may be before they take any memory, and may refuse them.
        """
        most *= AT_LIMIT
        if np.isinf(most) or len(start) * len(end) <= _FEW_PAIRS:
            announce(len(start) * len(end))
            origin, destination = np.nonzero(self.between(start[:, None], end) <= most)
            return origin, destination
        (starts, start_tree), (ends, end_tree) = self._index(start), self._index(end)
        radius = most
        if self._pair == _GLOBE:
            radius = 2 * np.sin(min(most / self.per_km / EARTH_RADIUS, np.pi) / 2)
        # The index rounds differently, so it looks a little farther, and the distance itself decides.
        radius = radius * (1 + 1e-9) + 1e-12
        announce(int(start_tree.count_neighbors(end_tree, radius)))
        near = start_tree.sparse_distance_matrix(end_tree, radius, output_type="ndarray")
        origin, destination = starts[near["i"]], ends[near["j"]]
        kept = self.along(start, end, origin, destination) <= most
        return origin[kept], destination[kept]

    def shortest(self, start: Floats, end: Floats | None) -> float:
        """The least distance from `start` to `end`, or else between two rows of `start`; NaN if unknown."""
        others = start if end is None else end
        (starts, start_tree), (ends, end_tree) = self._index(start), self._index(others)
        rank = 2 if end is None else 1  # each point is its own nearest
        if not len(starts) or len(ends) < rank:
            return np.nan
        nearest = end_tree.query(start_tree.data, k=[rank])[1][:, 0]
        return float(self.between(start[starts], others[ends[nearest]]).min())

    def require(self, sites: Labels, needed: Bools) -> None:
        self._needed.update(sites[index] for index in np.flatnonzero(needed))

    def report(self) -> None:
        findings, pair, other = self._data.findings, self._pair, self._other
        # A cell that could not be read is blank by now, and has its own error.
        readable = ~pl.col(ROW).is_in(findings.rows_with_errors("sites"))
        cities = self._data.cities
        cities.reject(list(self._needed))
        needed = list(self._needed - cities.unplaced)
        if not self._any_given:
            if needed:
                cause = (
                    "lanes come from distances, so sites need latitude and longitude, or x and y, or a city"
                )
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
            self._sites.filter(readable & nowhere & pl.col("site").is_in(needed)),
            pair[0],
            lambda row: f"'{row['site']}' needs {' and '.join(pair)}, since its lanes come from distances",
        )
        if pair == _PLANE and self._data.setting("circuity") != 1:
            findings.warn("settings", "circuity is ignored: distances between x, y are taken as they are")
        if pair == _PLANE and "distance_unit" in self._data.settings:
            findings.warn(
                "settings", "distance_unit is ignored: distances between x, y are taken as they are"
            )

    def _giving(self, pair: tuple[str, str]) -> pl.DataFrame:
        return self._sites.filter(pl.any_horizontal(pl.col(*pair).is_not_null()))

    def _index(self, points: Floats) -> tuple[Ints, "KDTree"]:
        """The known points and their k-d tree. On the globe it holds unit vectors, and measures chords."""
        from scipy.spatial import KDTree

        known = np.flatnonzero(~np.isnan(points).any(axis=1))
        if self._pair == _PLANE:
            return known, KDTree(points[known])
        north, east = np.radians(points[known]).T
        vectors = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        return known, KDTree(np.column_stack(vectors))
