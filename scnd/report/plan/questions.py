"""The sections on today's network, the next best designs and hedging, where a result has them."""

import polars as pl

from scnd.report import questions
from scnd.report.plan import charts
from scnd.report.plan.content import Section, table
from scnd.report.solved import Solved
from scnd.report.wording import counted, money, number, period_name, spans, words


def sections(solved: Solved) -> list[Section]:
    made = (_today, _changes, _alternatives, _hedging)
    return [section for make in made if (section := make(solved))]


def _today(solved: Solved) -> Section | None:
    if "comparison" not in solved.tables:
        return None
    figures, breaches = solved.tables["comparison"], solved.tables["current_breaches"]
    kinds, total = figures.filter(topic="money"), figures.filter(topic="total")
    gains = kinds.select(
        "measure", gain=pl.col("difference") * pl.when(pl.col("measure") == "sales").then(1).otherwise(-1)
    ).sort("gain", descending=True)
    gains = gains.filter(pl.col("gain").abs() > 1e-9 * pl.col("gain").abs().max())
    drawn = charts.ranking(
        "What the plan gains or loses, by kind",
        [words(kind) for kind in gains["measure"]],
        {"Gain": gains["gain"].to_numpy()},
        notes=[number(each) for each in gains["gain"]],
    )
    others = figures.filter(~pl.col("topic").is_in(["money", "total"]))
    footer = _side_by_side(total, "Kind").row(0, named=True) | {"Kind": solved.total_name}
    tables = [table(_side_by_side(kinds, "Kind"), footer), table(_side_by_side(others, "Measure"))]
    note = (
        "Today's sites stay open at no opening cost. Flows that you did not list are the cheapest possible."
    )
    note += " Money is discounted." * bool(solved.discount_rate)
    note += " Amounts cover all periods, and sites are counted in the last." * (len(solved.periods) > 1)
    if breaches.height:
        rules = breaches.with_columns(
            pl.col("rule").str.replace_all("_", " "),
            pl.col("cause").str.replace_all(r"(\.0*[1-9]\d{2})\d+", "$1"),  # the checker gives 12 digits
        )
        tables.append(table(rules.rename({"rule": "Today breaks", "where": "Where", "cause": "How"})))
        note += " What it breaks carries no penalty."
    return Section(
        "today", "Against today", questions.saving(solved), [drawn] * bool(gains.height), tables, note
    )


def _side_by_side(figures: pl.DataFrame, heading: str) -> pl.DataFrame:
    labels = pl.Series(heading, [words(each) for each in figures["measure"]], pl.String)
    return figures.select(labels, Today="today", Plan="plan", Difference="difference")


def _changes(solved: Solved) -> Section | None:
    if "changed_sources" not in solved.tables:
        return None
    before, after = (_states(solved, name) for name in ("current_open_sites", "open_sites"))
    rows = [(*site, before.get(site, "Not open"), after.get(site, "Not open")) for site in before | after]
    sites = pl.DataFrame(rows, dict.fromkeys(("Site", "Role", "Today", "Plan"), pl.String), orient="row")
    moved = solved.tables["changed_sources"]
    customers = moved.select(
        Customer="customer",
        **{"Source today": pl.col("today").list.join(", "), "In the plan": pl.col("plan").list.join(", ")},
        Units="quantity",
    )
    changed = sites.filter(pl.col("Today") != pl.col("Plan")).height
    lead = (
        f"The plan changes {counted(changed, 'site')}, and the source of {counted(moved.height, 'customer')}."
    )
    return Section(
        "changes", "What moves", lead, [], [table(sites), *[table(customers)] * bool(moved.height)]
    )


def _states(solved: Solved, name: str) -> dict[tuple[str, str], str]:
    """By site and role, when it is open and at which level."""
    periods, states = solved.periods, dict[tuple[str, str], list[str]]()
    by_level = solved.tables[name].group_by("site", "role", "level", maintain_order=True).agg("period")
    for site, role, level, own in by_level.rows():
        when = spans([periods.index(each) for each in own], [period_name(each) for each in periods])
        state = f"Level {level}" if level else "Open"
        states.setdefault((site, words(role)), []).append(state + f" in {when}" * (len(own) < len(periods)))
    return {site: "; ".join(each) for site, each in states.items()}


def _alternatives(solved: Solved) -> Section | None:
    ranking = solved.tables.get("alternatives", pl.DataFrame())
    if ranking.is_empty():
        return None
    plan = ranking["sites"][0].to_list()
    frame = ranking.select(
        pl.col("rank").alias("Rank"),
        pl.col("objective").alias(words(solved.goal)),
        (pl.col("objective") - pl.col("objective").first()).abs().alias("Worse by"),
        pl.col("bound").alias("Bound"),
    ).with_columns(
        Adds=pl.Series([", ".join(s for s in own if s not in plan) for own in ranking["sites"].to_list()]),
        Drops=pl.Series([", ".join(s for s in plan if s not in own) for own in ranking["sites"].to_list()]),
    )
    note = (
        "A design is the set of sites that are ever open, and rank 1 is the plan. "
        "No design that is not ranked above a row can beat that row's bound. "
        "One that only adds an unused site does not count."
    )
    lead = questions.alternatives(solved) or "No other design was found."
    return Section("alternatives", "Next best designs", lead, [], [table(frame)], note)


def _hedging(solved: Solved) -> Section | None:
    found = solved.summary.get("details", {}).get("hedging")
    if not found:
        return None
    designs = {
        "Design": ["The plan", "Made for the mean"],
        solved.total_name: [
            money(solved.summary["objective"]),
            "None" if found["value"] is None else money(found["mean_design"]),
        ],
        "Sites": [", ".join(each or ()) for each in (found["plan_sites"], found["sites"])],
    }
    note = (
        "The second design is the best for one future with each input at its mean, and no disruption. "
        "Its flows then adapt to each outcome, as the plan's do."
    )
    return Section(
        "hedging", "Does hedging pay?", questions.hedging(solved), [], [table(pl.DataFrame(designs))], note
    )
