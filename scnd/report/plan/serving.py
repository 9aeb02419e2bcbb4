"""Cost to serve."""

from typing import Any

import numpy as np
import polars as pl

from scnd.arrays import ratio
from scnd.report.plan import charts
from scnd.report.plan.content import Section, Serving, table
from scnd.report.wording import number, percent, words

UNALLOCATED = "Not allocated"


def serving_section(serving: Serving, costs: pl.DataFrame, span: str = "") -> Section:
    """`costs` has an amount for each kind, and `span` says what time they cover."""
    spent = dict(costs.filter(pl.col("kind") != "sales").rows())
    kinds = {words(kind): amounts for kind, amounts in serving.costs.items() if spent[kind]}
    total, whole = np.sum(list(serving.costs.values()), axis=0), sum(spent.values())
    who = serving.noun.capitalize()
    frame = pl.DataFrame(
        {who: pl.Series(serving.customers, dtype=pl.String), "Units": serving.units}
        | {"Total cost": total, "Per unit": ratio(total, serving.units, np.nan)}
    )
    footer: dict[str, Any] = {who: "Total", "Units": float(serving.units.sum())}
    footer |= {words(kind): amount for kind, amount in spent.items() if amount} | {"Total cost": whole}
    footer["Per unit"] = whole / serving.units.sum() if serving.units.any() else np.nan
    if serving.sales is not None:
        frame = frame.with_columns(Sales=serving.sales, Margin=serving.sales - total)
        footer |= {"Sales": serving.sales.sum(), "Margin": serving.sales.sum() - whole}
    frame = frame.with_columns(**kinds).sort("Total cost", descending=True, maintain_order=True)
    served = frame.filter(pl.col("Units") > 0).sort("Per unit", descending=True, maintain_order=True)

    rule, left = serving.rule, whole - total.sum()
    if abs(left) > 1e-6 * abs(whole):
        rest = {words(kind): spent[kind] - serving.costs[kind].sum() for kind in spent if spent[kind]}
        rest |= {"Total cost": left} | ({} if serving.sales is None else {"Margin": -left})
        frame = pl.concat([frame, pl.DataFrame([{who: UNALLOCATED} | rest])], how="diagonal_relaxed")
        part = f"{percent(left / whole)} of the cost" if 0 < left <= whole else f"A cost of {number(left)}"
        rule += f" {part} is not allocated: {serving.unallocated}."
    shown = table(frame, footer, {"*": span, "Per unit": ""})
    if served.is_empty():
        return Section("serving", "Cost to serve", "The plan delivers nothing.", [], [shown])

    lead = f"A unit costs {number(footer['Per unit'])} on average"
    if served.height > 1:
        low, high = (f"{number(served['Per unit'][at])} for {served[who][at]}" for at in (-1, 0))
        lead += f", from {low} to {high}"
    if abs(left) > 1e-6 * abs(whole):
        lead += ". The average includes what is not allocated"
    chart = charts.ranking(
        f"Cost per unit, by {serving.noun}",
        served[who].to_list(),
        {kind: (served[kind] / served["Units"]).to_numpy() for kind in kinds if served[kind].sum()},
        notes=[number(cost) for cost in served["Per unit"].head(charts.MOST_BARS)],
    )
    tables = [shown, *serving.details]
    return Section("serving", "Cost to serve", lead + ".", [chart] if kinds else [], tables, rule)
