"""Pick one option for each site so that their capacities cover a total, at least cost."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import kernel, lean_kernel


class Cover(NamedTuple):
    size: Ints  # site, option
    most_left: Ints  # site, and one past the last; how much may still be uncovered when its turn comes
    table: Floats  # scratch: the cheapest cover of each amount by the sites from here on


def make_cover(
    capacity: Floats, total: float, cells: int, due: Floats | None = None, surely: bool = False
) -> Cover:
    """Count in about `cells` whole steps. Rounding loses no cover, or with `surely` admits no false one.

    `due[site]` is how much the sites before it must cover.
    """
    is_whole = total <= 5 * cells and (capacity == np.round(capacity)).all()
    step = 1.0 if is_whole or total <= 0 else total / cells
    need = int(np.ceil(total / step - 1e-6))
    size = np.floor(capacity / step + 1e-9) if surely else np.ceil(capacity / step)
    covered = np.zeros(len(capacity) + 1) if due is None else np.ceil(due / step - 1e-6)
    table = np.zeros((len(capacity) + 1, need + 1))
    return Cover(np.minimum(size, need).astype(np.int64), (need - covered).astype(np.int64), table)


@lean_kernel
def cheapest_cover(cost: Floats, cover: Cover, choice: Ints) -> float:
    """`cost` is by site and option."""
    size, most_left, table = cover
    sites, need = len(cost), table.shape[1] - 1
    table[sites, :] = np.inf
    table[sites, 0] = 0.0
    for site in range(sites - 1, -1, -1):
        _add_site(cost[site], size[site], table[site + 1], table[site, : most_left[site] + 1])
        table[site, most_left[site] + 1 :] = np.inf
    left = need
    for site in range(sites):
        lowest, choice[site] = np.inf, 0
        for option in range(cost.shape[1]):
            total = cost[site, option] + table[site + 1, max(left - size[site, option], 0)]
            if total < lowest:
                lowest, choice[site] = total, option
        left = max(left - size[site, choice[site]], 0)
    return table[0, need]


@lean_kernel
def counted_cover(
    cost: Floats, cover: Cover, choice: Ints, limits: tuple[int, int, int], dual: Floats, subgradient: Floats
) -> float:
    """`cheapest_cover` with limits on the count of open sites relaxed. Their terms are added to `cost`.

    `limits` are the first site that counts, the least count and the most. The last two entries of `dual` and
    `subgradient` belong to those two.
    """
    (first, least, most), too_few, too_many, opened = limits, dual[-2], dual[-1], 0
    for site in range(first, len(cost)):
        for option in range(1, cost.shape[1]):
            cost[site, option] += too_many - too_few
    value = cheapest_cover(cost, cover, choice) + too_few * least - too_many * most
    for option in choice[first:]:
        opened += option > 0
    subgradient[-2], subgradient[-1] = least - opened, opened - most
    return value


@kernel
def forced_covers(cost: Floats, cover: Cover, extra: Floats) -> None:
    """What forcing each option would add, given the table that `cheapest_cover` left."""
    size, most_left, table = cover
    need = table.shape[1] - 1
    before, spare = np.full(need + 1, np.inf), np.empty(need + 1)
    before[0] = 0.0
    for site in range(len(cost)):
        due = need - most_left[site]
        before[:due] = before[due]
        for option in range(cost.shape[1]):
            lowest = np.inf
            if cost[site, option] < np.inf:
                left = max(need - size[site, option], 0)
                for covered in range(left + 1):
                    lowest = min(lowest, before[covered] + table[site + 1, left - covered])
            extra[site, option] = cost[site, option] + lowest - table[0, need]
        _add_site(cost[site], size[site], before, spare)
        before, spare = spare, before


@lean_kernel
def _add_site(cost: Floats, size: Ints, without: Floats, out: Floats) -> None:
    out[:] = np.inf
    for option in range(len(cost)):
        fixed, step = cost[option], min(size[option], len(out))
        if fixed == np.inf:
            continue
        alone, shifted = fixed + without[0], out[step:]  # a view from 0 lets the loop be vectorised
        for need in range(step):
            out[need] = alone if alone < out[need] else out[need]
        for need in range(len(shifted)):
            total, known = fixed + without[need], shifted[need]
            shifted[need] = total if total < known else known
