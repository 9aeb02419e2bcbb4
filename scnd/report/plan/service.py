"""Service by distance band."""

import numpy as np
import polars as pl

from scnd.report.plan import charts
from scnd.report.plan.content import Section, table
from scnd.report.wording import number, percent

_MOST_BANDS = 8


def service_section(
    deliveries: pl.DataFrame, unit: str, span: str, leg: str = "the last leg to the customer"
) -> Section:
    """`deliveries` has `destination`, `quantity`, `distance`, which may be null, and perhaps `cost`."""
    deliveries = deliveries.filter(pl.col("quantity") > 0)
    known = deliveries.drop_nulls("distance")
    if known.is_empty():
        lead = "The network gives no distances for its deliveries." if deliveries.height else ""
        return Section("service", "Service", lead or "The plan delivers nothing.")
    distance, units = known["distance"].to_numpy(), known["quantity"].to_numpy()
    lead = f"{leg.capitalize()} has a mean distance of {number(distance @ units / units.sum())} {unit}, "
    lead += f"and the longest is {number(distance.max())} {unit}."
    if known.height < deliveries.height:
        share = percent(1 - units.sum() / deliveries["quantity"].to_numpy().sum())
        lead += f" That leaves out the {share} of units whose distance is unknown."
    bands = _bands(deliveries, _step(distance.max()))
    within = bands.drop_nulls("Within %")
    chart = charts.ranking(
        f"Share of delivered units, by distance of {leg}",
        [f"Up to {number(end)} {unit}" for end in within["end"]],
        {"Percent": 100 * within["Within %"].to_numpy()},
        notes=[percent(share) for share in within["Within %"]],
    )
    headings = {"Distance": unit, "Units": span, "Transport cost": f"of this leg, {span}"}
    note = "A mean is weighted by units. A destination that is served from several distances counts in each."
    return Section("service", "Service", lead, [chart], [table(bands.drop("end"), units=headings)], note)


def _step(longest: float) -> float:
    """A round width for the bands."""
    if longest == 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(longest / _MOST_BANDS))
    return next(power * size for size in (1, 2, 5, 10) if _MOST_BANDS * power * size >= longest * (1 - 1e-9))


def _bands(deliveries: pl.DataFrame, step: float) -> pl.DataFrame:
    """A band includes its upper end. Unknown distances come last."""
    band = ((pl.col("distance") / step - 1e-9).ceil().cast(pl.Int64) - 1).clip(0).alias("band")
    costs = [pl.sum("cost").alias("Transport cost")] if "cost" in deliveries else []
    sums = deliveries.group_by(band).agg(
        pl.n_unique("destination").alias("Destinations"), pl.sum("quantity").alias("Units"), *costs
    )
    every = pl.DataFrame({"band": range(max(sums["band"].drop_nulls()) + 1)})
    sums = every.join(sums, "band", "full", coalesce=True).sort("band", nulls_last=True)
    sums = sums.with_columns(pl.exclude("band").fill_null(0))
    labels = [
        "Unknown" if at is None else f"{number(step * at)} to {number(step * (at + 1))}"
        for at in sums["band"]
    ]
    share = pl.col("Units") / pl.sum("Units")
    return sums.select(
        pl.Series("Distance", labels),
        pl.exclude("band"),
        share.alias("Share of units %"),
        pl.when(pl.col("band").is_not_null()).then(share.cum_sum()).alias("Within %"),
        end=(pl.col("band") + 1) * step,
    )
