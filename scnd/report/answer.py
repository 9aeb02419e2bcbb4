"""The result in plain words, for the terminal, the page and the workbook alike."""

import math
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from scnd.models import get_model
from scnd.report import questions, supply_chain_answer
from scnd.report.solved import Solved
from scnd.report.wording import counted, discounting, listed, money, percent_at_most


@dataclass(frozen=True)
class Answer:
    """All plain text. Without a plan there are no decisions and no total, and `quality` says why."""

    decisions: tuple[str, ...]  # what to open or close and when, and what is left unmet
    total: str
    quality: str  # how far from best it can be
    further: tuple[str, ...] = ()  # the saving against today, the next best designs, and hedging

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(filter(None, (*self.decisions, self.total, self.quality, *self.further)))


def headline(solved: Solved) -> Answer:
    summary = solved.summary
    if summary["objective"] is None:
        return Answer((), "", summary["message"])
    total = f"{solved.total_name}: {money(summary['objective'])}{discounting(solved.discount_rate)}."
    decisions = tuple(_decisions(solved)) or ("Open nothing.",)
    return Answer(decisions, total, _quality(summary, solved.goal), questions.answers(solved))


def _decisions(solved: Solved) -> list[str]:
    """They come from `open_sites`, whose columns besides `site` say what kind they are."""
    if solved.summary["model"] == "supply_chain":
        return supply_chain_answer.decisions(solved.arrays, solved.tables)
    roles = solved.network_tables["sites"].select("site", "role")
    sites = solved.tables["open_sites"].drop("role", strict=False).join(roles, "site", maintain_order="left")
    return _over_time(solved, sites) if "period" in sites.columns else _at_once(sites, roles)


def _quality(summary: dict, goal: str) -> str:
    if summary["bound"] is None:
        return f"{_why_no_bound(summary)}, so a much better plan may exist."
    if summary["gap"] == 0:
        return "It is proven that no plan is better."
    distance = abs(summary["objective"] - summary["bound"])
    share = "" if summary["gap"] is None else f" ({percent_at_most(summary['gap'])})"
    amount = money(math.ceil(distance) if distance >= 10_000 else math.ceil(100 * distance) / 100)
    verb = "earn" if goal == "profit" else "save"
    return f"It is proven that no plan can {verb} more than a further {amount}{share}."


def _why_no_bound(summary: dict) -> str:
    """A run that was cut short, or whose bound was withdrawn, says nothing of what its method can prove."""
    model, method, never = get_model(summary["model"]), summary["method"], "This method proves no bound"
    if method in model.method_names and not model.describe(method).proves_bound:
        return never
    if "a bound that a checked plan contradicts" in summary["message"]:
        return "The bound was false and is withdrawn"
    return {
        "time_limit": "No bound was proven within the time limit",
        "interrupt": "No bound was proven before the search was interrupted",
        "crash": "No bound was proven before the search failed",
    }.get(summary["stopped_by"], never)


def _at_once(sites: pl.DataFrame, roles: pl.DataFrame) -> list[str]:
    if "level" in sites.columns:
        sites = sites.with_columns(site=pl.format("{} (level {})", "site", "level"))
    lines = []
    for (role,), part in sites.partition_by("role", as_dict=True).items():
        possible = counted(roles.filter(role=role).height, role)
        lines.append(f"Open {part.height} of {possible}: {listed(part['site'].to_list())}.")
    return lines


def _over_time(solved: Solved, sites: pl.DataFrame) -> list[str]:
    given = solved.network_tables["sites"]
    forced = set(given.filter(status="open")["site"]) if "status" in given.columns else set()
    before: dict[str, str | None] = {site: None for site in sites["site"] if site in forced}
    lines = [f"Keep {listed(list(before))} open."] if before else []
    for period in solved.periods:
        rows = sites.filter(period=period).rows(named=True)
        now = {row["site"]: row.get("option") for row in rows}
        steps: dict[str, list[str]] = defaultdict(list)
        for row in rows:
            if row["site"] not in before:
                steps["hire" if row["role"] == "public_warehouse" else f"open {row['role']}"].append(
                    row["site"]
                )
        steps["extend"] = [f"{site} (option {o})" for site, o in now.items() if o != before.get(site)]
        steps["stop hiring"] = [site for site in before if site not in now]
        phrases = [
            f"{verb}{'s' * (verb.startswith('open') and len(names) > 1)} {listed(names)}"
            for verb, names in steps.items()
            if names
        ]
        if phrases:
            lines.append(f"Period {period}: {'; '.join(phrases)}.")
        before = now
    return lines
