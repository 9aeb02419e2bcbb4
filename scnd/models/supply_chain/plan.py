"""The checker that tests and prices a plan. The rules are those of docs/planning/supply-chain.md."""

import math

import numpy as np

from scnd.arrays import ratio, smallest, typical
from scnd.models.common.verdict import TOLERANCE, Audit, Axes, Rows, Verdict
from scnd.models.supply_chain.checking.accounts import accounts
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.checking.measures import Measured, demand_under, measure
from scnd.models.supply_chain.checking.oddities import oddities
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import ANY_ORIGINS, BY_PRODUCT, Limit, Listed, Network, scaled

_AT_MOST, _AT_LEAST = "{}, of at most {}", "{}, of at least {}"


def check(network: Network, plan: Plan) -> Verdict:
    n, a = network, Activity(network, plan)
    # A material may be counted in far smaller or larger units than the products that customers want.
    per_unit = np.append(n.bom.quantity, 1.0)
    audit = Audit.of(n.demand.quantity).counting(smallest(per_unit))
    _check_sites(a, audit)
    _check_goods(a, audit)
    _check_lanes(a, audit)
    _check_demand(a, audit)
    measured = [measure(a, limit) for limit in n.limits]
    for limit, values in zip(n.limits, measured, strict=True):
        _check_limit(a, limit, values, audit)
    costs = accounts(a, measured)
    cost = sum(
        n.probability @ amount @ n.discount * (-1 if kind == "sales" else 1) for kind, amount in costs.items()
    )
    return Verdict(
        float(-cost if n.is_profit else cost),
        costs if n.has_outcomes else {kind: amount[0] for kind, amount in costs.items()},
        n.periods,
        audit.violations,
        dict(zip(n.outcomes, n.probability.tolist(), strict=True)) if n.has_outcomes else {},
        lambda: tuple(oddities(a)),
    )


def _when(n: Network) -> Axes:
    return {"outcome": n.outcomes, "period": n.periods}


def _of_rows(n: Network, rows: Listed) -> Axes:
    return {**_when(n), "": Rows(site=(n.names, rows.site), product=(n.products, rows.product))}


def _check_sites(a: Activity, audit: Audit) -> None:
    n, f, level, before = a.network, a.network.facilities, a.plan.level, a.level_before
    axes: Axes = {"period": n.periods, "site": n.facility_names}
    audit.site_status(a.is_open.T, f.forced_open, f.closed, {"site": n.facility_names, "period": n.periods})
    if n.sites_change_once:
        stood, decided = f.initial_level >= 0, f.needs_decision
        audit.never(
            "site_changes", decided & ~stood & (before >= 0) & (level < 0), axes, "closes after opening"
        )
        audit.never(
            "site_changes", decided & stood & (before < 0) & (level >= 0), axes, "opens again after closing"
        )
        audit.never("level_order", (level >= 0) & (level < before), axes, "goes back to an earlier level")
    activity, share = (a.sent + a.received + a.made).sum(axis=3), f.capacity_share
    axes = {**_when(n), "site": n.facility_names}
    is_active = audit.is_something(activity + a.kept.sum(axis=3))
    audit.never("open_to_use", is_active & ~a.is_open, axes, "is used, but not open")
    audit.never("disrupted", audit.is_something(activity) & (share == 0), axes, "is used, but out of action")
    own = audit.counting(typical(np.append(n.volume, n.production.workload)))
    room = np.where(a.is_open, scaled(a.at_level(f.capacity), share), np.inf)
    own.at_most("capacity", a.throughput, room, axes, "has a throughput of " + _AT_MOST)
    own.at_least(
        "min_throughput", a.throughput, a.at_level(f.min_throughput) * share, axes, "has " + _AT_LEAST
    )
    room = np.where(a.is_open, a.at_level(f.storage_capacity), np.inf)
    own.at_most("storage_capacity", a.kept @ n.volume, room, axes, "keeps a volume of " + _AT_MOST)


