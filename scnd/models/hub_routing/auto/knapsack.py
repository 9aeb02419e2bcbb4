"""What a resource can earn from shipments within each capacity.

Small whole quantities are packed exactly. Otherwise the last shipment may be split, which is still a bound.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel
from scnd.search.sorting import sort_by

_TABLE_CELLS = 40_000


class Knapsack(NamedTuple):
    """Scratch space. The caller fills `item`, `profit` and `weight` with the shipments that would pay."""

    item: Ints
    profit: Floats
    weight: Floats
    taken: Floats
    key: Floats
    order: Ints
    table: Floats  # empty unless all quantities are whole


def empty_knapsack(quantity: Floats) -> Knapsack:
    floats, ints = np.zeros((4, len(quantity) + 1)), np.zeros((2, len(quantity) + 1), dtype=np.int64)
    table = np.zeros(_TABLE_CELLS if (quantity == np.round(quantity)).all() else 0)
    return Knapsack(ints[0], floats[0], floats[1], floats[2], floats[3], ints[1], table)


@lean_kernel
def prepare(sack: Knapsack, count: int, room: float) -> int:
    """Solve for every capacity up to `room`. Returns the table's width, or 0 if it sorted instead."""
    total, table = 0.0, sack.table
    for i in range(count):
        total += sack.weight[i]
    if (count + 1) * (min(room, total) + 1) > len(table):
        for i in range(count):
            sack.key[i] = -sack.profit[i] / sack.weight[i]
        sort_by(sack.key, sack.order, count)
        return 0
    width = int(min(room, total) + 1e-9) + 1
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
def earned(sack: Knapsack, count: int, width: int, room: float) -> float:
    if width:
        return sack.table[count * width + min(int(room + 1e-9), width - 1)]
    total, left = 0.0, room
    for position in range(count):
        i = sack.order[position]
        share = min(left / sack.weight[i], 1.0) if sack.weight[i] <= room else 0.0
        sack.taken[i] = share
        total += share * sack.profit[i]
        left = max(left - share * sack.weight[i], 0.0)
    return total


@lean_kernel
def mark_taken(sack: Knapsack, count: int, width: int, room: float) -> None:
    if not width:
        earned(sack, count, width, room)
        return
    left = min(int(room + 1e-9), width - 1)
    for i in range(count - 1, -1, -1):
        is_taken = sack.table[(i + 1) * width + left] > sack.table[i * width + left]
        sack.taken[i] = is_taken
        left -= int(sack.weight[i]) * is_taken
