"""Sites against what stands today, their capacities, and the cost to serve. All amounts are expectations."""

from typing import Any

import numpy as np
import polars as pl

from scnd.arrays import Floats, finite, ratio
from scnd.models.common.plan_io import names
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.cost_to_serve import flow_costs
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import PLANT, ROLES, SUPPLIER, WAREHOUSE, Listed, Network, scaled
from scnd.report.plan.content import Section, Serving, View, table
from scnd.report.plan.limits import limit_rows
from scnd.report.plan.models.common import by_position
from scnd.report.plan.models.supply_chain_sections import sections
from scnd.report.plan.ruler import NO_RULER, Ruler
from scnd.report.plan.service import service_section
from scnd.report.wording import counted, listed, over, period_name, spans, words

TITLE = "Supply chain plan"
_RULE = (
    "Costs follow the goods: through lanes, from materials into products, and with stock into later periods. "
    "A site's fixed and opening costs are shared by its throughput in all periods, and a lane's trucks by "
    "weight. A customer bears its own shortages. Nothing is discounted."
)
_UNALLOCATED = "closing costs, penalties, idle sites and goods that reach no customer"
_THROUGHPUT = "volume or workload"
_MEASURES = {
    "Supplier capacity": "volume per period",
    "Plant capacity": "workload per period",
    "Warehouse capacity": "volume per period",
    "Storage": "volume in stock",
    "Minimum throughput": f"{_THROUGHPUT} per period",
    "Minimum stock": "units in stock",
}


def view(n: Network, plan: Plan, tables: dict[str, pl.DataFrame], ruler: Ruler = NO_RULER) -> View:
    a, flows = Activity(n, plan), plan.flows
    carried = {
        "origin": names(n.sites, flows.origin),
        "destination": names(n.sites, flows.destination),
        "mode": names(n.modes, flows.mode),
        "product": names(n.products, flows.product),
        "period": flows.period,
        "quantity": flows.quantity * n.probability[flows.outcome],
        "cost": flow_costs(a) * n.probability[flows.outcome],
        "distance": a.of_flows(n.arcs.distance),
    }
    moved = pl.DataFrame(carried, nan_to_null=True)
    by_distance = service_section(moved.filter(a.order >= 0), ruler.unit, over(n.periods))
    opened = by_position(tables["open_sites"], n.periods)
    return View(
        n.periods,
        opened.with_columns(note=("Open at level " + pl.col("level")).fill_null("Open")),
        moved,
        _limits(a),
        _serving(n, tables["cost_to_serve"]),
        [_sites(a), *sections(a, tables, by_distance, ruler.unit)],
        _marks(n),
        has_outcomes=n.has_outcomes,
        lists_own_limits=bool(n.limits),
        distance_unit=ruler.unit,
    )


def _marks(n: Network) -> dict[str, dict[str, Any]]:
    f = n.facilities
    marks: dict[str, dict[str, Any]] = {
        key: {"name": name} for key, name in zip(n.sites, n.names, strict=True)
    }
    for site, key in enumerate(n.facility_names):
        marks[key]["open"] = [None] * len(n.periods)
        if f.initial_level[site] >= 0:
            marks[key] |= {"stands": True, "shut": "Closed"}
        if not f.needs_decision[site]:
            marks[key]["shut"] = "Not used"
    return marks


def _capacity(a: Activity) -> Floats:
    """By outcome, period and facility; 0 where it is not open."""
    f = a.network.facilities
    return np.broadcast_to(scaled(a.at_level(f.capacity), f.capacity_share), a.throughput.shape)


def _mean(n: Network, amounts: Floats) -> Floats:
    """Over the first axis, the outcomes. What is infinite in any stays so."""
    return np.where(np.isinf(amounts).any(axis=0), np.inf, np.tensordot(n.probability, finite(amounts), 1))


def _limits(a: Activity) -> pl.DataFrame:
    """Charts show expected use. A limit binds in an outcome, so the list names that."""
    n, f = a.network, a.network.facilities
    parts = []

    def add(
        kind: str, places: list[str], used: Floats, limit: Floats, chart: bool = False, floor: bool = False
    ) -> None:
        used, limit = np.broadcast_arrays(used, limit)
        unit = _MEASURES.get(kind, "units per period")
        if chart:
            parts.append(
                limit_rows(kind, places, _mean(n, used).T, _mean(n, limit).T, chart=True, listed=False)
            )
        for outcome, name in enumerate(n.outcomes):
            where = [f"{place}, in outcome {name}" for place in places] if n.has_outcomes else places
            parts.append(limit_rows(kind, where, used[outcome].T, limit[outcome].T, unit=unit, floor=floor))

    def add_products(kind: str, rows: Listed, used: Floats, limit: Floats, floor: bool = False) -> None:
        places = [
            f"{n.names[site]}: {n.products[product]}" if len(n.products) > 1 else n.names[site]
            for site, product in zip(rows.site, rows.product, strict=True)
        ]
        limit = limit if floor else scaled(limit, n.spread(f.capacity_share, a.shape[2])[..., rows.site])
        add(kind, places, used[:, :, rows.site, rows.product], limit, floor=floor)

    sites, capacity = list(n.facility_names), _capacity(a)
    for role in (SUPPLIER, PLANT, WAREHOUSE):
        own = np.where(n.role[: len(sites)] == role, capacity, 0.0)
        add(f"{words(ROLES[role])} capacity", sites, a.throughput, own, chart=True)
    room = np.where(a.kept.any(axis=(0, 1, 3)), a.at_level(f.storage_capacity), 0.0)
    add("Storage", sites, a.kept @ n.volume, room, chart=True)
    add(
        "Minimum throughput", sites, a.throughput, a.at_level(f.min_throughput) * f.capacity_share, floor=True
    )
    add_products("Supply", n.supply, a.supplied, n.supply.capacity)
    add_products("Production", n.production, a.made, n.production.capacity)
    add_products("Handling", n.handling, a.sent, n.handling.capacity)
    is_made = a.made[:, :, n.production.site, n.production.product] > 0
    add_products("Minimum batch", n.production, a.made, n.production.min_quantity * is_made, floor=True)
    is_due = (a.is_open & (f.capacity_share > 0))[..., n.storage.site]
    add_products("Minimum stock", n.storage, a.kept, n.storage.min_stock * is_due, floor=True)
    return pl.concat(parts)


