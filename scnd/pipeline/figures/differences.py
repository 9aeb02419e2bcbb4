"""A study's scenarios against its baseline."""

import textwrap

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scnd.pipeline.figures import style


def draw(figure: Figure, totals: pl.DataFrame) -> None:
    rows = totals.rows(named=True)[1:]  # after the baseline
    if all(row["difference"] is None for row in rows):
        raise style.NothingToDraw("it needs a plan for the baseline and for a scenario")
    names = [textwrap.fill(row["scenario"], 36) for row in rows]
    lines = max(name.count("\n") for name in names)
    (axes,) = style.panels(figure, 1, 1 + len(rows) * (0.35 + 0.13 * lines))
    notes = []
    for place, row in enumerate(rows):
        difference, percent = row["difference"], row["difference_percent"]
        if difference is None:
            notes.append(row["status"].replace("_", " ") if row["total"] is None else f"a {row['measure']}")
            continue
        notes.append("" if percent is None else f"{percent:+z.1f} %")
        is_gain = (difference > 0) == (row["measure"] == "profit")
        axes.barh(place, difference, 0.6, color=style.BLUE if is_gain else style.ORANGE)
        if row["difference_min"] is not None and row["difference_max"] is not None:
            axes.plot([row["difference_min"], row["difference_max"]], [place, place], "|-", color=style.INK)
    axes.axvline(0, color=style.INK, linewidth=0.8)
    axes.set_yticks(range(len(rows)), names)
    axes.secondary_yaxis("right").set_yticks(range(len(rows)), notes)
    axes.set(
        ylim=(len(rows) - 0.5, -0.5), xlabel=f"Change in {totals['measure'][0]} (blue: better, orange: worse)"
    )
    axes.use_sticky_edges = False
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(style.plain_numbers())
    axes.grid(False, axis="y")
    axes.grid(True, axis="x")