def _check_goods(a: Activity, audit: Audit) -> None:
    n, share = a.network, a.network.facilities.capacity_share
    axes = {**_when(n), "site": n.facility_names, "product": n.products}
    for amounts in (a.plan.production, a.plan.stock):
        names = Rows(
            period=(n.periods, amounts.period),
            site=(n.names, amounts.site),
            product=(n.products, amounts.product),
        )
        audit.not_negative(amounts.quantity, {"": names}, "has {}")
    audit.equal(
        "balance",
        a.before + a.received + a.made + a.supplied,
        a.sent + a.used + a.kept,
        axes,
        "has, receives, makes and supplies {}, but ships, uses and keeps {}",
    )
    unable = np.isinf(a.dense(n.production, n.production.unit_cost, np.inf))
    audit.never("can_make", (a.made > 0) & unable, axes, "the site does not make this product then")
    unable = np.isinf(a.dense(n.storage, n.storage.holding_cost, np.inf))
    audit.never("can_store", (a.kept > 0) & unable, axes, "no row of storage lets it keep this product then")
    for rule, amount, rows, capacity in (
        ("supply_capacity", a.supplied, n.supply, n.supply.capacity),
        ("production_capacity", a.made, n.production, n.production.capacity),
        ("handling_capacity", a.sent, n.handling, n.handling.capacity),
    ):
        room = scaled(capacity, share[:, :, rows.site])
        audit.at_most(rule, amount[:, :, rows.site, rows.product], room, _of_rows(n, rows), "has " + _AT_MOST)
    rows, made = n.production, a.made[:, :, n.production.site, n.production.product]
    audit.at_least(
        "min_quantity", made, n.production.min_quantity * (made > 0), _of_rows(n, rows), "makes " + _AT_LEAST
    )
    least = n.storage.min_stock * (a.is_open & (share > 0))[:, :, n.storage.site]
    kept = a.kept[:, :, n.storage.site, n.storage.product]
    audit.at_least("min_stock", kept, least, _of_rows(n, n.storage), "keeps " + _AT_LEAST)


def _flow_names(a: Activity) -> Axes:
    n, flows = a.network, a.plan.flows
    ends = {
        "from": (n.names, flows.origin),
        "to": (n.names, flows.destination),
        "mode": (n.modes, flows.mode),
    }
    when = {"outcome": (n.outcomes, flows.outcome), "period": (n.periods, flows.period)}
    return {"": Rows(**when, product=(n.products, flows.product), **ends)}


def _check_lanes(a: Activity, audit: Audit) -> None:
    n, quantity, loads, levels = a.network, a.plan.flows.quantity, a.loads, a.network.lane_levels
    audit.not_negative(quantity, _flow_names(a), "carries {}")
    is_missing = (quantity > 0) & np.isinf(a.of_flows(n.arcs.unit_cost, np.inf))
    audit.never("lane_exists", is_missing, _flow_names(a), "no lane carries this product between these sites")
    ends = {"from": (n.names, levels.origin[loads.lane]), "to": (n.names, levels.destination[loads.lane])}
    lanes = Rows(
        outcome=(n.outcomes, loads.outcome),
        period=(n.periods, loads.period),
        **ends,
        mode=(n.modes, levels.mode[loads.lane]),
    )
    cause = "a weight of {} and a volume of {} fit none of the lane's levels"
    audit.never("lane_level", loads.row < 0, {"": lanes}, cause, (loads.weight, loads.volume))


def _check_demand(a: Activity, audit: Audit) -> None:
    n, flows, axes = a.network, a.plan.flows, _of_rows(a.network, a.network.demand)
    audit.at_most("demand", a.delivered, a.wanted, axes, "gets {}, but wants {}")
    audit.at_least("demand", a.delivered, a.wanted * n.demand.min_share, axes, "gets {}, but must get {}")
    rule = n.single_source[flows.destination]
    is_bound = (rule != ANY_ORIGINS) & audit.is_something(flows.quantity)
    group = np.ravel_multi_index(
        (*flows[:2], flows.destination, flows.product * (rule == BY_PRODUCT)),
        (*a.when, len(n.sites), len(n.products)),
    )
    _, first, which = np.unique(np.where(is_bound, group, -1), return_index=True, return_inverse=True)
    is_second = is_bound & (flows.origin != flows.origin[first][which])
    audit.never(
        "single_source", is_second, _flow_names(a), "the customer is already served from another site"
    )


def _check_limit(a: Activity, limit: Limit, measured: Measured, audit: Audit) -> None:
    if math.isfinite(limit.penalty):
        return
    n = a.network
    size = np.abs(np.nan_to_num(measured.value))
    match limit.measure:
        case "open_sites" | "investment":  # sums of the input's own numbers, which no solver has touched
            slack = np.zeros_like(size)
        case "flow" | "production":
            slack = audit.slack(size)
        case "share_within":
            wanted = demand_under(a, limit)
            slack = ratio(audit.slack(size * wanted), wanted, 0.0)
        case _:
            slack = np.maximum(TOLERANCE * size, audit.noise if limit.measure == "emissions" else 1e-9)
    is_broken = measured.breach > slack
    if is_broken.any():
        spans = ("total",) if limit.is_total else tuple(np.array(n.periods)[limit.span >= 0])
        groups = [f"{limit.name} {n.group_name(limit, group)}".strip() for group in range(size.shape[2])]
        bound = np.where(measured.value < limit.least, limit.least, limit.most)
        cause = f"{limit.measure} is {{}}, beyond the bound of {{}}"
        audit.never(
            "limit",
            is_broken,
            {"outcome": n.outcomes, "period": spans, "": groups},
            cause,
            (measured.value, bound),
        )
