"""A location-inventory plan, and the checker that tests and costs it. Equation numbers are the paper's."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import Bools, Floats, Ints, find_keys, finite, totals
from scnd.models.common.verdict import Audit, Rows, Verdict, at_level
from scnd.models.location_inventory.network import Network


@dataclass(frozen=True)
class Plan:
    level: Ints  # warehouse; -1 where closed
    served_by: Ints  # demand; the warehouse, or -1


def check(network: Network, plan: Plan) -> Verdict:
    n = network
    audit = Audit(noise=0.0)
    sites = {"site": n.warehouses}
    is_open, is_served = plan.level >= 0, plan.served_by >= 0
    fixed_cost = np.where(is_open, at_level(n.fixed_cost, plan.level), 0.0)
    lane_cost = unit_costs(n, plan)
    mean, variance = pooled(n.demand, n, plan), pooled(n.variance, n, plan)

    audit.site_status(is_open, n.forced_open, n.closed, sites)
    audit.site_count(float(is_open.sum()), n.min_warehouses, n.max_warehouses, {}, "warehouses")
    audit.never("level_offered", np.isinf(fixed_cost), sites, "the site has no such level")
    for rule, is_broken, cause in (
        ("demand", ~is_served, "no warehouse serves it"),  # (14)
        ("lane_exists", is_served & np.isinf(lane_cost), "no lane runs from its warehouse"),
        ("open_to_use", is_served & ~is_open[plan.served_by], "its warehouse is not open"),
    ):
        broken = in_table_order(n, is_broken)
        rows = Rows(customer=(n.customers, n.customer[broken]), product=(n.products, n.product[broken]))
        audit.never(rule, is_broken[broken], {"": rows}, cause)
    room = np.where(is_open, at_level(n.capacity, plan.level), np.inf)
    cause = "serves a volume of {}, but has room for {}"
    audit.at_most("capacity", mean @ n.volume, room, sites, cause, exactly=True)  # (15)

    costs = {  # (13)
        "fixed": finite(fixed_cost).sum(),
        "inbound": n.horizon * (n.inbound_cost * mean).sum(),
        "transport": n.horizon * (finite(lane_cost) * n.demand).sum(),
        "ordering_and_cycle_stock": n.horizon * np.sqrt(2 * n.holding_cost * n.order_cost * mean).sum(),
        "safety_stock": n.horizon
        * (n.holding_cost * n.safety_factor * np.sqrt(n.lead_time * variance)).sum(),
    }
    by_kind = {kind: np.array([amount]) for kind, amount in costs.items()}
    return Verdict(float(sum(costs.values())), by_kind, [None], audit.violations)


def unit_costs(network: Network, plan: Plan) -> Floats:
    """The cost of each demand's lane; infinite where it has none."""
    lane = find_keys(
        (network.lane_warehouse, network.lane_demand), (plan.served_by, np.arange(len(network.demand)))
    )
    return np.append(network.lane_cost, np.inf)[lane]


def pooled(values: Floats, network: Network, plan: Plan) -> Floats:
    """The demands' values summed by warehouse and product: (16) and (17)."""
    served = plan.served_by >= 0
    return totals(
        (plan.served_by[served], network.product[served]), values[served], network.holding_cost.shape
    )


def in_table_order(network: Network, where: Bools) -> Ints:
    """The marked demands, by customer and then product."""
    demands = np.flatnonzero(where)
    return demands[np.argsort(network.customer[demands], kind="stable")]
