"""Puts the dates of order lines into periods of the setting `period_length`."""

import re
from datetime import date

import polars as pl

from scnd.tables.findings import Findings
from scnd.tables.parsing.periods import position
from scnd.tables.schema import WILDCARD

_TIME = r"(?i)[ t]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$"
_MONTHS = {"month": 1, "quarter": 3, "half": 6, "year": 12}
_ORDERS = ("day_first", "month_first")


def into_periods(
    frame: pl.DataFrame, table: str, length: str, date_order: str | None, findings: Findings
) -> pl.DataFrame:
    """Rows whose period is no date are reported and left out."""
    days = frame["period"].str.replace(_TIME, "")
    labels = [label for label in days.unique() if label != WILDCARD]
    readings = [
        {label: _period(label, order, length) for label in labels}
        for order in ([date_order] if date_order else _ORDERS)
    ]
    # One date such as 31/01/2027 settles how the others are written.
    readings.sort(key=lambda periods: list(periods.values()).count(None))
    best, other = (days.replace(periods) for periods in (readings[0], readings[-1]))
    if best.null_count() == other.null_count() and (differs := best != other).any():
        first, second = best.filter(differs)[0], other.filter(differs)[0]
        findings.reject_rows(
            table,
            frame.filter(differs).head(1),
            "period",
            lambda row: (
                f"'{row['period']}' could be in {first} or {second}; "
                "set date_order to day_first or month_first"
            ),
        )
    findings.reject_rows(
        table,
        frame.filter(best.is_null()),
        "period",
        lambda row: (
            f"'{row['period']}' is not a date like the others; with period_length, write it like 2027-03-31"
        ),
    )
    return frame.with_columns(period=best).drop_nulls("period")


def _period(label: str, date_order: str, length: str) -> str | None:
    """The period that holds a date, or all of a longer span such as a month."""
    if length == "all":
        return "all"
    kind, place = position(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", label), date_order) or ("", 0)
    place = int(place)
    if kind == "day" or kind == length == "week":
        day = date.fromordinal(
            place if kind == "day" else 7 * place - 3
        )  # a week's Thursday decides its year
        year, month = day.year, day.month - 1
        if length == "week":
            return "{}-W{:02}".format(*day.isocalendar()[:2])
    elif kind in _MONTHS and _MONTHS[kind] <= _MONTHS.get(length, 0):
        year, month = divmod((place - 1) * _MONTHS[kind], 12)
    else:
        return label if length == "year" and re.fullmatch(r"\d{4}", label) else None
    return {"month": f"{year}-{month + 1:02}", "quarter": f"{year}-Q{month // 3 + 1}", "year": str(year)}[
        length
    ]
