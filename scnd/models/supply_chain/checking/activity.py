"""What follows from a plan: each site's goods, each customer's deliveries and each lane's load."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints, finite, ratio, totals
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import PLANT, Listed, Network, pick

_ROUNDING = 1e-12  # relative
# Of one truckload. It is below the solvers' tolerances, so that no accepted plan beats a proven bound.
_OVERLOAD = 1e-8


def beyond(amount: Floats | float, bound: Floats | float) -> Floats:
    """The excess, if any. At a prohibitive cost, even a rounding error in it would cost a fortune."""
    excess = np.subtract(amount, bound)
    return np.where(excess > _ROUNDING * np.minimum(np.abs(amount), np.abs(bound)), excess, 0.0)


class Loads(NamedTuple):
    """Each lane with levels, in each outcome and period in which it carries something."""

    outcome: Ints
    period: Ints
    lane: Ints
    weight: Floats
    volume: Floats
    row: Ints  # the cheapest level that fits, or -1
    taken: Floats  # how many times
    cost: Floats
    of_flow: Ints  # each flow's load, or -1


class Activity:
    """Amounts of goods are by outcome, period, facility and product."""

    def __init__(self, network: Network, plan: Plan) -> None:
        n, flows = network, plan.flows
        self.network, self.plan = network, plan
        self.when = (len(n.outcomes), len(n.periods))
        self.shape = (*self.when, len(n.facility_names), len(n.products))
        self.is_open = plan.level >= 0
        self.level_before = np.vstack([n.facilities.initial_level, plan.level[:-1]])
        self.arc = n.arcs.find(flows.origin, flows.destination, flows.mode, flows.product)
        self.order = n.demand.find(flows.destination, flows.product)

        time, inner = (flows.outcome, flows.period), flows.destination < self.shape[2]
        self.sent = totals((*time, flows.origin, flows.product), flows.quantity, self.shape)
        self.received = totals(
            (*time, flows.destination * inner, flows.product), flows.quantity * inner, self.shape
        )
        self.made, self.kept = (
            totals(each[:4], each.quantity, self.shape) for each in (plan.production, plan.stock)
        )
        self.used = np.zeros(self.shape)
        for product, material, quantity in zip(*n.bom, strict=True):
            self.used[..., material] += quantity * self.made[..., product]
        initial = self.dense(n.storage, n.storage.initial_stock, 0.0)[:, :1]
        # A site that needs no decision is closed only in name, so it writes nothing off.
        keeps = self.is_open | ~n.facilities.needs_decision
        self.before = np.concatenate([initial, self.kept[:, :-1]], axis=1) * keeps[..., None]
        self.can_supply = np.isfinite(self.dense(n.supply, n.supply.price, np.inf))
        self.supplied = (
            np.maximum(self.sent + self.used + self.kept - self.before - self.received - self.made, 0.0)
            * self.can_supply
        )

        is_plant, workload = (
            n.role[: self.shape[2]] == PLANT,
            self.dense(n.production, n.production.workload, 1.0),
        )
        self.throughput = np.where(is_plant, (self.made * workload).sum(axis=3), self.sent @ n.volume)
        orders, is_ordered = len(n.demand.site), self.order >= 0
        self.wanted = n.spread(n.demand.quantity, orders)
        self.delivered = totals(
            (*time, self.order + 1), flows.quantity * is_ordered, (*self.when, orders + 1)
        )[..., 1:]
        self.short = beyond(self.wanted, self.delivered) * (n.demand.min_share < 1)

    def dense(self, rows: Listed, varies: Floats, otherwise: float) -> Floats:
        array = np.full(self.shape, otherwise)
        array[:, :, rows.site, rows.product] = varies
        return array

    def of_flows(self, varies: Floats, missing: float = np.nan) -> Floats:
        """The value on each flow's arc."""
        return pick(varies, self.plan.flows.outcome, self.plan.flows.period, self.arc, missing)

    def at_level(self, values: Floats) -> Floats:
        """By period and facility; 0 where it is not open."""
        return np.where(
            self.is_open, np.take_along_axis(values, self.plan.level[..., None], axis=2)[..., 0], 0.0
        )

    def by_time(self, per_flow: Floats) -> Floats:
        return totals(self.plan.flows[:2], per_flow, self.when)

    @cached_property
    def opening_cost(self) -> Floats:
        """By period and facility."""
        return self.at_level(self.network.facilities.opening_cost) * (self.plan.level != self.level_before)

    @cached_property
    def closing_cost(self) -> Floats:
        return self.network.facilities.closing_cost * ((self.level_before >= 0) & ~self.is_open)

    @cached_property
    def emissions(self) -> Floats:
        """By outcome and period."""
        n = self.network
        at_sites = self.supplied * self.dense(n.supply, n.supply.emissions, 0.0)
        at_sites += self.made * self.dense(n.production, n.production.emissions, 0.0)
        return at_sites.sum(axis=(2, 3)) + self.by_time(
            self.of_flows(n.arcs.emissions, 0.0) * self.plan.flows.quantity
        )

    @cached_property
    def loads(self) -> Loads:
        n, flows, levels = self.network, self.plan.flows, self.network.lane_levels
        lane, shape = (
            levels.find(flows.origin, flows.destination, flows.mode),
            (*self.when, len(levels.origin) + 1),
        )
        on = (lane >= 0) & (flows.quantity > 0)
        keys, load = np.unique(
            np.ravel_multi_index((flows.outcome[on], flows.period[on], lane[on]), shape), return_inverse=True
        )
        outcome, period, lane = np.unravel_index(keys, shape)
        weight, volume = (
            totals((load,), flows.quantity[on] * size[flows.product[on]], keys.shape)
            for size in (n.weight, n.volume)
        )
        first, stop = np.searchsorted(levels.lane, lane), np.searchsorted(levels.lane, lane, side="right")
        best, taken, cost = np.full(len(keys), -1), np.zeros(len(keys)), np.full(len(keys), np.inf)
        misfit, nearest_cost = np.full(len(keys), np.inf), np.zeros(len(keys))
        for offset in range((stop - first).max(initial=0)):
            at = (outcome, period, np.minimum(first + offset, stop - 1))
            sizes = ((weight, levels.capacity), (volume, levels.volume_capacity))
            filled = np.max(
                [np.where(load > 0, ratio(load, pick(room, *at)), 0.0) for load, room in sizes], axis=0
            )
            count = np.maximum(np.ceil(filled * (1 - _ROUNDING) - _OVERLOAD), 1.0)
            fits = np.isfinite(count) & (count <= pick(levels.max_count, *at))
            fits &= (finite(count) - _OVERLOAD) * pick(levels.min_quantity, *at) <= weight * (1 + _ROUNDING)
            allowed = np.maximum(np.minimum(finite(count, 1.0), pick(levels.max_count, *at)), 1.0)
            price = allowed * pick(levels.fixed_cost, *at) + weight * pick(levels.cost_per_weight, *at)
            # A load that fits no level breaks a rule, but is not free: it pays for the level that is nearest.
            off = np.maximum(filled / allowed, ratio(allowed * pick(levels.min_quantity, *at), weight))
            is_nearer = (off <= misfit) & (pick(levels.max_count, *at) > 0)
            misfit[is_nearer], nearest_cost[is_nearer] = off[is_nearer], price[is_nearer]
            wins = fits & (price < cost)
            best[wins], taken[wins], cost[wins] = at[2][wins], count[wins], price[wins]
        of_flow = np.full(len(on), -1)
        of_flow[on] = load
        return Loads(outcome, period, lane, weight, volume, best, taken, finite(cost, nearest_cost), of_flow)
