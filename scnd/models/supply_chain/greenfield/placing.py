"""From the market and what is asked to the coordinates of sites, and their names."""

import itertools
import time
from collections.abc import Sequence

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.models.supply_chain.greenfield.descent import Points
from scnd.models.supply_chain.greenfield.market import Market
from scnd.models.supply_chain.greenfield.weber import place
from scnd.search.limits import Limits
from scnd.tables.cities import nearest_cities


def for_counts(market: Market, counts: Sequence[int], limits: Limits) -> list[Floats]:
    """For rising counts. Each starts from the one before, so that more sites are never worse."""
    deadline, random = time.monotonic() + limits.time_limit, np.random.default_rng(limits.seed)
    p, sites, found = _points(market), market.vectors(market.staying_at), []
    for done, count in enumerate(counts):
        until = time.monotonic() + (deadline - time.monotonic()) * count / sum(counts[done:])
        sites = place(p, sites, count, until, limits.threads, random)
        found.append(market.coordinates(sites))
    return found


def for_reach(market: Market, within: float, share: float, limits: Limits) -> Floats:
    from scnd.models.supply_chain.greenfield.covering import Cover  # SciPy takes a moment to load

    started, random = time.monotonic(), np.random.default_rng(limits.seed)
    p, staying = _points(market), market.vectors(market.staying_at)
    cover = Cover(p, market.chord(within), share)
    sites = cover.fewest(staying, started + 0.6 * limits.time_limit, random)
    sites = cover.nearer(sites, started + 0.75 * limits.time_limit)
    # With as many sites, the least sum of distances may reach the share as well.
    free = place(p, staying, len(sites), started + limits.time_limit, limits.threads, random)
    return market.coordinates(
        free if cover.is_met(free) and cover.total(free) < cover.total(sites) else sites
    )


def site_table(market: Market, at: Floats) -> pl.DataFrame:
    """Rows for `sites`, and the weight that each serves. The new ones come last, the busiest first."""
    staying, (site, distance) = len(market.staying), market.nearest(at)
    load, travel = (np.bincount(site, market.weight * each, len(at)) for each in (1.0, distance))
    order = np.append(np.arange(staying), staying + np.argsort(-load[staying:], kind="stable"))
    new, names = at[order[staying:]], list(market.staying)
    places = nearest_cities(*new.T)["city"] if market.positions.is_globe and len(new) else [""] * len(new)
    for city in places:
        numbered = (f"{city or 'Site'} {number}" for number in itertools.count(1 + bool(city)))
        options = itertools.chain([city] * bool(city), numbered)
        names.append(next(name for name in options if name not in market.taken and name not in names))
    return pl.DataFrame(
        {"site": names, "role": "warehouse", "status": ["open"] * staying + ["candidate"] * len(new)}
        | dict(zip(market.positions.columns, at[order].T, strict=True))
        | {"customers": np.bincount(site, minlength=len(at))[order], "weight": load[order]}
        | {"mean_distance": travel[order] / np.where(load > 0, load, np.nan)[order]}
    ).fill_nan(None)


def _points(market: Market) -> Points:
    return Points(market.vectors(market.at), market.weight, market.positions.is_globe, len(market.staying))
