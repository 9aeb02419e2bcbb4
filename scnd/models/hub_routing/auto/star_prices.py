"""Finds good prices for the relaxation by stars, from a pool of stars that annealing keeps adding to.

The pool may lack the best star, so the value found here is an estimate. `star_proof` makes it a bound.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.hub_routing.auto.bounding import Bounder
from scnd.models.hub_routing.auto.relaxation import (
    Offers,
    Workspace,
    choose_hubs,
    choose_lane,
    start_evaluation,
)
from scnd.models.hub_routing.auto.stars import MODES, Star, improve_star, mode_points, price_modes, shake_star
from scnd.models.hub_routing.problem import Problem
from scnd.search.compiled import lean_kernel
from scnd.search.cover import forced_covers
from scnd.search.rng import seeded
from scnd.search.volume import VALUE, Ascent, advance, start_ascent


class Pool(NamedTuple):
    can_pass: Bools  # hub, shipment, mode
    entries: Ints  # hub, star, position; shipment x MODES + mode
    length: Ints  # hub, star
    load: Floats  # hub, star
    lane_cost: Floats  # hub, star
    net_cost: Floats  # hub, star; at the prices last evaluated
    profit: Floats  # hub, shipment, mode; likewise
    best_star: Ints  # hub, option; likewise


class StarPrices:
    def __init__(self, bounder: Bounder, stars: list[Star], unit: float, random: np.random.Generator) -> None:
        self.bounder, self.stars, self._unit, self._random = bounder, stars, unit, random
        hubs, shipments, size = len(stars), len(stars[0].quantity), 1000
        # Every place starts as the empty star.
        self.pool = Pool(
            np.array([star.can_pass for star in stars]),
            np.zeros((hubs, size, shipments), dtype=np.int16),
            np.zeros((hubs, size), dtype=np.int64),
            np.zeros((hubs, size)),
            np.zeros((hubs, size)),
            np.zeros((hubs, size)),
            np.zeros((hubs, shipments, MODES)),
            np.zeros(bounder.work.hub_cost.shape, dtype=np.int64),
        )
        self._state = seeded(random)
        self.prices = bounder.ascent.best.copy()

    def evaluate(self, prices: Floats) -> float:
        return _evaluate(self.bounder.problem, self.bounder.offers, self.bounder.work, self.pool, prices)

    def regret(self) -> Floats:
        """By hub and option, how far it is from being chosen at the prices last evaluated."""
        work = self.bounder.work
        regret = np.zeros(work.hub_cost.shape)
        forced_covers(work.hub_cost, work.cover, regret)
        return regret

    def add_stars(self, prices: Floats, runs: int, moves: int) -> float:
        """Anneal at these prices, and return their estimate."""
        self.evaluate(prices)
        pool, random, regret = self.pool, self._random, self.regret()
        for hub, star in enumerate(self.stars):
            ranking = self._ranking(hub, regret)
            for run in range(runs):
                # Mostly levels that are nearly chosen; but one that is never tried would look far too dear.
                spread = 0.7 if random.random() < 0.7 else 10.0
                urge = regret[hub, 1:] / self._unit - spread * random.gumbel(size=regret.shape[1] - 1)
                mode_of = np.full(len(star.quantity), -1)
                parent = ranking[min(int(random.exponential(20)), len(ranking) - 1)]
                k, mode = np.divmod(pool.entries[hub, parent, : pool.length[hub, parent]], MODES)
                mode_of[k] = mode
                shake_star(star, pool.profit[hub], mode_of, int(random.integers(3)), self._state)
                room = int(star.capacity[-1, 1 + urge.argmin()])
                # Only a hot run, which must be long, gets away from its parent's lanes.
                heat, length = (0.35, moves) if run % 2 else (random.uniform(0.1, 0.25), 8000)
                self._anneal(hub, ranking[-1 - run], mode_of, room, heat, length)
        return self.evaluate(prices)

    def adopt(self, hub: int, found: Ints) -> None:
        """Polish and keep stars that a proof met, which annealing had missed."""
        self.evaluate(self.prices)
        star, ranking = self.stars[hub], self._ranking(hub, self.regret())
        for place, mode_of in zip(ranking[::-1], found, strict=False):
            room = star.capacity[-1, np.searchsorted(star.capacity[-1], star.quantity @ (mode_of >= 0))]
            self._anneal(hub, place, mode_of, int(room), 0.08, 6000)

    def _anneal(self, hub: int, place: int, mode_of: Ints, room: int, heat: float, moves: int) -> None:
        hot, cold = heat * self._unit, 0.06 * self._unit
        lane_cost = improve_star(
            self.stars[hub], self.pool.profit[hub], room, mode_of, hot, cold, moves, self._state
        )
        self._store(hub, place, mode_of, lane_cost)

    def improve(self, reach: float) -> float:
        """One round: move prices by at most `reach` of a lane's cost, and stay there if new stars allow."""
        b = self.bounder
        ascent = start_ascent(self.prices, b.scale, b.lowest, 0.3)
        box = reach * self._unit * np.sqrt(b.scale)
        _ascend(b.problem, b.offers, b.work, self.pool, ascent, self.prices, box, 40, 10 * reach * self._unit)
        value = self.add_stars(ascent.best, 4, 30000)
        before = self.evaluate(self.prices)
        if value > before - 10.0 * reach * self._unit:
            self.prices = ascent.best
        return max(value, before)

    def _ranking(self, hub: int, regret: Floats) -> Ints:
        """The pool's places by how near their stars are to being chosen. Place 0 stays empty."""
        pool, capacity = self.pool, self.stars[hub].capacity[-1]
        needed = np.where(
            np.isfinite(regret[hub]), pool.net_cost[hub, pool.best_star[hub]] - regret[hub], -np.inf
        )
        worth = np.where(capacity >= pool.load[hub, :, None], needed, -np.inf).max(axis=1)
        return 1 + np.argsort(np.where(pool.length[hub] > 0, pool.net_cost[hub] - worth, np.inf)[1:])

    def _store(self, hub: int, place: int, mode_of: Ints, lane_cost: float) -> None:
        pool, k = self.pool, np.flatnonzero(mode_of >= 0)
        net_cost = lane_cost - pool.profit[hub, k, mode_of[k]].sum()
        if np.abs(pool.net_cost[hub] - net_cost).min() > 1e-9 * self._unit:
            pool.entries[hub, place, : len(k)], pool.length[hub, place] = k * MODES + mode_of[k], len(k)
            pool.load[hub, place] = self.stars[hub].quantity[k].sum()
            pool.lane_cost[hub, place], pool.net_cost[hub, place] = lane_cost, net_cost


