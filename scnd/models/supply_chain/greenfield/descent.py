"""Kernels for the multi-source Weber problem: minimise the sum of weight x distance to the nearest site.

`descend` is Cooper's (1964) alternation: each customer goes to its nearest site, and each site takes a step
of Weiszfeld's iteration towards the median of its customers. `anneal` leaves local optima by the relocation
moves of Brimberg, Hansen, Mladenovic and Taillard (2000). On the globe, distances are angles.
"""

from math import asin, inf, sqrt
from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.search.compiled import kernel, lean_kernel
from scnd.search.rng import accepts, below, uniform


class Points(NamedTuple):
    at: Floats  # customer, 3
    weight: Floats
    is_globe: bool
    staying: int  # so many of the first sites never move


class Placement(NamedTuple):
    sites: Floats  # site, 3
    nearest: Ints  # customer
    squared: Floats  # customer; the square of the chord to that site


@kernel
def descend(p: Points, x: Placement, moved: Bools, tolerance: float, rounds: int) -> float:
    """Improves `x` in place and returns its sum. `moved` marks the sites that moved since it was assigned."""
    count = len(x.sites)
    pull, strength = np.zeros((count, 3)), np.zeros(count)
    at_site, spread, load = np.zeros(count), np.zeros(count), np.zeros(count)
    closest, shortest = np.zeros(count, np.int64), np.zeros(count)
    unsettled, listed = moved.copy(), np.zeros(count, np.int64)
    _reassign(p, x, moved, unsettled, listed)
    for _ in range(rounds):
        for site in range(count):
            strength[site], at_site[site], spread[site], load[site], shortest[site] = 0.0, 0.0, 0.0, 0.0, inf
            pull[site, 0], pull[site, 1], pull[site, 2], moved[site] = 0.0, 0.0, 0.0, False
        for i in range(len(p.weight)):
            site = x.nearest[i]
            if not unsettled[site] or site < p.staying:
                continue
            chord = sqrt(x.squared[i])
            spread[site] += p.weight[i] * chord
            load[site] += p.weight[i]
            if chord < shortest[site]:
                closest[site], shortest[site] = i, chord
            sine = chord * sqrt(max(1 - x.squared[i] / 4, 0.0)) if p.is_globe else chord
            if sine == 0:
                at_site[site] += p.weight[i]
                continue
            strength[site] += p.weight[i] / sine
            for axis in range(3):
                pull[site, axis] += p.weight[i] / sine * (p.at[i, axis] - x.sites[site, axis])
        is_over = True
        for site in range(p.staying, count):
            if unsettled[site] and strength[site] > 0:
                step = _step(p, x.sites[site], pull[site], strength[site], at_site[site])
                moved[site] = step > 0
                unsettled[site] = step > tolerance * spread[site] / load[site]
                # The iteration crawls near a customer, whether the median is there or not, so try its spot.
                if not unsettled[site] and shortest[site] > 0 and _is_better_at(p, x, site, closest[site]):
                    for axis in range(3):
                        x.sites[site, axis] = p.at[closest[site], axis]
                    moved[site], unsettled[site] = True, True
                is_over = is_over and not moved[site]
            else:
                unsettled[site] = False
        if is_over:
            break
        _reassign(p, x, moved, unsettled, listed)
    total = 0.0
    for i in range(len(p.weight)):
        total += p.weight[i] * _distance(p, x.squared[i])
    return total


@kernel
def anneal(
    p: Points,
    x: Placement,
    best: Floats,
    sums: Floats,
    moves: int,
    jumps: int,
    temperature: float,
    tolerance: float,
    state: Ints,
) -> None:
    """Goes on from `x`, and keeps the best sites in `best`. `sums` holds the sum of each."""
    count, second = len(x.sites), np.zeros(len(p.weight))
    trial = Placement(x.sites.copy(), x.nearest.copy(), x.squared.copy())
    moved, loss = np.zeros(count, np.bool_), np.zeros(count)
    _find_second(p, x, second)
    for _ in range(moves):
        _copy(x, trial)
        for site in range(count):
            moved[site] = False
        for jump in range(1 + below(state, jumps) * below(state, 2)):
            target = _far_customer(p, x, sums[0] * uniform(state))
            site = p.staying + below(state, count - p.staying)
            if jump == 0 and uniform(state) < 0.5:
                site = _least_missed(p, x, second, target, loss)
            moved[site] = True
            for axis in range(3):
                trial.sites[site, axis] = p.at[target, axis]
        total = descend(p, trial, moved, tolerance, 200)
        if accepts((total - sums[0]) / temperature, state):
            _copy(trial, x)
            _find_second(p, x, second)
            sums[0] = total
        if total < sums[1]:
            sums[1] = total
            for site in range(count):
                for axis in range(3):
                    best[site, axis] = trial.sites[site, axis]


