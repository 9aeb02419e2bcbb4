"""The plan report: one page that works offline."""

from decimal import ROUND_CEILING, Context
from importlib import import_module
from typing import Any

from scnd.models import get_model
from scnd.models.common.plan_io import PlanSource
from scnd.report.answer import headline, money
from scnd.report.plan.convergence import convergence_section
from scnd.report.plan.costs import costs_section
from scnd.report.plan.limits import limits_section
from scnd.report.plan.map_data import network_map
from scnd.report.plan.page import fill
from scnd.report.plan.serving import serving_section
from scnd.report.solved import Solved
from scnd.tables.conventions import Conventions


def render_plan(solved: Solved) -> str:
    summary, costs = solved.summary, solved.tables.get("costs")
    model = get_model(summary["model"])
    shown = import_module(f"{__name__}.models.{model.name}")
    if costs is None:
        outcome = "No plan exists" if summary["status"] == "infeasible" else "No plan was found"
        return fill(title=shown.TITLE, summary=summary, outcome=outcome, map=None)
    reader = model.module("plan_tables")
    plan = reader.from_tables(solved.arrays, PlanSource(solved.tables, reader.TABLES, Conventions()))
    view = shown.view(solved.arrays, plan, solved.tables)
    sites, *own = view.sections
    answer = headline(solved)
    return fill(
        title=shown.TITLE,
        summary=summary,
        figures=_figures(solved, model.maximise),
        decisions=answer.decisions,
        quality=answer.quality.replace(" %", "%"),  # or a line can break there
        map=network_map(solved.network_tables["sites"], view),
        sections=[
            sites,
            costs_section(costs, view.periods),
            *own,
            limits_section(view),
            serving_section(view.serving, costs),
            convergence_section(solved),
        ],
    )


def _figures(solved: Solved, maximise: bool) -> list[tuple[str, str]]:
    summary: dict[str, Any] = solved.summary
    label = "Total cost"
    if maximise:
        label = "Total profit, discounted" if solved.arrays.discount_rate else "Total profit"
    figures = [(label, money(summary["objective"]))]
    if summary["gap"] == 0:
        figures.append(("Quality", "Best possible"))
    elif summary["gap"] is not None:
        # Rounded as in the sentence below it: a promise must not round in our favour.
        gap = Context(2, ROUND_CEILING).create_decimal(f"{100 * summary['gap']:.9g}")
        figures.append(("From the best, at most", f"{gap:,f}%"))
    return figures
