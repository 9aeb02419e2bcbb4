"""Performance profiles of plan quality and of time, in the manner of Dolan and Moré."""

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from scnd.pipeline.figures import style

CLOSE = 1.0  # percent from the best plan, within which a run's time counts


def measures(tables: list[pl.DataFrame], maximise: bool) -> pl.DataFrame:
    """For each run, `behind` the best plan in percent and `slower` as a factor; null for a failure.

    `maximise` holds for a table that does not give each run's `goal`, as a user's own query may not.
    """
    columns = ("instance", "label", "objective")
    runs = pl.concat(
        table.select(
            *columns,
            seconds="search_seconds" if "search_seconds" in table else "seconds",
            table=number,
            is_profit=pl.col("goal") == "profit" if "goal" in table else maximise,
        )
        for number, table in enumerate(tables)
    )
    instance, objective = ("table", "instance"), pl.col("objective")
    best = pl.when("is_profit").then(objective.max().over(instance)).otherwise(objective.min().over(instance))
    behind = pl.when(objective == best).then(0.0).otherwise(100 * (objective - best).abs() / best.abs())
    seconds = pl.when(pl.col("behind") <= CLOSE).then(pl.col("seconds").clip(1e-3))
    return (
        # An instance compares methods only if two ran on it, and one has a plan.
        runs.filter(pl.len().over(instance) > 1, best.is_not_null())
        .with_columns(behind=behind.replace(float("inf"), None))
        .with_columns(slower=seconds / seconds.min().over(instance))
    )


def draw(figure: Figure, *tables: pl.DataFrame, maximise: bool) -> None:
    runs = measures(list(tables), maximise)
    if runs.is_empty():
        raise style.NothingToDraw("no instance with a plan was given to two methods")
    # Repeats on one instance among hundreds would only crowd the others out.
    runs = runs.filter(20 * pl.len().over("label") >= pl.len().over("label").max())
    quality, time = style.panels(figure, 2, 3.8)
    lines = style.lines(runs["label"].unique(maintain_order=True))
    for axes, measure, start, least_end in ((quality, "behind", 0, 1), (time, "slower", 1, 2)):
        end = 1.5 * max([least_end, *runs[measure].drop_nulls()])
        for label, line in lines.items():
            own = runs.filter(label=label)[measure]
            steps = own.drop_nulls().sort().to_list()
            shares = [100 * count / len(own) for count in range(len(steps) + 1)]
            name = f"{label} (n = {len(own)})"
            axes.step([start, *steps, end], [*shares, shares[-1]], where="post", label=name, **line)
        axes.set(xlim=(-0.02 if start == 0 else end**-0.03, end), ylim=(-3, 103))
    quality.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    quality.set(title="Plan", xlabel="% from the best plan found (log scale from 0.1)")
    quality.set_ylabel("Share of instances, %")
    time.set(title="Time", xlabel="Multiple of the fastest search time (log scale)", xscale="log")
    time.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if time.get_xlim()[1] < 300 else (1,)))
    time.xaxis.set_minor_formatter(NullFormatter())
    for axes in (quality, time):
        axes.xaxis.set_major_formatter(style.plain_numbers())
    style.legend(figure, quality, columns=5)
