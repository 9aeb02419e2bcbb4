"""Places a given number of sites: annealing on each thread, then a last descent on all customers."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scnd.arrays import Floats, totals
from scnd.models.supply_chain.greenfield.descent import Placement, Points, anneal, descend
from scnd.models.supply_chain.greenfield.tuning import TUNING
from scnd.search.rng import seeded

_ROUNDS = 50  # of a descent, between looks at the clock


def place(
    p: Points, start: Floats, count: int, deadline: float, threads: int, random: np.random.Generator
) -> Floats:
    """`start` has the sites that stay, then any others to begin from. The deadline is by `time.monotonic`."""
    pooled = _pooled(p, max(TUNING.most_points, 20 * count))
    until = deadline - TUNING.polish_share * (deadline - time.monotonic()) * (pooled is not p)
    runs = [_Run(pooled, _completed(pooled, start, count, random), random) for _ in range(threads)]
    moves = max(TUNING.work_per_batch // len(pooled.weight), 1)
    least, idle = min(run.least for run in runs), 0
    with ThreadPoolExecutor(threads) as pool:
        while least > 0 and idle < TUNING.patience * (count - p.staying) and time.monotonic() < until:
            list(pool.map(lambda run: run.advance(moves), runs))
            before, least = least, min(run.least for run in runs)
            idle = 0 if least < before * (1 - TUNING.rough) else idle + moves
    return settled(p, min(runs, key=lambda run: run.least).best, TUNING.fine, deadline)[0].sites


def settled(p: Points, sites: Floats, tolerance: float, deadline: float = np.inf) -> tuple[Placement, float]:
    """The local optimum that these sites descend to, and its sum."""
    x = Placement(sites.copy(), np.zeros(len(p.weight), dtype=np.int64), np.zeros(len(p.weight)))
    before, total = np.inf, descend(p, x, np.ones(len(sites), dtype=bool), tolerance, _ROUNDS)
    while total < before * (1 - tolerance) and time.monotonic() < deadline:
        before, total = total, descend(p, x, np.ones(len(sites), dtype=bool), tolerance, _ROUNDS)
    return x, total


def warm_up() -> None:
    p = Points(np.eye(3), np.ones(3), False, 0)
    _Run(p, p.at[:2], np.random.default_rng(0)).advance(1)


class _Run:
    def __init__(self, p: Points, sites: Floats, random: np.random.Generator) -> None:
        self._p, self._state = p, seeded(random)
        self._x, total = settled(p, sites, TUNING.rough)
        self.best, self._sums = self._x.sites.copy(), np.array([total, total])

    @property
    def least(self) -> float:
        return float(self._sums[1])

    def advance(self, moves: int) -> None:
        temperature = TUNING.temperature * self.least / len(self.best)
        anneal(
            self._p,
            self._x,
            self.best,
            self._sums,
            moves,
            TUNING.most_jumps,
            temperature,
            TUNING.rough,
            self._state,
        )


def _completed(p: Points, sites: Floats, count: int, random: np.random.Generator) -> Floats:
    """Each further site starts on a customer, chosen by its weight x distance as in k-means++."""
    chosen, distance = list(sites), np.full(len(p.weight), np.inf)
    for number in range(count):
        if number == len(chosen):
            share = p.weight * distance if number and distance.any() else p.weight
            chosen.append(p.at[random.choice(len(share), p=share / share.sum())])
        distance = np.minimum(distance, np.linalg.norm(p.at - chosen[number], axis=1))
    return np.array(chosen)


def _pooled(p: Points, most: int) -> Points:
    """The customers of each cell of a grid at their centre of gravity. The grid is as fine as can be."""
    if len(p.weight) <= most:
        return p
    offset = p.at - p.at.min(axis=0)
    fine, coarse, cell = 2.0**-20, 2.0, np.zeros(len(offset), dtype=np.int64)
    for _ in range(10):
        size = np.sqrt(fine * coarse)
        codes = (offset / (size * (offset.max() or 1.0))).astype(np.int64) @ [1, 2**21, 2**42]
        found, inverse = np.unique(codes, return_inverse=True)
        fine, coarse, cell = (size, coarse, cell) if len(found) > most else (fine, size, inverse)
    weight, *sums = (totals((cell,), p.weight * each, (cell.max() + 1,)) for each in (1.0, *p.at.T))
    at = np.column_stack(sums) / weight[:, None]
    return p._replace(at=at / np.linalg.norm(at, axis=1, keepdims=True) if p.is_globe else at, weight=weight)