def _serving(n: Network, served: pl.DataFrame) -> Serving:
    served = served.drop_nulls("customer")
    kinds = served.columns[served.columns.index("margin" if n.is_profit else "unit_cost") + 1 : -1]
    sums = served.group_by("customer", maintain_order=True).agg(pl.col(pl.Float64).sum())
    by_product = served.sort("cost", descending=True, maintain_order=True).select(
        pl.col("customer").alias("Customer"),
        pl.col("product").alias("Product"),
        pl.col("quantity").alias("Units"),
        pl.col("cost").alias("Total cost"),
        pl.col("unit_cost").alias("Per unit"),
        *(
            pl.col(name).alias(words(name))
            for name in ("sales", "margin", *kinds)
            if name in served and served[name].abs().sum()
        ),
    )
    return Serving(
        "customer",
        tuple(sums["customer"]),
        sums["quantity"].to_numpy(),
        {kind: sums[kind].to_numpy() for kind in kinds},
        _RULE + " All amounts are expected ones." * n.has_outcomes,
        sums["sales"].to_numpy() if n.is_profit else None,
        _UNALLOCATED,
        [table(by_product, units={"*": over(n.periods), "Per unit": ""})]
        if served["product"].n_unique() > 1
        else [],
    )


def _sites(a: Activity) -> Section:
    n, f = a.network, a.network.facilities
    shown = np.flatnonzero(a.is_open.any(axis=0) | (f.initial_level >= 0))
    throughput, capacity = (_mean(n, each).sum(axis=0)[shown] for each in (a.throughput, _capacity(a)))
    capacity = np.where(np.isfinite(capacity) & (capacity > 0), capacity, np.nan)
    frame = pl.DataFrame(
        {
            "Site": names(n.names, shown),
            "Role": names([words(role) for role in ROLES], n.role[shown]),
            "Decision": pl.Series([_decision(a, site) for site in shown.tolist()], dtype=pl.String),
            "Open in periods": pl.Series([_spells(a, site) for site in shown.tolist()], dtype=pl.String),
            "Throughput": throughput,
            "Capacity": capacity,
            "Used %": ratio(throughput, capacity, np.nan),
            "Fixed cost": a.at_level(f.fixed_cost).sum(axis=0)[shown],
            "Opening cost": a.opening_cost.sum(axis=0)[shown],
            "Closing cost": a.closing_cost.sum(axis=0)[shown],
        }
    ).fill_nan(None)
    idle = [each.name for each in frame if each.dtype.is_numeric() and not each.abs().sum()]
    frame = frame.drop(idle)
    if len(n.periods) == 1:
        frame = frame.rename({"Open in periods": "Level"})
        frame = frame if any(frame["Level"]) else frame.drop("Level")
    role, is_used = n.role[: a.shape[2]], np.asarray(a.is_open.any(axis=0))
    counts = [
        f"{is_used[role == each].sum():,} of {counted(int((role == each).sum()), ROLES[each])}"
        for each in np.unique(role)
    ]
    note = (
        f"Throughput is {'the expected' if n.has_outcomes else 'the'} volume shipped, or a plant's workload."
    )
    note += " Amounts are summed over the periods in which the site is open." * (len(n.periods) > 1)
    span = over(n.periods)
    units = {"*": span} | dict.fromkeys(("Throughput", "Capacity"), f"{_THROUGHPUT}, {span}")
    tables = [table(frame, units=units)] if len(shown) else []
    return Section("sites", "Sites", f"The plan uses {listed(counts)}.", [], tables, note)


def _decision(a: Activity, site: int) -> str:
    n, steps = a.network, []
    if not n.facilities.needs_decision[site]:
        return "Use" if a.is_open[:, site].any() else "Leave unused"
    for period, before, now in zip(n.periods, a.level_before[:, site], a.plan.level[:, site], strict=True):
        if before != now:
            verb = "close" if now < 0 else "open" if before < 0 else "change level"
            steps.append(f"{verb} in {period_name(period)}" if len(n.periods) > 1 else verb)
    text = ", ".join(steps) or "keep"
    return text[0].upper() + text[1:]


def _spells(a: Activity, site: int) -> str:
    """When it is open at which level; with one period, only the level."""
    n, level = a.network, a.plan.level[:, site]
    spells = []
    for each in dict.fromkeys(level[level >= 0]):
        name, when = (
            n.facilities.level_names[site][each],
            spans(np.flatnonzero(level == each).tolist(), n.periods),
        )
        spells.append(name if len(n.periods) == 1 else f"{when} (level {name})" if name else when)
    return "; ".join(spells)
