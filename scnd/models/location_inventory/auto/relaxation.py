"""Lagrangian relaxation of single sourcing (14), capacity (15) and the limits on the count of sites (A).

Symbols are those of docs/papers/location-inventory.md: x[j, n] opens site j at level n, and y[j, i] has it
serve demand i, of volume s[i], at cost c[j, i]. From L to U sites may open. The multipliers are u[i] for
(14), w[j] >= 0 for (15), and lo, hi >= 0 for (A), stored in that order. The problem splits into two stages.

1. Each site j picks its demands. For each of its products p it solves a subproblem (`pooling.py`),

       g[j, p] = min  sum_i (c[j, i] - u[i] + w[j] s[i]) y[j, i] + a[j, p] sqrt(D) + b[j, p] sqrt(V),

   where D and V sum the means and variances of the demands picked, and a and b turn their roots into the
   costs of cycle stock and safety stock. With fixed cost f and capacity K, opening j at level n then costs
   f[j, n] - w[j] K[j, n] + sum g[j, p] + hi - lo.
2. Each site takes one option, closed or a level, such that the capacities cover the total volume (C). This
   is a multiple-choice knapsack problem over the values of stage 1.

The bound is the value of stage 2 plus sum u[i] + lo L - hi U. The subgradient is the violation of the relaxed
constraints. Without inventory costs, and with small whole volumes, (15) is kept instead: then w = 0, and
stage 1 is a 0-1 knapsack problem for each level.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio, totals
from scnd.models.location_inventory.auto.pooling import Candidates, best_subset, empty_candidates
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.problem import Problem, cost_ceiling, least_by_demand, unpooled_stock_cost
from scnd.search.bounder import Bounder, Dual, Node
from scnd.search.compiled import lean_kernel
from scnd.search.cover import Cover, counted_cover, forced_covers, make_cover
from scnd.search.dual_ascent import ascent_kernel
from scnd.search.knapsack import Knapsack, best_profit, empty_knapsack, mark_taken, solve_knapsack

_POOLING_TOLERANCE = TUNING.pooling_tolerance


class Subproblem(NamedTuple):
    problem: Problem
    allowed: Bools  # site, option; option 0 is closed, and option n + 1 is level n
    cost: Floats  # lane; infinite where branching has fixed y = 0, and minus infinity where y = 1
    candidates: Candidates
    knapsack: Knapsack  # its table is empty where (15) is relaxed
    cover: Cover
    option_cost: Floats  # site, option
    choice: Ints  # site
    picked: Ints  # the lanes with y = 1; a site's are listed from its `first_lane` up to its `picked_end`
    first_lane: Ints  # site, and one past the last
    picked_end: Ints  # site


class Relaxation(Bounder):
    """A node's `own` decisions are pairs of a lane and the value that its y is fixed to."""

    def __init__(self, p: Problem) -> None:
        sites, demands, first_lane = len(p.capacity), len(p.volume), p.first_lane[p.first_pool]
        allowed = np.column_stack([~p.forced_open, np.isfinite(p.fixed_cost)])
        most_lanes = int(np.diff(first_lane).max())
        is_small = len(p.cost) * p.capacity.max() <= TUNING.knapsack_cells
        can_pack = is_small and not unpooled_stock_cost(p).any()
        self.capacity = np.column_stack([np.zeros(sites), p.capacity])  # site, option
        s = self.subproblem = Subproblem(
            problem=p,
            allowed=allowed.copy(),
            cost=p.cost.copy(),
            candidates=empty_candidates(most_lanes),
            knapsack=empty_knapsack(p.volume, can_pack * (most_lanes + 1) * int(p.capacity.max() + 2)),
            cover=make_cover(self.capacity, p.volume.sum(), TUNING.cover_cells),
            option_cost=np.zeros(allowed.shape),
            choice=np.zeros(sites, np.int64),
            picked=np.zeros(len(p.cost), np.int64),
            first_lane=first_lane,
            picked_end=np.zeros(sites, np.int64),
        )
        multipliers, scale = _start(p, relaxes_capacity=s.knapsack.table.size == 0)
        lower = np.concatenate([np.full(demands, -np.inf), np.zeros(sites + 2)])
        dual = Dual(_ascend, _evaluate, s, scale, lower, flows=len(p.cost))
        super().__init__(dual, Node(allowed, multipliers), worst_cost=1.01 * cost_ceiling(p) or 1.0)

    def restrict(self, node: Node) -> bool:
        s, p = self.subproblem, self.subproblem.problem
        s.allowed[:], s.cost[:] = node.allowed, self.lane_costs(node)
        room, fixed = (self.capacity * node.allowed).max(axis=1) * (1 + 1e-9), s.cost == -np.inf
        return bool(
            node.allowed[:, 1:].any(axis=1).sum() >= p.min_open
            and (~node.allowed[:, 0]).sum() <= p.max_open
            and room.sum() >= p.volume.sum()
            and (np.bincount(p.site[fixed], p.volume[p.demand[fixed]], len(room)) <= room).all()
            and (least_by_demand(p, s.cost) < np.inf).all()
        )

    def lane_costs(self, node: Node) -> Floats:
        """`Subproblem.cost` at this node."""
        p = self.subproblem.problem
        cost = np.where(node.allowed[:, 1:].sum(axis=1)[p.site] > 0, p.cost, np.inf)
        if node.own:
            lane, is_used = np.array(node.own).T
            cost[(np.bincount(p.demand[lane], is_used, len(p.volume)) > 0)[p.demand]] = np.inf
            cost[lane] = np.where(is_used, -np.inf, np.inf)
        return cost

    def reduced_costs(self) -> tuple[Ints, Floats]:
        s, reduced_cost = self.subproblem, np.zeros(self.capacity.shape)
        forced_covers(s.option_cost, s.cover, reduced_cost)
        return s.choice.copy(), reduced_cost


