"""Pick one option for each site so that their sizes cover a total, at least cost."""

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import kernel, lean_kernel


def coarse_sizes(capacity: Floats, total: float, cells: int) -> tuple[Ints, int]:
    """Capacities and their total in about `cells` whole steps, rounded so that no cover is lost."""
    is_whole = total <= 5 * cells and (capacity == np.round(capacity)).all()
    step = 1.0 if is_whole or total <= 0 else total / cells
    need = int(np.ceil(total / step - 1e-6))
    return np.minimum(np.ceil(capacity / step), need).astype(np.int64), need


@lean_kernel
def cheapest_cover(cost: Floats, size: Ints, table: Floats, choice: Ints) -> float:
    """`cost` and `size` are by site and option. `table` is scratch: sites + 1 by the need + 1."""
    sites, need = len(cost), table.shape[1] - 1
    table[sites, :] = np.inf
    table[sites, 0] = 0.0
    for site in range(sites - 1, -1, -1):
        _add_site(cost[site], size[site], table[site + 1], table[site])
    left = need
    for site in range(sites):
        lowest, choice[site] = np.inf, 0
        for option in range(cost.shape[1]):
            total = cost[site, option] + table[site + 1, max(left - size[site, option], 0)]
            if total < lowest:
                lowest, choice[site] = total, option
        left = max(left - size[site, choice[site]], 0)
    return table[0, need]


@kernel
def forced_covers(cost: Floats, size: Ints, table: Floats, forced: Floats) -> None:
    """The cheapest cover with each option forced, given the `table` that `cheapest_cover` left."""
    need = table.shape[1] - 1
    before, spare = np.full(need + 1, np.inf), np.empty(need + 1)
    before[0] = 0.0
    for site in range(len(cost)):
        for option in range(cost.shape[1]):
            lowest = np.inf
            if cost[site, option] < np.inf:
                left = max(need - size[site, option], 0)
                for covered in range(left + 1):
                    lowest = min(lowest, before[covered] + table[site + 1, left - covered])
            forced[site, option] = cost[site, option] + lowest
        _add_site(cost[site], size[site], before, spare)
        before, spare = spare, before


@lean_kernel
def _add_site(cost: Floats, size: Ints, without: Floats, out: Floats) -> None:
    out[:] = np.inf
    for option in range(len(cost)):
        price, step = cost[option], size[option]
        if price == np.inf:
            continue
        for need in range(step):
            out[need] = min(out[need], price + without[0])
        shifted = out[step:]  # a view from 0 lets the loop be vectorised
        for need in range(len(shifted)):
            shifted[need] = min(shifted[need], price + without[need])