@lean_kernel
def _ascend(
    p: Problem,
    offers: Offers,
    work: Workspace,
    pool: Pool,
    ascent: Ascent,
    centre: Floats,
    box: Floats,
    iterations: int,
    lift: float,
) -> None:
    for _ in range(iterations):
        value = _evaluate(p, offers, work, pool, ascent.trial)
        advance(ascent, value, work.subgradient, max(value, ascent.state[VALUE]) + lift, 0.3, 4)
        for i in range(len(centre)):
            ascent.trial[i] = min(max(ascent.trial[i], centre[i] - box[i]), centre[i] + box[i])


@lean_kernel
def _evaluate(p: Problem, offers: Offers, work: Workspace, pool: Pool, prices: Floats) -> float:
    hubs, points = len(p.forced_open), 2 + 2 * len(p.forced_open)
    value = start_evaluation(p, prices, work.subgradient)
    for hub in range(hubs):
        profit, net_cost, best = pool.profit[hub], pool.net_cost[hub], pool.best_star[hub]
        price_modes(pool.can_pass[hub], hub, prices, profit)
        best[:] = 0
        for star in range(len(net_cost)):
            total, entries = pool.lane_cost[hub, star], pool.entries[hub, star]
            for position in range(pool.length[hub, star]):
                total -= profit[entries[position] >> 2, entries[position] & 3]
            net_cost[star] = total
            for option in range(len(best)):
                if total < net_cost[best[option]] and pool.load[hub, star] <= offers.capacity[hub, option]:
                    best[option] = star
        for option in range(len(best)):
            work.hub_cost[hub, option] = offers.cost[hub, option] + net_cost[best[option]]
    value += choose_hubs(p, work, prices)
    for hub in range(hubs):
        star = pool.best_star[hub, work.choice[hub]]
        for entry in pool.entries[hub, star, : pool.length[hub, star]]:
            before, after = mode_points(points, hub, entry >> 2, entry & 3)
            work.subgradient[before] -= 1
            work.subgradient[after] += 1
        for other in range(hubs):
            if p.lane[hub, other] >= 0:
                value += choose_lane(offers, work, prices, p.lane[hub, other])
    return value
