"""The projection, and land outlines.

assets/land.npz holds Natural Earth's 1:50m countries (version 4.1.0, public domain), outer rings only and
without Antarctica: `steps` from point to point in hundredths of a degree, and where each ring `starts`.
"""

from pathlib import Path

import numpy as np

from scnd.arrays import Floats

CREDIT = "Outlines: Natural Earth."
_FILE = Path(__file__).parent / "assets" / "land.npz"


def mercator(latitude: Floats) -> Floats:
    """In the units of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -85, 85)))))


def unbroken(longitude: Floats) -> Floats:
    """Cuts the globe at the widest gap between sites, so that a Pacific network stays in one piece."""
    ordered = np.sort(longitude)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(longitude < ordered[gaps.argmax()], longitude + 360, longitude)


def outlines(x: Floats, y: Floats) -> list[list[list[float]]]:
    """The rings around these projected points, each as its x and its y, no finer than a screen shows."""
    with np.load(_FILE) as data:
        points, starts = data["steps"].cumsum(axis=1) / 100, data["starts"]
    points[1] = mercator(points[1])
    span = max(np.ptp(x), 2 * np.ptp(y), 4.0)
    centre = np.array([[x.min() + x.max()], [y.min() + y.max()]]) / 2
    reach = np.array([[min(1.5 * span, 270)], [span]])
    low, high = (extreme.reduceat(points, starts, axis=1) for extreme in (np.minimum, np.maximum))
    ends, step = np.append(starts[1:], points.shape[1]), span / 1000
    visible = (high - low).max(axis=0) > 3 * step
    rings = []
    for turn in (-360, 0, 360):
        shift = np.array([[turn], [0]])
        near = ((high + shift > centre - reach) & (low + shift < centre + reach)).all(axis=0)
        for start, end in zip(starts[near & visible], ends[near & visible], strict=True):
            ring = np.clip(points[:, start:end] + shift, centre - reach, centre + reach)
            moves = np.diff(np.round(ring / step), prepend=np.inf).any(axis=0)
            rings.append(ring[:, moves].round(2).tolist())
    return rings
