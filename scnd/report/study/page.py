"""A study's page: the comparison, the curves, the baseline's other answers, and each scenario."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from markupsafe import Markup

from scnd.report.answer import headline
from scnd.report.plan import charts, questions
from scnd.report.plan.content import Section, Table, table
from scnd.report.plan.page import fill
from scnd.report.solved import Solved
from scnd.report.study import sentences
from scnd.report.study.curves import Curve
from scnd.report.study.outline import Outline, moved_customers
from scnd.report.study.sketch import Sketches
from scnd.report.wording import counted, money, words

_MOST_LINES = 8  # in the header


@dataclass(frozen=True)
class Entry:
    """The baseline, today's network or a scenario."""

    name: str
    changes: str  # in words
    plan: Outline | None
    link: str | None  # to its plan's report


def render_study(
    title: str,
    baseline: Solved,
    entries: Sequence[Entry],
    tables: Mapping[str, pl.DataFrame],
    greenfield: str | None,
) -> str:
    """`tables` are the study's, by their short names. `entries` go with the rows of `totals`."""
    rows = tables["totals"].rows(named=True)
    swept = tables["curves"].partition_by("sweep", maintain_order=True) if "curves" in tables else []
    curves = [Curve(each) for each in swept]
    sections = [_comparison(tables), *(_curve(at, each) for at, each in enumerate(curves))]
    figures = [("Baseline", "No plan")]
    if baseline.summary["objective"] is not None:
        figures = [(f"Baseline: {baseline.total_name.lower()}", money(baseline.summary["objective"]))]
        sections += questions.sections(baseline)
    if (saving := baseline.summary.get("saving")) is not None:
        figures.append(("Better than today by" if saving >= 0 else "Worse than today by", money(abs(saving))))
    if greenfield:
        lead = "Where warehouses would stand if anywhere would do: good placements, not proven ones."
        sections.append(
            Section("greenfield", "Greenfield", _linked(lead, greenfield, "Open the greenfield map."))
        )
    sections += _scenarios(entries, rows, tables["sites"])

    on_curves = {name for curve in curves for name in curve.rows["scenario"]}
    lines = [
        f"{row['scenario']}: {sentences.outcome(row)}."
        for row in rows[1:]
        if row["scenario"] not in on_curves and row["status"] != "current"
    ]
    lines += [f"{curve.rows['sweep'][0]}: {_best(curve)}" for curve in curves]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"And {len(lines) - _MOST_LINES + 1} more, below."]
    answer = headline(baseline)
    return fill(
        title=f"Study: {title}",
        summary=baseline.summary | {"message": "The baseline's run:"},
        figures=figures,
        decisions=lines or answer.decisions,
        quality=answer.quality,
        map=None,
        sections=sections,
    )


def _comparison(tables: Mapping[str, pl.DataFrame]) -> Section:
    totals, service = tables["totals"], tables["service"]
    compared = totals.filter(pl.col("difference").is_not_null())
    overview = totals.select(
        pl.col("scenario").alias("Scenario"),
        pl.col("total").alias(words(" or ".join(totals["measure"].unique().sort()))),
        pl.col("difference").alias("Difference"),
        pl.col("difference_min").alias("At least"),
        pl.col("difference_max").alias("At most"),
        pl.col("beyond_gaps")
        .replace_strict({True: "yes", False: "no"}, default=None)
        .alias("Proven to differ"),
        pl.col("status").str.replace("_", " ").alias("Status"),
    )
    served = service.select(
        pl.col("scenario").alias("Scenario"),
        (pl.col("served_percent") / 100).alias("Demand served %"),
        pl.col("mean_distance").alias("Mean distance"),
        pl.col("mean_time").alias("Mean time"),
    )
    drawn = []
    if compared.height:
        largest = compared.sort(pl.col("difference").abs(), descending=True, maintain_order=True)
        notes = [f"{'+' * (each > 0)}{money(each)}" for each in largest["difference"]]
        title = f"Difference in {totals['measure'][0]} from the baseline"
        drawn = [
            charts.ranking(
                title, largest["scenario"].to_list(), {"Difference": largest["difference"]}, notes=notes
            )
        ]
    lead = "Every difference is a row's figure minus the baseline's."
    if undecided := compared.filter(~pl.col("beyond_gaps")).height:
        lead += f" Not proven to differ from the baseline: {counted(undecided, 'row')}."
    note = "At least and at most are the proven range of the difference between the best possible plans."
    return Section("comparison", "Comparison", lead, drawn, [_filled(overview), _filled(served)], note)


