"""The relaxation by stars, with the minimum over each hub's stars taken over a pool of them.

A column is an option for each of a star's lanes, with the fractional flows that the star's relaxation gives
them. Such columns lead to better multipliers than whole stars do, since each stands for many of those.
"""

from typing import Any, NamedTuple

import numpy as np

from scnd.arrays import Floats, Ints
from scnd.models.hub_routing.auto.cut_sets import choose_patterns, discount
from scnd.models.hub_routing.auto.lane_relaxation import Subproblem, choose_hubs, choose_lane
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.stars import Layout
from scnd.search.compiled import lean_kernel, vector_kernel
from scnd.search.dual_ascent import accumulate_choice, ascent_kernel


class Columns(NamedTuple):
    share: Any  # hub, column; in, out or pass x shipment. Single precision halves an evaluation's reading
    option: Ints  # hub, column, the star's lane
    level: Ints  # hub, column; the hub's option
    offset: Floats  # hub, column; corrects for the error in `share`. Infinite where the place is free


class Pool(NamedTuple):
    lanes: Subproblem
    layout: Layout
    columns: Columns
    resource: Ints  # hub, the star's lane; -1 if it is missing
    arc: Ints  # hub; in, out or pass; shipment. -1 where that is impossible
    between: Ints  # the lanes that are in no star
    room: Ints  # hub, option
    capacity: Ints  # hub, the star's lane, option
    # At the multipliers last evaluated:
    profit: Floats  # like `arc`
    lane_cost: Floats  # like `capacity`
    net_cost: Floats  # hub, option; of the best column that fits
    best_column: Ints  # hub, option
    short_profit: Any  # scratch: one hub's finite profits, in single precision like `share`


def make_pool(s: Subproblem, routes: Routes, layout: Layout, size: int) -> Pool:
    hubs, shipments, lanes, options = s.hubs, len(layout.quantity), len(layout.start) - 1, s.cost.shape[1]
    resource = np.zeros((hubs, lanes), np.int64)
    resource[:, layout.lane] = routes.end_lane.transpose(2, 0, 1)
    arc_of = np.full((len(s.cost) + 1, shipments), -1)
    arcs = np.arange(len(s.arcs.tail))
    arc_of[np.repeat(np.arange(len(s.cost)), np.diff(s.arcs.start)), s.arcs.tail // (2 + 2 * hubs)] = arcs
    arc = np.concatenate(
        [arc_of[resource[:, layout.lane], np.arange(shipments)], arc_of[:hubs, None]], axis=1
    )
    between = np.setdiff1d(np.arange(hubs, len(s.cost)), resource)
    whole = np.vstack([s.capacity, np.zeros(options)]).astype(np.int64)
    share, option = (
        np.zeros((hubs, size, 3 * shipments), np.float32),
        np.zeros((hubs, size, lanes), np.uint16),
    )
    columns = Columns(share, option, np.zeros((hubs, size), np.int64), np.full((hubs, size), np.inf))
    prices = np.zeros(arc.shape), np.zeros((hubs, lanes, options)), np.zeros((hubs, options))
    rest = *prices, np.zeros((hubs, options), np.int64), np.zeros(3 * shipments, np.float32)
    return Pool(s, layout, columns, resource, arc.copy(), between, whole[:hubs], whole[resource], *rest)


@lean_kernel
def evaluate(pool: Pool, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    s, arcs = pool.lanes, pool.lanes.arcs
    discount(s.cuts, multipliers, s.fixed_cost, s.cost)
    for hub in range(s.hubs):
        _price_star(pool, multipliers, hub)
        _find_best_columns(pool, hub)
        for option in range(s.cost.shape[1]):
            s.value[hub, option] = s.cost[hub, option] + pool.net_cost[hub, option]
    value = choose_hubs(s, multipliers, subgradient)
    for hub in range(s.hubs):
        column = pool.best_column[hub, s.choice[hub]]
        for lane, r in enumerate(pool.resource[hub]):
            if r >= 0:
                s.choice[r] = pool.columns.option[hub, column, lane]
        for i, arc in enumerate(pool.arc[hub].flat):
            if arc >= 0:
                subgradient[arcs.tail[arc]] -= pool.columns.share[hub, column, i]
                subgradient[arcs.head[arc]] += pool.columns.share[hub, column, i]
    for r in pool.between:
        value += choose_lane(s, multipliers, subgradient, r)
    return value + choose_patterns(s.cuts, multipliers, s.choice, subgradient)


@lean_kernel
def _price_star(pool: Pool, multipliers: Floats, hub: int) -> None:
    s, shipments = pool.lanes, pool.arc.shape[2]
    for kind in range(3):
        for k in range(shipments):
            arc = pool.arc[hub, kind, k]
            profit = multipliers[s.arcs.tail[arc]] - multipliers[s.arcs.head[arc]]
            pool.profit[hub, kind, k] = profit if arc >= 0 else -np.inf
            pool.short_profit[kind * shipments + k] = profit if arc >= 0 else 0.0
    for lane, r in enumerate(pool.resource[hub]):
        for option in range(s.cost.shape[1]):
            pool.lane_cost[hub, lane, option] = s.cost[r, option] if r >= 0 else np.inf if option else 0.0


@vector_kernel
def _find_best_columns(pool: Pool, hub: int) -> None:
    (share, option, level, offset), profit = pool.columns, pool.short_profit
    net_cost, best, lane_cost = pool.net_cost[hub], pool.best_column[hub], pool.lane_cost[hub]
    net_cost[:], best[:] = np.inf, 0
    for column in range(offset.shape[1]):
        total, earned, size = offset[hub, column], np.float32(0.0), level[hub, column]
        if total == np.inf:
            continue
        for i in range(len(profit)):
            earned += share[hub, column, i] * profit[i]
        for lane in range(len(lane_cost)):
            total += lane_cost[lane, option[hub, column, lane]]
        if total - earned < net_cost[size]:
            net_cost[size], best[size] = total - earned, column
    for size in range(1, len(best)):
        if net_cost[size - 1] < net_cost[size]:
            net_cost[size], best[size] = net_cost[size - 1], best[size - 1]


@lean_kernel
def _accumulate(pool: Pool, primal: Floats, weight: float) -> None:
    accumulate_choice(pool.lanes, primal, weight)


ascend = ascent_kernel(evaluate, _accumulate)
