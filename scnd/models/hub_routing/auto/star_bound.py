"""Joins the proofs for each level of each hub into a bound on the whole problem."""

import threading

import numpy as np

from scnd.arrays import Floats
from scnd.models.hub_routing.auto.lane_relaxation import hub_reduced_costs
from scnd.models.hub_routing.auto.star_proof import Proof
from scnd.search.cover import Cover, cheapest_cover


class StarBound:
    """Safe to share among threads, each of which works on another proof."""

    def __init__(
        self,
        other_terms: float,
        hub_cost: Floats,
        cover: Cover,
        proofs: dict[tuple[int, int], Proof],
        batch: int,
    ) -> None:
        """`proofs` runs by hub and option. Where there is none, `hub_cost` is the option's whole value."""
        self._other_terms, self._hub_cost, self._cover, self._batch = other_terms, hub_cost, cover, batch
        self._value, self._choice = hub_cost.copy(), np.zeros(len(hub_cost), np.int64)
        self._idle, self._busy, self._changed = dict(proofs), 0, threading.Condition()
        self.bound, self.explored = -np.inf, 0
        for at, proof in proofs.items():
            self._value[at] += proof.bound
        self._choose_cover()

    @property
    def is_finished(self) -> bool:
        with self._changed:
            return not self._busy and not self._holding_down()

    def step(self) -> bool:
        """Advance the shortest proof that holds the bound down, since a proof's first nodes gain most."""
        with self._changed:
            if not (places := self._holding_down()):
                return False
            at = min(places, key=lambda at: self._idle[at].explored)
            proof, self._busy = self._idle.pop(at), self._busy + 1
        explored = proof.explore(self._batch)
        with self._changed:
            if explored:
                self._idle[at] = proof
            self._value[at], self._busy = self._hub_cost[at] + proof.bound, self._busy - 1
            self.explored += explored
            self._choose_cover()
            self._changed.notify_all()
        return True

    def close(self) -> None:
        """Wait for the threads at work, after which the stars' data may change."""
        with self._changed:
            self._batch = 0
            self._changed.wait_for(lambda: not self._busy)
            self._idle.clear()

    def forced(self) -> Floats:
        """By hub and option, a bound on the plans that choose it."""
        if self.bound == np.inf:
            return np.full(self._value.shape, np.inf)
        return self.bound + hub_reduced_costs(self._value, self._cover)

    def _holding_down(self) -> list[tuple[int, int]]:
        return [at for at in enumerate(self._choice.tolist()) if at in self._idle]

    def _choose_cover(self) -> None:
        self.bound = self._other_terms + cheapest_cover(self._value, self._cover, self._choice)
