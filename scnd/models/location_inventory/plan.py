"""A location-inventory plan, and the checker that tests and prices it. Equation numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Floats, Ints, finite
from scnd.models.common.verdict import Audit, Verdict, at_level
from scnd.models.location_inventory.network import Network


@dataclass(frozen=True)
class Plan:
    level: Ints  # warehouse; -1 where closed
    served_by: Ints  # customer, product; -1 where by none


def check(network: Network, plan: Plan) -> Verdict:
    n = network
    audit = Audit(noise=0.0)
    sites, wants = {"site": n.warehouses}, {"customer": n.customers, "product": n.products}
    is_open, is_served = plan.level >= 0, plan.served_by >= 0
    fixed_cost = np.where(is_open, at_level(n.fixed_cost, plan.level), 0.0)
    lane_cost = np.take_along_axis(n.lane_cost, plan.served_by[None], axis=0)[0]
    mean, variance = pooled(n.demand, n, plan), pooled(n.variance, n, plan)

    audit.site_status(is_open, n.forced_open, n.closed, sites)
    audit.site_count(float(is_open.sum()), n.min_warehouses, n.max_warehouses, {}, "warehouses")
    audit.never("level_offered", np.isinf(fixed_cost), sites, "the site has no such level")
    audit.never("demand", n.needs_service & ~is_served, wants, "no warehouse serves it")  # (14)
    audit.never("lane_exists", is_served & np.isinf(lane_cost), wants, "no lane runs from its warehouse")
    audit.never("open_to_use", is_served & ~is_open[plan.served_by], wants, "its warehouse is not open")
    room = np.where(is_open, at_level(n.capacity, plan.level), np.inf)
    cause = "serves a volume of {}, but has room for {}"
    audit.at_most("capacity", mean @ n.volume, room, sites, cause, exactly=True)  # (15)

    costs = {  # (13)
        "fixed": finite(fixed_cost).sum(),
        "inbound": n.horizon * (n.inbound_cost * mean).sum(),
        "transport": n.horizon * (finite(lane_cost) * n.demand)[is_served].sum(),
        "ordering_and_cycle_stock": n.horizon * np.sqrt(2 * n.holding_cost * n.order_cost * mean).sum(),
        "safety_stock": n.horizon
        * (n.holding_cost * n.safety_factor * np.sqrt(n.lead_time * variance)).sum(),
    }
    by_kind = {kind: np.array([amount]) for kind, amount in costs.items()}
    return Verdict(float(sum(costs.values())), by_kind, [None], audit.violations)


def pooled(values: Floats, network: Network, plan: Plan) -> Floats:
    """Customers' values summed by warehouse and product: (16) and (17)."""
    totals = np.zeros(network.holding_cost.shape)
    customer, product = np.nonzero(plan.served_by >= 0)
    np.add.at(totals, (plan.served_by[customer, product], product), values[customer, product])
    return totals
