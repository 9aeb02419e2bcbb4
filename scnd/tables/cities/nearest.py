"""Names a position after a town nearby."""

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.tables.cities.gazetteer import gazetteer
from scnd.tables.globe import great_circle

_SMALLEST = 1000  # people
# With these, a city of a million 20 km away wins over a suburb of 50,000 on the spot, but not at 30 km.
_NEAR_KM, _SIZE_EXPONENT = 10.0, 0.4


def nearest_cities(latitude: Floats, longitude: Floats) -> pl.DataFrame:
    """A `city`, `region`, `country` (its ISO code) and `distance_km` for each position.

    Distance is weighed against size, so that a town is preferred to its suburbs and to villages.
    """
    towns = gazetteer().places.filter(pl.col("population") >= _SMALLEST)
    positions = towns.select("latitude", "longitude").to_numpy()
    size = towns["population"].to_numpy() ** _SIZE_EXPONENT
    points = np.column_stack([latitude, longitude]).astype(float)
    chosen = np.array(
        [np.argmin((great_circle(point, positions) + _NEAR_KM) / size) for point in points], int
    )
    found = towns[chosen].select(pl.col("name").alias("city"), "region", "country")
    return found.with_columns(distance_km=pl.Series(great_circle(points, positions[chosen])))
