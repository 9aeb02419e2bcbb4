"""A star is a hub with its lanes from and to terminals, and the shipments that pass through it.

A shipment passes in one of four modes, by whether it comes straight from its origin (bit 0) and goes straight
to its destination (bit 1). Each mode earns a profit. Level l of a lane or hub r has the capacity Q[r, l], and
a lane's costs f[r, l]. A star's net cost is that of its lanes less its shipments' profits, and its excess is
how far that lies above a threshold for its hub's level.

This file bounds the least excess, by Lagrangian relaxation of the rule that a mode uses a lane only if that
lane carries the shipment. With multipliers w[side, k] >= 0, for shipment k's inbound and outbound lane, the
star splits into knapsack problems:

    each lane r:  min over l of (f[r, l] - the most w of shipments that fit in Q[r, l])
    the hub h:    min over l of (-threshold[l] - the most profit of shipments that fit in Q[h, l]),

where a shipment's profit at the hub is that of its best mode, less the w of the lanes that this mode uses.
"""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints, group_starts
from scnd.models.hub_routing.auto.lane_relaxation import Arcs, choose_lane, choose_level
from scnd.models.hub_routing.auto.routes import Routes
from scnd.search.bounder import Bounder, Dual, Node
from scnd.search.compiled import lean_kernel
from scnd.search.dual_ascent import accumulate_choice, ascent_kernel
from scnd.search.knapsack import Knapsack, empty_knapsack

MODES = 4


class Subproblem(NamedTuple):
    """The multipliers run by side and shipment. A last one stays at 0, as the head of every arc."""

    arcs: Arcs
    capacity: Floats  # resource, option
    cost: Floats  # resource, option; infinite where the node rules it out
    sack: Knapsack
    value: Floats  # resource, option; at the multipliers last evaluated
    choice: Ints  # resource; likewise
    mode: Ints  # shipment; likewise, and -1 if the hub left it out
    may_open: Bools  # side, shipment; whether the node lets that lane open
    quantity: Floats  # shipment
    profit: Floats  # shipment, mode


class Star(Bounder):
    """It numbers its own resources: the inbound lanes, the outbound lanes, and last the hub."""

    def __init__(self, routes: Routes, hub: int, quantity: Floats, profit: Floats) -> None:
        """The caller changes `profit` in place, and sets the last row of `cost` to minus the thresholds."""
        (_, ins, inbound), (_, outs, outbound) = (np.unique(sites, True, True) for sites in routes.terminal)
        resources = np.concatenate([routes.end_lane[0, ins, hub], routes.end_lane[1, outs, hub], [hub]])
        self.lane = np.array([inbound, outbound + len(ins)])  # side (in or out), shipment
        self.capacity, self.cost = routes.capacity[resources], routes.cost[resources]
        allowed = np.isfinite(self.cost)
        allowed[resources < 0, 1:] = allowed[-1, 0] = False  # a missing lane is closed, and the hub is open
        lane, weight = self.lane.ravel(), np.tile(quantity, 2)
        order = np.argsort(lane, kind="stable")
        arcs = Arcs(group_starts(lane[order], len(resources)), order, 0 * order + len(lane), weight[order])
        solution = np.zeros(allowed.shape), np.zeros(len(allowed), np.int64), np.zeros(len(profit), np.int64)
        scratch = self.cost.copy(), empty_knapsack(quantity), *solution, np.zeros(self.lane.shape, bool)
        s, zeros = Subproblem(arcs, self.capacity, *scratch, quantity, profit), np.zeros(len(lane) + 1)
        dual = Dual(_ascend, _evaluate, s, scale=np.append(weight, 0.0), lower=zeros, flows=profit.size)
        self.hard_nodes: list[Node] = []  # those that the last proof could not prune
        super().__init__(dual, Node(allowed, zeros), worst_cost=np.inf, rise=np.inf)

    def restrict(self, node: Node) -> bool:
        s = self.dual.subproblem
        s.cost[:] = np.where(node.allowed, self.cost, np.inf)
        s.may_open[:] = np.take(node.allowed[:, 1:].any(axis=1), self.lane)
        return True

    def reduced_costs(self) -> tuple[Ints, Floats]:
        s = self.dual.subproblem
        return s.choice.copy(), s.value - s.value.min(axis=1, keepdims=True)


@lean_kernel
def _evaluate(s: Subproblem, multipliers: Floats, subgradient: Floats, slack: float) -> float:
    sack, shipments, hub, count = s.sack, len(s.mode), len(s.choice) - 1, 0
    for k in range(shipments):
        inbound = multipliers[k] if s.may_open[0, k] else np.inf
        outbound = multipliers[shipments + k] if s.may_open[1, k] else np.inf
        best, s.mode[k] = 0.0, -1
        for mode in range(MODES):
            profit = s.profit[k, mode] - (inbound if mode & 1 else 0.0) - (outbound if mode & 2 else 0.0)
            if profit > best:
                best, s.mode[k] = profit, mode
        sack.item[count], sack.profit[count], sack.weight[count] = k, best, s.quantity[k]
        count += best > 0
    total = choose_level(s, hub, count)
    subgradient[:] = 0.0
    for i in range(count):
        k = sack.item[i]
        subgradient[k] = sack.taken[i] * (s.mode[k] & 1)
        subgradient[shipments + k] = sack.taken[i] * (s.mode[k] >> 1)
        if sack.taken[i] < 1:
            s.mode[k] = -1
    for lane in range(hub):
        total += choose_lane(s, multipliers, subgradient, lane)
    return total


@lean_kernel
def _accumulate(s: Subproblem, primal: Floats, weight: float) -> None:
    """The flows of the primal estimate are each shipment's share in each mode."""
    accumulate_choice(s, primal[: s.cost.size], weight)
    for k, mode in enumerate(s.mode):
        if mode >= 0:
            primal[s.cost.size + k * MODES + mode] += weight


_ascend = ascent_kernel(_evaluate, _accumulate)
