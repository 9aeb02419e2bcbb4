"""Telling a misspelt name from a different one."""

import re
from collections.abc import Collection, Iterable

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from scnd.errors import ScndError

TOTAL = r"(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|totale|totaal|total général):?$"
# Labels that pivot tables and reports give to totals, but that a real product could have too.
MAYBE_TOTAL = (
    r"(?i)^\W*(?:all|alle|tous|todos?|overall|all \w+)\W*$"
    r"|(?:^|[\W_])(?:(?:sub-?|sous-)?tota(?:ls?|le|al)|results?|résultat|resultado|risultato|sum|suma|somme"
    r"|(?:zwischen|gesamt)?summe|(?:gesamt|teil)?ergebnis|(?:ins)?gesamt|razem|итого?)(?:$|[\W_])"
)
_UNIT = re.compile(r"(?<=\S)\s{0,9}(?:\(([^()]*)\)|\[([^][]*)\])\s*$")


def is_total(label: str) -> bool:
    return re.match(TOTAL, label) is not None


def may_be_total(label: str) -> bool:
    return re.search(MAYBE_TOTAL, label) is not None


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
    matches = process.extract(
        name,
        list(known),
        scorer=DamerauLevenshtein.distance,
        processor=squash,
        score_cutoff=allowed,
        limit=None,
    )
    return next((match for match, *_ in matches if not _differ_in_number(name, match)), None)


def _differ_in_number(name: str, other: str) -> bool:
    """4100217 is no misspelling of 4100219, nor DC 12 of DC 13. But 7 may be one of 007, and 1O of 10."""
    if squash(name).replace("o", "0") == squash(other).replace("o", "0") and not re.search(
        r"\d\W\d", name + "x" + other
    ):
        return False
    own, others = (
        [digits.lstrip("0") for digits in re.findall(r"\d+", each.removesuffix(".0"))]
        for each in (name, other)
    )
    return bool(own and others) and own != others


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


class Slips:
    """Finds the known name that another is one slip of the hand from, quickly enough for long lists."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known = list(known)
        self._squashed = [squash(name) for name in self._known]
        self._by_number = {_bare_number(name): name for name in self._known}

    def meant(self, name: str, letters_differ: bool) -> str | None:
        """With `letters_differ`, a name of one letter is no slip for another."""
        if same := self._by_number.get(_bare_number(name)):
            return same
        squashed = squash(name)
        matches = process.extract(
            squashed, self._squashed, scorer=DamerauLevenshtein.distance, score_cutoff=1, limit=None
        )
        close = [self._known[position] for *_, position in matches]
        if len(squashed) >= 4:
            return misspelt_label(name, close)
        return nearest(name, close, edits=0 if letters_differ and len(squashed) == 1 else 1)


def _bare_number(name: str) -> str:
    """Spreadsheets drop a code's leading zeros, and data frames add a decimal to it."""
    return name.removesuffix(".0").lstrip("0")
