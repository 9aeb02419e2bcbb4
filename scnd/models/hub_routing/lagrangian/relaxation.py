"""Section 3: the delay limits (1.1) and the capacities (1.4) and (1.5), priced instead of imposed."""

import numpy as np

from scnd.arrays import Floats
from scnd.models.hub_routing.lagrangian.paths import empty_routing, route_all
from scnd.models.hub_routing.problem import Problem


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        self.routing = empty_routing(p)
        self.time_price = np.zeros(len(p.quantity))  # the paper's a
        self.price = np.zeros(len(p.cost))  # its b for the hubs, then its e for the lanes
        self._lateness, self._overload = np.zeros(len(p.quantity)), np.zeros(len(p.cost))
        # Counting lateness in units of load makes the steps independent of the unit of time.
        times = p.time[np.isfinite(p.time) & (p.time > 0)]
        self.load_per_time = p.quantity / (times.mean() if len(times) else 1.0)

    def solve(self) -> float:
        """The bound at the present prices. `routing` then holds the shortest paths."""
        p, r = self.problem, self.routing
        weight = route_all(p, r, self.time_price, self.price)
        value, capacity = choose_levels(p, self.price)
        self._lateness, self._overload = r.time - p.max_delay, r.load - capacity
        return weight + value - float(self.time_price @ p.max_delay)

    def step(self, rise: float) -> bool:
        """Move the prices so far that a linear bound would gain `rise`. False if they are optimal."""
        # Slack at a price of 0 moves nothing, and would only shorten the step.
        late, over = (
            np.where(price > 0, excess, np.maximum(excess, 0.0))
            for price, excess in ((self.time_price, self._lateness), (self.price, self._overload))
        )
        late *= self.load_per_time
        norm = late @ late + over @ over
        if norm == 0:
            return False
        self.time_price = np.maximum(self.time_price + rise / norm * late * self.load_per_time, 0.0)
        self.price = np.maximum(self.price + rise / norm * over, 0.0)
        return True


def choose_levels(p: Problem, price: Floats) -> tuple[float, Floats]:
    """Subproblems 2-2 and 2-3, within the hubs' status and count: their value, and the capacities chosen."""
    hubs, resources = len(p.forced_open), np.arange(len(price))
    values = p.cost - price[:, None] * p.capacity
    level = values.argmin(axis=1)
    value = values[resources, level]
    is_open = value < 0
    ranked = np.argsort(np.where(p.forced_open, -np.inf, value[:hubs]), kind="stable")
    count = np.clip((is_open[:hubs] | p.forced_open).sum(), p.min_open, p.max_open)
    is_open[ranked] = np.arange(hubs) < count
    return float(value[is_open].sum()), np.where(is_open, p.capacity[resources, level], 0.0)
