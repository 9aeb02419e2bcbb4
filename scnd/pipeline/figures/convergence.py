"""How each method's plans and proven gaps improve during its search."""

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from scnd.arrays import Floats
from scnd.pipeline.figures import style

FIRST_SECOND = 1e-3  # a logarithmic axis has no 0
MOMENTS = 200


def progress(runs: pl.DataFrame, groups: pl.DataFrame, trace: pl.DataFrame) -> pl.DataFrame:
    """The trace with `distance` from the instance's best plan and `gap`, in percent; infinite if unknown."""
    plan, is_profit = pl.col("objective"), pl.col("goal") == "profit"
    best = pl.when(is_profit).then(plan.max().over("instance")).otherwise(plan.min().over("instance"))

    def percent(other: str, base: str) -> pl.Expr:
        share = 100 * (plan - pl.col(other)).abs() / pl.col(base).abs()
        return pl.when(plan == pl.col(other)).then(0.0).otherwise(share).fill_null(np.inf)

    return (
        runs.select("run", "position", best=best)
        .drop_nulls("best")
        .join(groups.select("run", "label"), on="run")
        .join(trace.with_row_index(), on="run")
        .with_columns(distance=percent("best", "best"), gap=percent("bound", "objective"))
        .with_columns(pl.col("search_seconds").clip(FIRST_SECOND))
        .sort("position", "search_seconds", "index")
    )


def medians(rows: pl.DataFrame, measure: str, moments: Floats) -> Floats:
    """Over the runs, at each moment. A run that has ended keeps its last value."""
    values = [
        np.append(np.inf, run[measure])[np.searchsorted(run["search_seconds"], moments, side="right")]
        for run in rows.partition_by("run")
    ]
    return np.median(values, axis=0)


def draw(figure: Figure, runs: pl.DataFrame, groups: pl.DataFrame, trace: pl.DataFrame) -> None:
    rows = progress(runs, groups, trace)
    if rows.is_empty():
        raise style.NothingToDraw("no run has a plan")
    plans, gaps = style.panels(figure, 2, 3.4, share=False)
    for label, line in style.lines(rows["label"].unique(maintain_order=True)).items():
        own = rows.filter(label=label)
        seconds = own["search_seconds"].to_numpy()
        moments = np.geomspace(seconds.min(), seconds.max(), MOMENTS)
        name = f"{label} (n = {own['run'].n_unique()})"
        for axes, measure in ((plans, "distance"), (gaps, "gap")):
            values = medians(own, measure, moments)
            values[np.isinf(values)] = np.nan
            axes.step(
                moments, values, where="post", label=name, marker="o", markevery=[-1], markersize=4, **line
            )
    for axes, title, unit in ((plans, "Plan", "% from the best plan found"), (gaps, "Proven gap", "%")):
        most = max(np.nanmax([1, *np.asarray(line.get_ydata())]) for line in axes.lines)
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        axes.set(title=title, ylabel=f"{unit} (log from 0.1)", ylim=(-0.02, 1.5 * most))
        axes.set(xlim=plans.get_xlim() if axes is gaps else _span(rows), xscale="log")
        axes.set_xlabel("Seconds in the search (log scale)")
        axes.minorticks_off()
        axes.xaxis.set_major_formatter(style.plain_numbers())
        axes.yaxis.set_major_formatter(style.plain_numbers())
    style.legend(figure, plans, columns=5 if max(map(len, rows["label"].unique())) < 12 else 3)


def _span(rows: pl.DataFrame) -> tuple[float, float]:
    """From before the first plan, and wide enough to hold two ticks."""
    first = min(rows.filter(pl.col("objective").is_not_null())["search_seconds"])
    last = max(rows["search_seconds"])
    return min(first / 1.5, last / 70), 1.5 * last
