"""Fills in the blank coordinates of the `sites` table from its cities."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import polars as pl

from scnd.tables.cities.search import Address, Match, Place, Search, describe
from scnd.tables.findings import Findings
from scnd.tables.schema import ROW

_GLOBE = ("latitude", "longitude")
_MATCHED = {
    "matched_city": pl.String,
    "matched_region": pl.String,
    "matched_country": pl.String,
    "population": pl.Int64,
    "latitude": pl.Float64,
    "longitude": pl.Float64,
}


@dataclass(frozen=True)
class Located:
    sites: pl.DataFrame
    matched: pl.DataFrame | None = None  # a row for each site that was found: as given, and as in GeoNames
    unplaced: frozenset[str] = field(default_factory=frozenset)
    reject: Callable[[list[str]], None] = lambda _: None  # reports some of the unplaced sites as errors


def locate(sites: pl.DataFrame, findings: Findings, must_find: bool) -> Located:
    """Unless `must_find`, a city that is not found gets a warning, and its site stays without coordinates."""
    is_on_plane = any(sites[name].is_not_null().any() for name in ("x", "y") if name in sites.columns)
    if "city" not in sites.columns or is_on_plane:
        return Located(sites)
    absent = [name for name in (*Address._fields, *_GLOBE) if name not in sites.columns]
    whole = sites.with_columns(
        pl.lit(None, pl.Float64 if n in _GLOBE else pl.String).alias(n) for n in absent
    )
    asked = whole.filter(
        pl.col("city").is_not_null(),
        pl.all_horizontal(pl.col(*_GLOBE).is_null()),
        ~pl.col(ROW).is_in(findings.rows_with_errors("sites")),  # their coordinates may only be unreadable
    ).select(ROW, "site", *Address._fields)
    if asked.is_empty():
        return Located(sites)
    addresses = [Address(*row) for row in asked.select(Address._fields).rows()]
    search = Search(set(addresses))
    find, why_not = cache(search.find), cache(search.why_not)
    matches = [find(address) for address in addresses]
    is_found = pl.Series([match is not None for match in matches])
    lost = asked.with_columns(_column=pl.Series(map(search.wrong_column, addresses))).filter(~is_found)

    def report(to: Callable[..., None], names: list[str]) -> None:
        for (column,), rows in lost.filter(pl.col("site").is_in(names)).group_by(
            "_column", maintain_order=True
        ):
            to("sites", rows, column, lambda row: why_not(Address(*(row[name] for name in Address._fields))))

    report(findings.reject_rows if must_find else findings.warn_rows, lost["site"].to_list())
    found, kept = asked.filter(is_found), [match for match in matches if match]
    _warn_of_doubts(found, kept, findings)
    places = [
        (p.name, p.region, p.country, p.population, p.latitude, p.longitude) for p in (m.place for m in kept)
    ]
    matched = found.hstack(pl.DataFrame(places, _MATCHED, orient="row"))
    if kept:
        sites = whole.drop(set(absent) - set(_GLOBE)).update(matched.select(ROW, *_GLOBE), on=ROW)
    return Located(
        sites,
        matched.drop(ROW) if kept else None,
        frozenset(lost["site"]),
        lambda names: None if must_find else report(findings.reject_rows, names),
    )


def _warn_of_doubts(found: pl.DataFrame, matches: list[Match], findings: Findings) -> None:
    unknown = found.filter(pl.Series([match.is_region_unknown for match in matches], dtype=pl.Boolean))
    if unknown.height:
        names = unknown["region"].unique(maintain_order=True)
        listed = ", ".join(f"'{name}'" for name in names[:5]) + (" and others" if len(names) > 5 else "")
        cause = f"cities were looked up without the regions that GeoNames lacks: {listed}"
        findings.warn("sites", cause, unknown[ROW][0], "region")
    counts = Counter(match.place.country for match in matches)
    usual = {country for country, count in counts.items() if 2 * count > len(matches)}

    def is_likely(namesake: Place, chosen: Place) -> bool:
        """Frankfurt (Oder) is a city too, and among towns of Texas so is Paris."""
        is_large = namesake.size >= max(50_000, chosen.size / 15) and namesake.region != chosen.region
        return is_large or (namesake.size >= 5000 and namesake.country in usual - {chosen.country})

    doubts = [next((describe(p) for p in m.others if is_likely(p, m.place)), None) for m in matches]
    rows = found.with_columns(
        chosen=pl.Series([describe(match.place) for match in matches], dtype=pl.String),
        other=pl.Series(doubts, dtype=pl.String),
    )
    findings.warn_rows(
        "sites",
        rows.drop_nulls("other").unique(Address._fields, keep="first", maintain_order=True),
        "city",
        lambda row: (
            f"'{row['city']}' was taken for {row['chosen']}; if it is {row['other']}, give its region"
        ),
    )
