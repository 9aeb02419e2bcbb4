"""Retained income by period, a panel for each scenario of the 2010 example."""

import polars as pl
from matplotlib.figure import Figure

from scnd.pipeline.figures import style


def draw(figure: Figure, incomes: pl.DataFrame) -> None:
    scenarios = incomes.partition_by("scenario")
    panels = style.panels(figure, len(scenarios))
    for axes, rows in zip(panels, scenarios, strict=True):
        series = {key: (rows[f"retained_{key}"] / 1e6).to_list() for key in style.READINGS}
        style.grouped_bars(axes, rows["period"].to_list(), series, style.READINGS)
        axes.set(title=f"Scenario {rows['scenario'][0]}", xlabel="Period")
    panels[0].set_ylabel("Retained income, millions")
    style.legend(figure, panels[0])
