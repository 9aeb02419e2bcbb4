"""Reads numbers as people write them: either decimal mark, grouped digits, currency and percent signs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from scnd.tables.reading.sheet import STORED_NUMBER

Mark = Literal["point", "comma"]
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|TRY|ZAR"
_CURRENCY = rf"(?:US|R|C|A)?\p{{Sc}}|{_CODES}|kr\.?|zł"
_PARTS = (
    rf"^(?<open>\()?(?<sign>[-+\u2212])?\s*(?<before>{_CURRENCY})?\s*(?<inner_sign>[-+\u2212])?"
    rf"(?<digits>[0-9.,](?:[0-9.,'\u2019\s]*[0-9.,])?)(?<exponent>[eE][-+]?[0-9]+)?"
    rf"\s*(?:(?<percent>%)|(?<after>{_CURRENCY}))?(?<close>\))?$"
)


@dataclass(frozen=True)
class Readings:
    """Each cell's value under each decimal mark; null where it cannot be read so."""

    point: pl.Series
    comma: pl.Series
    currency: pl.Series

    @property
    def is_ambiguous(self) -> pl.Series:
        return (self.point != self.comma).fill_null(False)

    @property
    def marks(self) -> set[Mark]:
        """The decimal marks that some cell shows beyond doubt."""
        has_point, has_comma = self.point.is_not_null(), self.comma.is_not_null()
        shown: dict[Mark, pl.Series] = {"point": has_point & ~has_comma, "comma": has_comma & ~has_point}
        return {mark for mark, cells in shown.items() if cells.any()}

    def up_to(self, most: float) -> "Readings":
        """A latitude of 48,856 has only one reading."""
        point, comma = (
            each.set((self.is_ambiguous & (each.abs() > most) & (other.abs() <= most)).fill_null(False), None)
            for each, other in ((self.point, self.comma), (self.comma, self.point))
        )
        return Readings(point, comma, self.currency)

    def values(self, mark: Mark | None) -> pl.Series:
        """Null where a cell is unreadable, or ambiguous with no mark to settle it."""
        first, second = (self.comma, self.point) if mark == "comma" else (self.point, self.comma)
        values = first.fill_null(second)
        return values if mark else values.set(self.is_ambiguous, None)


def settled_mark(own: Readings, others: Iterable[Readings]) -> Mark | Literal["both"] | None:
    """By the column's own cells if they tell, else by its table's."""
    marks = own.marks or {mark for other in others for mark in other.marks}
    return "both" if len(marks) > 1 else next(iter(marks), None)


def read_numbers(text: pl.Series) -> Readings:
    """`text` is trimmed, and null where blank."""
    cell, digits = pl.col("cell"), pl.col("digits")
    signs = pl.sum_horizontal(pl.col("open", "sign", "inner_sign").is_not_null())
    is_well_formed = (pl.col("open").is_null() == pl.col("close").is_null()) & (signs <= 1)
    is_well_formed &= pl.col("before").is_null() | (pl.col("after").is_null() & pl.col("percent").is_null())
    is_negative = pl.coalesce("open", "sign", "inner_sign").is_in(["(", "-", "\u2212"]).fill_null(False)
    # Shifting the exponent, unlike dividing, gives exactly the float of the fraction written out.
    power = pl.col("exponent").str.slice(1).fill_null("0").cast(pl.Int32, strict=False) - 2 * pl.col(
        "percent"
    ).is_not_null().cast(pl.Int32)
    beyond_doubt = pl.when(cell.str.contains(rf"^{STORED_NUMBER}|^(?i)[-+]?inf(inity)?$")).then(
        cell.str.strip_prefix(STORED_NUMBER).cast(pl.Float64, strict=False)
    )

    def reading(mark: str, other: str) -> pl.Expr:
        groups = [rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+" for gap in (f"[{other}]", r"\s", r"['\u2019]")]
        if other == ",":
            groups.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # lakhs and crores
        fits = digits.str.contains(rf"^(?:(?:\d+|{'|'.join(groups)})(?:[{mark}]\d*)?|[{mark}]\d+)$")
        plain = digits.str.replace_all(rf"[^\d{mark}]", "").str.replace(",", ".", literal=True)
        value = (plain + "e" + power.cast(pl.String)).cast(pl.Float64, strict=False)
        return (
            pl.when(fits & is_well_formed)
            .then(pl.when(is_negative).then(-value).otherwise(value))
            .otherwise(beyond_doubt)
        )

    read = (
        text.to_frame("cell")
        .with_columns(cell.str.extract_groups(_PARTS).alias("parts"))
        .unnest("parts")
        .select(point=reading(".", ","), comma=reading(",", "."), currency=pl.coalesce("before", "after"))
    )
    return Readings(*read.get_columns())
