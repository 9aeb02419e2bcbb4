"""What a scenario changes, and what comes of it, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from scnd.report.wording import listed, money

Row = Mapping[str, Any]  # of a study's table `totals`


def changes(edits: Mapping[str, Any]) -> Iterator[str]:
    """`edits` are those of a scenario's `scenario.json`."""
    for change in edits["changes"]:
        cells = f"{change['column']} in the table {change['table']}"
        verb = "Multiply {} by {}" if change["action"] == "scale" else "Set {} to {}"
        filters = [
            f"{key} is {' or '.join(name or 'blank' for name in names)}"
            for key, names in change["where"].items()
        ]
        yield verb.format(cells, change["value"]) + (f", where {' and '.join(filters)}." if filters else ".")
    for status, verb in (("open", "Open"), ("closed", "Close")):
        if sites := [site for site, each in edits["statuses"].items() if each == status]:
            yield f"{verb} {listed(sites)}."
    for setting, value in edits["settings"].items():
        yield f"Set {setting} to {'its default' if value is None else value}."


def outcome(row: Row) -> str:
    """A few words on the total against the baseline's."""
    if row["total"] is None:
        return "no plan exists" if row["status"] == "infeasible" else "no plan was found"
    if row["difference"] is None:
        return f"a {row['measure']} of {money(row['total'])}"
    if _is_level(row):
        return f"the same {row['measure']} as the baseline"
    verb = "earns" if row["measure"] == "profit" else "costs"
    share = "" if row["difference_percent"] is None else f" ({_percent(abs(row['difference_percent']))})"
    amount = f"{verb} {money(abs(row['difference']))} {'more' if row['difference'] > 0 else 'less'}{share}"
    return amount if row["beyond_gaps"] else f"{amount}, which is not proven"


def proof(row: Row) -> str:
    """What is proven of the difference, or why there is none."""
    if row["difference"] is None:
        return row["reason"] or ""
    low, high = row["difference_min"], row["difference_max"]
    if low is None or high is None:
        return "" if row["beyond_gaps"] else "Without bounds, the difference may come from the search alone."
    if money(low) == money(high):
        return "That is proven."
    span = f"Between the best possible plans, the difference lies from {money(low)} to {money(high)}"
    return f"{span}." if row["beyond_gaps"] else f"{span}, so it decides nothing."


def _is_level(row: Row) -> bool:
    return bool(abs(row["difference"]) <= 1e-6 * abs(row["total"]))  # the plan checker's tolerance


def _percent(value: float) -> str:
    return f"{value:.1f} %" if value >= 0.095 else f"{value:.4f}".rstrip("0") + " %"
