"""The 0-1 knapsack problem inside kernels, for several capacities at once.

Small whole weights are packed exactly, by dynamic programming. Otherwise the answer is that of the linear
relaxation (Dantzig's bound), which never understates the profit and so keeps a Lagrangian bound valid.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel
from scnd.search.sorting import sort_by


class Knapsack(NamedTuple):
    """Scratch space. The caller fills `item`, `profit` and `weight` for the items of positive profit."""

    item: Ints  # the caller's own number for each
    profit: Floats
    weight: Floats
    taken: Floats  # from 0 to 1; set by `mark_taken`
    key: Floats
    order: Ints
    table: Floats  # empty unless all weights are whole


def empty_knapsack(weights: Floats, cells: int = 40_000) -> Knapsack:
    """For any subset of these items. It is exact while (items + 1) x (capacity + 1) is at most `cells`."""
    floats, ints = np.zeros((4, len(weights) + 1)), np.zeros((2, len(weights) + 1), dtype=np.int64)
    table = np.zeros(cells if (weights == np.round(weights)).all() else 0)
    return Knapsack(ints[0], floats[0], floats[1], floats[2], floats[3], ints[1], table)


@lean_kernel
def solve_knapsack(sack: Knapsack, count: int, capacity: float) -> int:
    """Solve for the first `count` items and every capacity up to the one given.

    Returns the `width` that the functions below take: that of the table, or 0 for the linear relaxation.
    """
    total, table = 0.0, sack.table
    for i in range(count):
        total += sack.weight[i]
    if (count + 1) * (min(capacity, total) + 1) > len(table):
        for i in range(count):
            sack.key[i] = -sack.profit[i] / sack.weight[i]
        sort_by(sack.key, sack.order, count)
        return 0
    width = int(min(capacity, total) + 1e-9) + 1
    table[:width] = 0.0
    for i in range(count):
        size, profit = min(int(sack.weight[i]), width), sack.profit[i]
        old, new = table[i * width :], table[(i + 1) * width :]
        for left in range(size):
            new[left] = old[left]
        old_shifted, new_shifted = old[size:], new[size:]
        for left in range(width - size):
            without, within = old_shifted[left], old[left] + profit
            new_shifted[left] = within if within > without else without
    return width


@lean_kernel
def best_profit(sack: Knapsack, count: int, width: int, capacity: float) -> float:
    if width:
        return sack.table[count * width + min(int(capacity + 1e-9), width - 1)]
    total, left = 0.0, capacity
    for position in range(count):
        i = sack.order[position]
        fraction = min(left / sack.weight[i], 1.0) if sack.weight[i] <= capacity else 0.0
        sack.taken[i] = fraction
        total += fraction * sack.profit[i]
        left = max(left - fraction * sack.weight[i], 0.0)
    return total


@lean_kernel
def mark_taken(sack: Knapsack, count: int, width: int, capacity: float) -> None:
    if not width:
        best_profit(sack, count, width, capacity)
        return
    left = min(int(capacity + 1e-9), width - 1)
    for i in range(count - 1, -1, -1):
        is_taken = sack.table[(i + 1) * width + left] > sack.table[i * width + left]
        sack.taken[i] = is_taken
        left -= int(sack.weight[i]) * is_taken
