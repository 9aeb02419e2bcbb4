"""Capacitated location with demand that may be split: `production_distribution` in one period."""

import math
from numbers import Real
from pathlib import Path

import numpy as np
import polars as pl

from scnd.arrays import Floats, ratio
from scnd.errors import ScndError
from scnd.importers.numbers import NumberFile
from scnd.models.common.generating import full_table, numbered, settings_table, sites_by_role


def read_orlib_cap(path: Path, capacity: float | None = None) -> dict[str, pl.DataFrame]:
    """`capacity` is every plant's, in place of the file's; capa, capb and capc have none of their own."""
    if capacity is not None and not (isinstance(capacity, Real) and 0 < capacity < math.inf):
        raise ScndError(f"the capacity must be a number above 0, not {capacity!r}")
    file = NumberFile(path, "orlib-cap")
    plants, customers = file.count("sites"), file.count("customers")
    if file.substitute("capacity", capacity or 0) and capacity is None:
        raise ScndError(f"{path} leaves the capacity open: give it with --capacity")
    sites = file.take("capacities and fixed costs", plants, 2)
    rows = file.take("demands and costs", customers, 1 + plants)
    file.require_end()
    if capacity is not None:
        sites[:, 0] = capacity
    # A cost in the file is for all of the customer's demand.
    return _tables(rows[:, 0], plant=(sites, ratio(rows[:, 1:].T, rows[:, 0], 0.0)))


def read_fernandes(path: Path) -> dict[str, pl.DataFrame]:
    file = NumberFile(path, "fernandes")
    plants, depots, customers = file.count("plants"), file.count("depots"), file.count("customers")
    demand = file.take("demands", customers)
    plant_sites = file.take("plants' capacities and fixed costs", plants, 2)
    transfer_cost = file.take("costs to depots", plants, depots)
    depot_sites = file.take("depots' capacities and fixed costs", depots, 2)
    delivery_cost = file.take("costs to customers", depots, customers)
    file.require_end()
    return _tables(demand, plant=(plant_sites, transfer_cost), warehouse=(depot_sites, delivery_cost))


def _tables(demand: Floats, **stages: tuple[Floats, Floats]) -> dict[str, pl.DataFrame]:
    """By role, upstream first: the sites' capacities and fixed costs, and unit costs to the next stage."""
    names = {role: numbered(role[0].upper(), len(sites)) for role, (sites, _) in stages.items()}
    names["customer"] = numbered("C", len(demand))
    chain = list(names.values())
    figures = np.concatenate([*(sites for sites, _ in stages.values()), np.full((len(demand), 2), np.nan)])
    lanes = [
        full_table({"origin": chain[stage], "destination": chain[stage + 1]}, unit_cost=cost)
        for stage, (_, cost) in enumerate(stages.values())
    ]
    sites = sites_by_role(**names).with_columns(capacity=figures[:, 0], opening_cost=figures[:, 1])
    return {
        "settings": settings_table(model="production_distribution"),
        "sites": sites.fill_nan(None),
        "demand": pl.DataFrame({"customer": names["customer"], "quantity": demand}),
        "lanes": pl.concat(lanes),
    }
