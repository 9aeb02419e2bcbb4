"""The customers as weighted points, and the warehouses that stay."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from scnd.arrays import Floats, Ints, Labels, totals
from scnd.models.common.distances import Positions
from scnd.models.supply_chain.loading.build import read_outcomes
from scnd.models.supply_chain.loading.goods import Goods
from scnd.models.supply_chain.loading.sites import Sites
from scnd.models.supply_chain.network import WAREHOUSE
from scnd.tables.dataset import Dataset
from scnd.tables.globe import EARTH_RADIUS

_CHUNK = 2_000_000  # distances measured at a time


@dataclass(frozen=True)
class Market:
    """Coordinates are the input's own. The searches work on vectors, which `vectors` makes of them."""

    customers: Labels  # those with demand
    at: Floats
    weight: Floats  # of its expected demand, in all periods
    staying: Labels
    staying_at: Floats
    taken: frozenset[str]  # the names of facilities
    positions: Positions

    def nearest(self, sites: Floats) -> tuple[Ints, Floats]:
        """Each customer's nearest site and its distance, measured as `rates` would and not by the search."""
        parts = np.array_split(self.at, 1 + len(self.at) * len(sites) // _CHUNK)
        between = (self.positions.between(part[:, None], sites) for part in parts)
        site, distance = zip(*((each.argmin(axis=1), each.min(axis=1)) for each in between), strict=True)
        return np.concatenate(site), np.concatenate(distance)

    def vectors(self, at: Floats) -> Floats:
        """Unit vectors on the globe, and a third coordinate of 0 on the plane."""
        if not self.positions.is_globe:
            return np.column_stack([at, np.zeros(len(at))])
        north, east = np.radians(at).T
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    def coordinates(self, vectors: Floats) -> Floats:
        """Of all sites, given their vectors. Those that stay come first, and keep theirs exactly."""
        x, y, z = vectors[len(self.staying) :].T
        on_globe = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return np.vstack([self.staying_at, (on_globe if self.positions.is_globe else np.array([x, y])).T])

    def chord(self, distance: float) -> float:
        """How far apart the vectors of two points at this distance are."""
        if not self.positions.is_globe:
            return distance
        return float(2 * np.sin(min(distance / self.positions.per_km / EARTH_RADIUS, np.pi) / 2))


def read_market(data: Dataset) -> Market:
    sites, positions = Sites(data), Positions(data)
    outcomes, probability = read_outcomes(data)
    demand = Goods(data, sites, outcomes).demand
    units = np.broadcast_to(demand.quantity, (len(outcomes), len(data.axes["period"]), len(demand.site)))
    per_unit = data.view("products", product=data.axes["product"])["weight"][demand.product]
    weight = totals((demand.site,), probability @ units.sum(axis=1) * per_unit, (len(sites.labels),))
    stays = (sites.role == WAREHOUSE) & sites.where(pl.col("status") == "open")
    positions.require(sites.labels, (weight > 0) | stays)
    positions.report()
    if not weight.any() and not data.findings.errors:
        data.findings.error("demand", "no customer wants anything that has a weight", column="quantity")
    data.findings.raise_errors()
    at, customers = positions.of(sites.labels), np.flatnonzero(weight)
    return Market(
        customers=tuple(sites.labels[site] for site in customers),
        at=at[customers],
        weight=weight[customers],
        staying=tuple(sites.labels[site] for site in np.flatnonzero(stays)),
        staying_at=at[stays],
        taken=frozenset(sites.facilities),
        positions=positions,
    )
