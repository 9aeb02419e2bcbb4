"""Converts one column of cells to names or numbers, strictly."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import polars as pl

from scnd.tables.parsing.numbers import Mark, Readings, read_numbers, settled_mark
from scnd.tables.reading.sheet import STORED_NUMBER, Point
from scnd.tables.schema import LARGEST, Number, Text
from scnd.tables.spelling import did_you_mean, squash

# Called with the cells at fault, and what to say about one of them.
Reject = Callable[[pl.Series, Callable[[str], str]], None]
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}


def trimmed(cells: pl.Series) -> pl.Series:
    """Text without space around it, null where blank. Stored numbers keep their marker."""
    if cells.dtype.is_float():  # a column of whole names with a gap in it often arrives as floats
        cells = cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif isinstance(cells.dtype, pl.Datetime):
        cells = cells.dt.to_string("%Y-%m-%d %H:%M:%S").str.strip_suffix(" 00:00:00")
    elif cells.dtype.is_nested() or cells.dtype in (pl.Object, pl.Binary, pl.Duration):
        cells = pl.Series([None if cell is None else str(cell) for cell in cells.to_list()], dtype=pl.String)
    text = cells.cast(pl.String)
    if (text.str.len_bytes() != text.str.len_chars()).any():
        text = text.str.replace_all("[\u200b\ufeff]", "").str.normalize("NFC")  # these look alike on screen
        text = text.str.replace_all("[\u00a0\u2007\u202f]", " ")  # and so do non-breaking spaces
    return text.str.strip_chars().replace("", None)


def as_text(cells: pl.Series) -> pl.Series:
    return trimmed(cells).str.strip_prefix(STORED_NUMBER)


def plain_name(name: str) -> str:
    """One name, as `as_text` would read it from a cell."""
    return name.strip() if name.isascii() else as_text(pl.Series([name])).item() or ""


class NumberColumns:
    """A table's columns of numbers, which together show its decimal mark."""

    def __init__(
        self,
        columns: Mapping[str, pl.Series],
        point: Point = "decimal",
        mark: Mark | None = None,
        maxima: Mapping[str, float] | None = None,
    ) -> None:
        self._columns, self._point, self._mark = columns, point, mark
        self._maxima = maxima or {}
        self._texts = {
            name: trimmed(cells) for name, cells in columns.items() if not cells.dtype.is_numeric()
        }

    @cached_property
    def _plain(self) -> dict[str, pl.Series] | None:
        """The quick way, for tables that are written as a program would."""
        plain = {}
        for name, text in self._texts.items():
            plain[name] = text.str.strip_prefix(STORED_NUMBER).cast(pl.Float64, strict=False).fill_nan(None)
            is_trusted = self._point == "decimal" and self._mark != "comma"
            if plain[name].null_count() > text.null_count() or not (
                is_trusted or not text.str.contains(r"^[-+]?[1-9]\d{0,2}\.\d{3}($|[eE])").any()
            ):
                return None
        return plain

    @cached_property
    def _readings(self) -> dict[str, Readings]:
        return {
            name: read_numbers(text).up_to(self._maxima.get(name, math.inf))
            for name, text in self._texts.items()
        }

    def is_ambiguous(self, name: str) -> pl.Series:
        return (
            self._readings[name].is_ambiguous
            if name in self._texts
            else self._columns[name] != self._columns[name]
        )

    def read(self, name: str, reject: Reject, warn: Reject) -> pl.Series:
        if name not in self._texts:
            numbers = self._columns[name].cast(pl.Float64)
            reject(numbers.is_nan(), lambda cell: f"'{cell}' is not a number")
            return numbers.fill_nan(None)
        if self._plain is not None:
            return self._plain[name]
        text, own = self._texts[name], self._readings[name]
        reject(text.is_not_null() & own.values("point").is_null(), lambda cell: f"'{cell}' is not a number")
        _reject_mixed_currencies(own.currency, reject)
        mark = self._mark or settled_mark(own, self._readings.values())
        if mark is not None and mark != "both":
            return own.values(mark)
        is_point = (
            own.is_ambiguous
            & ~text.str.contains(",", literal=True)
            & (mark is None and self._point != "unknown")
        )
        if self._point == "likely_decimal":
            warn(
                is_point,
                lambda cell: f"'{cell}' was read with a decimal point; if wrongly, set decimal_mark to comma",
            )
        reject(own.is_ambiguous & ~is_point, _say_ambiguous)
        return own.point.zip_with(is_point.fill_null(False), own.values(None))


def _say_ambiguous(cell: str) -> str:
    readings = read_numbers(pl.Series([cell]))
    point, comma = readings.point.item(), readings.comma.item()
    advice = "set decimal_mark to point for the first, or to comma for the second"
    return f"'{cell}' could be {point:.12g} or {comma:.12g}; {advice}"


def _reject_mixed_currencies(currency: pl.Series, reject: Reject) -> None:
    currency = currency.replace(_SAME_CURRENCY)
    if (first := currency.drop_nulls().first()) is not None:
        reject(
            currency != first,
            lambda cell: f"'{cell}' is not in {first!s} like the cells above; use one currency",
        )


def within_range(numbers: pl.Series, column: Number, reject: Reject, if_too_high: str = "") -> pl.Series:
    low, high = column.minimum, column.maximum
    for outside, is_low in (
        (numbers <= low if column.strict else numbers < low, True),
        (numbers >= high if column.strict else numbers > high, False),
    ):
        if outside.any():
            words = _range_in_words(column, is_low, math.isinf(numbers.filter(outside)[0]))
            words += "" if is_low else if_too_high
            reject(outside, lambda cell, words=words: f"{cell} is out of range: {words}")  # type: ignore[misc]
            numbers = numbers.set(outside.fill_null(False), None)
    if column.whole:
        reject(numbers != numbers.floor(), lambda cell: f"{cell} is not a whole number")
    return numbers


def as_choices(cells: pl.Series, column: Text, reject: Reject) -> pl.Series:
    text = as_text(cells)
    if not column.choices:
        return text
    spellings = {squash(choice): choice for choice in column.choices}
    if column.choices == ("yes", "no"):  # spreadsheets and data frames have their own ways to say so
        spellings |= {"true": "yes", "y": "yes", "1": "yes", "false": "no", "n": "no", "0": "no"}
    meanings = {cell: spellings.get(squash(cell)) for cell in text.drop_nulls().unique()}
    chosen = text.replace_strict(meanings, default=None, return_dtype=pl.String)
    reject(
        text.is_not_null() & chosen.is_null(),
        lambda cell: (
            f"'{cell}' is not one of {', '.join(column.choices)}{did_you_mean(cell, column.choices)}"
        ),
    )
    return chosen


def _range_in_words(column: Number, is_low: bool, is_infinite: bool) -> str:
    if is_low:
        if column.minimum == 0 and not column.strict:
            return "it must not be negative"
        return f"it must be {'above' if column.strict else 'at least'} {column.minimum:g}"
    if column.maximum == LARGEST and is_infinite:
        return "it must be finite"
    hint = " (write a percentage with its sign, as in 40 %)" if column.maximum == 1 else ""
    return f"it must be {'below' if column.strict else 'at most'} {column.maximum:g}{hint}"
