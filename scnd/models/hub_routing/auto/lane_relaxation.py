"""Lagrangian relaxation of flow conservation (1) and the hub count (5) of docs/papers/hub-routing.md.

A hub is split into two vertices, arrival and departure, so that hubs and lanes alike are arcs, called
resources. Level l of resource r has the capacity Q[r, l] and costs f[r, l]. With a free multiplier u[k, v]
for each shipment k and vertex v, carrying k on r earns the profit u[k, tail(r)] - u[k, head(r)]. The problem
then splits by resource:

    L(u) = sum over k of (u[k, origin] - u[k, destination])
         + sum over r of min over l of (f[r, l] - the most profit of shipments that fit in Q[r, l]),

which is a knapsack problem for each level l, and 0 for a closed resource. The hubs choose their levels
together, so that these cover all freight (7). Multipliers lo, hi >= 0 on the sides of (5) add hi - lo to each
open hub, and lo `min_hubs` - hi `max_hubs` to L. Of the delay limits (2), all that remains is that k cannot
use a resource on no timely path. `cut_sets.py` adds (9). The subgradient is the violation of (1), (5) and
(9).
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints, finite, group_starts, ratio
from scnd.models.hub_routing.auto.cut_sets import CutSets, choose_patterns, discount, make_cut_sets
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem, usable_lanes
from scnd.search.bounder import Bounder, Dual, Node
from scnd.search.compiled import lean_kernel
from scnd.search.cover import Cover, counted_cover, forced_covers, make_cover
from scnd.search.dual_ascent import STEP, accumulate_choice, ascent_kernel
from scnd.search.knapsack import Knapsack, best_profit, empty_knapsack, mark_taken, solve_knapsack


class Arcs(NamedTuple):
    """The variables x[k, r] that may be 1, sorted by resource.

    The multipliers run by shipment and vertex (origin, arrivals, departures, destination). Those of (9) and
    (5) follow.
    """

    start: Ints  # resource, and one past the last
    tail: Ints  # arc; the place of u[k, tail(r)] among the multipliers
    head: Ints  # arc
    quantity: Floats  # arc


class Subproblem(NamedTuple):
    arcs: Arcs
    capacity: Floats  # resource, option; closed, then the levels by size
    fixed_cost: Floats  # resource, option; infinite where the node rules it out
    sack: Knapsack
    cost: Floats  # resource, option; less what (9) pays for it, at the multipliers last evaluated
    value: Floats  # resource, option; likewise, and less the profit
    choice: Ints  # resource; likewise
    hubs: int
    count_limits: tuple[int, int, int]  # as `counted_cover` takes them
    cover: Cover
    cuts: CutSets


class LaneBounder(Bounder):
    """Every hub and lane is a decision. One ascent at the root goes on from call to call."""

    def __init__(self, p: Problem, routes: Routes, tuning: Tuning) -> None:
        hubs, self.problem, self._rule = len(p.forced_open), p, tuning.lane_ascent
        self._cost, scale = routes.cost, np.repeat(p.quantity / p.quantity.mean(), 2 + 2 * hubs)
        sizes = np.sort(np.column_stack([np.zeros(hubs), p.capacity[:hubs]]))
        cost, value = np.zeros((2, *routes.cost.shape))
        scratch = empty_knapsack(p.quantity), cost, value, np.zeros(len(p.cost), np.int64)
        limits, cover = (0, p.min_open, p.max_open), make_cover(sizes, p.quantity.sum(), tuning.cover_cells)
        cuts = make_cut_sets(routes, p.quantity, len(scale))
        s = Subproblem(
            _make_arcs(p), routes.capacity, routes.cost.copy(), *scratch, hubs, limits, cover, cuts
        )
        rest = np.append(np.full(cuts.multipliers, tuning.cut_scale), np.full(2, len(p.quantity) / hubs))
        lower = np.append(np.full(len(scale), -np.inf), 0 * rest)
        dual = Dual(_ascend, _evaluate, s, np.append(scale, rest), lower)
        root = Node(np.isfinite(routes.cost), np.append(_first_multipliers(p), 0 * rest))
        super().__init__(dual, root, float(1.01 * finite(p.cost).max(axis=1).sum()) or 1.0)
        self.ascent, self._primal = self.start(root, self._rule)

    def restrict(self, node: Node) -> bool:
        self.dual.subproblem.fixed_cost[:] = np.where(node.allowed, self._cost, np.inf)
        return True

    def reduced_costs(self) -> tuple[Ints, Floats]:
        s = self.dual.subproblem
        reduced_cost = s.value - s.value.min(axis=1, keepdims=True)
        reduced_cost[: s.hubs] = hub_reduced_costs(s.value, s.cover)
        return s.choice.copy(), reduced_cost

    def improve(self, iterations: int, incumbent: float) -> float:
        rule = self._rule._replace(iterations=iterations)
        return self.ascend(self.ascent, self._primal, rule, incumbent, incumbent)

    @property
    def has_converged(self) -> bool:
        return bool(self.ascent.state[STEP] < self._rule.least_step)


def hub_reduced_costs(value: Floats, cover: Cover) -> Floats:
    """By hub and option, for the cover last solved. The hubs are the first rows of `value`."""
    reduced_cost = np.zeros(cover.size.shape)
    forced_covers(value[: len(reduced_cost)], cover, reduced_cost)
    return reduced_cost


def _make_arcs(p: Problem) -> Arcs:
    hubs = len(p.forced_open)
    enters, leaves, between = usable_lanes(p)
    passes = (enters | between.any(axis=1)) & (leaves | between.any(axis=2))
    (k1, h1), (k2, h2), (k3, h3), (k4, h4, g4) = map(np.nonzero, (passes, enters, leaves, between))
    arrival, departure, vertices = 1, 1 + hubs, 2 + 2 * hubs
    shipment = np.concatenate([k1, k2, k3, k4])
    resource = np.concatenate([h1, p.lane[p.origin[k2], h2], p.lane[h3, p.destination[k3]], p.lane[h4, g4]])
    tail = np.concatenate([arrival + h1, 0 * h2, departure + h3, departure + h4])
    head = np.concatenate([departure + h1, arrival + h2, 0 * h3 + vertices - 1, arrival + g4])
    order = np.argsort(resource, kind="stable")
    start, k = group_starts(resource[order], len(p.cost)), shipment[order]
    return Arcs(start, k * vertices + tail[order], k * vertices + head[order], p.quantity[k])


def _first_multipliers(p: Problem) -> Floats:
    """The cost from each vertex to the destination, were every resource full at its lowest cost per unit."""
    hubs = len(p.forced_open)
    unit_cost = np.append(ratio(p.cost, p.capacity).min(axis=1), np.inf)
    lane, hub = unit_cost[p.lane], unit_cost[:hubs]
    departure = lane[:hubs, p.destination].T
    for _ in range(hubs):
        departure = np.minimum(departure, (lane[:hubs, :hubs] + (hub + departure)[:, None]).min(axis=2))
    origin = (lane[p.origin, :hubs] + hub + departure).min(axis=1, keepdims=True)
    cost_to_go = np.hstack([origin, hub + departure, departure, 0 * p.quantity[:, None]])
    # No vertex starts above the origin, or the lanes that leave a remote hub would look profitable.
    return (finite(np.minimum(cost_to_go, origin)) * p.quantity[:, None]).ravel()


@lean_kernel
def _evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    hubs, sack = s.hubs, s.sack
    discount(s.cuts, multipliers, s.fixed_cost, s.cost)
    for hub in range(hubs):
        count = _gather(s.arcs, s.sack, multipliers, hub)
        width = solve_knapsack(sack, count, s.capacity[hub, -1])
        for option in range(s.cost.shape[1]):
            profit = best_profit(sack, count, width, s.capacity[hub, option])
            s.value[hub, option] = s.cost[hub, option] - profit
    value = choose_hubs(s, multipliers, subgradient)
    for hub in range(hubs):
        if s.choice[hub]:
            count, capacity = _gather(s.arcs, s.sack, multipliers, hub), s.capacity[hub, s.choice[hub]]
            mark_taken(sack, count, solve_knapsack(sack, count, capacity), capacity)
            _carry(s.arcs, s.sack, subgradient, count)
    for lane in range(hubs, len(s.cost)):
        value += choose_lane(s, multipliers, subgradient, lane)
    return value + choose_patterns(s.cuts, multipliers, s.choice, subgradient)


_ascend = ascent_kernel(_evaluate, accumulate_choice)


@lean_kernel
def choose_hubs(s: Subproblem, multipliers: Floats, subgradient: Floats) -> float:
    """The constant terms of L and the hubs' part, given their `value`. It starts the subgradient afresh."""
    value, vertices = 0.0, 2 + 2 * s.hubs
    subgradient[:] = 0.0
    for origin in range(0, s.cuts.first, vertices):
        value += multipliers[origin] - multipliers[origin + vertices - 1]
        subgradient[origin], subgradient[origin + vertices - 1] = 1.0, -1.0
    cost, choice = s.value[: s.hubs], s.choice[: s.hubs]
    return value + counted_cover(cost, s.cover, choice, s.count_limits, multipliers, subgradient)


