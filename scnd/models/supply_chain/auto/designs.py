"""Designs that follow the rules, from a fractional solution or by a local move. They are by period and
facility.
"""

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.supply_chain.auto.relaxation import Problem
from scnd.models.supply_chain.auto.schedules import choose_schedules, empty_schedules
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.network import Network
from scnd.search.rng import perturbed

_FIRM = 100.0  # a preference that outweighs all fractional values of a schedule


class Designer:
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, problem: Problem) -> None:
        n, self._sites = problem.network, problem.sites
        self._schedules = empty_schedules(self._sites, 0 * n.discount, covers=False)
        self._counts = [
            (limit.filters["site"][: len(self._sites.role)], period, limit.least, limit.most)
            for limit in n.limits
            if limit.measure == "open_sites"
            and np.isinf(limit.penalty)
            and not (limit.each or limit.is_total)
            for period in map(int, np.flatnonzero(limit.span >= 0))
        ]
        self._partners = _partners(problem)
        self._room, self._due = _product_capacities(n)

    def nearest(self, preference: Floats) -> Ints:
        """The schedules with most preference, changed until capacities cover demand and counts are right."""
        plan, sites = self._schedules, self._sites
        plan.cost[:] = np.where(sites.allowed, -preference, np.inf)
        is_free = np.ones(plan.choice.shape, dtype=bool)
        while True:
            choose_schedules(plan)
            period, candidates, count = self._first_fault(plan.choice)
            candidates &= sites.allowed[period] & is_free[period, :, None]
            if not candidates.any():
                return plan.choice.astype(np.int8)
            loss = np.where(
                candidates, plan.through[period] - plan.through[period].min(axis=1, keepdims=True), np.inf
            )
            site = np.argsort(loss.min(axis=1), kind="stable")[: min(count, candidates.any(axis=1).sum())]
            plan.cost[period, site, loss[site].argmin(axis=1)] -= _FIRM
            is_free[period, site] = False

    def neighbour(self, design: Ints, fractional: Floats, random: np.random.Generator) -> Ints:
        """Swap, close, open, resize or retime a site or two, mostly where design and relaxation disagree."""
        sites, target = self._sites, design.copy()
        is_decided = (sites.allowed.sum(axis=2) > 1).any(axis=0)
        chance = (disagreement(design, fractional) + TUNING.base_chance) * is_decided
        chance *= sites.stake[sites.tightest, :, 0] ** TUNING.stake_power
        is_open, moved = design.max(axis=0) > 0, np.zeros(len(chance), dtype=bool)

        def draw(among: Bools) -> int:
            site = int(perturbed(chance * among * ~moved, random).argmax())
            moved[site] = True
            return site

        for _ in range(1 + (random.random() < 0.3)):
            kind = random.random()
            site = draw(~is_open if kind > 0.9 else is_open)
            if kind < 0.55:
                rivals = np.isin(np.arange(len(chance)), self._partners[site]) & ~is_open
                if not rivals.any() or random.random() < 0.3:
                    rivals = (sites.role == sites.role[site]) & ~is_open
                target[:, draw(rivals)], target[:, site] = design[:, site], 0
            elif kind < 0.65:
                target[:, site] = 0
            else:
                period = int(random.integers(len(design))) if random.random() < 0.5 else 0
                options = np.flatnonzero(
                    sites.allowed[period, site] & (np.arange(sites.allowed.shape[2]) != design[period, site])
                )
                periods = slice(period, None) if random.random() < 0.7 or period == 0 else slice(period)
                target[periods, site] = random.choice(options) if len(options) else design[period, site]
        is_target = target[..., None] == np.arange(sites.allowed.shape[2])
        return self.nearest(
            is_target * (1.0 + 2 * moved[:, None]) + 0.5 * fractional + 0.3 * random.random(is_target.shape)
        )

    def guided(self, design: Ints, better: Ints, saving: Floats, random: np.random.Generator) -> Ints:
        """Give some sites their `better` schedule. No two are rivals, who would count on one saving."""
        weight, moved = (
            perturbed(saving * (better != design).any(axis=0), random),
            np.zeros(len(saving), dtype=bool),
        )
        for _ in range(1 + int(TUNING.guided_sites * len(saving) * random.random() ** 2)):
            site = weight.argmax()
            moved[site] |= weight[site] > 0
            weight[self._partners[site]] = weight[site] = 0.0
        is_target = np.where(moved, better, design)[..., None] == np.arange(self._sites.allowed.shape[2])
        return self.nearest(is_target * (1.0 + 2 * moved[:, None]) + 0.3 * random.random(is_target.shape))

    def _first_fault(self, choice: Ints) -> tuple[int, Bools, int]:
        """A period, the options there that would mend its fault, and how many sites must take one."""
        sites, is_open = self._sites, np.arange(self._sites.allowed.shape[2]) > 0
        for counted, period, least, most in self._counts:
            opened = counted & (choice[period] > 0)
            if opened.sum() > most:
                return period, opened[:, None] & ~is_open, int(opened.sum() - most)
            if opened.sum() < least:
                return period, (counted & ~opened)[:, None] & is_open, int(np.ceil(least - opened.sum()))
        size = np.take_along_axis(sites.size, choice[..., None], axis=2)[..., 0]
        for role in np.flatnonzero(sites.needed.any(axis=1)):
            short = sites.needed[role] * (1 - 1e-12) - size[:, sites.role == role].sum(axis=1)
            if short.max() > 0:
                period = int(short.argmax())
                larger = (sites.role == role)[:, None] & (sites.size[period] > size[period, :, None])
                return (
                    period,
                    larger,
                    max(int(short[period] / max(sites.size[period, sites.role == role].max(), 1e-300)), 1),
                )
        lacking = self._due - (self._room * (choice > 0)).sum(axis=2)
        if lacking.max(initial=0.0) > 0:
            cover, period = divmod(int(lacking.argmax()), len(choice))
            return period, ((self._room[cover, period] > 0) & (choice[period] == 0))[:, None] & is_open, 1
        return 0, np.zeros(sites.allowed.shape[1:], dtype=bool), 0


