"""Why a supply chain has no plan: the simple checks, and the limits that may give way."""

from collections.abc import Callable, Iterator

import numpy as np

from scnd.arrays import Bools, Floats, typical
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
    is_setting = limit.name in ("min_warehouses", "max_warehouses", "min_plants", "max_plants")
    return limit.name if is_setting else f"the limit '{limit.name}'"


def relax(n: Network) -> elastic.Elastic:
    formulation, f, unit = Formulation(n, elastic=True), n.facilities, typical(n.demand.quantity)
    share, lanes = f.capacity_share, n.lane_levels

    def when(value: Floats, outcome: int, period: int) -> str:
        words = in_period(n.periods, period) if value.shape[1] > 1 else ""
        return words + (in_period(n.outcomes, outcome, "outcome") if value.shape[0] > 1 else "")

    def of_rows(family: str, column: str, rows: Listed, value: Floats, **more: object) -> elastic.Limit:
        def name(outcome: int, period: int, row: int) -> str:
            whose = n.names[rows.site[row]] + for_product(n.products, rows.product[row])
            return f"the {column} of {whose}{when(value, outcome, period)}"

        return elastic.Limit(family, value, name, unit, **more)  # type: ignore[arg-type]

    def of_sites(column: str, choose: Callable[..., Floats], **more: object) -> elastic.Limit:
        """At the level that suits it best."""
        values = np.where(f.has_level, getattr(f, column), np.nan)
        value = choose(values, axis=2)[None]
        value = value[:, :1] if (value == value[:, :1]).all() else value

        def name(_: int, period: int, site: int) -> str:
            level = f.level_names[site][int((values[period, site] == value[0, period, site]).argmax())]
            at_level = f" at level {level}" if len(f.level_names[site]) > 1 else ""
            return f"the {column} of {n.names[site]}{at_level}{when(value, 0, period)}"

        return elastic.Limit(column, value, name, unit, **more)  # type: ignore[arg-type]

    def of_lanes(column: str, is_floor: bool = False) -> elastic.Limit:
        def name(outcome: int, period: int, row: int) -> str:
            lane, level = lanes.lane[row], f" at level {lanes.names[row]}" if lanes.names[row] else ""
            ends = f"{n.names[lanes.origin[lane]]} to {n.names[lanes.destination[lane]]}"
            return f"the {column} of the lane from {ends}{level}{when(value, outcome, period)}"

        value = getattr(lanes, column)
        return elastic.Limit(f"lane_{column}", value, name, unit, is_floor)

    is_fixed = n.demand.min_share == 1
    limits = [
        of_sites("capacity", np.nanmax, per_unit=share),
        of_sites("min_throughput", np.nanmin, per_unit=share, is_floor=True),
        of_sites("storage_capacity", np.nanmax),
        of_rows(
            "supply_capacity",
            "supply capacity",
            n.supply,
            n.supply.capacity,
            per_unit=share[..., n.supply.site],
        ),
        of_rows(
            "production_capacity",
            "production capacity",
            n.production,
            n.production.capacity,
            per_unit=share[..., n.production.site],
        ),
        of_rows(
            "handling_capacity",
            "handling capacity",
            n.handling,
            n.handling.capacity,
            per_unit=share[..., n.handling.site],
        ),
        of_rows("min_quantity", "min_quantity", n.production, n.production.min_quantity, is_floor=True),
        of_rows("min_stock", "min_stock", n.storage, n.storage.min_stock, is_floor=True),
        of_rows(
            "min_share",
            "demand",
            n.demand,
            np.where(is_fixed, n.demand.quantity, np.inf),
            is_floor=True,
            reluctance=_LAST_RESORT,
        ),
        of_rows(
            "min_share",
            "min_share",
            n.demand,
            np.where(is_fixed, np.inf, n.demand.min_share),
            is_floor=True,
            per_unit=n.demand.quantity,
        ),
        of_lanes("capacity"),
        of_lanes("volume_capacity"),
        of_lanes("min_quantity", is_floor=True),
    ]
    for number, (limit, per_unit) in enumerate(zip(n.limits, formulation.per_unit_of_limit, strict=True)):
        for side, value in (("min", limit.least), ("max", limit.most)):
            name = _title(limit) if _title(limit) == limit.name else f"the {side} of {_title(limit)}"
            if np.isinf(limit.penalty):
                limits.append(
                    elastic.Limit(
                        f"limit_{number}_{side}",
                        value,
                        lambda _, name=name: name,
                        1.0,
                        side == "min",
                        per_unit,
                    )
                )
    rows = formulation.program.rows
    return elastic.Elastic(
        formulation.program, formulation.matrices, [each for each in limits if each.family in rows]
    )


explained = explainer(evident_infeasibility, relax)
