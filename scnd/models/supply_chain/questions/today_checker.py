"""Tests and prices a plan of today's network, which may break what a plan may not."""

from dataclasses import replace

import numpy as np

from scnd.arrays import Floats, finite, totals, typical
from scnd.models.common.verdict import Verdict, Violation
from scnd.models.supply_chain import plan as checker
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import Demand, Today, pick

_MAY_BREAK = {
    *("capacity", "storage_capacity", "supply_capacity", "production_capacity", "handling_capacity"),
    *("min_throughput", "min_quantity", "min_stock", "lane_level", "disrupted"),
    *("single_source", "limit", "balance"),
}


def breaches(today: Today, plan: Plan) -> list[Violation]:
    return [each for each in checker.check(today.network, plan).violations if each.rule in _MAY_BREAK]


def check(today: Today, plan: Plan) -> Verdict:
    """Today's price, and only those violations that today's network may not have."""
    n, flows = today.network, plan.flows
    found = checker.check(replace(n, demand=as_delivered(today)), plan).violations
    faults = [each for each in found if each.rule not in _MAY_BREAK]
    arc = n.arcs.find(*flows[2:6])
    carried = totals(
        (*flows[:2], arc + 1), flows.quantity, (len(n.outcomes), len(n.periods), len(n.arcs.origin) + 1)
    )
    if (
        np.abs(carried[..., 1:] - fixed_flows(today))
        > 1e-6 * typical(today.shipped) + 1e-6 * carried[..., 1:]
    ).any():
        faults.append(Violation("current_flows", "", "the flows are not those that are listed"))
    return replace(checker.check(n, plan), violations=faults)


def fixed_flows(today: Today) -> Floats:
    """By period and arc. A customer with listed flows receives nothing on its other arcs."""
    return np.where(today.is_listed[today.network.arcs.destination], finite(today.shipped), today.shipped)


def as_delivered(today: Today) -> Demand:
    """The demand, but a customer with listed flows wants just what they bring."""
    n, arcs = today.network, today.network.arcs
    brings = today.is_listed[arcs.destination] & (today.shipped > 0).any(axis=0)
    pairs = np.hstack([[arcs.destination[brings], arcs.product[brings]], [n.demand.site, n.demand.product]])
    (site, product), pair = np.unique(pairs, axis=1, return_inverse=True)
    delivered = [
        totals((pair.ravel()[: brings.sum()],), finite(each[brings]), site.shape) for each in today.shipped
    ]
    at = (
        np.arange(len(n.outcomes))[:, None, None],
        np.arange(len(n.periods))[:, None],
        n.demand.find(site, product),
    )
    is_listed = today.is_listed[site]
    return Demand(
        site,
        product,
        quantity=np.where(is_listed, delivered, pick(n.demand.quantity, *at, 0.0)),
        price=pick(n.demand.price, *at, 0.0),
        shortage_cost=pick(n.demand.shortage_cost, *at, 0.0) * ~is_listed,
        min_share=np.where(is_listed, 1.0, pick(n.demand.min_share, *at, 1.0)),
    )
