"""The deliveries that would pay at each facility, and the continuous knapsack that fits them into a level."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel, vector_kernel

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


@vector_kernel
def best_gain(offers: Offers, o: int, t: int, site: int, option: int, handling: float) -> float:
    """All that a level can gain, if it pays `handling` for each unit of volume. Sets its `least_gain`."""
    own = slice(offers.first[site], offers.first[site] + offers.filled[o, t, site])
    gain, volume, capacity = (
        offers.gain[o, t, own],
        offers.volume[o, t, own],
        offers.capacity[o, t, site, option],
    )
    least, value = handling, 0.0
    if _volume_above(gain, volume, handling) > capacity:
        least = _critical_gain(gain, volume, capacity, offers.unsorted[0], offers.unsorted[1])
        value = (least - handling) * capacity
    offers.least_gain[o, t, site, option] = least
    for i in range(len(gain)):
        value += volume[i] * (gain[i] - least if gain[i] > least else 0.0)
    return value


@vector_kernel
def _volume_above(gain: Floats, volume: Floats, pivot: float) -> float:
    total = 0.0
    for i in range(len(gain)):
        size = volume[i]
        total += size if gain[i] > pivot else 0.0
    return total


@lean_kernel
def _critical_gain(
    gain: Floats, volume: Floats, room: float, kept_gain: Floats, kept_volume: Floats
) -> float:
    """That of the first offer that does not fit. This is quickselect, without unpredictable branches."""
    critical = 0.0
    while len(gain):
        pivot, count = gain[len(gain) // 2], np.uintp(0)
        above = _volume_above(gain, volume, pivot)
        sign = 1.0 if above > room else -1.0
        if above <= room:
            critical, room = pivot, room - _volume_above(gain, volume, np.nextafter(pivot, -np.inf))
            if room < 0:
                break
        for i in range(len(gain)):
            own = kept_gain[count] = gain[i]
            kept_volume[count] = volume[i]
            count += np.uintp(sign * own > sign * pivot)
        gain, volume = kept_gain[:count], kept_volume[:count]
    return critical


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
