"""Costs by kind and period."""

import numpy as np
import polars as pl

from scnd.report.plan import charts
from scnd.report.plan.content import Section, table
from scnd.report.solved import Solved, expected_costs
from scnd.report.wording import number, over, percent, words


def costs_section(solved: Solved, span: str = "") -> Section:
    span = span or over(solved.periods)
    costs, periods = expected_costs(solved.tables["costs"], "kind", "period"), solved.periods
    kinds = costs.group_by("kind", maintain_order=True).agg("amount").rows()
    spent = {words(kind): np.array(amounts) for kind, amounts in kinds if any(amounts)}
    sales = spent.pop("Sales", None)
    if not spent:
        return Section("costs", "Costs", "The plan costs nothing.")
    spent = dict(sorted(spent.items(), key=lambda item: -item[1].sum()))
    totals = np.array([amounts.sum() for amounts in spent.values()])
    # The sale of a site is a negative cost, which has no share.
    whole, paid = totals.sum(), totals[totals > 0].sum()
    notes = [number(total) + (f" ({percent(total / paid)})" if total > 0 else "") for total in totals]
    drawn = [charts.ranking(f"By kind, {span}", list(spent), {"Cost": totals}, notes=notes, coloured=True)]
    tables = []
    if len(periods) > 1:
        drawn.append(charts.columns("By period", periods, spent, {} if sales is None else {"Sales": sales}))
        amounts = spent | {"Total cost": np.sum(list(spent.values()), axis=0)}
        footer = {"Period": "Total"} | {kind: each.sum() for kind, each in amounts.items()}
        tables.append(
            table(pl.DataFrame({"Period": list(periods)} | amounts), footer, {"*": "in the period"})
        )
    largest = next(iter(spent)).lower().replace("fixed", "fixed costs")
    lead = f"{'Expected costs' if solved.has_outcomes else 'Costs'} come to {number(whole)} {span}"
    lead += f", led by {largest} at {percent(totals[0] / paid)}." if paid else "."
    if sales is not None:
        lead += f" Sales are {number(sales.sum())}."
    if sales is not None or solved.discount_rate:
        lead += " These amounts are not discounted."
    return Section("costs", "Costs", lead, drawn, tables)
