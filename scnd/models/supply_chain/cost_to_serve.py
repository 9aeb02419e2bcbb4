"""A plan's costs, allocated to what customers receive.

The goods of one product at one facility in one period form a lot. A lot's costs pass, by units, to whatever
leaves it: shipments, the products made of it, and the next period's stock.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints, finite, ratio, totals
from scnd.models.supply_chain.checking.accounts import accounts
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.checking.measures import measure
from scnd.models.supply_chain.network import PLANT, Listed


class Allocation(NamedTuple):
    """By row of demand: expected over the outcomes, summed over the periods and not discounted."""

    units: Floats
    sales: Floats
    costs: dict[str, Floats]  # by kind
    unallocated: dict[str, float]  # by kind


class _Links(NamedTuple):
    """Lots are numbered as the cells of `Activity.shape`."""

    source: Ints
    target: Ints
    share: Floats  # of the source's costs


def flow_costs(a: Activity) -> Floats:
    """Each flow's unit costs, and its share of its lane's level: by weight, or by units if nothing weighs."""
    n, flows, loads = a.network, a.plan.flows, a.loads
    weight, load = flows.quantity * n.weight[flows.product], loads.of_flow + 1
    size = np.where(np.append(0.0, loads.weight)[load] > 0, weight, flows.quantity)
    share = ratio(size, totals((load,), size, (len(loads.cost) + 1,))[load], 0.0)
    return finite(a.of_flows(n.arcs.unit_cost)) * flows.quantity + np.append(0.0, loads.cost)[load] * share


def unmet(a: Activity) -> Floats:
    """The shortages, without a solver's rounding errors."""
    return np.where(a.short > 1e-9 * a.wanted, a.short, 0.0)


def allocate(a: Activity) -> Allocation:
    n, flows = a.network, a.plan.flows
    leaving = (a.sent + a.used + a.kept).ravel()
    origin = np.ravel_multi_index((flows.outcome, flows.period, flows.origin, flows.product), a.shape)
    share_of_lot = ratio(flows.quantity, leaving[origin], 0.0)
    share_of_sent = ratio(flows.quantity, a.sent.ravel()[origin], 0.0)
    is_inner, is_delivery = flows.destination < a.shape[2], (a.order >= 0) & (flows.quantity > 0)
    target = np.ravel_multi_index((*flows[:2], flows.destination * is_inner, flows.product), a.shape)
    shipments = _Links(origin[is_inner], target[is_inner], share_of_lot[is_inner])
    links = _to_customers(_joined([shipments, *_links_within_sites(a, leaving)]), origin[is_delivery])

    def by_order(per_flow: Floats) -> Floats:
        expected = (per_flow * n.probability[flows.outcome])[is_delivery]
        return totals((a.order[is_delivery],), expected, n.demand.site.shape)

    def expected_sum(amounts: Floats) -> Floats:
        return np.tensordot(n.probability, amounts.sum(axis=1), 1)

    spent = accounts(a, [measure(a, limit) for limit in n.limits])
    spent.pop("sales", None)
    on_lots, on_sent = _costs_at_sites(a)
    on_flows = {kind: amounts.ravel()[origin] * share_of_sent for kind, amounts in on_sent.items()}
    on_flows["transport"] = flow_costs(a)
    on_flows["carbon"] = n.carbon_price * a.of_flows(n.arcs.emissions, 0.0) * flows.quantity
    costs = {}
    for kind in spent:
        direct = on_flows.get(kind, np.zeros(len(origin)))
        own = totals((target[is_inner],), direct[is_inner], leaving.shape)
        own += on_lots[kind].ravel() if kind in on_lots else 0.0
        costs[kind] = by_order(direct + share_of_lot * _passed_on(own, links)[origin])
    costs["shortage"] = expected_sum(unmet(a) * n.demand.shortage_cost)

    unallocated, turnover = {}, sum(float(expected_sum(np.abs(each))) for each in spent.values())
    for kind, amounts in spent.items():
        whole = float(expected_sum(amounts))
        left = whole - float(costs[kind].sum())
        unallocated[kind] = left if abs(left) > 1e-9 * (abs(whole) + turnover / 1000) else 0.0
    return Allocation(
        expected_sum(a.delivered), expected_sum(a.delivered * n.demand.price), costs, unallocated
    )


