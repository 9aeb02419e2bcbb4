"""A star is a hub with its lanes from and to terminals, and the shipments that pass through it.

Shipment k earns t[k] for passing the hub. If it passes, it may also earn g[0, k] on the lane from its origin
and g[1, k] on the lane to its destination: that is (8). A star's net cost is that of its lanes less these
profits.

This file bounds the least net cost for a hub of capacity Q. With a multiplier lam >= 0 on that capacity,
passing costs c[k] = lam q[k] - t[k]. If that is negative, k passes. If not, the two lanes each charge k a
part of c[k], and then choose their levels and shipments alone, as knapsack problems. A multiplier for each
shipment sets the parts.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import BOUND, FAILURES, STEP, Ascent, Rule, ascent_kernel, start_ascent

PASS = 2  # the row of t in a star's `profit`, after those of g
_BLOCK = 16  # the table's rows are filled in whole blocks, which compile to vector instructions alone


class Layout(NamedTuple):
    """What all stars share. They number their lanes alike: the inbound ones, then the outbound ones."""

    quantity: Ints  # shipment
    lane: Ints  # side (in or out), shipment
    start: Ints  # lane, and one past the last
    member: Ints  # position; side x shipments + shipment, sorted by lane


class Star(NamedTuple):
    """The decisions are each lane's option, then whether each shipment passes (1) or not (0)."""

    layout: Layout
    profit: Floats  # in, out or pass; shipment. Minus infinity where that is impossible
    capacity: Ints  # lane, option
    cost: Floats  # lane, option
    room: int  # the hub's capacity
    span: Ints  # least or greatest, decision; the options that the node allows
    # At the multipliers last evaluated:
    value: Floats  # lane, option; its net cost, or a bound on that where it is not the choice
    choice: Ints  # lane
    net: Floats  # side x shipment; the profit that the lane sees
    taken: Floats  # side x shipment; 0 or 1
    passes: Floats  # shipment; the slope of the bound in c[k]
    part: Floats  # shipment; how much of a change in c[k] the inbound lane charges, or -1 if k passes anyway
    # Scratch space for a lane's knapsack.
    item: Ints
    table: Floats  # item, load; loads start in the middle, after entries that no packing reaches


def make_layout(terminal: Ints, quantity: Floats) -> Layout:
    inbound, outbound = (np.unique(sites, return_inverse=True)[1] for sites in terminal)
    lane = np.array([inbound, outbound + inbound.max() + 1])
    start = np.append(0, np.bincount(lane.ravel()).cumsum())
    return Layout(quantity.astype(np.int64), lane, start, np.argsort(lane, axis=None, kind="stable"))


class Relaxation(NamedTuple):
    star: Star
    ascent: Ascent
    primal: Floats  # the primal estimate by lane and option, and then like `profit`


def make_relaxation(
    layout: Layout, profit: Floats, capacity: Ints, cost: Floats, room: int, price_scale: float
) -> Relaxation:
    """It reads `profit` and `cost` in place, so the caller may change them."""
    quantity, lanes, most = layout.quantity, len(cost), np.diff(layout.start).max()
    span, middle = np.zeros((2, lanes + len(quantity)), np.int64), room + _BLOCK
    table = np.full((most + 1, 2 * middle), -np.inf)
    table[0, middle:] = 0.0
    (net, taken), (passes, part) = np.zeros((2, 2 * len(quantity))), np.zeros((2, len(quantity)))
    solution = np.zeros(cost.shape), np.zeros(lanes, np.int64), net, taken, passes, part
    scratch = np.zeros(most + 1, np.int64), table
    star = Star(layout, profit, np.minimum(capacity, room), cost, room, span, *solution, *scratch)
    scale = np.append(quantity, price_scale * quantity.mean() / quantity.sum())
    ascent = start_ascent(0 * scale, scale, np.append(np.full(len(quantity), -np.inf), 0.0), 0.0)
    return Relaxation(star, ascent, np.zeros(cost.size + profit.size))


def root_span(s: Star) -> Ints:
    """Every star lies within it."""
    allowed = np.isfinite(s.cost)
    least = np.append(allowed.argmax(axis=1), np.zeros(s.profit.shape[1], np.int64))
    most = np.append(allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1), s.profit[PASS] > -np.inf)
    return np.array([least, most])


