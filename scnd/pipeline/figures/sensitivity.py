"""The objective over each value that an experiment sweeps."""

from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scnd.pipeline.figures import style

MOST_PANELS, MOST_LINES = 8, 12


def draw(figure: Figure, summary: pl.DataFrame) -> None:
    if summary["objective_mean"].is_null().all():
        raise style.NothingToDraw("no run has a plan")
    keys = [name for name in summary.columns[: summary.columns.index("instances")] if name != "label"]
    swept = [name for name in keys if name not in ("class", "method", "base_label")]
    # Classes differ in scale, so each has its own panels.
    panels = [
        (name, column, rows.drop_nulls(column))
        for (name,), rows in summary.group_by("class", maintain_order=True)
        for column in swept
        if rows[column].is_not_null().any()
    ]
    if not panels:
        raise style.NothingToDraw("no swept value reached a run")
    if len(panels) > MOST_PANELS:
        figure.supxlabel(f"The first {MOST_PANELS} of {len(panels)} panels. The summary has all.", fontsize=9)
        panels = panels[:MOST_PANELS]
    across = min(2, len(panels))
    down = -(-len(panels) // across)
    figure.set_size_inches(style.WIDTH, 3.2 * down)
    for number, (name, column, rows) in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, number)
        _panel(axes, rows, column, [other for other in swept if other != column])
        axes.set(title=name, xlabel=column, ylabel="Objective")


def _panel(axes: Axes, rows: pl.DataFrame, column: str, others: list[str]) -> None:
    """A line for each method and each combination of the other swept values."""
    values = rows[column].unique().sort()
    is_scale = values.dtype.is_numeric() and values.cast(pl.Float64).is_finite().all()
    places = {value: value if is_scale else number for number, value in enumerate(values)}
    series = {}
    for (label, *rest), own in rows.group_by("base_label", *others, maintain_order=True):
        named = [f"{other} {value}" for other, value in zip(others, rest, strict=True) if value is not None]
        series[", ".join([label, *named])] = own.sort(column)
    for name, line in style.lines(list(series)[:MOST_LINES]).items():
        own = series[name]
        x, means = [places[value] for value in own[column]], own["objective_mean"].to_numpy()
        spread = own["objective_ci95"].to_numpy()
        axes.vlines(x, means - spread, means + spread, color=line["color"], linewidth=1, alpha=0.6)
        axes.plot(x, means, label=name, **line)
        faces: Any = [line["color"] if whole else "white" for whole in own["plans"] == own["runs"]]
        axes.scatter(x, means, 28, faces, edgecolors=line["color"], zorder=3)
    if not is_scale:
        axes.set_xticks(list(places.values()), [str(value) for value in places])
    axes.yaxis.set_major_formatter(style.plain_numbers())
    title = f"{MOST_LINES} of {len(series)} lines" if len(series) > MOST_LINES else None
    axes.legend(axes.lines, list(series)[:MOST_LINES], fontsize=8, title=title)
