"""The plan report: one page that works offline."""

from importlib import import_module
from importlib.util import find_spec

from scnd.models import get_model
from scnd.models.common.plan_io import PlanSource
from scnd.report.answer import headline
from scnd.report.plan import questions
from scnd.report.plan.convergence import convergence_section
from scnd.report.plan.costs import costs_section
from scnd.report.plan.limits import limits_section
from scnd.report.plan.map_data import network_map
from scnd.report.plan.page import fill
from scnd.report.plan.serving import serving_section
from scnd.report.solved import Solved, expected_costs
from scnd.report.wording import money, percent_at_most, words
from scnd.tables.parsing.conventions import Conventions


def render_plan(solved: Solved) -> str:
    """A model without a module under `models` gets the sections that need no `View`."""
    summary, costs = solved.summary, solved.tables.get("costs")
    model = get_model(summary["model"])
    name = f"{__name__}.models.{model.name}"
    shown = import_module(name) if find_spec(name) else None
    title = shown.TITLE if shown else f"{words(model.name)} plan"
    if costs is None:
        outcome = "No plan exists" if summary["status"] == "infeasible" else "No plan was found"
        return fill(title=title, summary=summary, outcome=outcome, map=None, sections=[])
    sections, drawn = [costs_section(solved)], None
    if shown:
        reader = model.module("plan_tables")
        plan = reader.from_tables(solved.arrays, PlanSource(solved.tables, reader.TABLES, Conventions()))
        view = shown.view(solved.arrays, plan, solved.tables)
        sites, *own = view.sections
        serving = serving_section(view.serving, expected_costs(costs, "kind"))
        sections = [*questions.sections(solved), sites, *sections, *own, limits_section(view), serving]
        drawn = network_map(solved.network_tables["sites"], view)
    answer = headline(solved)
    return fill(
        title=title,
        summary=summary,
        figures=_figures(solved),
        decisions=(*answer.decisions, *answer.further),
        quality=answer.quality,
        map=drawn,
        sections=[*sections, convergence_section(solved)],
    )


def _figures(solved: Solved) -> list[tuple[str, str]]:
    label = f"{solved.total_name}{', discounted' if solved.discount_rate else ''}"
    figures, gap = [(label, money(solved.summary["objective"]))], solved.summary["gap"]
    if solved.summary.get("saving") is not None:
        figures.append(
            (
                "Gain on today" if solved.goal == "profit" else "Saving on today",
                money(solved.summary["saving"]),
            )
        )
    if gap == 0:
        figures.append(("Quality", "Best possible"))
    elif gap is not None:
        figures.append(("From the best, at most", percent_at_most(gap)))
    return figures
