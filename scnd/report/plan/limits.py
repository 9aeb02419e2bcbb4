"""Utilization, and the limits that bind."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.models.common.plan_io import names
from scnd.report.plan import charts
from scnd.report.plan.content import Chart, Section, View, table
from scnd.report.wording import counted, listed, number, percent, spans

NEAR = 0.01  # whole customers and shipments seldom fill a site to the last unit
NETWORK = "Network"  # the place of a limit on the whole plan
_OPEN = "open sites"
_NOTE = (
    "Orange is full. A limit that is reached more than once shows its tightest moment. "
    "Easing it may or may not improve the plan; solve again to see."
)


def limit_rows(
    kind: str,
    where: Sequence[str],
    used: Floats,
    limit: Floats,
    *,
    unit: str = "",
    floor: bool = False,
    chart: bool = False,
    listed: bool = True,
) -> pl.DataFrame:
    """`used` and `limit` are by place and period, or by place. A limit of 0 or infinity is left out.

    Rows go into a `chart` of utilization, and are `listed` where they bind.
    """
    used, limit = np.broadcast_arrays(*(a if a.ndim == 2 else a[:, None] for a in (used, limit)))
    place, period = cells = np.nonzero(np.isfinite(limit) & (limit > 0))
    return pl.DataFrame(
        {
            "where": names(where, place),
            "period": period,
            "used": used[cells].astype(float),
            "limit": limit[cells].astype(float),
        }
    ).with_columns(
        kind=pl.lit(kind),
        unit=pl.lit(unit),
        floor=pl.lit(floor),
        chart=pl.lit(chart),
        listed=pl.lit(listed),
        share=pl.col("used") / pl.col("limit"),
    )


def count_rows(noun: str, count: Floats, fewest: float, most: float) -> pl.DataFrame:
    """`count` is by period."""
    rows = [
        limit_rows(f"{side} {noun}", [NETWORK], count[None], np.array([limit]), unit=_OPEN, floor=floor)
        for side, limit, floor in (("Most", most, False), ("Fewest", fewest, True))
    ]
    return pl.concat(rows)


def limits_section(view: View) -> Section:
    share = pl.col("share")
    binding = (
        view.limits.filter("listed", pl.when("floor").then(share <= 1 + NEAR).otherwise(share >= 1 - NEAR))
        .group_by("kind", "where", "unit", maintain_order=True)
        .agg("period", pl.col("used", "limit", "share").get((share - 1).abs().arg_min()))
    )
    shown = binding.select(
        pl.col("kind").alias("Limit"),
        pl.col("where").alias("Where"),
        pl.Series("When", [spans(each, view.periods) for each in binding["period"].to_list()], pl.String),
        pl.col("used").alias("Planned"),
        pl.col("limit").alias("Allowed"),
        share.alias("Used %"),
        pl.col("unit").alias("Measured in"),
    )
    kinds = [_reached(rows) for rows in binding.partition_by("kind", maintain_order=True)]
    lead = f"No limit is within {percent(NEAR)} of being reached."
    if kinds:
        lead = f"The plan is at, or within {percent(NEAR)} of, {counted(binding.height, 'limit')}: "
        lead += f"{'; '.join(kinds)}."
    if view.lists_own_limits:
        lead = f"Your own limits aside, {lead[0].lower()}{lead[1:]}"
    drawn = view.limits.filter("chart").partition_by("kind", maintain_order=True)
    return Section(
        "limits",
        "Utilization and what binds",
        lead,
        [_utilization(rows, view.periods) for rows in drawn],
        [table(shown if len(view.periods) > 1 else shown.drop("When"))] if kinds else [],
        _NOTE if kinds else "",
    )


def _reached(rows: pl.DataFrame) -> str:
    """Such as `the maximum of 2 open warehouses`, or `plant capacity for Brno and Metz`."""
    kind, places = rows["kind"][0].lower(), rows["where"].to_list()
    if rows["unit"][0] == _OPEN:
        side, noun = kind.split(" ", 1)
        limit, bound = rows["limit"][0], "maximum" if side == "most" else "minimum"
        return f"the {bound} of {number(limit)} open {noun.removesuffix('s') if limit == 1 else noun}"
    if places == [NETWORK]:
        return f"the {kind}"
    return f"{kind} for {listed(places)}" if len(places) <= 3 else f"{kind} in {len(places):,} cases"


def _utilization(rows: pl.DataFrame, periods: Sequence[str]) -> Chart:
    title = f"{rows['kind'][0]} used"
    means = rows.group_by("where").agg(pl.mean("share")).sort("share", "where", descending=[True, False])
    places = means["where"].to_list()
    if len(periods) == 1:
        notes = [percent(share) for share in means["share"]]
        return charts.ranking(title, places, {"Used": means["share"].to_numpy()}, share=True, notes=notes)
    cells = np.full((len(places), len(periods)), np.nan)
    row = rows["where"].cast(pl.Enum(places)).to_physical().to_numpy()
    cells[row, rows["period"].to_numpy()] = rows["share"].to_numpy()
    return charts.grid(title, places, periods, cells, share=True)
