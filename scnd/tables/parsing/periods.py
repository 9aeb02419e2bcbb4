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


def evident_order(labels: Sequence[str], date_order: str | None = None) -> list[str] | None:
    """The labels in numeric or calendar order; None if they have none, or two, as dates can."""
    if len(labels) == 1:
        return list(labels)
    orders = [sorted(labels, key=places.__getitem__) for places in _readings(labels, date_order)]
    return orders[0] if orders and orders[0] == orders[-1] else None


def holes(ordered: Sequence[str], date_order: str | None = None) -> list[tuple[str, str]]:
    """Neighbours in an evident order that lie further apart than they should."""
    if len(ordered) < 2 or not (readings := _readings(ordered, date_order)):
        return []
    steps = [readings[0][after] - readings[0][before] for before, after in pairwise(ordered)]
    # Even steps (2025, 2030, 2035) are a choice. Two labels alone show no step, so expect 1.
    usual = min(steps) if len(steps) > 1 or _kind(ordered[0]) == "day" else 1
    return [pair for pair, step in zip(pairwise(ordered), steps, strict=True) if step > 1.5 * usual]


def wraps_around(labels: Sequence[str]) -> bool:
    """Whether these are month names that run on across a new year, as a fiscal year's do."""
    months = [_named(label.casefold(), _MONTHS) for label in labels]
    steps = [after - before for before, after in pairwise(months) if before and after]
    return len(steps) == len(labels) - 1 and -11 in steps and set(steps) <= {1, -11}


def is_period(label: str) -> bool:
    return _kind(label) is not None


def _kind(label: str) -> str | None:
    found = position(label, "day_first") or position(label, "month_first")
    return found[0] if found else None


def _readings(labels: Sequence[str], date_order: str | None) -> list[dict[str, float]]:
    """Each label's place, for each way of reading dates that makes sense of all."""
    readings = []
    for order in [date_order] if date_order else ["day_first", "month_first"]:
        positions = [found for label in labels if (found := position(label, order))]
        if len(set(positions)) == len(labels) and len({kind for kind, _ in positions}) == 1:
            readings.append({label: place for label, (_, place) in zip(labels, positions, strict=True)})
    return readings


def _day(year: str, month: int | str | None, day: str) -> Position | None:
    try:
        return "day", date(int(year) + 2000 * (len(year) == 2), int(month or 0), int(day)).toordinal()
    except ValueError:
        return None


def position(label: str, date_order: str) -> Position | None:
    text = re.sub(r"[ t]0?0:00(:00(\.0+)?)?z?$", "", label.casefold())
    if len(text) > 40:
        return None
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text) and not re.fullmatch(r"\d\d\.20\d\d", text):
        return "number", float(text)
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        return _day(*match.groups())
    if match := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", text):
        day, month = (match[1], match[2]) if date_order == "day_first" else (match[2], match[1])
        return _day(match[3], month, day)
    if match := re.fullmatch(rf"(\d\d?){_GAP}([a-z]+){_GAP}(\d{{4}}|\d\d)", text):
        return _day(match[3], _named(match[2], _MONTHS), match[1])
    if match := re.fullmatch(r"([a-z]+)\.? (\d\d?),? (\d{4})", text):
        return _day(match[3], _named(match[1], _MONTHS), match[2])
    if (match := re.fullmatch(r"([a-z]+)[-/' ]+(\d\d)", text)) and _named(match[1], _MONTHS):
        return _within_year(2000 + int(match[2]), match[1])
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
