"""The four echelons of the 2010 example, a panel for each plan."""

from itertools import pairwise

import polars as pl
from matplotlib.figure import Figure

from scnd.pipeline.figures import style

ECHELONS = ("supplier", "plant", "warehouse", "customer")
WIDEST = 9  # points


def draw(figure: Figure, *legs: pl.DataFrame) -> None:
    """`legs` holds the flows out of each echelon but the last."""
    flows = pl.concat(
        table.filter(scenario="II")
        .group_by(leg=pl.lit(leg), origin=origin, destination=destination, maintain_order=True)
        .agg(pl.col(*style.READINGS).cast(pl.Float64).sum())
        for leg, (table, (origin, destination)) in enumerate(zip(legs, pairwise(ECHELONS), strict=True))
    )
    if flows.is_empty():
        raise style.NothingToDraw("scenario II has no flows")
    places = _places(flows)
    largest = max(max(flows[key]) for key in style.READINGS)
    panels = style.panels(figure, len(style.READINGS), 3.2)
    for axes, (key, name) in zip(panels, style.READINGS.items(), strict=True):
        colour, used = style.COLOURS[key], set()
        carried = flows.filter(pl.col(key) > 0).select("leg", "origin", "destination", key)
        for leg, origin, destination, quantity in carried.rows():
            ends = [(leg, origin), (leg + 1, destination)]
            used.update(ends)
            width = max(0.6, WIDEST * quantity / largest)
            axes.plot([leg, leg + 1], [places[end] for end in ends], color=colour, alpha=0.6, linewidth=width)
        for (echelon, site), height in places.items():
            face, ink = (style.INK, "white") if (echelon, site) in used else ("white", style.INK)
            box = {"boxstyle": "round,pad=0.4", "facecolor": face, "edgecolor": style.INK}
            axes.text(echelon, height, site, color=ink, ha="center", va="center", fontsize=9, bbox=box)
        axes.set_title(name, fontsize=9.5)
        axes.set(xlim=(-0.45, 3.45), ylim=(1, 0), yticks=[], frame_on=False)
        axes.set_xticks(range(len(ECHELONS)), ECHELONS, fontsize=7)
        axes.tick_params(length=0)


def _places(flows: pl.DataFrame) -> dict[tuple[int, str], float]:
    """Each site's height, the same in every panel."""
    places: dict[tuple[int, str], float] = {}
    for echelon in range(len(ECHELONS)):
        sites = sorted({*flows.filter(leg=echelon)["origin"], *flows.filter(leg=echelon - 1)["destination"]})
        places |= {(echelon, site): (number + 0.5) / len(sites) for number, site in enumerate(sites)}
    return places
