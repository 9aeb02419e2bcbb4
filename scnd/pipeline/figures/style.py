"""What the figures share, so that a colour means the same in all of them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

WIDTH = 9.0  # inches
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
GREY, INK = "#8a8f98", "#1c2430"
COLOURS = {
    "printed": GREY,
    "calibrated": GREEN,
    "per_product": BLUE,
    "summed": ORANGE,
    "exact": INK,
    "lagrangian": BLUE,
    "hlrga": BLUE,
    "auto": ORANGE,
    "hga": GREEN,
    "annealing": PINK,
    "figure_4": SKY,
    "ga": RED,
}
# The plans of the 2010 example.
READINGS = {
    "printed": "printed",
    "calibrated": "ours, calibrated",
    "per_product": "ours, per_product",
    "summed": "ours, corrected (summed)",
}
SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a name such as $x$ is no formula
    "svg.fonttype": "none",
    "svg.hashsalt": "scnd",  # else ids are random
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
}


class NothingToDraw(Exception):
    """The tables hold no data for this figure. The message takes its place."""


def plain_numbers() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:z,.10g}")


def colours(labels: Iterable[str]) -> dict[str, str]:
    names = list(labels)
    taken = {COLOURS.get(name) for name in names}
    spare = cycle([each for each in (RED, SKY, GREEN, PINK, BLUE, ORANGE, GREY) if each not in taken])
    return {name: COLOURS.get(name) or next(spare) for name in names}


def lines(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Lines often coincide, so each is thinner than the one beneath it, and dashed differently."""
    dashes = cycle(("-", "--", "-.", ":", "--"))
    return {
        label: {"color": colour, "linestyle": next(dashes), "linewidth": max(1.5, 3 - 0.4 * number)}
        for number, (label, colour) in enumerate(colours(labels).items())
    }


def panels(figure: Figure, count: int, height: float = 3.4, share: bool = True) -> list[Axes]:
    if not count:
        raise NothingToDraw("its table has no rows")
    figure.set_size_inches(WIDTH, height)
    return list(figure.subplots(1, count, sharey=share, squeeze=False)[0])


def grouped_bars(
    axes: Axes,
    groups: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    names: Mapping[str, str],
) -> None:
    width = 0.8 / len(series)
    for number, (key, colour) in enumerate(colours(series).items()):
        places = [group - 0.4 + width * (number + 0.5) for group in range(len(groups))]
        heights = [value or 0 for value in series[key]]
        axes.bar(places, heights, width * 0.92, color=colour, label=names[key])
    axes.set_xticks(range(len(groups)), groups)
    axes.yaxis.set_major_formatter(plain_numbers())


def legend(figure: Figure, axes: Axes, columns: int = 4) -> None:
    # Named one by one, since matplotlib would skip a label that starts with an underscore.
    handles: list[Any] = [*axes.containers, *axes.lines]
    labels = [handle.get_label() for handle in handles]
    figure.legend(handles, labels, loc="outside upper center", ncols=max(1, min(len(labels), columns)))
