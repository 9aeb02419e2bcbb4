"""Why a supply chain has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats, finite, typical
from scnd.models.common.infeasible import available, for_product, in_period, needed, unserved
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.network import Limit, Listed, Network
from scnd.search.explain import explainer
from scnd.search.wording import amount, listing
from scnd.solvers import elastic

_LAST_RESORT = 1000.0  # how much less readily demand gives way than a limit or a capacity


def evident_infeasibility(n: Network) -> Iterator[str]:
    yield from _unserved_demand(n)
    for limit in n.limits:
        if np.isinf(limit.penalty):
            yield from _impossible_count(n, limit) if limit.measure == "open_sites" else ()
            yield from _impossible_share(n, limit) if limit.measure == "share_within" else ()


def _unserved_demand(n: Network) -> Iterator[str]:
    demand, arcs, shape = n.demand, n.arcs, (len(n.sites), len(n.products))
    is_due = (demand.quantity * demand.min_share > 0).any(axis=(0, 1))
    has_lane, is_there = np.zeros((2, *shape), dtype=bool)
    has_lane[arcs.destination, arcs.product] = True
    is_there[n.supply.site, n.supply.product] = n.supply.capacity.any(axis=(0, 1))
    is_there[n.storage.site, n.storage.product] |= n.storage.initial_stock[0, 0] > 0
    can_work = n.production.capacity.any(axis=(0, 1))
    site, product = n.production.site[can_work], n.production.product[can_work]
    row, ingredient = np.nonzero((product[:, None] == n.bom.product) & (n.bom.quantity > 0))
    count = -1
    while count < (count := int(is_there.sum())):
        lacks = np.isin(np.arange(len(site)), row[~is_there[site[row], n.bom.material[ingredient]]])
        is_there[site[~lacks], product[~lacks]] = True
        is_there[: len(n.facilities.closed)] &= ~n.facilities.closed[:, None]
        arrives = is_there[arcs.origin, arcs.product]
        is_there[arcs.destination[arrives], arcs.product[arrives]] = True

    def who(orders: Bools) -> str:
        missed, wanted = np.zeros((2, 1, *shape[::-1]), dtype=bool)
        missed[0, demand.product, demand.site], wanted[0, demand.product, demand.site] = orders, is_due
        return unserved(missed, wanted, n.names, n.products)

    missed = is_due & ~is_there[demand.site, demand.product]
    is_nowhere = is_there.sum(axis=0) == 0
    for each in np.unique(demand.product[missed & is_nowhere[demand.product]])[:5]:
        lacking = (product[row] == each) & ~is_there[site[row], n.bom.material[ingredient]]
        materials = listing(np.unique(n.bom.material[ingredient[lacking]]), n.products.__getitem__)
        what = for_product(n.products, each).removeprefix(" for ") or "the goods"
        yield (
            f"no plant that makes {what} can get {materials}"
            if materials
            else f"no site can make or supply {what}"
        )
    missed &= ~is_nowhere[demand.product]
    if (cut_off := missed & ~has_lane[demand.site, demand.product]).any():
        yield f"no lane reaches {who(cut_off)}"
    if (missed & ~cut_off).any():
        yield f"no goods can get along the lanes to {who(missed & ~cut_off)}"


def _impossible_count(n: Network, limit: Limit) -> Iterator[str]:
    f, counted = n.facilities, limit.filters["site"][: len(n.facilities.closed)]
    if limit.each or limit.is_total:
        return
    if (most := int((counted & ~f.closed).sum())) < limit.least:
        yield f"{_title(limit)} asks for {amount(limit.least)} open sites, but only {most} can open"
    if len(forced := np.flatnonzero(counted & f.forced_open)) > limit.most:
        who = listing(forced, n.names.__getitem__)
        yield f"{_title(limit)} allows {amount(limit.most)} open sites, but the status of {who} is open"


def _impossible_share(n: Network, limit: Limit) -> Iterator[str]:
    if limit.each or limit.least <= 0:
        return
    arcs, demand = n.arcs, n.demand
    is_near = ((arcs.distance <= limit.distance * (1 + 1e-12)) | (arcs.time <= limit.time * (1 + 1e-12))).any(
        axis=(0, 1)
    )
    is_near = np.broadcast_to(is_near, arcs.origin.shape)
    is_reached = np.isin(
        np.arange(len(demand.site)), demand.find(arcs.destination[is_near], arcs.product[is_near])
    )
    counts = limit.group_of(destination=demand.site, product=demand.product) >= 0
    wanted = n.spread(demand.quantity, len(counts))[:, limit.span >= 0] * counts
    wanted = wanted.sum(axis=1, keepdims=True) if limit.is_total else wanted
    best = np.where(
        wanted.any(axis=2), wanted @ is_reached / np.maximum(wanted.sum(axis=2), 1e-300), 1.0
    ).min()
    if best < limit.least * (1 - 1e-9):
        far = listing(np.unique(demand.site[counts & ~is_reached]), n.names.__getitem__)
        yield (
            f"{_title(limit)} asks for {needed(100 * limit.least)} % of demand, but even with every site "
            f"open only {available(100 * best)} % is near enough (not {far})"
        )


def _title(limit: Limit) -> str:
    is_setting = limit.name.removeprefix("min_").removeprefix("max_") in ("warehouses", "plants")
    return limit.name if is_setting else f"the limit '{limit.name}'"


def relax(n: Network) -> elastic.Elastic:
    formulation = Formulation(n, elastic=True)
    limits = [*capacities_and_minimums(n), *_of_demand(n), *_of_limits(n, formulation.per_unit_of_limit)]
    return elastic.Elastic(formulation.program, formulation.matrices, limits)


def capacities_and_minimums(n: Network) -> list[elastic.Limit]:
    return [*_of_levels(n), *_of_goods(n), *_of_lanes(n)]


def _number(n: Network, family: str, value: Floats, words: Callable[..., str], **more: Any) -> elastic.Limit:
    """`value` varies, and `words` names a position on its axes after the outcome and period."""
    for axis in (0, 1):
        if (value == (first := value.take([0], axis))).all():
            value = first

    def name(outcome: int, period: int, *position: int) -> str:
        when = in_period(n.periods, period) if value.shape[1] > 1 else ""
        return words(*position) + when + (in_period(n.outcomes, outcome, "outcome") if len(value) > 1 else "")

    return elastic.Limit(family, value, name, typical(n.demand.quantity), **more)


def _of_levels(n: Network) -> Iterator[elastic.Limit]:
    f = n.facilities

    def words(column: str, site: int, level: int) -> str:
        at_level = f" at level {f.level_names[site][level]}" if len(f.level_names[site]) > 1 else ""
        return f"the {column} of {n.names[site]}{at_level}"

    for column in ("capacity", "min_throughput", "storage_capacity"):
        share = 1.0 if column == "storage_capacity" else f.capacity_share[..., None]
        value, is_floor = getattr(f, column)[None], column == "min_throughput"
        yield _number(n, column, value, partial(words, column), per_unit=share, is_floor=is_floor)


def _of_rows(n: Network, family: str, column: str, rows: Listed, value: Floats, **more: Any) -> elastic.Limit:
    def words(row: int) -> str:
        return f"the {column} of {n.names[rows.site[row]]}{for_product(n.products, rows.product[row])}"

    return _number(n, family, value, words, **more)


def _of_goods(n: Network) -> Iterator[elastic.Limit]:
    for table in ("supply", "production", "handling"):
        rows = getattr(n, table)
        share = n.facilities.capacity_share[..., rows.site]
        yield _of_rows(n, f"{table}_capacity", f"{table} capacity", rows, rows.capacity, per_unit=share)
    yield _of_rows(n, "min_quantity", "min_quantity", n.production, n.production.min_quantity, is_floor=True)
    yield _of_rows(n, "min_stock", "min_stock", n.storage, n.storage.min_stock, is_floor=True)


def _of_demand(n: Network) -> Iterator[elastic.Limit]:
    demand, is_firm = n.demand, n.demand.min_share == 1
    firm, share = np.where(is_firm, demand.quantity, np.inf), np.where(is_firm, np.inf, demand.min_share)
    yield _of_rows(n, "min_share", "demand", demand, firm, is_floor=True, reluctance=_LAST_RESORT)
    yield _of_rows(n, "min_share", "min_share", demand, share, is_floor=True, per_unit=demand.quantity)


def _of_lanes(n: Network) -> Iterator[elastic.Limit]:
    lanes = n.lane_levels
    # A larger truck counts as often as it may be taken, unless a minimum load could keep the number down.
    trucks = np.where(lanes.min_quantity > 0, 1.0, finite(lanes.max_count, 1.0))

    def words(column: str, row: int) -> str:
        lane, level = lanes.lane[row], f" at level {lanes.names[row]}" if lanes.names[row] else ""
        ends = f"{n.names[lanes.origin[lane]]} to {n.names[lanes.destination[lane]]}"
        kind = f"{n.modes[lanes.mode[lane]]} lane".strip()
        return f"the {column} of the {kind} from {ends}{level}"

    for column in ("capacity", "volume_capacity", "min_quantity"):
        value, is_floor = getattr(lanes, column), column == "min_quantity"
        per_unit = 1.0 if is_floor else trucks
        yield _number(
            n, f"lane_{column}", value, partial(words, column), is_floor=is_floor, per_unit=per_unit
        )


def _of_limits(n: Network, per_units: list[Floats]) -> Iterator[elastic.Limit]:
    def words(limit: Limit, side: str, _: int) -> str:
        return limit.name if _title(limit) == limit.name else f"the {side} of {_title(limit)}"

    for number, (limit, per_unit) in enumerate(zip(n.limits, per_units, strict=True)):
        for side, value in (("min", limit.least), ("max", limit.most)) if np.isinf(limit.penalty) else ():
            family, name = f"limit_{number}_{side}", partial(words, limit, side)
            yield elastic.Limit(family, value, name, is_floor=side == "min", per_unit=per_unit)


explained = explainer(evident_infeasibility, relax)
