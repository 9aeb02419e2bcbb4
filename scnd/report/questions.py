"""The saving, the next best designs and the value of hedging in words; blank where a result has none."""

import polars as pl

from scnd.report.solved import Solved
from scnd.report.wording import listed, money, percent


def answers(solved: Solved) -> tuple[str, ...]:
    return tuple(filter(None, (saving(solved), alternatives(solved), hedging(solved))))


def saving(solved: Solved) -> str:
    current, saved = solved.summary.get("current"), solved.summary.get("saving")
    if current is None:
        return ""
    is_profit = solved.goal == "profit"
    words = f"Today's network {'earns' if is_profit else 'costs'} {money(current)}"
    if saved is None:
        return f"{words}."
    amount = _amount(saved, current)
    if abs(saved) <= 1e-7 * abs(current):
        words += ", the same as the plan."
    elif is_profit:
        words += f", so the plan earns {amount} {'more' if saved > 0 else 'less'}."
    else:
        words += f", so the plan saves {amount}." if saved > 0 else f", so the plan costs {amount} more."
    if rules := solved.tables["current_breaches"]["rule"].unique(maintain_order=True).to_list():
        kinds = [rule.replace("_", " ").replace("limit", "your limits") for rule in rules]
        words += f" Today breaks rules on {listed(kinds)}."
    return words


def alternatives(solved: Solved) -> str:
    ranking = solved.tables.get("alternatives", pl.DataFrame())
    if ranking.height < 2:
        return ""
    best, second = ranking["objective"][:2]
    worse = "earns {} less" if solved.goal == "profit" else "costs {} more"
    shared = shared_sites(ranking)
    return (
        f"The next best design {worse.format(_amount(second - best, best))}. "
        f"The best {ranking.height} {f'all have {listed(shared)}' if shared else 'share no site'}."
    )


def shared_sites(ranking: pl.DataFrame) -> list[str]:
    first, *others = ranking["sites"].to_list()
    return [site for site in first if all(site in other for other in others)]


def hedging(solved: Solved) -> str:
    found = solved.summary.get("details", {}).get("hedging")
    if not found or found["value"] is None:
        return found["note"] if found else ""
    if found["value"] <= 1e-7 * abs(found["mean_design"]):
        words = "Hedging gains nothing here: the design made for the mean of the inputs does as well."
    else:
        words = (
            f"Hedging is worth {_amount(found['value'], found['mean_design'])}: the design made for the mean "
            f"of the inputs has an expected {solved.goal} of {money(found['mean_design'])}."
        )
    return f"{words} {found['note']}".strip()


def _amount(difference: float, base: float) -> str:
    share = abs(difference / base) if base else None
    of_base = "" if share is None else f" ({percent(share) if share >= 0.001 else 'under 0.1 %'})"
    return money(abs(difference)) + of_base
