"""Sorting inside kernels."""

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel


@lean_kernel
def sort_by(key: Floats, order: Ints, count: int) -> None:
    """Shell sort: it allocates nothing, and compiles far faster than numpy's."""
    for i in range(count):
        order[i] = i
    for gap in (701, 301, 132, 57, 23, 10, 4, 1):
        for i in range(gap, count):
            item, place = order[i], i
            while place >= gap and key[order[place - gap]] > key[item]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = item
