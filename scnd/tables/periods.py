"""Puts period labels in their evident order."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GAP = r"[-_/. ]*"

Position = tuple[str, float]  # the kind of label, and its place among labels of that kind


def evident_order(labels: Sequence[str]) -> list[str] | None:
    """The labels in numeric or calendar order, or None if they have none."""
    if len(labels) == 1:
        return list(labels)
    places = _places(labels)
    return None if places is None else sorted(labels, key=places.__getitem__)


def holes(ordered: Sequence[str]) -> list[tuple[str, str]]:
    """Neighbours in an evident order that lie further apart than they should."""
    places = _places(ordered)
    if places is None or len(ordered) < 2:
        return []
    steps = [places[after] - places[before] for before, after in pairwise(ordered)]
    # Even steps (2025, 2030, 2035) are a choice. Two labels alone show no step, so expect 1.
    usual = min(steps) if len(steps) > 1 or _position(ordered[0])[0] == "day" else 1  # type: ignore[index]
    return [pair for pair, step in zip(pairwise(ordered), steps, strict=True) if step > 1.5 * usual]


def _places(labels: Sequence[str]) -> dict[str, float] | None:
    positions = [position for label in labels if (position := _position(label))]
    if len(set(positions)) < len(labels) or len({kind for kind, _ in positions}) != 1:
        return None
    return {label: place for label, (_, place) in zip(labels, positions, strict=True)}


def _position(label: str) -> Position | None:
    text = label.casefold()
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text):
        return "number", float(text)
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        try:
            return "day", date(*map(int, match.groups())).toordinal()
        except ValueError:
            return None
    if match := re.fullmatch(rf"(?:fy)?(\d{{4}}){_GAP}(.+)", text):
        return _within_year(int(match[1]), match[2])
    if (match := re.fullmatch(rf"(.+?){_GAP}(\d{{4}})", text)) and (
        dated := _within_year(int(match[2]), match[1])
    ):
        return dated
    for kind, names in (("month name", _MONTHS), ("weekday", _WEEKDAYS)):
        if number := _named(text, names):
            return kind, number
    if match := re.fullmatch(rf"([^\W\d_]+){_GAP}(\d{{1,15}})", text):
        return f"numbered {match[1]}", int(match[2])
    return None


def _within_year(year: int, part: str) -> Position | None:
    if month := _named(part, _MONTHS):
        return "month", year * 12 + month
    if match := re.fullmatch(r"([mqhw]?)(\d\d?)", part):
        unit, number = match[1] or "m", int(match[2])
        if unit == "w" and 1 <= number <= 53 and year >= 1:
            return "week", (date(year, 1, 4).toordinal() - 1) // 7 + number
        kind, per_year = {"m": ("month", 12), "q": ("quarter", 4), "h": ("half", 2)}.get(unit, ("", 0))
        if 1 <= number <= per_year:
            return kind, year * per_year + number
    return None


def _named(text: str, names: Sequence[str]) -> int | None:
    stem = text.rstrip(".")
    return next((n for n, name in enumerate(names, 1) if len(stem) >= 3 and name.startswith(stem)), None)
