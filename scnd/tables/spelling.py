"""Telling a misspelt name from a different one."""

import re
from collections.abc import Collection, Iterable

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from scnd.errors import ScndError

TOTAL = r"(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|totale|totaal|total général):?$"
_UNIT = re.compile(r"(?<=\S)\s{0,9}(?:\(([^()]*)\)|\[([^][]*)\])\s*$")


def is_total(label: str) -> bool:
    return re.match(TOTAL, label) is not None


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading)


def unit_of(heading: str) -> str:
    """What stands in brackets at the end of a heading."""
    match = _UNIT.search(heading)
    return (match[1] or match[2] or "").strip() if match else ""


def squash(name: str) -> str:
    """A name without case, spacing and punctuation: `Unit Cost` and `unitCost` both give `unitcost`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def nearest(name: str, known: Iterable[str], edits: int | None = None) -> str | None:
    squashed = squash(name)
    allowed = max(1, (len(squashed) + 1) // 3) if edits is None else edits
    match = process.extractOne(
        name, list(known), scorer=DamerauLevenshtein.distance, processor=squash, score_cutoff=allowed
    )
    return match[0] if match else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    match = nearest(name, known)
    return f"; did you mean '{match}'?" if match else ""


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        listed = ", ".join(choices) or "none"
        raise ScndError(f"unknown {what} '{value}' (known: {listed}){did_you_mean(str(value), choices)}")


def misspelt_heading(name: str, known: Iterable[str]) -> str | None:
    """The known column or table that `name` was very likely meant to be."""
    length = len(squash(name))
    if length < 3:
        return None
    return nearest(name, [other for other in known if len(other) > 3], edits=1 if length < 7 else 2)


def misspelt_label(name: str, known: Iterable[str]) -> str | None:
    """Like `misspelt_heading`, but `item1` and `item2`, or `Pack A` and `Pack B`, are just different."""

    def stem(label: str) -> str:
        return re.sub(r"\d+|[\W_][^\W\d_]$", "", label)

    candidates = [other for other in known if squash(other) == squash(name) or stem(other) != stem(name)]
    return nearest(name, candidates, edits=1 if len(squash(name)) >= 4 else 0)
