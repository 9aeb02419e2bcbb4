"""Where a row of a supply chain's tables stands for other cells than its keys suggest."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from scnd.errors import ScndError
from scnd.models.supply_chain.network import PLANT, Network
from scnd.pipeline.studies.cells import Filter
from scnd.tables.schema import WILDCARD, Key

_OF_A_WHOLE_LANE = ("fixed_cost", "capacity", "min_quantity")
_TARIFF, _BANDS = ["origin", "destination", "mode"], ("from_distance", "from_weight")
_IS_STARRED = pl.col("product") == WILDCARD


def standing_spelt_out(sites: pl.DataFrame) -> pl.DataFrame:
    """So that a site whose status is `existing` still stands once it is forced open or closed."""
    if "status" not in sites:
        return sites
    given = pl.col("existing") if "existing" in sites else None
    return sites.with_columns(existing=pl.when(status="existing").then(pl.lit("yes")).otherwise(given))


def reaches(table: str, column: str, where: Filter) -> pl.Expr:
    """A lane's own level is in its row for all products, not in those for single ones."""
    if table != "lanes" or column not in _OF_A_WHOLE_LANE:
        return pl.lit(True)
    if "product" in where:
        raise ScndError(f"{column} is for a whole lane, so the filter cannot name a product")
    return _IS_STARRED | ~_IS_STARRED.any().over(_TARIFF)


def written_out(
    write: Callable[[pl.DataFrame, Sequence[Key]], pl.DataFrame],
    rows: pl.DataFrame,
    keys: Sequence[Key],
    table: str,
    column: str,
    where: Filter,
    network: Network,
) -> pl.DataFrame:
    """`write` spells out every wildcard in the keys that it is given, which would make too many rows."""

    def but(name: str) -> list[Key]:
        return [key for key in keys if key.name != name]

    if table == "levels":
        levels = zip(network.facility_names, network.facilities.level_names, strict=True)
        pairs = [(site, level) for site, own in levels for level in own if level]
        named = pl.DataFrame(pairs, {"site": pl.String, "level": pl.String}, orient="row")
        parts = [write(rows, keys).join(named, on=named.columns, how="semi", maintain_order="left")]
        if "level" not in where:
            parts.append(write(rows.filter(~pl.col("site").is_in(named["site"].to_list())), but("level")))
        return pl.concat(parts)
    if table == "lanes":
        if column in _OF_A_WHOLE_LANE:
            # Without their other cells, the new rows cannot clash with those for single products.
            others = (name for name in ("unit_cost", "emissions", "distance", "time") if name in rows)
            rows = rows.with_columns(pl.lit(None, pl.Float64).alias(name) for name in others)
            return write(rows, but("product") if rows.select(_IS_STARRED.all()).item() else keys)
        own_level = (pl.when(_IS_STARRED).then(name).alias(name) for name in _OF_A_WHOLE_LANE if name in rows)
        return write(rows, keys).with_columns(own_level)
    if table in ("demand", "production", "supply"):
        is_covered = pl.col("product").is_in([WILDCARD, *_covered_by_star(network, table)])
        rest = write(rows.filter(~_IS_STARRED), keys).filter(~is_covered)
        return pl.concat([write(rows, keys).filter(is_covered), rest])
    return write(rows, keys)


def _covered_by_star(n: Network, table: str) -> list[str]:
    is_material, has_bom, in_demand = (
        np.isin(np.arange(len(n.products)), each)
        for each in (n.bom.material, n.bom.product, n.demand.product)
    )
    covered = {
        "demand": ~is_material,
        "production": has_bom | (in_demand & ~is_material),
        "supply": (is_material & ~has_bom) | (in_demand & ~(n.role == PLANT).any()),
    }
    return [n.products[product] for product in np.flatnonzero(covered[table])]


def with_own_rates(rates: pl.DataFrame, is_chosen: pl.Expr, products: Sequence[str]) -> pl.DataFrame:
    """A rate applies whole, so each product gets its own copy of the chosen rates with * that price it."""
    parts, starred = [rates], rates.filter(is_chosen, _IS_STARRED)
    for product in products:
        for position, rate in enumerate(starred.rows(named=True)):
            own = rates.filter(product=product, **{key: rate[key] for key in _TARIFF}).rows(named=True)
            start, starts = _band(rate), [_band(each) for each in own]
            if any(distance <= start[0] and weight <= start[1] for distance, weight in starts):
                continue  # wherever this rate holds, one of the product's own wins
            if any(each < start for each in starts):
                raise ScndError(
                    f"the bands of the rates for '{product}' cross those of the rates for all products; "
                    f"give '{product}' a row for each band in the input"
                )
            parts.append(starred[position].with_columns(product=pl.lit(product)))
    return pl.concat(parts)


def _band(rate: dict[str, float | None]) -> tuple[float, ...]:
    return tuple(rate.get(name) or 0.0 for name in _BANDS)