def _product_capacities(n: Network) -> tuple[Floats, Floats]:
    """For each product's making and handling: capacities by period and facility, and the demand on them."""
    demand, count = n.demand, len(n.facility_names)
    due = n.spread(demand.quantity * demand.min_share, len(demand.site)).max(axis=0)
    due = np.array([np.bincount(demand.product, each, len(n.products)) for each in due]).T
    made, handled = np.zeros((2, *due.shape, count))
    to_customer = n.arcs.destination >= count
    handled[n.arcs.product[to_customer], :, n.arcs.origin[to_customer]] = np.inf
    for room, rows in ((made, n.production), (handled, n.handling)):
        room[rows.product, :, rows.site] = n.spread(rows.capacity, len(rows.site)).max(axis=0).T
    made[np.append(n.supply.product, n.storage.product)] = np.inf  # these need not be made when they are due
    due = np.vstack([due, due])
    return np.minimum(np.vstack([made, handled]), due[..., None]), due * (1 - 1e-12)


def disagreement(design: Ints, fractional: Floats) -> Floats:
    """By facility, from 0 to 1."""
    return 1 - np.take_along_axis(fractional, design[..., None], axis=2)[..., 0].min(axis=0)


def _partners(p: Problem) -> Ints:
    """By facility, those that most often stand near it among a request's cheapest options."""
    d, first, count = p.deliveries, p.deliveries.first_entry[0], len(p.sites.role)
    request = np.flatnonzero(np.diff(first))[:: max(len(first) // 5000, 1)]
    near = d.site[np.minimum(first[request, None] + np.arange(TUNING.partners), first[request + 1, None] - 1)]
    together = np.zeros((count, count), dtype=np.float32)
    np.add.at(together, (near[:, :, None], near[:, None]), 1)
    return np.argsort(-together, axis=1, kind="stable")[:, : TUNING.partners + 1]
