"""Plan tables in the shapes that a `View` wants."""

import polars as pl

from scnd.arrays import Labels
from scnd.report.wording import words

NO_PERIODS = ("",)


def by_position(frame: pl.DataFrame, periods: Labels) -> pl.DataFrame:
    return frame.with_columns(pl.col("period").cast(pl.Enum(periods)).to_physical())


def to_customers(flows: pl.DataFrame, customers: Labels) -> pl.DataFrame:
    return flows.filter(pl.col("destination").is_in(list(customers)))


def opened_at_levels(open_sites: pl.DataFrame) -> pl.DataFrame:
    return open_sites.select("site", period=0, note="Open at level " + pl.col("level"))


def level_columns() -> list[pl.Expr]:
    return [
        pl.col("level").alias("Level"),
        pl.col("capacity").alias("Capacity"),
        pl.col("load").alias("Load"),
        (pl.col("load") / pl.col("capacity")).alias("Used %"),
        pl.col("fixed_cost").alias("Fixed cost"),
    ]


def headed(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.rename(words)
