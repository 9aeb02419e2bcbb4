"""Runs the search for greenfield sites, and measures what it finds afresh."""

import hashlib
import re
import time
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import polars as pl

from scnd.errors import ScndError
from scnd.models.common.distances import AT_LIMIT
from scnd.models.common.plan_io import names
from scnd.models.supply_chain.greenfield import placing, weber
from scnd.models.supply_chain.greenfield.market import Market
from scnd.models.supply_chain.greenfield.tuning import MOST_SITES
from scnd.results.conclude import versions
from scnd.results.greenfield import TABLES, Greenfield
from scnd.search.limits import Limits
from scnd.tables.storage import FORMAT_VERSION

_UNPROVEN = "These are good placements, not proven ones."


def site_counts(sites: int | str | Iterable[int]) -> list[int]:
    """From a number, several, or text such as `2-8`."""
    counts: list[Any] = [sites]
    if isinstance(sites, str):
        if ends := re.fullmatch(r"\s*([0-9]{1,6})\s*(?:-\s*([0-9]{1,6})\s*)?", sites):
            counts = list(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    elif isinstance(sites, Iterable):
        counts = list(sites)
    if not counts or not all(isinstance(each, Integral) and 1 <= int(each) <= MOST_SITES for each in counts):
        raise ScndError(
            f"sites must be a number from 1 to {MOST_SITES:,} or a range such as 2-8, not {sites!r}"
        )
    return sorted({int(each) for each in counts})


def place_sites(
    market: Market, counts: list[int], within: float | None, share: float, limits: Limits
) -> Greenfield:
    """Without `counts`, the fewest sites that have `share` of the weight `within` that distance."""
    staying = len(market.staying)
    places = len(np.unique(np.vstack([market.staying_at, market.at]), axis=0)) - len(
        np.unique(market.staying_at, axis=0)
    )
    if counts and counts[-1] < staying:
        raise ScndError(
            f"sites is {counts[-1]}, but {staying} warehouses have the status open, and they stay"
        )
    if counts and counts[-1] > staying + places:
        raise ScndError(f"sites is {counts[-1]}, but {staying + places} already put one at every customer")
    weber.warm_up()
    started = time.monotonic()
    if within is not None and not counts:
        found = [placing.for_reach(market, within, share, limits)]
    else:
        found = placing.for_counts(market, [each for each in counts if each >= staying], limits)
    curve, placements = [], []
    for at in found:
        distance = market.nearest(at)[1]
        total, weight = float(distance @ market.weight), float(market.weight.sum())
        row = {"sites": len(at), "objective": total, "mean_distance": total / weight}
        row["longest_distance"] = float(distance.max())
        if within is not None:
            row["share_within"] = float(market.weight[distance <= within * AT_LIMIT + 1e-9].sum() / weight)
        curve.append(row)
        placements.append(placing.site_table(market, at).select(pl.lit(len(at)).alias("sites"), pl.all()))
    if not counts and curve[-1]["share_within"] < share * (1 - 1e-9):
        raise ScndError(
            "the sites found do not reach that share. This is a fault in the search: try another seed"
        )
    columns = market.positions.columns
    site, distance = market.nearest(placements[-1].select(columns).to_numpy())
    assignments = pl.DataFrame(
        {"customer": market.customers}
        | dict(zip(columns, market.at.T, strict=True))
        | {
            "site": names(placements[-1]["site"].to_list(), site),
            "weight": market.weight,
            "distance": distance,
        }
    )
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "model": "supply_chain",
        "method": "greenfield",
        "solver": None,
    }
    summary |= {"status": "feasible", **curve[-1]}
    summary |= {"bound": None, "gap": None, "distance_unit": market.positions.unit, "within": within}
    summary |= {"seconds": time.monotonic() - started, "message": _UNPROVEN, "curve": curve}
    summary["provenance"] = {"seed": limits.seed, "threads": limits.threads, "time_limit": limits.time_limit}
    digest = hashlib.sha256(
        b"".join(each.tobytes() for each in (market.at, market.weight, market.staying_at))
    )
    summary["provenance"] |= {"versions": versions(), "input_hash": digest.hexdigest()}
    tables = dict(zip(TABLES, (pl.DataFrame(curve), pl.concat(placements), assignments), strict=True))
    candidates = placements[-1].select("site", "role", "status", *columns)
    return Greenfield(curve[-1]["objective"], candidates, tables, summary)
