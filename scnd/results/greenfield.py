"""The outcome of greenfield siting."""

import json
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from scnd.errors import Problem, ScndError
from scnd.files import replace_files
from scnd.models.common.distances import AT_LIMIT
from scnd.models.common.plan_io import names
from scnd.models.supply_chain.greenfield import placing, weber
from scnd.models.supply_chain.greenfield.market import Market
from scnd.results.result import PAGE
from scnd.search.limits import Limits
from scnd.tables.storage import FORMAT_VERSION, SUMMARY, write_parquet

CANDIDATES, _TABLES = "candidates.csv", ("curve", "placements", "assignments")
FILES = {SUMMARY, PAGE, CANDIDATES, *(f"{name}.parquet" for name in _TABLES)}
_MOST_SITES = 1000
_UNPROVEN = "These are good placements, not proven ones."


@dataclass(frozen=True, eq=False)
class Greenfield:
    """`objective` and `candidates` are for the greatest number of sites asked for."""

    objective: float  # the sum of weight x distance to the nearest site
    candidates: pl.DataFrame = field(repr=False)  # rows for `sites`
    tables: dict[str, pl.DataFrame] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    _name: str = ""

    def write(self, folder: str | Path, report: bool = True) -> None:
        """Replace any earlier result in the folder, and leave all other files alone."""
        with replace_files(Path(folder), last=SUMMARY) as stage:
            for name, table in self.tables.items():
                write_parquet(table, stage / f"{name}.parquet")
            # With the mark, Excel reads the accents in cities' names.
            is_plain = all(name.isascii() for name in self.candidates["site"])
            self.candidates.write_csv(stage / CANDIDATES, include_bom=not is_plain)
            if report:
                page = import_module("scnd.report.greenfield").render_greenfield(self.summary, self.tables, self._name)
                (stage / PAGE).write_bytes(page.encode())
            (stage / SUMMARY).write_text(json.dumps(self.summary, indent=2, allow_nan=False) + "\n", "utf-8")


def site_counts(sites: int | str | Iterable[int]) -> list[int]:
    """From a number, several, or text such as `2-8`."""
    counts: list[Any] = [sites]
    if isinstance(sites, str):
        if ends := re.fullmatch(r"\s*([0-9]{1,6})\s*(?:-\s*([0-9]{1,6})\s*)?", sites):
            counts = list(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    elif isinstance(sites, Iterable):
        counts = list(sites)
    if not counts or not all(isinstance(each, Integral) and 1 <= int(each) <= _MOST_SITES for each in counts):
        raise ScndError(f"sites must be a number from 1 to {_MOST_SITES:,} or a range such as 2-8, not {sites!r}")
    return sorted({int(each) for each in counts})


def place_sites(
    market: Market, counts: list[int], within: float | None, share: float, limits: Limits
) -> Greenfield:
    """Without `counts`, the fewest sites that have `share` of the weight `within` that distance."""
    staying = len(market.staying)
    places = len(np.unique(np.vstack([market.staying_at, market.at]), axis=0)) - len(np.unique(market.staying_at, axis=0))
    if counts and counts[-1] < staying:
        raise ScndError(f"sites is {counts[-1]}, but {staying} warehouses have the status open, and they stay")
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
        raise ScndError("the sites found do not reach that share. This is a fault in the search: try another seed")
    columns = market.positions.columns
    site, distance = market.nearest(placements[-1].select(columns).to_numpy())
    assignments = pl.DataFrame(
        {"customer": market.customers}
        | dict(zip(columns, market.at.T, strict=True))
        | {"site": names(placements[-1]["site"].to_list(), site), "weight": market.weight, "distance": distance}
    )
    summary = {"format_version": FORMAT_VERSION, "model": "greenfield", "status": "feasible", **curve[-1]}
    summary |= {"bound": None, "gap": None, "distance_unit": market.positions.unit, "within": within}
    summary |= {"seconds": time.monotonic() - started, "message": _UNPROVEN, "curve": curve}
    summary["provenance"] = {"seed": limits.seed, "threads": limits.threads, "time_limit": limits.time_limit}
    tables = dict(zip(_TABLES, (pl.DataFrame(curve), pl.concat(placements), assignments), strict=True))
    candidates = placements[-1].select("site", "role", "status", *columns)
    return Greenfield(curve[-1]["objective"], candidates, tables, summary)
