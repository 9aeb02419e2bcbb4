"""Each method's profit on each instance."""

from itertools import cycle

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from scnd.pipeline.figures import style


def draw(figure: Figure, runs: pl.DataFrame) -> None:
    instances = runs["instance"].unique(maintain_order=True).to_list()
    plans = runs.filter(pl.col("objective") > 0)
    if plans.is_empty():
        raise style.NothingToDraw("no run has a profitable plan")
    # Profits span three orders of magnitude, which hides the differences: the lower panel shows those.
    plans = plans.with_columns(share=100 * pl.col("objective") / pl.col("objective").max().over("instance"))
    figure.set_size_inches(style.WIDTH, 5)
    upper, lower = figure.subplots(2, 1, sharex=True)
    colours = style.colours(runs["label"].unique(maintain_order=True))
    for number, ((label, colour), marker) in enumerate(zip(colours.items(), cycle("so^Dv"))):
        rows = plans.filter(label=label)
        shift = 0.4 * ((number + 0.5) / len(colours) - 0.5)
        places = [instances.index(name) + shift for name in rows["instance"]]
        missing = runs.filter(label=label).height - rows.height
        name = f"{label} (no profitable plan on {missing})" if missing else label
        upper.plot(places, rows["objective"], marker, color=colour, label=name)
        lower.plot(places, rows["share"], marker, color=colour)
    upper.set(yscale="log", ylabel="Profit (log scale)")
    if max(plans["objective"]) < 30 * min(plans["objective"]):
        upper.set(yscale="linear", ylabel="Profit", ylim=(0, 1.1 * max(plans["objective"])))
    upper.yaxis.set_minor_formatter(NullFormatter())
    lower.set(
        ylabel="% of the best plan found", xlabel="Instance (class-seed)", xlim=(-0.5, len(instances) - 0.5)
    )
    lower.set_xticks(range(len(instances)), instances, rotation=90 if len(instances) > 12 else 0, fontsize=9)
    for axes in (upper, lower):
        axes.yaxis.set_major_formatter(style.plain_numbers())
    style.legend(figure, upper)
