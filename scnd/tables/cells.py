"""Converts one column of cells to names or numbers, strictly."""

import math
from collections.abc import Callable

import polars as pl

from scnd.tables.schema import LARGEST, Number, Text
from scnd.tables.spelling import did_you_mean, squash

# Called with the cells at fault, and what to say about one of them.
Reject = Callable[[pl.Series, Callable[[str], str]], None]


def as_text(cells: pl.Series) -> pl.Series:
    """Trimmed text, null where blank."""
    if cells.dtype.is_float():  # a column of whole names with a gap in it often arrives as floats
        cells = cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif isinstance(cells.dtype, pl.Datetime):
        cells = cells.dt.to_string("%Y-%m-%d %H:%M:%S").str.strip_suffix(" 00:00:00")
    elif cells.dtype.is_nested() or cells.dtype in (pl.Object, pl.Binary, pl.Duration):
        cells = pl.Series([None if cell is None else str(cell) for cell in cells.to_list()], dtype=pl.String)
    return cells.cast(pl.String).str.strip_chars().replace("", None)


def as_numbers(cells: pl.Series, column: Number, reject: Reject) -> pl.Series:
    if cells.dtype.is_numeric():
        numbers = cells.cast(pl.Float64)
        unreadable = numbers.is_nan()
    else:
        text = as_text(cells)
        numbers = text.cast(pl.Float64, strict=False)
        unreadable = text.is_not_null() & numbers.fill_nan(None).is_null()
    reject(unreadable, lambda cell: f"'{cell}' is not a number")
    numbers = numbers.fill_nan(None)
    low, high = column.minimum, column.maximum
    if column.strict:
        outside = (numbers <= low) | (numbers >= high)
    else:
        outside = (numbers < low) | (numbers > high)
    reject(outside, lambda cell: f"{cell} is out of range: {_range_in_words(column, float(cell))}")
    if column.whole:
        reject(~outside & (numbers != numbers.floor()), lambda cell: f"{cell} is not a whole number")
    return numbers.set(outside.fill_null(False), None)


def as_choices(cells: pl.Series, column: Text, reject: Reject) -> pl.Series:
    text = as_text(cells)
    if not column.choices:
        return text
    spellings = {squash(choice): choice for choice in column.choices}
    meanings = {cell: spellings.get(squash(cell)) for cell in text.drop_nulls().unique()}
    chosen = text.replace_strict(meanings, default=None, return_dtype=pl.String)
    reject(
        text.is_not_null() & chosen.is_null(),
        lambda cell: (
            f"'{cell}' is not one of {', '.join(column.choices)}{did_you_mean(cell, column.choices)}"
        ),
    )
    return chosen


def _range_in_words(column: Number, value: float) -> str:
    if value <= column.minimum:
        if column.minimum == 0 and not column.strict:
            return "it must not be negative"
        return f"it must be {'above' if column.strict else 'at least'} {column.minimum:g}"
    if column.maximum == LARGEST and math.isinf(value):
        return "it must be finite"
    return f"it must be {'below' if column.strict else 'at most'} {column.maximum:g}"