def _costs_at_sites(a: Activity) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """By kind and lot: what all its goods bear, and what only those that it ships bear."""
    n, f = a.network, a.network.facilities

    def paid(amount: Floats, rows: Listed, price: Floats) -> Floats:
        return amount * a.dense(rows, finite(price), 0.0)

    is_plant = (n.role[: a.shape[2]] == PLANT)[:, None]
    made, sent = a.made * is_plant, a.sent * ~is_plant
    worked, shipped = paid(made, n.production, n.production.workload), sent * n.volume
    handling_cost = a.at_level(f.handling_cost)[..., None]
    held = paid(a.kept, n.storage, n.storage.holding_cost)
    emitted = paid(a.supplied, n.supply, n.supply.emissions)
    emitted += paid(a.made, n.production, n.production.emissions)
    on_lots = {
        "purchases": paid(a.supplied, n.supply, n.supply.price),
        "production": paid(a.made, n.production, n.production.unit_cost),
        "setup": paid((a.made > 0).astype(float), n.production, n.production.setup_cost),
        "handling": worked * handling_cost,
        "holding": np.concatenate([np.zeros_like(held[:, :1]), held[:, :-1] * (a.before[:, 1:] > 0)], axis=1),
        "carbon": n.carbon_price * emitted,
    }
    on_sent = {"handling": shipped * handling_cost + paid(a.sent, n.handling, n.handling.unit_cost)}

    def over_time(amounts: Floats) -> Floats:
        return amounts.sum(axis=(1, 3), keepdims=True)

    # A site with no throughput, as when goods have no volume, shares its costs by the units that it ships.
    shipped = np.where(over_time(worked + shipped) > 0, shipped, a.sent)
    for kind, amounts in (("fixed", a.at_level(f.fixed_cost)), ("opening", a.opening_cost)):
        rate = ratio(amounts.sum(axis=0)[:, None], over_time(worked + shipped), 0.0)
        on_lots[kind], on_sent[kind] = rate * worked, rate * shipped
    return on_lots, on_sent


def _links_within_sites(a: Activity, leaving: Floats) -> list[_Links]:
    """From stock to the next period's, unless it is written off, and from materials to products."""
    carried = np.zeros(a.shape)
    carried[:, :-1] = a.before[:, 1:]
    kept = np.flatnonzero(carried)
    links = [_Links(kept, kept + a.shape[2] * a.shape[3], ratio(carried.ravel()[kept], leaving[kept], 0.0))]
    made = np.flatnonzero(a.made)
    for product, material, quantity in zip(*a.network.bom, strict=True):
        target = made[made % a.shape[3] == product]
        source = target - product + material
        links.append(_Links(source, target, ratio(quantity * a.made.ravel()[target], leaving[source], 0.0)))
    return links


def _joined(parts: list[_Links]) -> _Links:
    return _Links._make(np.concatenate(column) for column in zip(*parts, strict=True))


def _to_customers(links: _Links, delivering: Ints) -> _Links:
    """Only the links that lead on to a delivery. In a circle with no way out, costs would never settle."""
    is_kept = np.zeros(len(links.source), dtype=bool)
    while (is_new := np.isin(links.target, delivering) & (links.share > 0) & ~is_kept).any():
        is_kept |= is_new
        delivering = links.source[is_new]
    return _Links._make(column[is_kept] for column in links)


def _passed_on(own: Floats, links: _Links) -> Floats:
    """Each lot's own costs and those that reach it."""
    lots, ends = np.unique(np.append(links.source, links.target), return_inverse=True)
    (source, target), total = ends.reshape(2, -1), own.copy()
    moving = own[lots]
    for _ in range(100):
        moving = totals((target,), moving[source] * links.share, lots.shape)
        if not moving.any():
            return total
        total[lots] += moving
    # Only circles and very long chains get here, so most plans are spared the time that scipy takes to load.
    from scipy.sparse import coo_array, eye_array, linalg

    passing = coo_array((links.share, (target, source)), (len(lots), len(lots)))
    total[lots] = linalg.spsolve((eye_array(len(lots)) - passing).tocsc(), own[lots])
    return total
