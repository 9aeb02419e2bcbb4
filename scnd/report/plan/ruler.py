"""Distances between sites, measured as `rates` measures them."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from scnd.models.common.distances import great_circle

UNNAMED = "distance units"


@dataclass(frozen=True)
class Ruler:
    """Without arguments, it knows no distance."""

    unit: str = UNNAMED
    places: pl.DataFrame = field(default_factory=pl.DataFrame)  # site and its two coordinates
    circuity: float = 1.0

    @classmethod
    def of(cls, network_tables: dict[str, pl.DataFrame]) -> "Ruler":
        sites, settings = network_tables["sites"], dict(network_tables["settings"].iter_rows())
        for pair in (("latitude", "longitude"), ("x", "y")):
            if (
                set(pair) <= set(sites.columns)
                and (places := sites.select("site", *pair).drop_nulls()).height
            ):
                unit = settings.get("distance_unit", "km") if "latitude" in pair else UNNAMED
                return cls(unit, places, float(settings.get("circuity", 1)))
        return cls(settings.get("distance_unit", UNNAMED))

    def measured(self, lanes: pl.DataFrame) -> pl.DataFrame:
        """With the `distance` from `origin` to `destination`; null where either has no coordinates.

        This serves the models that know only kilometres. A supply chain's lanes have their own distances.
        """
        if self.places.is_empty():
            return lanes.with_columns(distance=pl.lit(None, pl.Float64))
        start, end = (
            lanes.select(site=key).join(self.places, "site", "left", maintain_order="left")[:, 1:].to_numpy()
            for key in ("origin", "destination")
        )
        on_globe = "latitude" in self.places
        distance = great_circle(start, end) * self.circuity if on_globe else np.hypot(*(start - end).T)
        return lanes.with_columns(distance=pl.Series(distance, nan_to_null=True))


NO_RULER = Ruler()
