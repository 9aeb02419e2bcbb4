"""Plain facility location, where each request has one source, is `location_inventory` without its stock."""

from dataclasses import dataclass

import numpy as np

from scnd.arrays import FITS, Ints, group_starts
from scnd.models.location_inventory.plan import Plan as LocationPlan
from scnd.models.location_inventory.problem import Problem as LocationProblem
from scnd.models.supply_chain.auto.deliveries import make_deliveries
from scnd.models.supply_chain.auto.schedules import Sites
from scnd.models.supply_chain.decisions import Amounts, Flows, Plan
from scnd.models.supply_chain.network import ANY_ORIGINS, BY_CUSTOMER, Network, pick


@dataclass(frozen=True)
class Location:
    network: Network
    problem: LocationProblem
    arc: Ints  # entry of the deliveries
    request: Ints  # likewise

    def lift(self, plan: LocationPlan) -> Plan:
        n = self.network
        arc = np.sort(self.arc[plan.served_by[self.request] == n.arcs.origin[self.arc]])
        to, product, zero = n.arcs.destination[arc], n.arcs.product[arc], np.zeros_like(arc)
        quantity = n.demand.quantity[0, 0, n.demand.find(to, product)]
        flows = Flows(zero, zero, n.arcs.origin[arc], to, n.arcs.mode[arc], product, quantity)
        none = Amounts(arc[:0], arc[:0], arc[:0], arc[:0], quantity[:0])
        return Plan(plan.level[None], flows, none, none)


def is_uncapacitated(n: Network) -> bool:
    f, demand = n.facilities, n.demand
    return bool(
        (f.capacity[0][f.has_level] >= (demand.quantity * n.volume[demand.product])[0, 0].sum()).all()
    )


def is_location(n: Network) -> bool:
    """One period, outcome and echelon. Its rules are counts of sites, or capacities and single sources."""
    f, demand = n.facilities, n.demand
    return bool(
        len(n.periods) == len(n.outcomes) == 1
        and (is_uncapacitated(n) or ((n.single_source[demand.site] != ANY_ORIGINS).all() and not n.limits))
        and (n.arcs.destination >= len(f.closed)).all()
        and not (len(n.production.site) or len(n.storage.site) or len(n.lane_levels.lane))
        and (demand.min_share == 1).all()
        and (demand.quantity > 0).all()
        and not demand.price.any()
        and np.isinf(n.supply.capacity).all()
        and np.isinf(n.handling.capacity).all()
        and (f.capacity_share == 1).all()
        and not (f.min_throughput.any() or f.closing_cost[f.initial_level >= 0].any())
        and ((f.handling_cost == f.handling_cost[..., :1]) | ~f.has_level).all()
        and all(
            limit.measure == "open_sites"
            and np.isinf(limit.penalty)
            and not limit.each
            and (limit.filters["site"][: len(f.closed)] | f.closed).all()
            for limit in n.limits
        )
    )


def as_location(n: Network) -> Location | None:
    """None also if a site has two modes to a customer, or a request has no site that could hold it."""
    if not is_location(n):
        return None
    d, f, sites = make_deliveries(n, []), n.facilities, Sites(n)
    requests, site, product = len(d.first_order) - 1, d.site.astype(np.int64), n.arcs.product[d.arc]
    order, volume = n.demand.find(n.arcs.destination[d.arc], product), d.volume[0, 0]
    request, orders = np.searchsorted(d.first_order, order, side="right") - 1, np.diff(d.first_order)
    wanted = np.bincount(n.demand.site)[n.demand.site[d.first_order[:-1]]]
    if ((orders < wanted) & (n.single_source[n.demand.site[d.first_order[:-1]]] == BY_CUSTOMER)).any():
        return None

    first = np.zeros(1, dtype=np.int64)
    unit_cost = (
        d.cost[0, 0]
        + pick(
            n.supply.price + n.carbon_price * n.supply.emissions,
            first,
            first,
            n.supply.find(site, product),
            np.inf,
        )
        + pick(n.handling.unit_cost, first, first, n.handling.find(site, product), 0.0)
        + sites.handling_cost[0, site] * n.volume[product]
    )
    keys, lane, entries = np.unique(site * requests + request, return_inverse=True, return_counts=True)
    cost, (site, demand) = np.bincount(lane, unit_cost * d.quantity[0, 0, order]), np.divmod(keys, requests)
    opening = sites.investment[0, np.arange(len(f.closed)), sites.initial]
    fixed_cost = np.where(sites.allowed[0], sites.fixed_cost[0] + opening, np.inf)[:, 1:].copy()
    capacity = np.where(np.isfinite(fixed_cost), np.minimum(f.capacity[0], volume.sum()), 0.0)
    fits = np.isfinite(cost) & (fixed_cost.min(axis=1)[site] < np.inf)
    fits &= volume[demand] <= capacity.max(axis=1)[site] * FITS
    if (entries > orders[demand]).any() or len(np.unique(demand[fits])) < requests:
        return None
    site, demand, cost = site[fits], demand[fits], cost[fits]
    serving, pool = np.unique(site, return_inverse=True)
    problem = LocationProblem(
        volume=volume.copy(),
        mean=volume.copy(),
        variance=np.zeros(requests),
        site=site,
        demand=demand,
        pool=pool,
        cost=cost,
        mean_rate=np.zeros(len(serving)),
        variance_rate=np.zeros(len(serving)),
        first_pool=group_starts(serving, len(capacity)),
        first_lane=group_starts(pool, len(serving)),
        capacity=capacity,
        fixed_cost=fixed_cost,
        forced_open=f.forced_open.copy(),
        min_open=int(np.ceil(max([0, *(limit.least for limit in n.limits)]))),
        max_open=int(min([len(f.closed), *(limit.most for limit in n.limits)])),
    )
    return Location(n, problem, d.arc, request)
