"""Time by class: the paper's beside ours."""

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from scnd.pipeline.figures import style


def draw(figure: Figure, results: pl.DataFrame) -> None:
    classes = results["class"].unique(maintain_order=True).to_list()
    printed, ours = results.filter(source="printed"), results.filter(pl.col("source") != "printed")
    left, right = style.panels(figure, 2, 3.8)
    _line(left, classes, printed, "solver_seconds", "CPLEX", style.COLOURS["exact"])
    _line(left, classes, printed, "seconds", "their method", style.COLOURS["lagrangian"])
    solver = ours.unique("class", keep="first", maintain_order=True)
    _line(right, classes, solver, "solver_seconds", "exact", style.COLOURS["exact"])
    for label, colour in style.colours(ours["source"].unique(maintain_order=True)).items():
        _line(right, classes, ours.filter(source=label), "seconds", label, colour)
    for axes, title in ((left, "Printed"), (right, "Ours, on generated networks")):
        axes.set(title=title, xlabel="Class", yscale="log", xlim=(-0.5, len(classes) - 0.5))
        axes.set_xticks(range(len(classes)), classes)
        axes.yaxis.set_major_formatter(style.plain_numbers())
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.legend(axes.lines, [str(line.get_label()) for line in axes.lines])
    left.set_ylabel("Seconds; ours in the search (log scale)")


def _line(axes: Axes, classes: list[str], rows: pl.DataFrame, column: str, label: str, colour: str) -> None:
    rows = rows.drop_nulls(f"{column}_mean")
    if not rows.is_empty():
        places = [classes.index(name) for name in rows["class"]]
        axes.plot(places, rows[f"{column}_mean"], "o-", color=colour, label=label, markersize=5)
        axes.vlines(places, rows[f"{column}_min"], rows[f"{column}_max"], color=colour)