def _start(p: Problem, relaxes_capacity: bool) -> tuple[Floats, Floats]:
    """The first multipliers, which charge each demand its part of a full site's costs, and their scales."""
    sites, demands, volume = len(p.capacity), len(p.volume), p.volume[p.demand]
    w = finite(ratio(p.fixed_cost, p.capacity).min(axis=1))
    # A full site serves about this fraction of the demands that it reaches.
    fraction = ratio(p.capacity.max(axis=1), totals((p.site,), volume, (sites,)), 1.0).clip(1 / demands, 1)
    full_cost = p.cost + w[p.site] * volume
    for rate, amount in ((p.mean_rate, p.mean[p.demand]), (p.variance_rate, p.variance[p.demand])):
        pooled = fraction[p.site] * np.bincount(p.pool, amount)[p.pool]
        full_cost += ratio(rate[p.pool], np.sqrt(pooled), 0.0) * amount
    u = least_by_demand(p, full_cost)
    u_scale = np.maximum(u / u.mean(), TUNING.least_scale) if u.any() else np.ones(demands)
    w_scale = ratio(1.0, fraction * np.bincount(p.site, volume**2 / u_scale[p.demand], sites), 0.0)
    count_scale = np.full(2, fraction[p.site].sum() / sites)
    return np.concatenate([u, w * relaxes_capacity, [0, 0]]), np.concatenate([u_scale, w_scale, count_scale])


@lean_kernel
def _evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    p, is_packed = s.problem, s.knapsack.table.size > 0
    sites, demands = len(p.capacity), len(p.volume)
    u, w = multipliers[:demands], multipliers[demands:]
    for site in range(sites):
        value, largest = s.option_cost[site], -1.0
        value[0] = 0.0 if s.allowed[site, 0] else np.inf
        for level in range(p.capacity.shape[1]):
            value[level + 1] = p.fixed_cost[site, level] if s.allowed[site, level + 1] else np.inf
            largest = p.capacity[site, level] if s.allowed[site, level + 1] else largest
        if largest >= 0 and is_packed:
            _pack(s, u, site, largest, value[1:])
        elif largest >= 0:
            serving = _pool(s, u, w[site], site, _POOLING_TOLERANCE * slack)
            for level in range(p.capacity.shape[1]):
                value[level + 1] += serving - w[site] * p.capacity[site, level]

    subgradient[:demands] = 1.0
    subgradient[demands:] = 0.0
    limits = 0, p.min_open, p.max_open
    bound = counted_cover(s.option_cost, s.cover, s.choice, limits, multipliers, subgradient) + u.sum()
    for site, option in enumerate(s.choice):
        if option == 0:
            s.picked_end[site] = s.first_lane[site]
            continue
        room, load = p.capacity[site, option - 1], 0.0
        if is_packed and s.allowed[site, option + 1 :].any():  # Its lanes were picked for a larger level.
            _pack(s, u, site, room, s.option_cost[site, :0])
        for lane in s.picked[s.first_lane[site] : s.picked_end[site]]:
            subgradient[p.demand[lane]] -= 1
            load += p.volume[p.demand[lane]]
        subgradient[demands + site] = 0.0 if is_packed else load - room
    return bound


