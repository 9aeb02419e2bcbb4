"""Output by period, a panel for each product of the 2010 example."""

import polars as pl
from matplotlib.figure import Figure

from scnd.pipeline.figures import style


def draw(figure: Figure, output: pl.DataFrame) -> None:
    products = output.filter(scenario="II").partition_by("product")
    panels = style.panels(figure, len(products))
    for axes, rows in zip(panels, products, strict=True):
        series = {key: rows[key].to_list() for key in style.READINGS}
        style.grouped_bars(axes, rows["period"].to_list(), series, style.READINGS)
        axes.set(title=rows["product"][0], xlabel="Period")
    panels[0].set_ylabel("Units made")
    style.legend(figure, panels[0])