@lean_kernel
def _step(p: Points, site: Floats, pull: Floats, strength: float, at_site: float) -> float:
    """Weiszfeld's step, as Vardi and Zhang (2000) shorten it on a customer's spot. Returns its length."""
    outward = (pull[0] * site[0] + pull[1] * site[1] + pull[2] * site[2]) * p.is_globe
    for axis in range(3):
        pull[axis] -= outward * site[axis]
    force = sqrt(pull[0] ** 2 + pull[1] ** 2 + pull[2] ** 2)
    if force <= at_site:
        return 0.0
    length = 1.8 * (force - at_site) / strength  # any factor below 2 still descends, and sooner than 1
    for axis in range(3):
        site[axis] += pull[axis] * length / force
    norm = sqrt(site[0] ** 2 + site[1] ** 2 + site[2] ** 2) if p.is_globe else 1.0
    for axis in range(3):
        site[axis] /= norm
    return length


@lean_kernel
def _reassign(p: Points, x: Placement, moved: Bools, unsettled: Bools, listed: Ints) -> None:
    """Only a site that moved can win a customer, unless the customer's own site has moved away."""
    count = 0
    for site in range(len(moved)):
        listed[count] = site
        count += moved[site]
    for i in range(len(p.weight)):
        before = x.nearest[i]
        least = _squared(p.at, i, x.sites, before)
        has_lost = least > x.squared[i]
        for position in range(len(moved) if has_lost else count):
            site = position if has_lost else listed[position]
            squared = _squared(p.at, i, x.sites, site)
            if squared < least:
                x.nearest[i], least = site, squared
        x.squared[i] = least
        if x.nearest[i] != before:
            unsettled[before], unsettled[x.nearest[i]] = True, True


@lean_kernel
def _is_better_at(p: Points, x: Placement, site: int, customer: int) -> bool:
    change = 0.0
    for i in range(len(p.weight)):
        if x.nearest[i] == site:
            change += p.weight[i] * (
                _distance(p, _squared(p.at, i, p.at, customer)) - _distance(p, x.squared[i])
            )
    return change < 0


@lean_kernel
def _least_missed(p: Points, x: Placement, second: Floats, target: int, loss: Floats) -> int:
    """The site whose loss costs least once one stands at `target`, as in Whitaker's (1983) interchange."""
    for site in range(len(loss)):
        loss[site] = 0.0
    for i in range(len(p.weight)):
        squared = _squared(p.at, i, p.at, target)
        if squared > x.squared[i]:
            loss[x.nearest[i]] += p.weight[i] * (sqrt(min(squared, second[i])) - sqrt(x.squared[i]))
    chosen = p.staying
    for site in range(p.staying, len(loss)):
        chosen = site if loss[site] < loss[chosen] else chosen
    return chosen


@lean_kernel
def _far_customer(p: Points, x: Placement, draw: float) -> int:
    """With a uniform draw up to the sum, each customer's chance is its share of the sum."""
    for i in range(len(p.weight)):
        draw -= p.weight[i] * _distance(p, x.squared[i])
        if draw < 0:
            return i
    return len(p.weight) - 1


@lean_kernel
def _find_second(p: Points, x: Placement, second: Floats) -> None:
    for i in range(len(p.weight)):
        second[i] = inf
        for site in range(len(x.sites)):
            if site != x.nearest[i]:
                second[i] = min(second[i], _squared(p.at, i, x.sites, site))


@lean_kernel
def _copy(source: Placement, target: Placement) -> None:
    for site in range(len(source.sites)):
        for axis in range(3):
            target.sites[site, axis] = source.sites[site, axis]
    for i in range(len(source.nearest)):
        target.nearest[i], target.squared[i] = source.nearest[i], source.squared[i]


@lean_kernel
def _squared(a: Floats, i: int, b: Floats, j: int) -> float:
    return (a[i, 0] - b[j, 0]) ** 2 + (a[i, 1] - b[j, 1]) ** 2 + (a[i, 2] - b[j, 2]) ** 2


@lean_kernel
def _distance(p: Points, squared: float) -> float:
    return 2 * asin(min(sqrt(squared) / 2, 1.0)) if p.is_globe else sqrt(squared)
