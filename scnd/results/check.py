"""The checker's findings on a plan."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from scnd.errors import Problem
from scnd.models import get_model
from scnd.models.common.plan_io import PlanSource
from scnd.models.common.verdict import Verdict, Violation
from scnd.results.network import Network
from scnd.tables.reading.sources import Source

# By the rule that a plan breaks, what the network has no cost for.
_UNPRICED = {
    "lane_exists": "flows on lanes that the network does not list",
    "can_make": "products that a plant cannot make",
    "level_offered": "levels that the network does not offer",
}


@dataclass(frozen=True, eq=False)
class Check:
    objective: float
    violations: tuple[Violation, ...]  # each has `rule`, `where` and `cause`
    costs: pl.DataFrame = field(repr=False)
    warnings: tuple[Problem, ...] = ()  # on how the plan was read and priced

    @property
    def feasible(self) -> bool:
        return not self.violations


def read_plan(network: Network, given: Source) -> tuple[Any, tuple[Problem, ...]]:
    """The model's `Plan` from its tables, and any warnings. Raises `InputError` if they cannot be read."""
    tables = get_model(network.model).module("plan_tables")
    source = PlanSource(given, tables.TABLES, network._conventions)
    return tables.from_tables(network._arrays, source), source.findings.listed_warnings()


def pricing_warnings(verdict: Verdict) -> tuple[Problem, ...]:
    broken = {violation.rule for violation in verdict.violations}
    return tuple(
        Problem("plan", f"{what} are priced at 0, so the costs are understated")
        for rule, what in _UNPRICED.items()
        if rule in broken
    ) + tuple(Problem("plan", sentence) for sentence in verdict.oddities())


def cost_table(verdict: Verdict) -> pl.DataFrame:
    """With outcomes it has a row for each, so that a total must be weighted by `probability`."""
    rows = [
        (kind, period, outcome, probability, float(amount))
        for kind, amounts in verdict.costs.items()
        for (outcome, probability), own in zip(
            (verdict.outcomes or {"": 1.0}).items(), np.atleast_2d(amounts), strict=True
        )
        for period, amount in zip(verdict.periods, own, strict=True)
    ]
    columns = dict.fromkeys(("kind", "period", "outcome"), pl.String) | dict.fromkeys(
        ("probability", "amount"), pl.Float64
    )
    table = pl.DataFrame(rows, columns, orient="row")
    return table if verdict.outcomes else table.drop("outcome", "probability")