@lean_kernel
def _pool(s: Subproblem, u: Floats, w: float, site: int, tolerance: float) -> float:
    """Stage 1 with (15) relaxed: pick the site's lanes, and return a lower bound on sum g[j, p]."""
    p, candidates, picked, total, end = s.problem, s.candidates, s.picked, 0.0, s.first_lane[site]
    lanes, reduced_cost, cost, demand, volume = candidates.lane, candidates.cost, s.cost, p.demand, p.volume
    pools = range(p.first_pool[site], p.first_pool[site + 1])
    for pool in pools:
        found, free, base_mean, base_variance = 0, 0, 0.0, 0.0
        # Unsigned indices spare this loop numba's test for negative ones.
        for lane in range(np.uintp(p.first_lane[pool]), np.uintp(p.first_lane[pool + 1])):
            i = np.uintp(demand[lane])
            lanes[found], reduced_cost[found] = lane, cost[lane] - u[i] + w * volume[i]
            found += reduced_cost[found] < 0
        for k in range(found):
            lane, each = lanes[k], demand[lanes[k]]
            if reduced_cost[k] == -np.inf:
                base_mean, base_variance = base_mean + p.mean[each], base_variance + p.variance[each]
                total += p.cost[lane] - u[each] + w * volume[each]
                picked[end], end = lane, end + 1
            else:
                lanes[free], reduced_cost[free] = lane, reduced_cost[k]
                candidates.mean[free], candidates.variance[free] = p.mean[each], p.variance[each]
                free += 1
        a, b = p.mean_rate[pool], p.variance_rate[pool]
        bound, free = best_subset(candidates, free, a, b, base_mean, base_variance, tolerance / len(pools))
        total += bound
        for k in range(free):
            picked[end], end = lanes[k], end + candidates.chosen[k]
    s.picked_end[site] = end
    return total


@lean_kernel
def _pack(s: Subproblem, u: Floats, site: int, room: float, value: Floats) -> None:
    """Stage 1 with (15) kept: pick the site's lanes within `room`, and add to each level's `value`."""
    p, sack, count, end, used, base = s.problem, s.knapsack, 0, s.first_lane[site], 0.0, 0.0
    for lane in range(s.first_lane[site], s.first_lane[site + 1]):
        i = p.demand[lane]
        if s.cost[lane] == -np.inf:
            used, base = used + p.volume[i], base + p.cost[lane] - u[i]
            s.picked[end], end = lane, end + 1
        elif s.cost[lane] < u[i]:
            sack.item[count], sack.profit[count], sack.weight[count] = lane, u[i] - s.cost[lane], p.volume[i]
            count += 1
    width = solve_knapsack(sack, count, max(room - used, 0.0))
    for level in range(len(value)):
        left = p.capacity[site, level] - used
        value[level] += base - best_profit(sack, count, width, max(left, 0.0)) if left > -1e-9 else np.inf
    mark_taken(sack, count, width, max(room - used, 0.0))
    for k in range(count):
        s.picked[end], end = sack.item[k], end + (sack.taken[k] > 0)
    s.picked_end[site] = end


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    """The primal estimate holds x by site and option, and then y by lane."""
    for site, option in enumerate(s.choice):
        primal[site * s.allowed.shape[1] + option] += weight
        for lane in s.picked[s.first_lane[site] : s.picked_end[site]]:
            primal[s.allowed.size + lane] += weight


_ascend = ascent_kernel(_evaluate, _accumulate)
