"""Finds the place that a city, region and country stand for, or says why there is none."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from scnd.arrays import Floats
from scnd.tables.cities.folding import fold
from scnd.tables.cities.gazetteer import gazetteer
from scnd.tables.globe import great_circle
from scnd.tables.spelling import did_you_mean

_LIKE_SIZE = 5  # a place wins outright only with this many times the people of its namesakes
_OTHER_NAME = 1 / 5  # a place counts for less under its other names, which include historical ones
_LIKE_WEIGHTED_SIZE = 2  # between an own name and another, which that weight already sets apart
_SAME_PLACE_KM = 10  # GeoNames often lists both a town and its centre
_FEWEST_PEOPLE = 500  # stands in where the number is unknown
_SHOWN = 6


class Address(NamedTuple):
    city: str
    region: str | None
    country: str | None


class Place(NamedTuple):
    name: str
    county: str | None
    region: str | None
    country: str
    population: int
    latitude: float
    longitude: float
    size: float  # the population, as it counts for the name that was asked for
    is_own: bool  # whether that is its own name
    county_key: str | None


@dataclass(frozen=True)
class Match:
    place: Place
    others: list[Place]  # its smaller namesakes, which fit as well
    is_region_unknown: bool


class Search:
    """Looks up all addresses at once, since a pass over the gazetteer takes as long for one as for many."""

    def __init__(self, addresses: Collection[Address]) -> None:
        self._tables = tables = gazetteer()
        texts = {text for each in addresses for text in (*each, *_parts(each.city), _first_word(each.city))}
        frame = pl.DataFrame({"text": list(texts)}, {"text": pl.String}).drop_nulls()
        self._keys: dict[str, str] = dict(frame.with_columns(key=fold(pl.col("text"))).iter_rows())
        is_asked = pl.col("key").is_in(list(self._keys.values()))
        self._countries = dict(tables.countries.filter(is_asked).select("key", "country").iter_rows())
        self._regions: dict[str, set[tuple[str, str | None]]] = defaultdict(set)
        for key, country, region in tables.regions.filter(is_asked).select("key", "country", "region").rows():
            self._regions[key].add((country, region))
        named = tables.names.filter(is_asked).join(tables.places, on="place")
        weight = pl.when("is_own").then(1.0).otherwise(_OTHER_NAME)
        named = named.with_columns(
            size=pl.col("population").clip(_FEWEST_PEOPLE) * weight, county_key=fold(pl.col("county"))
        )
        self._places: dict[str, list[Place]] = defaultdict(list)
        for key, *fields in named.sort("size", "place", descending=True).select("key", *Place._fields).rows():
            self._places[key].append(Place(*fields))

    def find(self, address: Address) -> Match | None:
        places, is_region_unknown = self._fitting(address)
        if not places or _rivals(places):
            return None
        return Match(places[0], places[1:], is_region_unknown)

    def wrong_column(self, address: Address) -> str:
        return "country" if address.country and self._country(address.country) is None else "city"

    def why_not(self, address: Address) -> str:
        """For an address that `find` does not find."""
        city, region, country = address
        if country and self._country(country) is None:
            hint = did_you_mean(country, self._tables.countries["name"].unique(maintain_order=True))
            return f"'{country}' is not the name or ISO code of a country{hint}"
        if places := self._fitting(address)[0]:
            choices = [places[0], *_rivals(places)]
            narrowing = "country" if len({each.country for each in choices}) > 1 else "region"
            return (
                f"'{city}' fits several places of like size; give its {narrowing}, or its latitude and "
                f"longitude. It could be {_listed(choices)}"
            )
        where = "".join(f" in '{area}'" for area in (region, country) if area)
        opening = f"'{city}' was not found{where}; correct it, or give its latitude and longitude"
        near = self._within(self._named(_first_word(city)), country)[:1] + self._spelt_alike(address)
        choices = self._named(city) or self._named(_parts(city)[0])
        choices = self._within(choices, country) or [*near[:3], *choices[:3]]
        return f"{opening}. It could be {_listed(choices)}" if choices else opening

    def _named(self, text: str) -> list[Place]:
        return self._places.get(self._keys[text], [])

    def _country(self, text: str) -> str | None:
        return self._countries.get(self._keys[text])

    def _within(self, places: list[Place], country: str | None) -> list[Place]:
        return [each for each in places if not country or each.country == self._country(country)]

    def _is_in(self, place: Place, region: str) -> bool:
        key, county = self._keys[region], place.county_key or ""
        # A county's name comes with its kind, as in Cook County and Landkreis Harburg.
        is_county = len(key) > 3 and (county.startswith(key) or county.endswith(key))
        return is_county or (place.country, place.region) in self._regions[key]

    def _fitting(self, address: Address) -> tuple[list[Place], bool]:
        """From the largest down, and whether the region was passed over as one of the user's own."""
        city, region, country = address
        places = self._named(city)
        if not places:  # it may be written as in "Portland, OR"
            city, *areas = _parts(city)
            places = self._named(city)
            for area in areas:
                places = [p for p in places if self._is_in(p, area) or p.country == self._country(area)]
        places = self._within(places, country)
        if not region:
            return places, False
        inside = [each for each in places if self._is_in(each, region)]
        countries = {country for country, _ in self._regions[self._keys[region]]}
        if inside or any(each.country in countries for each in places):
            return inside, False
        return places, True

    def _spelt_alike(self, address: Address) -> list[Place]:
        key, places = self._keys[address.city], self._tables.places
        if address.country:
            places = places.filter(country=self._country(address.country))
        edits = min(len(key) // 3, 2)
        names = self._tables.names.filter((pl.col("key").str.len_chars().cast(int) - len(key)).abs() <= edits)
        names = names.join(places, on="place").filter(pl.col("is_own") | (pl.col("population") > 100_000))
        close = process.extract(
            key, names["key"].to_list(), scorer=DamerauLevenshtein.distance, score_cutoff=edits, limit=None
        )
        found = names[[position for *_, position in close]].with_columns(
            size=pl.col("population") / pl.Series([30.0**count for _, count, _ in close], dtype=pl.Float64),
            county_key=None,
        )
        found = found.sort("size", "place", descending=True).unique(
            "place", keep="first", maintain_order=True
        )
        return [Place(*row) for row in found.select(Place._fields).head(_SHOWN).rows()]


def describe(place: Place, with_county: bool = False) -> str:
    areas = (place.name, place.county if with_county else None, place.region, place.country)
    people = f" ({place.population:,} people)" if place.population else ""
    return ", ".join(filter(None, areas)) + people


def _listed(places: Iterable[Place]) -> str:
    distinct = list({(each.latitude, each.longitude): each for each in places}.values())
    regions = [(each.name, each.region) for each in distinct]
    shown = [describe(each, regions.count((each.name, each.region)) > 1) for each in distinct[:_SHOWN]]
    return " or ".join(shown) + (f" or {len(distinct) - _SHOWN} more" if len(distinct) > _SHOWN else "")


def _rivals(places: Sequence[Place]) -> list[Place]:
    """The places elsewhere that are nearly as large as the first."""
    first, *others = places

    def position(place: Place) -> Floats:
        return np.array([place.latitude, place.longitude])

    def is_as_large(place: Place) -> bool:
        return place.size * (_LIKE_SIZE if place.is_own == first.is_own else _LIKE_WEIGHTED_SIZE) > first.size

    return [
        each
        for each in others
        if is_as_large(each) and great_circle(position(first), position(each)) > _SAME_PLACE_KM
    ]


def _parts(city: str) -> list[str]:
    return [part for part in re.split(r"\s*[,()]\s*", city) if part] or [city]


def _first_word(city: str) -> str:
    """The town in the name of a district, such as Berlin-Wedding."""
    return re.split(r"[-/ ]", city)[0]