@lean_kernel
def evaluate(s: Star, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    """The last multiplier is lam."""
    quantity, lane, span, net, part = s.layout.quantity, s.layout.lane, s.span, s.net, s.part
    lanes, shipments, price = len(s.choice), len(quantity), multipliers[-1]
    total, load = -price * s.room, 0.0
    for k in range(shipments):
        inbound, outbound, share = -1.0, -1.0, 0.5
        if span[1, lanes + k]:
            inbound = s.profit[0, k] if span[1, lane[0, k]] else -np.inf
            outbound = s.profit[1, k] if span[1, lane[1, k]] else -np.inf
            toll = price * quantity[k] - s.profit[PASS, k]
            if toll <= 0 or span[0, lanes + k]:
                total, share = total + toll, -1.0
            else:
                charge = 0.0 if inbound <= 0 else (toll + inbound - outbound) / 2 + multipliers[k]
                share = 0.0 if charge <= 0 else 1.0 if charge >= toll else 0.5
                charge = min(max(charge, 0.0), toll)
                inbound, outbound = inbound - charge, outbound - toll + charge
        net[k], net[shipments + k], part[k] = inbound, outbound, share
        s.taken[k] = s.taken[shipments + k] = 0.0
    for r in range(lanes):
        total += _choose_level(s, r)
    for k in range(shipments):
        inbound, outbound = s.taken[k], s.taken[shipments + k]
        s.passes[k] = 1.0 if part[k] < 0 else part[k] * inbound + (1 - part[k]) * outbound
        load += quantity[k] * s.passes[k]
        # A lane that already charges all of c[k] can charge no more.
        subgradient[k] = inbound * (1 - outbound) * (0 <= part[k] < 1) - outbound * (1 - inbound) * (
            part[k] > 0
        )
    subgradient[-1] = load - s.room
    return total


@lean_kernel
def _choose_level(s: Star, r: int) -> float:
    """Find the lane's best option, mark the shipments that it takes, and return its net cost."""
    quantity, member, item, table = s.layout.quantity, s.layout.member, s.item, s.table
    least, most, shipments = s.span[0, r], s.span[1, r], len(quantity)
    count, weight, gain, width, middle = 0, 0, 0.0, -1, table.shape[1] // 2
    for position in range(s.layout.start[r], s.layout.start[r + 1] if most else 0):
        item[count] = member[position]
        count += s.net[item[count]] > 0
    for i in range(count):
        weight, gain = weight + quantity[item[i] - shipments], gain + s.net[item[i]]
    for option in range(least, most + 1):
        width = s.capacity[r, option] if 0 < s.capacity[r, option] < weight else width
    for i in range(count if width >= 0 else 0):
        profit, size = s.net[item[i]], min(quantity[item[i] - shipments], middle)
        without, within, new = table[i, middle:], table[i, middle - size :], table[i + 1, middle:]
        for left in range((width // _BLOCK + 1) * _BLOCK):
            old, more = without[left], within[left] + profit
            new[left] = more if more > old else old
    best = least
    for option in range(least, most + 1):
        left = s.capacity[r, option]
        profit = gain if left >= weight else table[count, middle + left] if left else 0.0
        s.value[r, option] = s.cost[r, option] - profit
        best = option if s.value[r, option] < s.value[r, best] else best
    s.choice[r], left = best, s.capacity[r, best]
    if left >= weight:
        for i in range(count):
            s.taken[item[i]] = 1.0
    elif left:
        for i in range(count - 1, -1, -1):
            is_taken = table[i + 1, middle + left] > table[i, middle + left]
            s.taken[item[i]] = is_taken
            left -= quantity[item[i] - shipments] * is_taken
    return s.value[r, best]


@lean_kernel
def _accumulate(s: Star, primal: Floats, weight: float) -> None:
    for r, option in enumerate(s.choice):
        primal[r * s.cost.shape[1] + option] += weight
    taken, passes = primal[s.cost.size :], primal[s.cost.size + len(s.taken) :]
    for i in range(len(s.taken)):
        taken[i] += weight * s.taken[i]
    for k in range(len(s.passes)):
        passes[k] += weight * s.passes[k]


_ascend = ascent_kernel(evaluate, _accumulate)


@lean_kernel
def relax(r: Relaxation, start: Floats, rule: Rule, cutoff: float, target: float) -> float:
    """Bound the star within its `span`, from these multipliers."""
    ascent = r.ascent
    for i in range(len(start)):
        ascent.trial[i] = start[i]
    ascent.state[BOUND], ascent.state[STEP], ascent.state[FAILURES] = -np.inf, rule.step, 0
    return _ascend(r.star, ascent, rule, r.primal, cutoff, target, np.inf)
