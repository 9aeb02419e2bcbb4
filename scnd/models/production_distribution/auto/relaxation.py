"""Lagrangian relaxation of demand (3), the capacities (2) and (8), setups' need of an open plant (9), and the
number of warehouses (10). Symbols and numbers are those of the model's page.

The multipliers are, in order: u[t, o] >= 0 for each unit of an order's demand, v >= 0 on the capacities as in
`paths.py`, r[m, t] >= 0 on y[m, t] <= z[m], and one for each side of (10).

What is left splits by source. With k the cost of the shortest path to it under v, and c a lane's, a source
delivers all of each demand with k + c - u < 0, and none of the others. Those negative reduced costs, less v
times its capacity, are set against the fixed cost of its setup or opening. The decisions are tied only by two
valid inequalities, each solved as a knapsack: setups must cover the demand so far in every period, and
warehouses the demand that no plant reaches directly.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio
from scnd.models.production_distribution.auto import paths
from scnd.models.production_distribution.auto.decisions import OFF, ON, Decisions
from scnd.models.production_distribution.auto.paths import Paths, empty_paths, load_paths, reach_outlets
from scnd.models.production_distribution.auto.tuning import TUNING
from scnd.models.production_distribution.problem import highest_unit_cost
from scnd.search.bounder import Bounder, Dual, Node
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.cover import Cover, cheapest_cover, forced_covers, make_cover
from scnd.search.dual_ascent import ascent_kernel


class Subproblem(NamedTuple):
    paths: Paths
    allowed: Bools  # decision, off or on
    capacity_decision: Ints  # capacity constraint; the decision that installs it
    setup_cover: Cover
    source_cover: Cover
    cost: Floats  # decision, off or on; with the multipliers' terms
    choice: Ints  # decision


class Relaxation(Bounder):
    def __init__(self, decisions: Decisions) -> None:
        self.decisions = decisions
        d, p = decisions, decisions.problem
        due = np.zeros(p.setup_cost.size + 1)
        due[d.plants :: d.plants] = d.needed_by
        # A finer cover is worth about as much time as a pass over the lanes.
        cells = int(np.clip(3 * len(p.demand) * len(p.lane_order) / len(d.cost), *TUNING.cover_cells))
        sizes = np.column_stack([np.zeros(len(d.size)), d.size])
        s = Subproblem(
            empty_paths(p, d.capacity),
            d.allowed.copy(),
            d.capacity_decision,
            make_cover(sizes[d.setups], d.needed_by[-1], cells, due),
            make_cover(sizes[d.sources], d.needed_of_warehouses, cells),
            np.zeros(sizes.shape),
            np.zeros(len(sizes), dtype=np.int64),
        )
        self.v = slice(p.demand.size, p.demand.size + len(d.capacity))
        scale = _scale(d)
        dual = Dual(_ascend, _evaluate, s, scale, np.zeros(len(scale)))
        worst_cost = 1.01 * (d.cost.sum() + (highest_unit_cost(p) or 1.0) * d.needed_by[-1])
        super().__init__(dual, Node(d.allowed, _first_multipliers(d, s.paths)), float(worst_cost))

    def restrict(self, node: Node) -> bool:
        s = self.dual.subproblem
        s.allowed[:], s.paths.usable[:] = node.allowed, node.allowed[:, ON]
        return self.decisions.could_hold_a_plan(node.allowed)

    def reduced_costs(self) -> tuple[Ints, Floats]:
        s, d, extra = self.dual.subproblem, self.decisions, np.zeros(self.root.allowed.shape)
        forced_covers(s.cost[d.setups], s.setup_cover, extra[d.setups])
        forced_covers(s.cost[d.sources], s.source_cover, extra[d.sources])
        return s.choice.copy(), extra


def _scale(d: Decisions) -> Floats:
    """Each multiplier moves with its constraint's relative violation. An unlimited capacity's stays at 0."""
    p, mean_demand = d.problem, d.needed_by[-1] / d.periods
    usable, warehouses = np.minimum(d.capacity, mean_demand), len(p.warehouse_capacity)
    parts = (
        ratio(1.0, p.demand.ravel(), 0.0),
        ratio(1.0, usable, 1 / mean_demand) * d.is_limited,
        np.tile(d.allowed[d.plant_openings, OFF], d.periods) * usable[d.setups],
        np.array([p.min_open > 0, p.max_open < warehouses]) * d.needed_by[-1] / max(warehouses, 1),
    )
    return np.concatenate(parts)


def _first_multipliers(d: Decisions, scratch: Paths) -> Floats:
    """v spreads fixed costs over capacity, and u is each demand's shortest path under it."""
    fixed = d.cost[d.capacity_decision]
    fixed[d.setups.stop :] /= d.periods
    v, scratch.usable[:] = ratio(fixed, d.capacity, 0.0), d.allowed[:, ON]
    paths.evaluate(scratch, v, np.zeros(len(v)), 0.0)
    return np.concatenate([finite(scratch.cheapest).ravel(), v, np.zeros(d.setups.stop + 2)])


