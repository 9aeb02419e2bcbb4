"""Each facility's cheapest schedule: a shortest path through the periods and its levels."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.network import PLANT, WAREHOUSE, Network
from scnd.search.compiled import lean_kernel
from scnd.search.cover import Cover, cheapest_cover, forced_covers, make_cover


class Sites:
    """What the decisions allow, cost and must cover. Arrays are by period, facility and option."""

    def __init__(self, n: Network) -> None:
        f = n.facilities
        (periods, count, levels), self.role = f.capacity.shape, n.role[: len(f.closed)]
        option = np.arange(levels + 1)

        def by_option(values: Floats) -> Floats:
            return np.dstack([np.zeros((periods, count)), values])

        may_close = f.closed | (f.needs_decision & ~f.forced_open)
        self.allowed = np.tile(
            np.column_stack([may_close, f.has_level & ~f.closed[:, None]]), (periods, 1, 1)
        )
        self.initial = f.initial_level.astype(np.int64) + 1
        self.fixed_cost = by_option(f.fixed_cost) * n.discount[:, None, None]
        self.handling_cost = np.where(f.has_level, f.handling_cost, np.inf).min(axis=2)
        # A plant's throughput is what it makes, so its deliveries cannot bear the cost of its level.
        extra = (
            (f.handling_cost - self.handling_cost[..., None]) * f.has_level * (self.role != PLANT)[:, None]
        )
        self.extra_handling = by_option(extra)
        before, after = option[:, None], option
        self.investment = by_option(f.opening_cost)[:, :, None] * (before != after)
        self.investment[..., 1:, 0] = f.closing_cost[:, None]
        if n.sites_change_once:
            stands = (f.initial_level >= 0)[:, None, None]
            barred = np.where(stands, (before == 0) & (after > 0), (before > 0) & (after == 0)) | (
                (after > 0) & (after < before)
            )
            self.investment[:, barred] = np.inf

        capacity = by_option(finite(f.capacity, 1e300)) * f.capacity_share[..., None]
        capacity = np.where((self.role == PLANT)[:, None], np.inf, capacity)
        self.shipping_capacity = np.broadcast_to(capacity, (len(n.outcomes), *self.allowed.shape)).copy()
        passes_on = np.isin(np.arange(count), n.arcs.origin[n.arcs.destination < count])
        self.only_delivers = (self.role != PLANT) & ~passes_on

        self.needed, outcome = _needed(n)  # role, period
        share = f.capacity_share[outcome, :, :, None]
        self.size = np.minimum(
            by_option(finite(f.capacity, 1e300) * share), self.needed[self.role].T[..., None]
        )
        self.tightest = int(self.needed.sum(axis=0).argmax())
        self.first_of_role = np.searchsorted(self.role, np.arange(WAREHOUSE + 2))
        self._may_move = np.isfinite(self.investment)

        # The money that hangs on each step from one option to the next.
        self.stake = np.abs(np.diff(self.fixed_cost + finite(self.investment).max(axis=2) / periods))
        if n.sites_change_once:  # the tightest period decides which sites are used, the others only when
            self.stake[self.tightest] = self.stake.sum(axis=0)
        self.stake += 0.01 * self.stake.mean()

    def propagate(self, allowed: Bools) -> None:
        """Rule out, in place, the options that lie on no schedule. `allowed` is by decision and option."""
        by_period = allowed.reshape(self.allowed.shape)
        by_period[0] &= self._may_move[0, np.arange(len(self.initial)), self.initial]
        for t in range(1, len(by_period)):
            by_period[t] &= (by_period[t - 1, :, :, None] & self._may_move[t]).any(axis=1)
        for t in range(len(by_period) - 1, 0, -1):
            by_period[t - 1] &= (by_period[t, :, None] & self._may_move[t]).any(axis=2)


def _needed(n: Network) -> tuple[Floats, int]:
    """By role and period, the throughput that demand asks of that role in its largest outcome, and that
    outcome.
    """
    demand, made = n.demand, n.production
    due = n.spread(demand.quantity * demand.min_share, len(demand.site))
    outcome, needed = int(due.sum(axis=(1, 2)).argmax()), np.zeros((WAREHOUSE + 1, len(n.periods)))
    direct = (n.role[n.arcs.origin] != WAREHOUSE) & (n.arcs.destination >= len(n.facility_names))
    is_direct = np.isin(
        np.arange(len(demand.site)), demand.find(n.arcs.destination[direct], n.arcs.product[direct])
    )
    needed[WAREHOUSE] = due[outcome] @ (n.volume[demand.product] * ~is_direct)
    workload = np.full(len(n.products), np.inf)
    np.minimum.at(workload, made.product, made.workload.min(axis=(0, 1), initial=np.inf))
    workload[n.supply.product] = workload[n.storage.product] = (
        0.0  # these may come from elsewhere, or from stock
    )
    needed[PLANT] = due[outcome] @ finite(workload)[demand.product]
    return needed, outcome


class Schedules(NamedTuple):
    """The caller fills `cost` and `investment_weight`; the rest is scratch space and the result."""

    cost: Floats  # period, facility, option; infinite where it is not allowed
    investment_weight: Floats  # period, facility
    investment: Floats  # period, facility, option before, option
    initial: Ints  # facility
    tightest: int  # the period in which the roles' capacities must cover demand
    first_of_role: Ints
    covers: tuple[Cover, Cover, Cover]  # role
    so_far: Floats  # period, facility, option; the cheapest way to it
    through: Floats  # likewise; the cheapest whole schedule that takes it
    choice: Ints  # period, facility


def empty_schedules(sites: Sites, discount: Floats, covers: bool = True) -> Schedules:
    shape, first, t = sites.allowed.shape, sites.first_of_role, sites.tightest
    supplier, plant, warehouse = (
        make_cover(
            sites.size[t, first[role] : first[role + 1]], sites.needed[role, t] * covers, TUNING.cover_cells
        )
        for role in range(WAREHOUSE + 1)
    )
    weight = np.repeat(discount[:, None], shape[1], axis=1)
    return Schedules(
        *(np.zeros(shape), weight, sites.investment, sites.initial, t, first, (supplier, plant, warehouse)),
        *(np.zeros(shape), np.zeros(shape), np.zeros(shape[:2], dtype=np.int64)),
    )


@lean_kernel
def choose_schedules(s: Schedules) -> float:
    """Fill in `choice`, and return its cost."""
    periods, facilities, options = s.cost.shape
    for f in range(facilities):
        for t in range(periods):
            for option in range(options):
                lowest = _move(s, 0, f, s.initial[f], option) if t == 0 else np.inf
                for before in range(options if t else 0):
                    lowest = min(lowest, s.so_far[t - 1, f, before] + _move(s, t, f, before, option))
                s.so_far[t, f, option] = lowest + s.cost[t, f, option]
        # Going backwards, `through` holds the cost still to come until the way there is added.
        for t in range(periods - 1, -1, -1):
            for option in range(options):
                s.through[t, f, option] = _best_next(s, t, f, option)[0] if t < periods - 1 else 0.0
    at, total = s.so_far[s.tightest], 0.0
    for f in range(facilities):
        for option in range(options):
            at[f, option] += s.through[s.tightest, f, option]
    for role in range(len(s.covers)):
        first, stop = s.first_of_role[role], s.first_of_role[role + 1]
        total += cheapest_cover(at[first:stop], s.covers[role], s.choice[s.tightest, first:stop])
    for f in range(facilities):
        for t in range(s.tightest, periods - 1):
            s.choice[t + 1, f] = _best_next(s, t, f, s.choice[t, f])[1]
        for t in range(s.tightest, 0, -1):
            lowest, s.choice[t - 1, f] = np.inf, 0
            for before in range(options):
                cost = s.so_far[t - 1, f, before] + _move(s, t, f, before, s.choice[t, f])
                if cost < lowest:
                    lowest, s.choice[t - 1, f] = cost, before
        for t in range(periods):
            for option in range(options):
                s.through[t, f, option] = s.so_far[t, f, option] + (
                    s.through[t, f, option] if t != s.tightest else 0.0
                )
    return total


@lean_kernel
def _move(s: Schedules, t: int, f: int, before: int, option: int) -> float:
    money = s.investment[t, f, before, option]
    return money if money == np.inf else money * s.investment_weight[t, f]


@lean_kernel
def _best_next(s: Schedules, t: int, f: int, option: int) -> tuple[float, int]:
    lowest, best = np.inf, 0
    for after in range(s.cost.shape[2]):
        cost = _move(s, t + 1, f, option, after) + s.cost[t + 1, f, after] + s.through[t + 1, f, after]
        if cost < lowest:
            lowest, best = cost, after
    return lowest, best


def reduced_costs(s: Schedules) -> Floats:
    """What forcing each option would add at least, after `choose_schedules`."""
    at, first = s.through[s.tightest], s.first_of_role
    alone = at.min(axis=1)
    of_covers = sum(cover.table[0, -1] for cover in s.covers) - alone.sum()
    extra = np.maximum(s.through - alone[:, None] - of_covers, 0.0)
    for role, cover in enumerate(s.covers):
        own = slice(first[role], first[role + 1])
        forced_covers(at[own], cover, extra[s.tightest, own])
    return extra
