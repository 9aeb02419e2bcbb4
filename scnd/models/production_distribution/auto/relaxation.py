"""Lagrangian relaxation of demand (3), the capacities (2) and (8), setups' need of an open plant (9), and the
number of warehouses (10). Symbols and numbers follow docs/papers/production-distribution.md: y[m, t] sets up
plant m in period t, z[s] opens source s, K is a capacity, and d[t, o] is the demand of order o.

The multipliers, all at least 0, are in this order: u[t, o] on (3), v[m, t] and v[w, t] on (2) and (8),
r[m, t] on y[m, t] <= z[m], and lo and hi on the two sides of (10). The problem then splits in three stages.

1. Shortest paths (`paths.py`) give k[t, s, p], the least cost under v of a unit of product p that leaves s.
2. By (11), a source that is set up or open delivers all of each demand whose reduced cost k + c - u is
   negative, c being the lane's cost, and no other. With g[s, t] the sum of d (k + c - u) over those,

       y[m, t] costs its setup + g[m, t] - v[m, t] K[m, t] + r[m, t],
       z[m]    costs its opening - sum_t r[m, t],
       z[w]    costs its opening + sum_t (g[w, t] - v[w, t] K[w]) + hi - lo.

3. Two knapsack problems choose y and z at those costs, each under a valid inequality. The setups up to each
   period must cover the demand up to then. The warehouses must cover, in its peak period, the demand that no
   plant reaches directly.

The bound is the value of stage 3 plus sum u d + lo `min_warehouses` - hi `max_warehouses`. The subgradient is
the violation of the relaxed constraints. The decisions are listed as in `decisions.py`: y, then z.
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
from scnd.search.cover import Cover, cheapest_cover, counted_cover, forced_covers, make_cover
from scnd.search.dual_ascent import accumulate_choice, ascent_kernel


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
        cells = TUNING.cover_effort * len(p.demand) * len(p.lane_order) // len(d.cost)
        cells = int(np.clip(cells, *TUNING.cover_cells))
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
    reach_outlets(s.paths, v)

    for source in range(len(p.closed)):
        cost[setups + source, ON] = p.opening_cost[source]
    for setup in range(setups):
        cost[setup, ON] = p.setup_cost[setup // plants, setup % plants] + r[setup]
        cost[setups + setup % plants, ON] -= r[setup]
    for row in range(len(capacity)):
        cost[s.capacity_decision[row], ON] -= v[row] * capacity[row]
    bound = _deliver(s, multipliers, subgradient, False)
    for decision in range(len(cost)):
        cost[decision, OFF] = 0.0 if s.allowed[decision, OFF] else np.inf
        cost[decision, ON] = cost[decision, ON] if s.allowed[decision, ON] else np.inf
    limits = plants, p.min_open, p.max_open
    bound += cheapest_cover(cost[:setups], s.setup_cover, choice[:setups])
    bound += counted_cover(cost[setups:], s.source_cover, choice[setups:], limits, multipliers, subgradient)

    overload, unopened = subgradient[demands:], subgradient[demands + len(capacity) :]
    for row in range(len(capacity)):
        overload[row] = -capacity[row] * choice[s.capacity_decision[row]]
    s.paths.sent[:] = 0.0
    _deliver(s, multipliers, subgradient, True)
    load_paths(s.paths, overload)
    for setup in range(setups):
        unopened[setup] = choice[setup] - choice[setups + setup % plants]
    return bound


@vector_kernel
def _deliver(s: Subproblem, multipliers: Floats, subgradient: Floats, has_chosen: bool) -> float:
    """Stage 2. Before stage 3 it adds g to each decision's cost, and returns sum u d.

    Afterwards it records what the chosen sources send, and the demand that this leaves unmet.
    """
    p, total = s.paths.problem, 0.0
    plants, orders = p.setup_cost.shape[1], p.demand.shape[1]
    for product in range(len(p.first_order) - 1):
        start, stop = np.uintp(p.first_order[product]), np.uintp(p.first_order[product + 1])
        for period in range(len(p.demand)):
            costs, demand = p.lane_cost[period if len(p.lane_cost) > 1 else 0], p.demand[period]
            u, unmet = multipliers[period * orders :], subgradient[period * orders :]
            for each in range(start, stop):
                total, unmet[each] = total + demand[each] * u[each], demand[each]
            for outlet in range(p.first_outlet[product], p.first_outlet[product + 1]):
                unit_cost, source = s.paths.unit_cost[period, outlet], p.outlet_source[outlet]
                decision = source + (period * plants if source < plants else p.setup_cost.size)
                if unit_cost == np.inf or (has_chosen and not s.choice[decision]):
                    continue
                first, count = p.first_lane[outlet], p.first_lane[outlet + 1] - p.first_lane[outlet]
                # With a lane to every order of the product no index is needed, so the loops are vectorised.
                is_complete, amount = count == stop - start, 0.0
                if has_chosen:
                    for i in range(count):
                        order = start + i if is_complete else p.lane_order[first + i]
                        sent = demand[order] * (unit_cost + costs[first + i] - u[order] < 0)
                        unmet[order], amount = unmet[order] - sent, amount + sent
                    s.paths.sent[period, outlet] = amount
                else:
                    for i in range(count):
                        order = start + i if is_complete else p.lane_order[first + i]
                        reduced_cost = unit_cost + costs[first + i] - u[order]
                        amount += demand[order] * (reduced_cost if reduced_cost < 0 else 0.0)
                    s.cost[decision, ON] += amount
    return total


_ascend = ascent_kernel(_evaluate, accumulate_choice)
