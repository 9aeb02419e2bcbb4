"""Puts a network together, and checks what spans several tables."""

from dataclasses import replace

import numpy as np
import polars as pl

from scnd.arrays import Bools, Floats, Labels
from scnd.models.supply_chain.loading.goods import Goods
from scnd.models.supply_chain.loading.lanes import Lanes
from scnd.models.supply_chain.loading.limits import read_limits
from scnd.models.supply_chain.loading.sites import Sites, read_facilities
from scnd.models.supply_chain.loading.today import read_today
from scnd.models.supply_chain.network import WAREHOUSE, Facilities, Listed, Network
from scnd.tables.dataset import Dataset
from scnd.tables.schema import WILDCARD, Unnamed
from scnd.tables.spelling import did_you_mean


def build(data: Dataset) -> Network:
    sites = Sites(data)
    outcomes, probability = read_outcomes(data)
    facilities = read_facilities(data, sites, outcomes)
    goods, lanes = Goods(data, sites, outcomes), Lanes(data, sites, outcomes)
    arcs, lane_levels = lanes.arcs(*goods.possible_ends(), sites.closed)
    limits = read_limits(data, sites, lanes.modes, arcs)
    has_no_other_source = not (sites.role < WAREHOUSE).any()
    sources = np.flatnonzero((sites.role == WAREHOUSE) & ~lanes.is_entered)
    _check_initial_stock(data, sites, facilities)
    _warn_of_idle_disruptions(data, sites, facilities, goods)

    products, periods = data.view("products", product=data.axes["product"]), data.axes["period"]
    network = Network(
        sites=sites.labels,
        names=sites.names,
        products=data.axes["product"],
        periods=periods,
        outcomes=outcomes,
        modes=lanes.modes,
        role=sites.role,
        single_source=sites.single_source,
        volume=products["volume"],
        weight=products["weight"],
        probability=probability,
        discount=(1 + data.setting("discount_rate")) ** -np.arange(len(periods), dtype=float),
        has_outcomes=not isinstance(outcomes[0], Unnamed),
        is_profit=goods.is_profit,
        sites_change_once=data.setting("site_changes") == "once",
        carbon_price=data.setting("carbon_price"),
        facilities=facilities,
        bom=goods.bom,
        supply=goods.with_sources(sources) if has_no_other_source else goods.supply,
        production=goods.production,
        handling=goods.handling,
        storage=goods.storage,
        demand=goods.demand,
        arcs=arcs,
        lane_levels=lane_levels,
        limits=limits,
    )
    network = replace(network, facilities=_with_decisions(network))
    if data.frame("current_flows").is_empty() or data.findings.errors:
        return network
    return replace(network, today=read_today(data, sites, goods, network))


def _with_decisions(n: Network) -> Facilities:
    """Adds the sites that need a decision because of their stock, or of a limit that counts them."""
    f, storage, count = n.facilities, n.storage, len(n.facility_names)
    is_free = f.is_free & ~_at_facilities(storage, storage.min_stock.max(axis=(0, 1)) > 0, count)
    for limit in n.limits:
        if limit.measure == "open_sites":
            is_free &= ~limit.filters["site"][:count]
    # Closing a site writes off its stock, which can pay wherever goods may be left over.
    floors = (f.min_throughput, n.production.min_quantity, n.lane_levels.min_quantity, storage.min_stock)
    has_surplus = any(each.any() for each in (*floors, storage.initial_stock)) or any(
        limit.least > 0 and limit.measure in ("flow", "production", "emissions") for limit in n.limits
    )
    may_close = (f.initial_level >= 0) | (not n.sites_change_once)
    may_write_off = may_close & has_surplus & np.isin(np.arange(count), storage.site)
    return replace(f, is_free=is_free, needs_decision=f.needs_decision | ~is_free | may_write_off)


def read_outcomes(data: Dataset) -> tuple[Labels, Floats]:
    listed = tuple(data.frames["outcomes"]["outcome"]) if data.has("outcomes") else ()
    for table, frame in data.frames.items():
        if "outcome" in frame.columns:
            data.findings.reject_rows(
                table,
                frame.filter(~pl.col("outcome").is_in([*listed, WILDCARD])),
                "outcome",
                lambda row: (
                    f"'{row['outcome']}' is not in the outcomes table{did_you_mean(row['outcome'], listed)}"
                ),
            )
    if not listed:
        return (Unnamed("1"),), np.ones(1)
    given = data.view("outcomes", outcome=listed)["probability"]
    # The blanks share equally what the others leave.
    probability = np.where(
        np.isnan(given), max(1 - np.nansum(given), 0) / max(np.isnan(given).sum(), 1), given
    )
    if abs(probability.sum() - 1) > 1e-6:
        data.findings.error(
            "outcomes", f"they add up to {probability.sum():.9g}, not 1", column="probability"
        )
    elif (np.isnan(given) & (probability < 1e-9)).any():
        data.findings.error(
            "outcomes", "the others add up to 1, which leaves nothing for a blank", column="probability"
        )
    return listed, probability


def _check_initial_stock(data: Dataset, sites: Sites, facilities: Facilities) -> None:
    if not data.has("storage", "initial_stock"):
        return
    could_hold = [
        sites.labels[site]
        for site in np.flatnonzero((facilities.initial_level >= 0) | facilities.forced_open)
    ]
    stocked = data.frames["storage"].filter(
        pl.col("initial_stock") > 0, pl.col("site").is_in(sites.facilities)
    )
    if "period" in stocked.columns:
        is_first = pl.col("period").is_in([WILDCARD, data.axes["period"][0]])
        cause = "is read for the first period only, so this row's has no effect"
        data.findings.warn_rows("storage", stocked.filter(~is_first), "initial_stock", lambda _: cause)
        stocked = stocked.filter(is_first)
    data.findings.reject_rows(
        "storage",
        stocked.filter(~pl.col("site").is_in(could_hold)),
        "initial_stock",
        lambda row: (
            f"'{row['site']}' does not stand before the first period; give it the status existing or open"
        ),
    )


def _warn_of_idle_disruptions(data: Dataset, sites: Sites, facilities: Facilities, goods: Goods) -> None:
    if not data.has("disruptions"):
        return
    is_limited = np.asarray((np.isfinite(facilities.capacity) & facilities.has_level).any(axis=(0, 2)))
    for rows in (goods.supply, goods.production, goods.handling):
        is_limited |= _at_facilities(
            rows, np.asarray(np.isfinite(rows.capacity).any(axis=(0, 1))), len(is_limited)
        )
    unlimited = [sites.labels[site] for site in np.flatnonzero(~is_limited)]
    data.findings.warn_rows(
        "disruptions",
        data.frames["disruptions"].filter(
            pl.col("capacity_share").is_between(0, 1, "none"), pl.col("site").is_in(unlimited)
        ),
        "capacity_share",
        lambda row: f"'{row['site']}' has no capacity, so a share of it limits nothing",
    )


def _at_facilities(rows: Listed, flags: Bools, count: int) -> Bools:
    return np.isin(np.arange(count), rows.site[flags])