@lean_kernel
def choose_lane(s: Subproblem, multipliers: Floats, subgradient: Floats, lane: int) -> float:
    """One lane's part of L."""
    count = _gather(s.arcs, s.sack, multipliers, lane)
    value = _choose_level(s, lane, count)
    if s.choice[lane]:
        _carry(s.arcs, s.sack, subgradient, count)
    return value


@lean_kernel
def _choose_level(s: Subproblem, r: int, count: int) -> float:
    """Find the resource's best option for the knapsack's items, mark those it takes, and return its value.

    A level that all profits together cannot make the best needs no knapsack: that sum bounds its value.
    """
    total, cheapest, largest, best = 0.0, np.inf, 0.0, 0
    for i in range(count):
        total += s.sack.profit[i]
    for option in range(s.cost.shape[1]):
        s.value[r, option], cheapest = s.cost[r, option] - total, min(cheapest, s.cost[r, option])
        if s.value[r, option] <= cheapest < np.inf:
            largest = s.capacity[r, option]
    width = solve_knapsack(s.sack, count, largest)
    for option in range(s.cost.shape[1]):
        if s.capacity[r, option] <= largest:
            s.value[r, option] = s.cost[r, option] - best_profit(s.sack, count, width, s.capacity[r, option])
        best = option if s.value[r, option] < s.value[r, best] else best
    mark_taken(s.sack, count, width, s.capacity[r, best])
    s.choice[r] = best
    return s.value[r, best]


@lean_kernel
def _gather(arcs: Arcs, sack: Knapsack, multipliers: Floats, resource: int) -> int:
    """Make the resource's profitable arcs the knapsack's items, and return how many there are."""
    count = 0
    for arc in range(arcs.start[resource], arcs.start[resource + 1]):
        profit = multipliers[arcs.tail[arc]] - multipliers[arcs.head[arc]]
        sack.item[count], sack.profit[count], sack.weight[count] = arc, profit, arcs.quantity[arc]
        count += profit > 0
    return count


@lean_kernel
def _carry(arcs: Arcs, sack: Knapsack, subgradient: Floats, count: int) -> None:
    for i in range(count):
        subgradient[arcs.tail[sack.item[i]]] -= sack.taken[i]
        subgradient[arcs.head[sack.item[i]]] += sack.taken[i]
