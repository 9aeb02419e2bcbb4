"""A plan's money, by kind, outcome and period. Nothing here is discounted."""

from collections.abc import Sequence

import numpy as np

from scnd.arrays import Floats, finite, totals
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.checking.measures import Measured
from scnd.models.supply_chain.network import Listed


def accounts(a: Activity, measured: Sequence[Measured]) -> dict[str, Floats]:
    """`sales` is income, and all other kinds are costs. `measured` has an entry for each limit."""
    n, loads = a.network, a.loads

    def paid(amount: Floats, rows: Listed, price: Floats) -> Floats:
        return (amount[:, :, rows.site, rows.product] * finite(price)).sum(axis=2)

    penalties = np.zeros(a.when)
    for limit, (_, breach) in zip(n.limits, measured, strict=True):
        if np.isfinite(limit.penalty):
            # A limit on the total is paid in the first period, which is not discounted.
            periods = np.flatnonzero(limit.span >= 0)[: limit.spans]
            penalties[:, periods] += limit.penalty * breach.sum(axis=2)
    handling = (a.throughput * a.at_level(n.facilities.handling_cost)).sum(axis=2)
    moving = a.by_time(finite(a.of_flows(n.arcs.unit_cost)) * a.plan.flows.quantity)
    by_kind = {
        "sales": (a.delivered * n.demand.price).sum(axis=2),
        "fixed": a.at_level(n.facilities.fixed_cost).sum(axis=1),
        "opening": a.opening_cost.sum(axis=1),
        "closing": a.closing_cost.sum(axis=1),
        "purchases": paid(a.supplied, n.supply, n.supply.price),
        "production": paid(a.made, n.production, n.production.unit_cost),
        "setup": paid((a.made > 0).astype(float), n.production, n.production.setup_cost),
        "handling": handling + paid(a.sent, n.handling, n.handling.unit_cost),
        "transport": moving + totals(loads[:2], loads.cost, a.when),
        "holding": paid(a.kept, n.storage, n.storage.holding_cost),
        "carbon": n.carbon_price * a.emissions,
        "shortage": (a.short * n.demand.shortage_cost).sum(axis=2),
        "penalties": penalties,
    }
    return {
        kind: np.broadcast_to(amount, a.when)
        for kind, amount in by_kind.items()
        if kind != "sales" or n.is_profit
    }
