"""The little that a study's page needs of each plan, so that it need not load them all."""

from collections import defaultdict
from dataclasses import replace
from importlib import import_module
from typing import Any

import polars as pl

from scnd.report.answer import headline
from scnd.report.plan.content import View
from scnd.report.plan.map_data import network_map
from scnd.report.plan.ruler import Ruler
from scnd.report.plan.written import plan_of
from scnd.report.solved import Solved

Outline = dict[str, Any]  # plain data, for JSON
_TODAY = "current_"


def outline(solved: Solved) -> Outline:
    """`sources` holds, for each customer or terminal, the quantity that each site exchanges with it."""
    view, listed = _view(solved), solved.network_tables["sites"]
    drawn = network_map(listed, view)
    roles = dict(listed.select("site", "role").rows())
    lanes = view.flows.group_by("origin", "destination", maintain_order=True).agg(pl.sum("quantity"))
    sources: dict[str, dict[str, float]] = {}
    for origin, destination, quantity in lanes.filter(pl.col("quantity") > 0).rows():
        for end, other in ((destination, origin), (origin, destination)):
            if roles[end] in ("customer", "terminal"):
                own = sources.setdefault(end.removesuffix(" (customer)"), {})
                own[other] = own.get(other, 0) + quantity
    return {
        "decisions": headline(solved).decisions,
        "sources": sources,
        "kind": drawn["kind"],
        "land": drawn["land"],
        "note": drawn["note"],
    } | _drawn_parts(drawn)


def _drawn_parts(drawn: dict[str, Any]) -> Outline:
    """The sites that have a place, and the lanes between them, summed over periods and modes."""
    sites = drawn["sites"]
    placed = {at: site for at, site in enumerate(sites) if "x" in site}
    position = {at: number for number, at in enumerate(placed)}
    lanes: dict[tuple[int, int], float] = defaultdict(float)
    for origin, destination, amounts, *_ in drawn["lanes"]:
        destination = sites[destination].get("into", destination)
        if origin in placed and destination in placed:
            lanes[position[origin], position[destination]] += sum(amounts)
    return {
        "sites": [
            {key: site[key] for key in ("name", "role", "x", "y")}
            | {"is_open": any(site.get("open", [True]))}
            for site in placed.values()
        ],
        "lanes": [(*ends, quantity) for ends, quantity in lanes.items()],
    }


def as_today(solved: Solved) -> Solved:
    """Today's network in place of the plan."""
    tables = {
        name.removeprefix(_TODAY): each for name, each in solved.tables.items() if name.startswith(_TODAY)
    }
    summary = solved.summary | {"objective": solved.summary["current"], "current": None, "saving": None}
    return replace(solved, summary=summary, tables=tables)


def moved_customers(before: Outline, after: Outline) -> pl.DataFrame:
    """Those who get at least 1 % of their goods from other sites, the largest quantity first."""
    rows = []
    for customer in before["sources"] | after["sources"]:
        old, new = (each["sources"].get(customer, {}) for each in (before, after))
        kept = sum(min(share, _shares(old).get(site, 0)) for site, share in _shares(new).items())
        if kept <= 0.99:
            quantity = (1 - kept) * sum((new or old).values())
            rows.append((customer, _in_words(old), _in_words(new), 1 - kept, quantity))
    columns = dict.fromkeys(("customer", "before", "after"), pl.String)
    moved = pl.DataFrame(rows, columns | dict.fromkeys(("share", "quantity"), pl.Float64), orient="row")
    return moved.sort("quantity", descending=True, maintain_order=True)


def _view(solved: Solved) -> View:
    shown = import_module(f"scnd.report.plan.models.{solved.summary['model']}")
    return shown.view(solved.arrays, plan_of(solved), solved.tables, Ruler.of(solved.network_tables))


def _shares(quantities: dict[str, float]) -> dict[str, float]:
    total = sum(quantities.values())
    return {site: quantity / total for site, quantity in quantities.items()}


def _in_words(quantities: dict[str, float]) -> str:
    shares = sorted(_shares(quantities).items(), key=lambda pair: -pair[1])
    named = [
        site if share > 0.995 else f"{site} ({100 * share:.0f}\xa0%)"
        for site, share in shares
        if share >= 0.005
    ]
    return ", ".join(named) or "not served"
