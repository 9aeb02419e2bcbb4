"""Warns of sites whose coordinates look like a failed look-up, or like a swapped pair."""

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats
from scnd.tables.findings import Findings
from scnd.tables.globe import great_circle


def warn_of_misplaced(sites: pl.DataFrame, findings: Findings) -> None:
    def warn(rows: pl.DataFrame, column: str, cause: str) -> None:
        findings.warn_rows("sites", rows, column, lambda row: f"'{row['site']}' {cause}")

    at_zero = "lies at 0, 0, far from the other sites; are its coordinates missing?"
    if {"latitude", "longitude"} <= set(sites.columns):
        placed = sites.drop_nulls(["latitude", "longitude"])
        is_zero = (pl.col("latitude") == 0) & (pl.col("longitude") == 0)
        warn(
            placed.filter(is_zero), "latitude", "lies at 0, 0, in the Atlantic; are its coordinates missing?"
        )
        placed = placed.filter(~is_zero)
        if placed.height >= 3:
            swapped = _look_swapped(placed.select("latitude", "longitude").to_numpy())
            cause = "lies far from the other sites; are its latitude and longitude swapped?"
            warn(placed.filter(swapped), "latitude", cause)
    if {"x", "y"} <= set(sites.columns):
        placed, is_zero = sites.drop_nulls(["x", "y"]), (pl.col("x") == 0) & (pl.col("y") == 0)
        others = placed.filter(~is_zero).select("x", "y").to_numpy()
        # The origin of a plane is an ordinary place, unless all else is far from it, as on a national grid.
        if len(others) >= 3 and np.hypot(*others.T).min() > 3 * np.hypot(*np.ptp(others, axis=0)) > 0:
            warn(placed.filter(is_zero), "x", at_zero)


def _look_swapped(points: Floats) -> Bools:
    """The points that lie far from most others, but would lie among them with their coordinates swapped."""
    centre = np.median(points, axis=0, keepdims=True)
    given, swapped = great_circle(points, centre), great_circle(points[:, ::-1], centre)
    is_far = given > max(3 * float(np.median(given)), 300)  # kilometres
    is_suspect = is_far & (np.abs(points[:, 1]) <= 90) & (swapped < given / 3)
    reach = given[~is_suspect].max()
    return is_suspect & ((swapped <= 1.5 * reach) | (swapped < given / 5))
