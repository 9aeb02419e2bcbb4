"""One scenario's rows of a study's table `curves`, as the figure and the page draw them."""

import numpy as np
import polars as pl

from scnd.arrays import Floats
from scnd.report.wording import words

_MOST_KINDS = 8


class Curve:
    def __init__(self, rows: pl.DataFrame) -> None:
        numbers = rows["value"].cast(pl.Float64, strict=False)
        self.rows = rows if numbers.has_nulls() else rows.sort(numbers, maintain_order=True)
        # Words, a lifted limit, and numbers too uneven to tell apart on a scale stand at even steps.
        self.places: Floats = np.arange(rows.height, dtype=float)
        values = numbers.sort().to_numpy()
        if np.isfinite(values).all() and (np.diff(values) > np.ptp(values) / 20).all():
            self.places = values
        self.labels: list[str] = self.rows["value"].to_list()
        self.parameter: str = rows["parameter"][0]
        self.measure = " or ".join(rows["measure"].unique().sort())

    def column(self, name: str) -> Floats:
        """NaN where a point has no plan."""
        return self.rows[name].cast(pl.Float64).to_numpy()

    @property
    def costs(self) -> dict[str, Floats]:
        """By kind, largest first, with the smallest summed so that colours stay apart."""
        kinds = [
            kind for kind in self.rows.columns[self.rows.columns.index("reason") + 1 :] if kind != "sales"
        ]
        amounts = [(words(kind), np.nan_to_num(self.column(kind))) for kind in kinds]
        amounts.sort(key=lambda pair: -np.abs(pair[1]).sum())
        amounts = [pair for pair in amounts if np.abs(pair[1]).max() > 1e-9 * np.abs(amounts[0][1]).max()]
        if len(amounts) <= _MOST_KINDS:
            return dict(amounts)
        rest = np.sum([each for _, each in amounts[_MOST_KINDS - 1 :]], axis=0)
        return dict(amounts[: _MOST_KINDS - 1]) | {"Others": rest}

    @property
    def service(self) -> dict[str, Floats]:
        """The mean distance or time if it is known, and the share served unless that says nothing."""
        means = {"Mean distance to customers": "mean_distance", "Mean time of a route": "mean_time"}
        known = {title: self.column(name) for title, name in means.items() if self.rows[name].count()}
        if not known or (self.column("served_percent") < 100).any():
            known["Demand served, %"] = self.column("served_percent")
        return known
