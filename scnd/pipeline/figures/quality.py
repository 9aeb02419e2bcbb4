"""How often a method is faster or slower than the solver, and better or worse."""

import polars as pl
from matplotlib.figure import Figure

from scnd.pipeline.figures import style

OUTCOMES = [f"{time}_{plan}" for time in ("faster", "slower") for plan in ("better", "tied", "worse")]


def draw(figure: Figure, comparison: pl.DataFrame) -> None:
    comparison = comparison.select("source", "instances", *OUTCOMES)
    rows = {row["source"]: row for row in comparison.rows(named=True)}
    counts = {source: [row[outcome] or 0 for outcome in OUTCOMES] for source, row in rows.items()}
    shares = {source: [100 * n / rows[source]["instances"] for n in counts[source]] for source in rows}
    names = {source: f"{source} ({row['instances']} instances)" for source, row in rows.items()}
    (axes,) = style.panels(figure, 1)
    style.grouped_bars(axes, [outcome.replace("_", ", ") for outcome in OUTCOMES], shares, names)
    for source, bars in zip(rows, axes.containers, strict=True):
        axes.bar_label(bars, [str(count) for count in counts[source]], padding=2, fontsize=9)  # type: ignore[arg-type]
    axes.set(
        ylabel="Share of instances, %", xlabel="Time and plan, against the solver's (counts above the bars)"
    )
    axes.margins(y=0.1)
    style.legend(figure, axes)
