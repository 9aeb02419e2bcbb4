"""What every report starts from."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from scnd.models import get_model


def expected(table: pl.DataFrame, *amounts: str) -> pl.DataFrame:
    """With these columns weighted by their outcome's probability, so that their sums are expectations."""
    return table.with_columns(pl.col(*amounts) * pl.col("probability")) if "probability" in table else table


def expected_costs(costs: pl.DataFrame, *by: str) -> pl.DataFrame:
    """Summed by these columns, and without a solver's rounding errors."""
    sums = expected(costs, "amount").group_by(by, maintain_order=True).agg(pl.sum("amount"))
    size = pl.col("amount").abs()
    is_noise = size < pl.min_horizontal(1e-6, 1e-11 * size.sum())
    return sums.with_columns(amount=pl.when(is_noise).then(0.0).otherwise("amount"))


@dataclass(frozen=True)
class Solved:
    summary: dict[str, Any]  # as in summary.json
    tables: dict[str, pl.DataFrame]  # the plan's, `costs` and `trace`; only the last if there is no plan
    network_tables: dict[str, pl.DataFrame]
    arrays: Any  # the model's network
    name: str = ""  # of the network; blank if it came from no file

    @property
    def goal(self) -> str:
        return str(self.summary.get("goal") or get_model(self.summary["model"]).goal)

    @property
    def has_outcomes(self) -> bool:
        return "outcome" in self.tables["costs"]

    @property
    def total_name(self) -> str:
        return f"{'Expected' if self.has_outcomes else 'Total'} {self.goal}"

    @property
    def periods(self) -> tuple[str, ...]:
        """In order. A model without periods has one, with no name."""
        return tuple(self.tables["costs"]["period"].fill_null("").unique(maintain_order=True))

    @property
    def discount_rate(self) -> float:
        return float(dict(self.network_tables["settings"].iter_rows()).get("discount_rate", 0))
