"""A supply chain's plan in words: what changes against today, and what it leaves unmet."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from scnd.arrays import Bools, Ints
from scnd.models.supply_chain.network import ROLES, Network
from scnd.report.solved import expected
from scnd.report.wording import counted, listed, money, number, percent, period_name

_MOST_CHANGES, _MOST_BREACHES = 16, 5  # lines


def decisions(n: Network, tables: dict[str, pl.DataFrame]) -> list[str]:
    level = np.full((len(n.periods), len(n.facility_names)), -1)
    position = {name: site for site, name in enumerate(n.facility_names)}
    for name, period, chosen in tables["open_sites"].select("site", "period", "level").rows():
        site = position[name]
        level[n.periods.index(period), site] = n.facilities.level_names[site].index(chosen or "")
    changes = [line for period in range(len(n.periods)) for line in _changes(n, level, period)]
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES - 1 :] = ["The plan's table open_sites has the later changes."]
    lines = [*_kept(n, level), *changes, *_used(n, level)] or ["Open nothing."]
    return [*lines, *_shortage(n, tables["shortages"]), *_breaches(n, tables["limits"])]


def _kept(n: Network, level: Ints) -> Iterator[str]:
    f = n.facilities
    stays = np.where(f.needs_decision, (level >= 0).all(axis=0), (level >= 0).any(axis=0))
    if names := _names(n, stays & (f.initial_level >= 0)):
        yield f"Keep {listed(names)} open."


def _changes(n: Network, level: Ints, period: int) -> Iterator[str]:
    f = n.facilities
    history = np.vstack([f.initial_level, level])
    before, now = history[period], history[period + 1]
    when = f" in {period_name(n.periods[period])}" if len(n.periods) > 1 else ""
    if closing := _names(n, f.needs_decision & (before >= 0) & (now < 0)):
        yield f"Close {listed(closing)}{when}."
    opening: dict[tuple[str, int], list[str]] = defaultdict(list)
    moving: dict[tuple[str, str], list[str]] = defaultdict(list)
    for site in np.flatnonzero(f.needs_decision & (now >= 0) & (now != before)):
        name, levels = n.names[site], f.level_names[site]
        if before[site] >= 0:
            moving[levels[before[site]], levels[now[site]]].append(name)
        else:
            verb = "Reopen" if (history[:period, site] >= 0).any() else "Open"
            opening[verb, n.role[site]].append(name + f" (level {levels[now[site]]})" * (len(levels) > 1))
    for (verb, role), names in opening.items():
        if when:
            yield f"{verb} {ROLES[role]}{'s' * (len(names) > 1)} {listed(names)}{when}."
        else:
            is_new = f.initial_level < 0
            could = int((is_new & f.needs_decision & ~f.closed & (n.role[: len(now)] == role)).sum())
            noun = ROLES[role] if is_new.all() else f"possible new {ROLES[role]}"
            yield f"Open {len(names):,} of {counted(could, noun)}: {listed(names)}."
    for (old, new), names in moving.items():
        yield f"Change {listed(names)} from level {old} to {new}{when}."


def _used(n: Network, level: Ints) -> Iterator[str]:
    """Sites that cost nothing to have are neither opened nor closed."""
    f, is_used = n.facilities, (level >= 0).any(axis=0)
    for role, noun in enumerate(ROLES):
        free = ~f.needs_decision & (f.initial_level < 0) & (n.role[: level.shape[1]] == role)
        if names := _names(n, free & is_used):
            yield f"Use {noun}{'s' * (len(names) > 1)} {listed(names)}."
    if names := _names(n, ~f.needs_decision & (f.initial_level >= 0) & ~is_used):
        yield f"Leave {listed(names)} unused."


def _names(n: Network, chosen: Bools) -> list[str]:
    return [n.names[site] for site in np.flatnonzero(chosen)]


def expected_demand(n: Network) -> float:
    return float(n.probability @ n.spread(n.demand.quantity, len(n.demand.site)).sum(axis=(1, 2)))


def _shortage(n: Network, shortages: pl.DataFrame) -> Iterator[str]:
    by_customer = (
        expected(shortages, "quantity")
        .group_by("customer", maintain_order=True)
        .agg(pl.sum("quantity"))
        .filter(pl.col("quantity") > 0)
        .sort("quantity", descending=True, maintain_order=True)
    )
    if by_customer.is_empty():
        return
    short, names = float(by_customer["quantity"].sum()), by_customer["customer"].to_list()
    share = short / expected_demand(n)
    amount = f"{number(short)} units of demand ({percent(share) if share >= 0.001 else 'under 0.1 %'})"
    where = f"at {listed(names)}" if len(names) <= 3 else f"at {len(names):,} customers, most at {names[0]}"
    yield f"Leave {'an expected ' * n.has_outcomes}{amount} unmet, {where}."


def _breaches(n: Network, limits: pl.DataFrame) -> Iterator[str]:
    broken = limits.filter(is_broken()).partition_by("limit", maintain_order=True)
    for rows in broken[:_MOST_BREACHES]:
        worst = rows.sort("breach", descending=True, maintain_order=True).row(0, named=True)
        side = "min" if worst["min"] is not None and worst["value"] < worst["min"] else "max"
        value, bound = (measured(worst["measure"], worst[column]) for column in ("value", side))
        often = f" in {rows.height:,} cases, at worst" if rows.height > 1 else ":"
        penalty = money(float(expected(rows, "penalty")["penalty"].sum()))
        yield (
            f"Break the limit '{worst['limit']}'{often} {value} against a {side} of {bound}"
            f"{_place(n, worst)}. The {'expected ' * n.has_outcomes}penalty is {penalty}."
        )
    if len(broken) > _MOST_BREACHES:
        yield f"Break {counted(len(broken) - _MOST_BREACHES, 'more limit')}; see the plan's table limits."


def _place(n: Network, row: dict[str, Any]) -> str:
    parts = [row["member"]]
    if len(n.periods) > 1 and row["period"] in n.periods:
        parts.append(period_name(row["period"]))
    if n.has_outcomes:
        parts.append(f"outcome {row['outcome']}")
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""


def is_broken() -> pl.Expr:
    """For the table `limits`. A solver's last digits break nothing."""
    return pl.col("breach") > 1e-6 * pl.col("value").abs() + 1e-9


def measured(measure: str, value: float | None) -> str:
    if value is None:
        return ""
    return f"{number(100 * value)} %" if measure == "share_within" else number(value)
