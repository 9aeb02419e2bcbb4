"""Lagrangian relaxation of the delay limits (2) and the capacities (3) of docs/papers/hub-routing.md.

With multipliers a[k] >= 0 for each shipment and b[r] >= 0 for each hub and lane, the problem splits in two:

    L(a, b) = sum over k of (the shortest path with arc weights a[k] t[r] + q[k] b[r], less a[k] T[k])
            + sum over r of min over l of (f[r, l] - b[r] Q[r, l]).

A closed resource counts as 0, and the open hubs keep to the hub count (5). This is the paper's section 3.
"""

import numpy as np

from scnd.arrays import Floats
from scnd.models.hub_routing.lagrangian.paths import empty_routing, route_all
from scnd.models.hub_routing.problem import Problem


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        self.routing = empty_routing(p)
        self.delay_multiplier = np.zeros(len(p.quantity))
        self.load_multiplier = np.zeros(len(p.cost))  # the paper's b for the hubs, then its e for the lanes
        self._lateness, self._overload = np.zeros(len(p.quantity)), np.zeros(len(p.cost))
        # Counting lateness in units of load makes the steps independent of the unit of time.
        times = p.time[np.isfinite(p.time) & (p.time > 0)]
        self.load_per_time = p.quantity / (times.mean() if len(times) else 1.0)

    def solve(self) -> float:
        """The bound at the present multipliers. `routing` then holds the shortest paths."""
        p, r = self.problem, self.routing
        weight = route_all(p, r, self.delay_multiplier, self.load_multiplier)
        value, capacity = choose_levels(p, self.load_multiplier)
        self._lateness, self._overload = r.time - p.max_delay, r.load - capacity
        return weight + value - float(self.delay_multiplier @ p.max_delay)

    def step(self, rise: float) -> bool:
        """Move the multipliers so far that a linear bound would gain `rise`. False if they are optimal."""
        # Slack at a multiplier of 0 moves nothing, and would only shorten the step.
        late, over = (
            np.where(multiplier > 0, excess, np.maximum(excess, 0.0))
            for multiplier, excess in (
                (self.delay_multiplier, self._lateness),
                (self.load_multiplier, self._overload),
            )
        )
        late *= self.load_per_time
        norm = late @ late + over @ over
        if norm == 0:
            return False
        self.delay_multiplier = np.maximum(
            self.delay_multiplier + rise / norm * late * self.load_per_time, 0.0
        )
        self.load_multiplier = np.maximum(self.load_multiplier + rise / norm * over, 0.0)
        return True


def choose_levels(p: Problem, load_multiplier: Floats) -> tuple[float, Floats]:
    """Subproblems 2-2 and 2-3, within the hubs' status and count: their value, and the capacities chosen."""
    hubs, resources = len(p.forced_open), np.arange(len(load_multiplier))
    values = p.cost - load_multiplier[:, None] * p.capacity
    level = values.argmin(axis=1)
    value = values[resources, level]
    is_open = value < 0
    ranked = np.argsort(np.where(p.forced_open, -np.inf, value[:hubs]), kind="stable")
    count = np.clip((is_open[:hubs] | p.forced_open).sum(), p.min_open, p.max_open)
    is_open[ranked] = np.arange(hubs) < count
    return float(value[is_open].sum()), np.where(is_open, p.capacity[resources, level], 0.0)
