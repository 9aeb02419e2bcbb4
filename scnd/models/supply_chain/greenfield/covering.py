"""Few sites that have a share of the weight within reach: greedy covering, improved by swaps.

Some best cover has each site on a customer, or where the circles round two customers cross (Church, 1984).
Those are the candidates, or a sample of them. Distances here are chords.
"""

import time

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from scnd.arrays import Bools, Floats
from scnd.errors import ScndError
from scnd.models.supply_chain.greenfield.descent import Points
from scnd.models.supply_chain.greenfield.tuning import MOST_SITES, TUNING
from scnd.models.supply_chain.greenfield.weber import settled

_INSIDE = 1 - 1e-7  # so that rounding leaves a customer on the rim within reach
_SAMPLE = 500  # customers, from which the number within reach of a site is estimated


class Cover:
    def __init__(self, p: Points, reach: float, share: float) -> None:
        self._p, self._reach = p, reach
        self._needed = share * p.weight.sum() * (1 - 1e-12)

    def is_met(self, sites: Floats) -> bool:
        return bool(self._p.weight[self._reached(sites)].sum() >= self._needed)

    def fewest(self, staying: Floats, deadline: float, random: np.random.Generator) -> Floats:
        """The sites that stay, then as few others as it finds."""
        p, sites = self._p, staying
        while not self.is_met(sites):  # a sample of candidates may miss some customers
            left = ~self._reached(sites)
            candidates, reaches = self._candidates(p.at[left], random)
            needed = self._needed - p.weight[~left].sum()
            chosen = _choose(reaches, p.weight[left], needed, deadline, random)
            sites = np.vstack([sites, candidates[chosen]])
            if len(sites) > MOST_SITES:
                raise ScndError(f"so short a reach seems to need over {MOST_SITES:,} sites; raise within")
        return sites

    def nearer(self, sites: Floats, deadline: float) -> Floats:
        """Each site moves towards the median of its customers, as far as the share stays within reach."""
        p, sites = self._p, sites.copy()
        target = settled(p, sites, TUNING.rough, deadline)[0].sites
        for fraction in 0.5 ** np.arange(8):
            for site in range(p.staying, len(sites)):
                trial = sites.copy()
                trial[site] += fraction * (target[site] - sites[site])
                trial[site] /= np.linalg.norm(trial[site]) if p.is_globe else 1.0
                if (
                    time.monotonic() < deadline
                    and self.is_met(trial)
                    and self.total(trial) < self.total(sites)
                ):
                    sites = trial
        return sites

    def total(self, sites: Floats) -> float:
        return float(KDTree(sites).query(self._p.at)[0] @ self._p.weight)

    def _reached(self, sites: Floats) -> Bools:
        if not len(sites):
            return np.zeros(len(self._p.weight), dtype=bool)
        return np.asarray(KDTree(sites).query(self._p.at)[0] <= self._reach * (1 + 1e-13))

    def _candidates(self, at: Floats, random: np.random.Generator) -> tuple[Floats, sparse.csr_array]:
        """Their positions, and which of the customers each reaches."""
        tree, reach = KDTree(at), self._reach
        sample = random.permutation(at)[:_SAMPLE]
        within = tree.query_ball_point(sample, reach, return_length=True).mean()
        most = int(np.clip(TUNING.most_covered / within, 10, TUNING.most_candidates))
        spots = random.permutation(at)[: most // 2]
        pairs = KDTree(spots[: _SAMPLE * 4]).query_pairs(2 * reach, output_type="ndarray")
        one, other = spots[random.permutation(pairs)[: (most - len(spots)) // 2].T]
        is_apart = (one != other).any(axis=1)
        candidates = np.vstack([spots, *self._crossings(one[is_apart], other[is_apart])])
        near = KDTree(candidates).sparse_distance_matrix(tree, reach, output_type="ndarray")
        return candidates, sparse.csr_array(
            (np.ones(len(near)), (near["i"], near["j"])), (len(candidates), len(at))
        )

    def _crossings(self, one: Floats, other: Floats) -> tuple[Floats, Floats]:
        middle, reach = (one + other) / 2, self._reach * _INSIDE
        across = np.cross(other - one, middle if self._p.is_globe else [0.0, 0.0, 1.0])
        across /= np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-300)
        if self._p.is_globe:
            length = np.maximum(np.linalg.norm(middle, axis=1, keepdims=True), 1e-300)
            cosine = np.clip((1 - reach**2 / 2) / length, -1.0, 1.0)
            middle, height = middle / length * cosine, np.sqrt(1 - cosine**2)
        else:
            height = np.sqrt(np.maximum(reach**2 - ((one - middle) ** 2).sum(axis=1, keepdims=True), 0.0))
        return middle + height * across, middle - height * across


def _choose(
    reaches: sparse.csr_array, weight: Floats, needed: float, deadline: float, random: np.random.Generator
) -> list[int]:
    """Few candidates that reach the weight needed, or else all that they can."""
    needed = min(needed, weight[reaches.sum(axis=0) > 0].sum() * (1 - 1e-12))

    def missed(chosen: list[int]) -> Floats:
        return np.asarray(weight * (reaches[chosen].sum(axis=0) == 0) if chosen else weight)

    def with_one_more(chosen: list[int], worth: Floats | float = 1.0) -> list[int]:
        gain = reaches @ (missed(chosen) * worth)
        return [*chosen, int((gain * (1 + 1e-9 * random.random(len(gain)))).argmax())]

    def lacking(chosen: list[int]) -> float:
        return float(needed - weight.sum() + missed(chosen).sum())

    best = with_one_more([])
    while lacking(best) > 0:
        best = with_one_more(best)
        if len(best) > MOST_SITES:
            return best
    chosen, least, idle, worth = best[:-1], np.inf, 0, np.ones(len(weight))
    while chosen and idle < TUNING.cover_patience * len(best) and time.monotonic() < deadline:
        # A customer that stays out of reach counts for more and more, to escape a local optimum.
        trial = with_one_more(random.permutation(chosen).tolist()[1:], worth)
        chosen, lack = trial, lacking(trial)
        worth = 1 + (worth - 1) * 0.995 + 0.1 * (missed(chosen) > 0) * (idle > len(best) * 3)
        least, idle = min(least, lack), 0 if lack < least else idle + 1
        if lack <= 0:
            best, chosen, least = chosen, chosen[:-1], np.inf
    return best
