"""The bound by stars: rounds of finding prices alternate with proofs of what each hub can earn at them."""

import threading
from typing import Any

import numpy as np

from scnd.models.hub_routing.auto.bounding import Bounder
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_prices import StarPrices
from scnd.models.hub_routing.auto.star_proof import Proof, start_proof, work_on
from scnd.models.hub_routing.auto.stars import make_stars
from scnd.models.hub_routing.problem import Problem
from scnd.search.cover import cheapest_cover
from scnd.search.state import Search

_MOST_LANES, _MOST_ROOM = 28, 400  # of one star; the proof grows exponentially with its lanes
_NODE_LIMIT = 100_000  # of one round of proofs


def suits(p: Problem) -> bool:
    lanes = len(np.unique(p.origin)) + len(np.unique(p.destination))
    is_whole = bool((p.quantity == np.round(p.quantity)).all())
    return is_whole and lanes <= _MOST_LANES and p.capacity[: len(p.forced_open)].max() <= _MOST_ROOM


class StarBound:
    """Any thread may call `step`. One at a time finds prices; each hub's proof can go to another."""

    def __init__(self, bounder: Bounder, routes: Routes, unit: float, search: Search[Any]) -> None:
        self._search, self._unit = search, unit
        self._stars = make_stars(bounder.problem, routes)
        self._prices = StarPrices(bounder, self._stars, unit, np.random.default_rng(search.limits.seed))
        self._lock = threading.Lock()
        self._proofs: list[Proof] = []
        self._waiting: list[int] = []
        self._unfinished = self._nodes = self._round = self.epochs = 0
        self._slack = 0.05 * unit  # how far below the pool's best each claim lies

    def step(self) -> bool:
        try:
            hub = self._waiting.pop()
        except IndexError:
            if not self._lock.acquire(blocking=False):
                return False
            try:
                return self._unfinished == 0 and self._find_prices()
            finally:
                self._lock.release()
        proof = self._proofs[hub]
        nodes = work_on(self._stars[hub], proof, 200, self._unit)
        with self._lock:
            self._nodes += nodes
            if proof.stack_size[0] and self._nodes < _NODE_LIMIT:
                self._waiting.append(hub)
                return True
            self._unfinished -= 1
            if self._unfinished == 0:
                self._conclude()
        return True

    def _find_prices(self) -> bool:
        rounds = 250 if self.epochs == 0 else 200
        first, last = (0.04, 0.004) if self.epochs == 0 else (0.012 / self.epochs**0.5, 0.001)
        self._prices.improve(first * (last / first) ** (self._round / rounds))
        self._round += 1
        if self._round >= rounds:
            self._start_proofs()
        return True

    def _start_proofs(self) -> None:
        prices = self._prices
        self._estimate = prices.add_stars(prices.prices, 30, 100_000)
        pool, work = prices.pool, prices.bounder.work
        # An option that is far from being chosen needs only a loose claim.
        self._allowance = self._slack + np.nan_to_num(prices.regret(), posinf=prices.bounder.dearest) / 2
        self._allowance[:, 0] = 0.0
        claims = np.take_along_axis(pool.net_cost, pool.best_star, axis=1) - self._allowance
        self._proofs = [
            start_proof(star, pool.profit[star.hub].copy(), claims[star.hub]) for star in self._stars
        ]
        self._hub_cost, self._rest = work.hub_cost.copy(), self._estimate - work.cover.table[0, -1]
        self._unfinished, self._nodes = len(self._stars), 0
        self._waiting = list(range(len(self._stars)))

    def _conclude(self) -> None:
        work = self._prices.bounder.work
        if any(proof.stack_size[0] for proof in self._proofs):
            self._slack = 2 * self._slack + 0.5 * self._unit
        else:
            cost = self._hub_cost - self._allowance
            cost[:, 1:] += np.array([proof.shortfall for proof in self._proofs])
            bound = self._rest + cheapest_cover(cost, work.cover, work.choice)
            self._search.prove(bound)
        for hub, proof in enumerate(self._proofs):
            self._prices.adopt(hub, proof.found[: proof.found_count[0]])
        self.epochs, self._round = self.epochs + 1, 0
