"""The deliveries that would pay at each facility, and the continuous knapsack that fits them into a level."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel

NO_VOLUME = 1e-100  # of a unit that takes no room, so that it has a gain for each unit of volume


class Offers(NamedTuple):
    """Each facility has a slot for each of its options, and uses the first `filled` of them."""

    first: Ints  # facility; its first slot
    filled: Ints  # outcome, period, facility
    request: Ints  # outcome, period, slot
    entry: Ints  # likewise; the option's first
    volume: Floats  # likewise
    gain: Floats  # likewise, for a unit of volume; `take` replaces it by the fraction taken
    capacity: Floats  # outcome, period, facility, option
    least_gain: Floats  # likewise; of an offer that this level takes
    unsorted: Floats  # scratch: gains and volumes


def empty_offers(site: Ints, capacity: Floats) -> Offers:
    slots, shape = np.bincount(site, minlength=capacity.shape[2]), (*capacity.shape[:2], len(site))
    request, entry = np.empty((2, *shape), dtype=np.uint32)
    volume, gain = np.empty((2, *shape))
    return Offers(
        np.cumsum(slots) - slots,
        np.zeros(capacity.shape[:3], dtype=np.int64),
        *(request, entry, volume, gain),
        capacity + NO_VOLUME**0.5,
        np.zeros(capacity.shape),
        np.zeros((2, slots.max(initial=0))),
    )


@lean_kernel
def best_gain(offers: Offers, o: int, t: int, site: int, option: int, handling: float) -> float:
    """All that a level can gain, if it pays `handling` for each unit of volume. Sets its `least_gain`."""
    first, capacity = offers.first[site], offers.capacity[o, t, site, option]
    gain, volume, count, total, value = offers.unsorted[0], offers.unsorted[1], 0, 0.0, 0.0
    for slot in range(first, first + offers.filled[o, t, site]):
        if offers.gain[o, t, slot] > handling:
            gain[count], volume[count] = offers.gain[o, t, slot], offers.volume[o, t, slot]
            total += volume[count]
            count += 1
    least = _critical_gain(gain, volume, count, capacity) if total > capacity else handling
    offers.least_gain[o, t, site, option] = least
    for i in range(count):
        value += volume[i] * max(gain[i] - least, 0.0)
    return value + (least - handling) * min(capacity, total)


@lean_kernel
def _critical_gain(gain: Floats, volume: Floats, count: int, room: float) -> float:
    """That of the first offer that does not fit, by Hoare's selection."""
    low, high, pivot = 0, count, 0.0
    while low < high:
        pivot, above, i, below, higher, equal = gain[(low + high) // 2], low, low, high, 0.0, 0.0
        while i < below:
            own, size, to = gain[i], volume[i], i
            if own > pivot:
                to, above, higher = above, above + 1, higher + size
            elif own < pivot:
                below = to = below - 1
            else:
                equal += size
            gain[i], volume[i] = gain[to], volume[to]
            gain[to], volume[to] = own, size
            i += own >= pivot
        if higher > room:
            high = above
        elif higher + equal > room:
            break
        else:
            low, room = below, room - higher - equal
    return pivot


@lean_kernel
def take(offers: Offers, o: int, t: int, site: int, option: int) -> None:
    """Fill the chosen level, after `best_gain`."""
    first, gain, volume = offers.first[site], offers.gain[o, t], offers.volume[o, t]
    if option == 0:
        offers.filled[o, t, site] = 0
    least, room = offers.least_gain[o, t, site, option], offers.capacity[o, t, site, option]
    for slot in range(first, first + offers.filled[o, t, site]):
        room -= volume[slot] * (gain[slot] > least)
    for slot in range(first, first + offers.filled[o, t, site]):
        if gain[slot] == least:
            gain[slot] = min(max(room / volume[slot], 0.0), 1.0)
            room -= volume[slot]
        else:
            gain[slot] = gain[slot] > least
