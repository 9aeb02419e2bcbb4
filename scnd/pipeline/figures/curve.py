"""A scenario that sweeps one value: its total, its costs by kind, and its service."""

import textwrap

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from scnd.pipeline.figures import style
from scnd.report.study.curves import Curve


def draw(figure: Figure, curves: pl.DataFrame, sweep: str) -> None:
    curve = Curve(curves.filter(sweep=sweep))
    totals = curve.column("total")
    if np.isnan(totals).all():
        raise style.NothingToDraw("no point of the sweep has a plan")
    total, kinds, service = panels = style.panels(figure, 3, 3.8, share=False)
    places = curve.places
    width = 0.7 * min(np.diff(np.unique(places)), default=1)

    total.fill_between(
        places, curve.column("total_min"), curve.column("total_max"), color=style.SKY, alpha=0.4
    )
    total.vlines(places, curve.column("total_min"), curve.column("total_max"), color=style.SKY, linewidth=5)
    total.plot(places, totals, "o-", color=style.INK, markersize=4)
    total.set_title(f"Total {curve.measure}")

    above, below = np.zeros(len(places)), np.zeros(len(places))
    palette = [style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.SKY, style.RED, style.INK, style.GREY]
    for (kind, amounts), colour in zip(curve.costs.items(), palette, strict=False):
        kinds.bar(places, amounts, width, np.where(amounts < 0, below, above), color=colour, label=kind)
        above, below = above + amounts.clip(min=0), below + amounts.clip(max=0)
    kinds.set_title("Costs by kind")
    if curve.costs:
        style.legend(figure, kinds, columns=8)

    (name, values), *others = curve.service.items()
    service.plot(places, values, "o-", color=style.BLUE, markersize=4)
    service.set_title(name)
    if others:  # the share served, which has a scale of its own
        name, values = others[-1]
        twin = service.twinx()
        twin.plot(places, values, "s--", color=style.ORANGE, markersize=4)
        twin.set_ylabel(name, color=style.ORANGE)
        twin.grid(False)

    every = -(-len(places) // 12)
    labels = [textwrap.shorten(label, 20, placeholder="…") for label in curve.labels[::every]]
    for axes in panels:
        axes.set_xticks(places[::every], labels, rotation=90 if sum(map(len, labels)) > 20 else 0)
        axes.set(xlabel=curve.parameter, xlim=(places.min() - width, places.max() + width))
        axes.yaxis.set_major_formatter(style.plain_numbers())
    for place in places[np.isnan(totals)]:
        total.text(
            place,
            0.5,
            "no plan",
            rotation=90,
            ha="center",
            va="center",
            transform=total.get_xaxis_transform(),
        )
