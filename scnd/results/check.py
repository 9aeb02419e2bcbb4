"""The checker's findings on a plan."""

from dataclasses import dataclass, field

import polars as pl

from scnd.models.common.verdict import Verdict, Violation


@dataclass(frozen=True, eq=False)
class Check:
    objective: float
    violations: tuple[Violation, ...]  # each has `rule`, `where` and `cause`
    costs: pl.DataFrame = field(repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations


def cost_table(verdict: Verdict) -> pl.DataFrame:
    rows = [
        (kind, period, float(amount))
        for kind, amounts in verdict.costs.items()
        for period, amount in zip(verdict.periods, amounts, strict=True)
    ]
    return pl.DataFrame(rows, {"kind": pl.String, "period": pl.String, "amount": pl.Float64}, orient="row")