@lean_kernel
def _evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    p, capacity, cost, choice = s.paths.problem, s.paths.capacity, s.cost, s.choice
    plants, setups, demands = p.setup_cost.shape[1], p.setup_cost.size, p.demand.size
    v, r = multipliers[demands : demands + len(capacity)], multipliers[demands + len(capacity) :]
    too_few, too_many = multipliers[-2], multipliers[-1]
    reach_outlets(s.paths, v)

    for source in range(len(p.closed)):
        cost[setups + source, ON] = p.opening_cost[source] + (too_many - too_few) * (source >= plants)
    for setup in range(setups):
        cost[setup, ON] = p.setup_cost[setup // plants, setup % plants] + r[setup]
        cost[setups + setup % plants, ON] -= r[setup]
    for row in range(len(capacity)):
        cost[s.capacity_decision[row], ON] -= v[row] * capacity[row]
    bound = _add_reduced_costs(s, multipliers) + too_few * p.min_open - too_many * p.max_open
    for decision in range(len(cost)):
        cost[decision, OFF] = 0.0 if s.allowed[decision, OFF] else np.inf
        cost[decision, ON] = cost[decision, ON] if s.allowed[decision, ON] else np.inf
    bound += cheapest_cover(cost[:setups], s.setup_cover, choice[:setups])
    bound += cheapest_cover(cost[setups:], s.source_cover, choice[setups:])

    overload, unopened, opened = subgradient[demands:], subgradient[demands + len(capacity) :], 0
    for row in range(len(capacity)):
        overload[row] = -capacity[row] * choice[s.capacity_decision[row]]
    _deliver(s, multipliers, subgradient)
    for setup in range(setups):
        unopened[setup] = choice[setup] - choice[setups + setup % plants]
    for decision in range(setups + plants, len(cost)):
        opened += choice[decision]
    subgradient[-2], subgradient[-1] = p.min_open - opened, opened - p.max_open
    return bound


@vector_kernel
def _add_reduced_costs(s: Subproblem, multipliers: Floats) -> float:
    """Credit each decision with its deliveries of negative reduced cost. Returns the sum of u x demand."""
    p, total = s.paths.problem, 0.0
    plants, orders = p.setup_cost.shape[1], p.demand.shape[1]
    for product in range(len(p.first_order) - 1):
        start, stop = p.first_order[product], p.first_order[product + 1]
        for period in range(len(p.demand)):
            costs, demand = p.lane_cost[period if len(p.lane_cost) > 1 else 0], p.demand[period]
            u = multipliers[period * orders :]
            own_demand, own_u = demand[start:stop], u[start:stop]
            for i in range(len(own_demand)):
                total += own_demand[i] * own_u[i]
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                unit_cost, first, saving = s.paths.unit_cost[period, outlet], p.first_lane[outlet], 0.0
                if unit_cost == np.inf:
                    continue
                if p.first_lane[outlet + 1] - first < stop - start:
                    for lane in range(first, p.first_lane[outlet + 1]):
                        reduced_cost = unit_cost + costs[lane] - u[p.lane_order[lane]]
                        saving += demand[p.lane_order[lane]] * (reduced_cost if reduced_cost < 0 else 0.0)
                else:  # it reaches all its product's orders, so the loop needs no index and is vectorised
                    lanes = costs[first:]
                    for i in range(len(own_demand)):
                        reduced_cost = unit_cost + lanes[i] - own_u[i]
                        saving += own_demand[i] * (reduced_cost if reduced_cost < 0 else 0.0)
                source = p.outlet_source[outlet]
                s.cost[source + (period * plants if source < plants else p.setup_cost.size), ON] += saving
    return total


@vector_kernel
def _deliver(s: Subproblem, multipliers: Floats, subgradient: Floats) -> None:
    """The chosen sources' deliveries, as unmet demand and as load on the capacities."""
    p = s.paths.problem
    plants, orders = p.setup_cost.shape[1], p.demand.shape[1]
    s.paths.sent[:] = 0.0
    for product in range(len(p.first_order) - 1):
        start, stop = p.first_order[product], p.first_order[product + 1]
        for period in range(len(p.demand)):
            costs, demand = p.lane_cost[period if len(p.lane_cost) > 1 else 0], p.demand[period]
            u, unmet = multipliers[period * orders :], subgradient[period * orders :]
            own_demand, own_u, own_unmet = demand[start:stop], u[start:stop], unmet[start:stop]
            for i in range(len(own_demand)):
                own_unmet[i] = own_demand[i]
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                unit_cost, first, sent = s.paths.unit_cost[period, outlet], p.first_lane[outlet], 0.0
                source = p.outlet_source[outlet]
                decision = source + (period * plants if source < plants else p.setup_cost.size)
                if unit_cost == np.inf or not s.choice[decision]:
                    continue
                if p.first_lane[outlet + 1] - first < stop - start:
                    for lane in range(first, p.first_lane[outlet + 1]):
                        order = p.lane_order[lane]
                        amount = demand[order] * (unit_cost + costs[lane] - u[order] < 0)
                        unmet[order], sent = unmet[order] - amount, sent + amount
                else:
                    lanes = costs[first:]
                    for i in range(len(own_demand)):
                        amount = own_demand[i] * (unit_cost + lanes[i] - own_u[i] < 0)
                        own_unmet[i], sent = own_unmet[i] - amount, sent + amount
                s.paths.sent[period, outlet] = sent
    load_paths(s.paths, subgradient[p.demand.size :])


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    for decision in range(len(s.choice)):
        primal[2 * decision + s.choice[decision]] += weight


_ascend = ascent_kernel(_evaluate, _accumulate)
