"""The plan report: one page that works offline."""

from importlib import import_module
from importlib.util import find_spec

from scnd.models import get_model
from scnd.report.answer import headline
from scnd.report.plan import questions
from scnd.report.plan.convergence import convergence_section
from scnd.report.plan.costs import costs_section
from scnd.report.plan.limits import limits_section
from scnd.report.plan.map_data import network_map
from scnd.report.plan.page import fill
from scnd.report.plan.ruler import Ruler
from scnd.report.plan.serving import serving_section
from scnd.report.plan.written import plan_of
from scnd.report.solved import Solved, expected_costs
from scnd.report.wording import money, over, percent_at_most, words


def render_plan(solved: Solved) -> str:
    """A model without a module under `models` gets the sections that need no `View`."""
    summary, costs = solved.summary, solved.tables.get("costs")
    model = get_model(summary["model"])
    name = f"{__name__}.models.{model.name}"
    shown = import_module(name) if find_spec(name) else None
    title = shown.TITLE if shown else f"{words(model.name)} plan"
    title += f": {solved.name}" if solved.name else ""
    if costs is None:
        outcome = "No plan exists" if summary["status"] == "infeasible" else "No plan was found"
        return fill(title=title, summary=summary, outcome=outcome, map=None, sections=[])
    sections, drawn, span = [costs_section(solved)], None, over(solved.periods)
    if shown:
        view = shown.view(solved.arrays, plan_of(solved), solved.tables, Ruler.of(solved.network_tables))
        span, (sites, *own) = view.span or span, view.sections
        serving = serving_section(view.serving, expected_costs(costs, "kind"), span)
        sections = [sites, costs_section(solved, span), *own, limits_section(view), serving]
        sections = [*questions.sections(solved), *sections]
        drawn = network_map(solved.network_tables["sites"], view, everything=True)
    answer = headline(solved)
    return fill(
        title=title,
        summary=summary,
        figures=_figures(solved),
        decisions=(*answer.decisions, *answer.further),
        quality=answer.quality,
        scope=f"Totals are for the plan {span}. Money and units are the input's own.",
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