def _curve(number: int, curve: Curve) -> Section:
    title, drawn = f"Curve: {curve.rows['sweep'][0]}", []
    values = curve.column("total")
    if not np.isnan(values).all():
        # Totals differ by little against their size, so the bars start at the best of them.
        sign = -1 if curve.measure == "profit" else 1
        best = np.nanmin(sign * values)
        limit = curve.column("total_max" if sign < 0 else "total_min")
        behind = charts.columns(
            f"{'Profit below' if sign < 0 else 'Cost above'} the best point, by {curve.parameter}",
            curve.labels,
            {"Plan found": sign * values - best},
            {} if np.isnan(limit).all() else {"Proven least": sign * limit - best},
        )
        drawn = [
            behind,
            charts.columns("Costs by kind", curve.labels, curve.costs, {words(curve.measure): values}),
        ]
        drawn += [charts.columns(name, curve.labels, {name: each}) for name, each in curve.service.items()]
    points = curve.rows.select(
        pl.col("value").alias("Value"),
        pl.col("total").alias(words(curve.measure)),
        pl.col("total_min").alias("Best possible, from"),
        pl.col("total_max").alias("to"),
        *(pl.Series(kind, np.where(np.isnan(values), np.nan, each)) for kind, each in curve.costs.items()),
        pl.col("reason").alias("Reason"),
    )
    lead = f"By {curve.parameter}: {_best(curve)}"
    note = "Where there is a discount rate, the kinds of cost are discounted like the total."
    return Section(f"curve-{number}", title, lead, drawn, [_filled(points)], note)


def _best(curve: Curve) -> str:
    planned = curve.rows.filter(pl.col("total").is_not_null())
    if planned.is_empty():
        return "no value has a plan."
    if planned["measure"].n_unique() > 1:
        return "some values give a cost and others a profit, which cannot be compared."
    is_profit = planned["measure"][0] == "profit"
    best, *others = planned.sort("total", descending=is_profit, maintain_order=True).rows(named=True)
    noise = 1e-6 * abs(best["total"])

    def is_worse(row: dict[str, Any]) -> bool:
        limit = row["total_max" if is_profit else "total_min"]
        return limit is not None and (best["total"] - limit if is_profit else limit - best["total"]) > noise

    extreme = "greatest profit" if is_profit else "least cost"
    said = f"the {extreme}, {money(best['total'])}, is at {best['value']}"
    if rivals := [row["value"] for row in others if not is_worse(row)]:
        said += f"; not proven to be worse: {', '.join(rivals)}"
    return f"{said}."


def _scenarios(
    entries: Sequence[Entry], rows: Iterable[sentences.Row], sites: pl.DataFrame
) -> Iterator[Section]:
    sketches, baseline = Sketches(), entries[0].plan
    for number, (entry, row) in enumerate(zip(entries, rows, strict=True)):
        if row["status"] == "current" and entry.plan:  # the sections above say what moves from it
            text = _lines(entry.changes, f"A {row['measure']} of {money(row['total'])}.")
            yield Section(
                f"scenario-{number}", entry.name, _on_one_page(text + sketches.draw(entry.plan, {}, ()))
            )
            continue
        outcome = sentences.outcome(row)
        result = f"{outcome[0].upper()}{outcome[1:]}. {sentences.proof(row)}"
        if entry.plan is None:
            yield Section(f"scenario-{number}", entry.name, _lines(entry.changes, row["reason"] or result))
            continue
        changes, moved, shown = {}, [], list[Table]()
        said = " ".join(entry.plan["decisions"])
        if number and baseline:
            own = sites.filter(pl.col("site").is_not_null(), scenario=entry.name)
            customers = moved_customers(baseline, entry.plan)
            changes, moved = dict(own.select("site", "change").rows()), customers["customer"].to_list()
            said, shown = _what_moved(own, customers, entry.plan)
        text = _lines(entry.changes, result, _linked(said, entry.link, "Open the plan's report."))
        text = _on_one_page(text + sketches.draw(entry.plan, changes, set(moved)))
        yield Section(
            f"scenario-{number}", entry.name, text, tables=shown, note="" if number else entry.plan["note"]
        )


def _what_moved(sites: pl.DataFrame, customers: pl.DataFrame, plan: Outline) -> tuple[str, list[Table]]:
    noun = "terminal" if any(site["role"] == "terminal" for site in plan["sites"]) else "customer"
    said = f"Against the baseline: {counted(sites.height, 'site')} changed, "
    said += (
        f"and {counted(customers.height, noun)} with a change of {'hub' if noun == 'terminal' else 'source'}."
    )
    frames = [
        sites.select(Site="site", Change="change", Baseline="in_baseline", Here="in_scenario"),
        customers.rename({"customer": words(noun), "before": "Baseline", "after": "Here"}).rename(
            {"share": "Share moved %", "quantity": "Quantity moved"}
        ),
    ]
    return said, [table(frame) for frame in frames if frame.height]


def _filled(frame: pl.DataFrame) -> Table:
    """Without its blank columns."""
    return table(frame.select(column for column in frame if column.count()))


def _lines(*lines: str) -> Markup:
    """The first is in bold. `Markup` escapes the plain text that it is joined with."""
    first, *others = lines
    return Markup("<br>").join([Markup("<b>{}</b>").format(first), *others])


def _on_one_page(content: Markup) -> Markup:
    return Markup('<span style="display:block;break-inside:avoid">{}</span>').format(content)


def _linked(text: str, address: str | None, label: str) -> str:
    return Markup('{} <a href="{}">{}</a>').format(text, address, label) if address else text
