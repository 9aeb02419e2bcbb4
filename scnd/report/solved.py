"""What every report starts from."""

from dataclasses import dataclass
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Solved:
    summary: dict[str, Any]  # as in summary.json
    tables: dict[str, pl.DataFrame]  # the plan's, `costs` and `trace`; only the last if there is no plan
    network_tables: dict[str, pl.DataFrame]
    arrays: Any  # the model's network

    @property
    def periods(self) -> tuple[str, ...]:
        """In order. A model without periods has one, with no name."""
        return tuple(self.tables["costs"]["period"].fill_null("").unique(maintain_order=True))

    @property
    def discount_rate(self) -> float:
        return float(dict(self.network_tables["settings"].iter_rows()).get("discount_rate", 0))
