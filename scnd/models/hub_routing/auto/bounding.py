"""Sets up the relaxation and drives it."""

import numpy as np

from scnd.arrays import Floats, finite, ratio
from scnd.models.hub_routing.auto.relaxation import Workspace, ascend, make_offers
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.problem import Problem
from scnd.search.cover import make_cover
from scnd.search.knapsack import empty_knapsack
from scnd.search.volume import STEP, start_ascent


class Bounder:
    def __init__(self, problem: Problem, routes: Routes) -> None:
        p = self.problem = problem
        hubs = len(p.forced_open)
        self.offers = make_offers(p, routes.capacity, routes.cost)
        prices = _first_prices(p)
        size = np.repeat(p.quantity / p.quantity.mean(), 2 + 2 * hubs)
        self.scale = np.append(size, np.full(2, len(p.quantity) / hubs))
        self.lowest = np.append(np.full(len(size), -np.inf), np.zeros(2))
        self.ascent = start_ascent(prices, self.scale, self.lowest, 0.1)
        self.work = Workspace(
            empty_knapsack(p.quantity),
            make_cover(np.sort(np.column_stack([np.zeros(hubs), p.capacity[:hubs]])), p.quantity.sum(), 1000),
            np.zeros((hubs, routes.cost.shape[1])),
            np.zeros(hubs, dtype=np.int64),
            np.zeros(len(prices)),
        )
        # A bound beyond this shows that there is no plan at all.
        self.dearest = float(1.01 * finite(p.cost).max(axis=1).sum()) or 1.0

    def improve(self, iterations: int, ceiling: float) -> float:
        bound = ascend(
            self.problem, self.offers, self.work, self.ascent, iterations, min(ceiling, 2 * self.dearest)
        )
        return np.inf if bound >= self.dearest else bound

    @property
    def has_converged(self) -> bool:
        return bool(self.ascent.state[STEP] < 1e-5)


def _first_prices(p: Problem) -> Floats:
    """The cost still to come, were every resource filled at its best rate."""
    hubs = len(p.forced_open)
    rate = np.append(ratio(p.cost, p.capacity).min(axis=1), np.inf)
    lane, hub = rate[p.lane], rate[:hubs]
    departure = lane[:hubs, p.destination].T
    for _ in range(hubs):
        departure = np.minimum(departure, (lane[:hubs, :hubs] + (hub + departure)[:, None]).min(axis=2))
    origin = (lane[p.origin, :hubs] + hub + departure).min(axis=1, keepdims=True)
    to_come = np.hstack([origin, hub + departure, departure, 0 * p.quantity[:, None]])
    # A detour must not make the lanes that leave it look profitable.
    return np.append(finite(np.minimum(to_come, origin)) * p.quantity[:, None], np.zeros(2))
