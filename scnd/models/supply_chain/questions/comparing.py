"""Today's network beside the plan, as tables. With outcomes, all amounts are expectations."""

import numpy as np
import polars as pl

from scnd.arrays import finite
from scnd.models.common.plan_io import names
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.network import CUSTOMER, ROLES
from scnd.models.supply_chain.plan import check

_LEAST_SHARE = 1e-6  # of a customer's deliveries; less is a solver's rounding


def compare(today: Activity, plan: Activity) -> dict[str, pl.DataFrame]:
    before, after = _figures(today), _figures(plan)
    rows = [
        (*key, before[key], after[key]) for key in before if key[0] == "total" or before[key] or after[key]
    ]
    columns = {"topic": pl.String, "measure": pl.String, "today": pl.Float64, "plan": pl.Float64}
    figures = pl.DataFrame(rows, columns, orient="row").with_columns(
        difference=pl.col("plan") - pl.col("today")
    )
    return {"comparison": figures, "changed_sources": _changed_sources(today, plan)}


def _figures(a: Activity) -> dict[tuple[str, str], float | None]:
    """By topic and measure. Money is discounted, so that its kinds add up to the objective."""
    n, flows, verdict = a.network, a.plan.flows, check(a.network, a.plan)
    figures: dict[tuple[str, str], float | None] = {
        ("money", kind): float(n.probability @ np.atleast_2d(amount) @ n.discount)
        for kind, amount in verdict.costs.items()
    }
    figures["total", "profit" if n.is_profit else "cost"] = verdict.objective
    for role, name in enumerate(ROLES[:CUSTOMER]):
        figures["sites", f"{name}s"] = float((a.is_open[-1] & (n.role[: a.shape[2]] == role)).sum())
    units = flows.quantity * n.probability[flows.outcome] * (n.role[flows.destination] == CUSTOMER)
    distance, units = a.of_flows(n.arcs.distance)[units > 0], units[units > 0]
    is_known = len(units) > 0 and not np.isnan(distance).any()  # a mean over some lanes would mislead
    wanted, met = (
        n.probability @ each.sum(axis=(1, 2)) for each in (a.wanted, np.minimum(a.delivered, a.wanted))
    )
    return figures | {
        ("service", "units_delivered"): float(units.sum()),
        ("service", "percent_of_demand_met"): float(100 * met / wanted) if wanted else None,
        ("service", "mean_distance"): float(finite(distance) @ units / units.sum()) if is_known else None,
        ("service", "longest_distance"): float(distance.max()) if is_known else None,
        ("emissions", "emissions"): float(n.probability @ a.emissions.sum(axis=1)),
    }


def _changed_sources(today: Activity, plan: Activity) -> pl.DataFrame:
    """The customers whose set of origins over all periods differs, the largest first."""
    both = _sources(today, "today").join(_sources(plan, "plan"), "customer", how="full", coalesce=True)
    both = both.with_columns(pl.col("today", "plan").fill_null([]))
    changed = both.filter(pl.col("today").list.sort() != pl.col("plan").list.sort())
    quantity = pl.coalesce("quantity_right", pl.lit(0.0)).alias("quantity")
    return changed.select("customer", "today", "plan", quantity).sort(
        "quantity", "customer", descending=[True, False]
    )


def _sources(a: Activity, column: str) -> pl.DataFrame:
    n, flows = a.network, a.plan.flows
    deliveries = pl.DataFrame(
        {
            "customer": names(n.names, flows.destination),
            column: names(n.names, flows.origin),
            "quantity": flows.quantity * n.probability[flows.outcome],
        }
    ).filter(n.role[flows.destination] == CUSTOMER)
    return (
        deliveries.group_by("customer", column)
        .agg(pl.sum("quantity"))
        .filter(pl.col("quantity") > _LEAST_SHARE * pl.sum("quantity").over("customer"))
        .sort("quantity", column, descending=[True, False])
        .group_by("customer")
        .agg(column, pl.sum("quantity"))
    )
