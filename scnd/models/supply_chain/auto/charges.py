"""Improves a plan whose deliveries bear fixed charges, one outcome, period and product at a time.

Each site goes on shipping the same total and each customer receiving it, so nothing upstream changes.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scnd.arrays import Floats, Ints, flow_noise, typical
from scnd.models.supply_chain.auto.pivots import Transport, anneal, spanning_tree
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.decisions import Flows, Plan
from scnd.models.supply_chain.network import ANY_ORIGINS, Network, pick
from scnd.search.rng import seeded
from scnd.search.state import Search


def has_charges(n: Network) -> bool:
    """Whether a lane with a fixed cost leads to a customer who may take several sources."""
    levels = n.lane_levels
    to = levels.destination[levels.lane[n.spread(levels.fixed_cost, len(levels.lane)).any(axis=(0, 1))]]
    return bool(((to >= len(n.facility_names)) & (n.single_source[to] == ANY_ORIGINS)).any())


def annealing_steps(n: Network, search: Search[Plan], random: np.random.Generator) -> Iterator[bool]:
    """Anneal the incumbent again and again, for longer each time."""
    shape = (len(n.outcomes), len(n.periods), len(n.products))
    while search.best is not None:
        left = search.clock_limit - search.clock() if search.counts_rounds else search.remaining()
        seconds = TUNING.annealing_growth * search.clock()
        seconds = TUNING.annealing_share * left if 2 * seconds > left else seconds
        for outcome, period, product in np.ndindex(shape):
            layer = Layer(n, search.best, outcome, period, product)
            for plan in layer.annealed(search, seconds / np.prod(shape), random):
                search.offer(plan)
                yield True
        yield True


class Layer:
    """The deliveries that may change: between the sites and customers that take part in the plan, on lanes
    with no level or with one that holds the whole order.
    """

    def __init__(self, n: Network, plan: Plan, outcome: int, period: int, product: int) -> None:
        self._network, self._plan, self._when = n, plan, (outcome, period)
        arcs, levels, f, when = n.arcs, n.lane_levels, plan.flows, (np.array(outcome), np.array(period))
        is_then = (f.outcome == outcome) & (f.period == period)
        is_own = is_then & (f.product == product) & (f.destination >= len(n.facility_names))
        is_own &= n.single_source[f.destination] == ANY_ORIGINS
        arc = np.flatnonzero(
            (arcs.product == product)
            & np.isin(arcs.origin, f.origin[is_own])
            & np.isin(arcs.destination, f.destination[is_own])
        )
        lane = levels.find(arcs.origin[arc], arcs.destination[arc], arcs.mode[arc])
        row = np.where(lane >= 0, np.searchsorted(levels.lane, lane), -1)
        most = np.bincount(f.destination[is_own], f.quantity[is_own], len(n.sites))[arcs.destination[arc]]
        unit_cost = pick(arcs.unit_cost, *when, arc) + n.carbon_price * pick(arcs.emissions, *when, arc)
        unit_cost += n.weight[product] * pick(levels.cost_per_weight, *when, row, 0.0)
        is_shared = np.isin(
            lane,
            levels.find(
                *(key[is_then & (f.product != product)] for key in (f.origin, f.destination, f.mode))
            ),
        )
        fixed_cost = pick(levels.fixed_cost, *when, row, 0.0) * ~is_shared
        is_plain = np.isfinite(unit_cost) & ((lane < 0) | (np.bincount(levels.lane)[lane] == 1))
        is_plain &= pick(levels.min_quantity, *when, row, 0.0) == 0
        for size, room in ((n.weight, levels.capacity), (n.volume, levels.volume_capacity)):
            is_plain &= most * size[product] <= pick(room, *when, row, np.inf)

        self._arc, self._most = arc[is_plain], most[is_plain]
        used = np.where(is_then, arcs.find(f.origin, f.destination, f.mode, f.product), -1)
        self._is_kept, self._flow = ~np.isin(used, self._arc), np.zeros(len(self._arc))
        self._flow[np.searchsorted(self._arc, used[~self._is_kept])] = f.quantity[~self._is_kept]
        # On a grid of a power of two, sums are exact, so arcs that empty together all reach 0.
        grid = 2.0 ** np.floor(np.log2(1e-9 * typical(self._flow)))
        self._flow = np.round(self._flow / grid) * grid
        sites, ends = np.unique([arcs.origin[self._arc], arcs.destination[self._arc]], return_inverse=True)
        origin, destination = ends.reshape(2, -1)
        self._nodes, small = len(sites), TUNING.small_flow * typical(self._flow)
        self._problem = Transport(
            origin.copy(),
            destination.copy(),
            unit_cost[is_plain],
            fixed_cost[is_plain],
            int(origin.max(initial=0)) + 1,
            small,
            TUNING.small_discount,
        )

    def annealed(
        self, search: Search[Plan], seconds: float, random: np.random.Generator
    ) -> Iterator[Plan | None]:
        """After each step, the plan if that step has improved it."""
        p, flow, started = self._problem, self._flow.copy(), search.clock()
        if not p.fixed_cost[flow > 0].any():
            return
        hot, lowest = TUNING.temperature * typical(p.fixed_cost[flow > 0]), self._cost(flow)
        parent_arc, candidates = spanning_tree(p, flow, self._nodes), self._candidates()
        while (progress := (search.clock() - started) / max(seconds, 1e-3)) < 1:
            best = anneal(
                p, flow, parent_arc, candidates, hot / TUNING.cooling**progress, TUNING.pivots, seeded(random)
            )
            is_better, lowest = self._cost(best) < lowest, min(lowest, self._cost(best))
            yield self._plan_of(best) if is_better else None

    def _cost(self, flow: Floats) -> float:
        return float(self._problem.unit_cost @ flow + self._problem.fixed_cost @ (flow > 0))

    def _candidates(self) -> Ints:
        """The arcs in use, and those that come nearest to their customer's cheapest for half of its order."""
        p = self._problem

        def excess(cost: Floats) -> Floats:
            least = np.full(self._nodes, np.inf)
            np.minimum.at(least, p.destination, cost)
            return cost - least[p.destination]

        load = np.minimum(self._most, np.bincount(p.origin, self._flow)[p.origin]) / 2
        ranked = np.argsort(excess(p.fixed_cost + excess(p.unit_cost) * load), kind="stable")
        return np.union1d(ranked[: TUNING.arcs_per_node * self._nodes], np.flatnonzero(self._flow))

    def _plan_of(self, flow: Floats) -> Plan:
        arcs, is_used = self._network.arcs, flow > flow_noise(self._flow)
        arc = self._arc[is_used]
        when = (np.full(len(arc), each) for each in self._when)
        moved = (
            *when,
            arcs.origin[arc],
            arcs.destination[arc],
            arcs.mode[arc],
            arcs.product[arc],
            flow[is_used],
        )
        columns = [
            np.append(old[self._is_kept], new) for old, new in zip(self._plan.flows, moved, strict=True)
        ]
        order = np.lexsort(columns[-2::-1])
        return replace(self._plan, flows=Flows._make(column[order] for column in columns))
