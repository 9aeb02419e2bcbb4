"""The result in plain words, for the terminal, the page and the workbook alike."""

import math
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from scnd.models import get_model
from scnd.report.solved import Solved

_MOST_NAMES = 12  # in one line
_ROLE_OF_LEVELS = {"location_inventory": "warehouse", "hub_routing": "hub"}


@dataclass(frozen=True)
class Answer:
    """All plain text. Without a plan there are no decisions and no total, and `quality` says why."""

    decisions: tuple[str, ...]  # what to open, and when
    total: str
    quality: str  # how far from best it can be

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(filter(None, (*self.decisions, self.total, self.quality)))


def headline(solved: Solved) -> Answer:
    summary = solved.summary
    if summary["objective"] is None:
        return Answer((), "", summary["message"])
    maximise = get_model(summary["model"]).maximise
    decisions = _over_time(solved) if summary["model"] == "expansion" else _at_once(solved)
    total = f"Total {'profit' if maximise else 'cost'}: {money(summary['objective'])}"
    if maximise and solved.arrays.discount_rate:
        total += f", discounted at {100 * solved.arrays.discount_rate:g} % a period"
    return Answer(tuple(decisions) or ("Open nothing.",), f"{total}.", _quality(summary, maximise))


def money(amount: float) -> str:
    return f"{amount + 0.0:,.{0 if abs(amount) >= 10_000 else 2}f}"


def _quality(summary: dict, maximise: bool) -> str:
    if summary["bound"] is None:
        return "This method proves no bound, so a much better plan may exist."
    if summary["gap"] == 0:
        return "It is proven that no plan is better."
    distance = abs(summary["objective"] - summary["bound"])
    share = "" if summary["gap"] is None else f" ({_rounded_up(100 * summary['gap']):g} %)"
    amount = money(math.ceil(distance) if distance >= 10_000 else math.ceil(100 * distance) / 100)
    return (
        f"It is proven that no plan can {'earn' if maximise else 'save'} more than a further {amount}{share}."
    )


def _rounded_up(value: float) -> float:
    """To two digits. A promise must not round in our favour."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit - 1e-9) * unit


def _at_once(solved: Solved) -> list[str]:
    sites = solved.tables["open_sites"]
    if "level" in sites.columns:
        kind = _ROLE_OF_LEVELS[solved.summary["model"]]
        sites = sites.select(pl.format("{} (level {})", "site", "level").alias("site"), role=pl.lit(kind))
    lines = []
    for (role,), part in sites.partition_by("role", as_dict=True).items():
        count = solved.network_tables["sites"].filter(role=role).height
        lines.append(
            f"Open {part.height} of {count} {role}{'s' * (count != 1)}: {_listed(part['site'].to_list())}."
        )
    return lines


def _over_time(solved: Solved) -> list[str]:
    n, lines = solved.arrays, []
    standing = {site: None for site, forced in zip(n.facilities, n.forced_open, strict=True) if forced}
    before: dict[str, str | None] = dict(standing)
    if standing:
        lines.append(f"Keep {_listed(list(standing))} open.")
    for period in n.periods:
        rows = solved.tables["open_sites"].filter(period=period).select("site", "role", "option").rows()
        now = {site: option for site, _, option in rows}
        steps: dict[str, list[str]] = defaultdict(list)
        for site, role, _ in rows:
            if site not in before:
                steps["hire" if role == "public_warehouse" else f"open {role}"].append(site)
        steps["extend"] = [f"{site} (option {o})" for site, o in now.items() if o != before.get(site)]
        steps["stop hiring"] = [site for site in before if site not in now]
        phrases = [
            f"{verb}{'s' * (verb.startswith('open') and len(sites) > 1)} {_listed(sites)}"
            for verb, sites in steps.items()
            if sites
        ]
        if phrases:
            lines.append(f"Period {period}: {'; '.join(phrases)}.")
        before = now
    return lines


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
