"""Cut-set inequalities at the terminals, as the convex hull of the lane sizes that can serve each one.

A terminal has two sides, sending and receiving. The lanes of one side must together hold its shipments: 47
units need lanes of 40 and 10, say, where a linear relaxation would buy 1.175 lanes of 40. Let N[s, c] count
the lanes of side s that are of size c or larger. A pattern is such a list of counts that could hold the
shipments.

    (9)  N[s, c] >= P[c] for each size c, for one pattern P of side s.

With multipliers pi[s, c] >= 0 on (9), a lane earns pi[s, c] for each size that its level reaches, and each
side pays for its cheapest pattern. The lanes still choose alone.
"""

from functools import cache, reduce
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from scnd.arrays import FITS, Bools, Floats, Ints
from scnd.models.hub_routing.auto.routes import Routes
from scnd.search.compiled import lean_kernel

_MOST_SIZES = 6  # of a side's lanes; more are rounded up to these
_MOST_CANDIDATES = 20_000  # for a side's patterns; the sizes are thinned until there are no more
_LARGEST_SUM = 10_000  # up to which the sums of whole quantities are listed


class CutSets(NamedTuple):
    side: Ints  # resource; -1 unless it is a lane of a terminal
    reach: Ints  # resource, option; how many of its side's sizes the option reaches
    start: Ints  # side, and one past the last
    pattern: Floats  # pattern, size; sorted by side
    first: int  # the place of pi[0, 0] among the multipliers

    @property
    def multipliers(self) -> int:
        return (len(self.start) - 1) * self.pattern.shape[1]


def make_cut_sets(routes: Routes, quantity: Floats, first: int) -> CutSets:
    side, reach = np.full(len(routes.cost), -1), np.zeros(routes.cost.shape, np.int64)
    patterns: list[Ints] = []
    for end, terminal in enumerate(routes.terminal):
        for site in np.unique(terminal):
            shipments = np.flatnonzero(terminal == site)
            lanes = routes.end_lane[end, shipments[0]]
            lanes = lanes[lanes >= 0]
            capacity = routes.capacity[lanes]
            most_lanes = min(len(lanes), len(shipments))
            sizes = _sizes(capacity, most_lanes)
            side[lanes], reach[lanes] = len(patterns), np.searchsorted(np.append(0.0, sizes), capacity)
            patterns.append(least_patterns(quantity[shipments], sizes, most_lanes))
    start = np.cumsum([0, *map(len, patterns)])
    padded = [np.pad(each, ((0, 0), (0, _MOST_SIZES - each.shape[1]))) for each in patterns]
    return CutSets(side, reach, start, np.vstack(padded).astype(float), first)


def least_patterns(quantity: Floats, sizes: Floats, lanes: int) -> Ints:
    """Those in which no lane could be a size smaller. The test is necessary for a packing, not sufficient."""
    room = np.array([_fullest(quantity, size) for size in sizes])
    # Shipments that are too large for one size must fit in the lanes of the larger sizes.
    need = np.array([quantity[quantity > size].sum() for size in np.append(0.0, sizes)[:-1]])

    def holds(pattern: Ints) -> Bools:
        count = -np.diff(pattern, axis=1, append=0)
        room_from = (count * room)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return (count >= 0).all(axis=1) & (room_from * FITS >= need).all(axis=1)

    patterns = _candidates(len(sizes), lanes)
    patterns = patterns[holds(patterns)]
    for lower in np.eye(len(sizes), dtype=np.int64):
        patterns = patterns[~holds(patterns - lower)]
    return patterns


@cache
def _candidates(sizes: int, lanes: int) -> Ints:
    return np.array(list(combinations_with_replacement(range(lanes, -1, -1), sizes)), dtype=np.int64)


def _sizes(capacity: Floats, lanes: int) -> Floats:
    sizes = np.unique(capacity[capacity > 0])
    kept = max(n for n in range(_MOST_SIZES + 1) if n <= 1 or comb(lanes + n, n) <= _MOST_CANDIDATES)
    return np.unique(sizes[np.linspace(len(sizes) - 1, 0, min(kept, len(sizes))).round().astype(int)])


def _fullest(quantity: Floats, size: float) -> float:
    """No set of the shipments loads a lane of this size with more."""
    if size > _LARGEST_SUM or (quantity != np.round(quantity)).any():
        return size
    fitting = (1 << (int(size) + 1)) - 1
    sums = reduce(lambda sums, q: (sums | sums << int(q)) & fitting, quantity[quantity <= size], 1)
    return sums.bit_length() - 1


@lean_kernel
def discount(cuts: CutSets, multipliers: Floats, fixed_cost: Floats, cost: Floats) -> None:
    """Set `cost` to the fixed costs less what the options earn."""
    for r, side in enumerate(cuts.side):
        earned, reached = 0.0, 0
        for option in range(cost.shape[1]):
            while reached < cuts.reach[r, option]:
                earned += multipliers[cuts.first + side * _MOST_SIZES + reached]
                reached += 1
            cost[r, option] = fixed_cost[r, option] - earned


@lean_kernel
def choose_patterns(cuts: CutSets, multipliers: Floats, choice: Ints, subgradient: Floats) -> float:
    """The sides' part of the bound, and the subgradient of (9) at the resources' choice."""
    total = 0.0
    for side in range(len(cuts.start) - 1):
        first, lowest, best = cuts.first + side * _MOST_SIZES, np.inf, 0
        for pattern in range(cuts.start[side], cuts.start[side + 1]):
            price = 0.0
            for size in range(_MOST_SIZES):
                price += cuts.pattern[pattern, size] * multipliers[first + size]
            if price < lowest:
                lowest, best = price, pattern
        if lowest == np.inf:
            return lowest
        total += lowest
        for size in range(_MOST_SIZES):
            subgradient[first + size] = cuts.pattern[best, size]
    for r, side in enumerate(cuts.side):
        for size in range(cuts.reach[r, choice[r]]):
            subgradient[cuts.first + side * _MOST_SIZES + size] -= 1.0
    return total
