"""Distances on the globe."""

import numpy as np

from scnd.arrays import Floats

EARTH_RADIUS = 6371.0  # mean, in kilometres


def great_circle(start: Floats, end: Floats) -> Floats:
    """Kilometres between points whose last axis holds degrees north and east. The other axes broadcast."""
    (north, east), (to_north, to_east) = (np.moveaxis(np.radians(points), -1, 0) for points in (start, end))
    across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    haversine = np.sin((to_north - north) / 2) ** 2 + across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
