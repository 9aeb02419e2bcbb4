"""This model's parts of the shared search: rounding, plans by annealing, and branching on assignments."""

import math

import numpy as np

from scnd.arrays import Floats, Ints, ratio
from scnd.models.location_inventory.auto.assigning import assign, at_cheapest_levels
from scnd.models.location_inventory.auto.branching import most_fractional_lane
from scnd.models.location_inventory.auto.relaxation import Relaxation
from scnd.models.location_inventory.auto.tuning import TUNING
from scnd.models.location_inventory.problem import Problem, best_lanes, unpooled_stock_cost
from scnd.search.bounder import Node, Relaxed
from scnd.search.branching import child, fix_by_reduced_cost
from scnd.search.cover import cheapest_cover, make_cover
from scnd.search.designs import Design
from scnd.search.rng import perturbed
from scnd.search.scheduler import Part
from scnd.search.tree import Parts
from scnd.search.worker import Team, Worker

_LARGEST_WHOLE = 1e9  # Above this, rounding errors could reach a whole unit.


class InventoryWorker(Worker):
    bounder: Relaxation

    def __init__(self, team: Team, problem: Problem, relaxation: Relaxation, number: int) -> None:
        super().__init__(team, relaxation, TUNING, number)
        p = self.problem = problem
        # Each open site loses half a cell to rounding, so many sites need more cells.
        cells = int(np.clip(TUNING.cells_per_site * len(p.capacity), TUNING.cover_cells, TUNING.most_cells))
        self._cover = make_cover(relaxation.capacity, p.volume.sum(), cells, surely=True)
        self._branches_on_lanes = False
        costs = np.append(p.cost, p.fixed_cost[np.isfinite(p.fixed_cost)])
        self._costs_are_whole = not unpooled_stock_cost(p).any() and (abs(costs - costs.round()) < 1e-9).all()

    def first_plan(self) -> None:
        """Open the sites that a short ascent favours, at their largest levels, and more until all fits."""
        p, root = self.problem, self.bounder.root
        relaxed = self.relax(root, TUNING.root._replace(iterations=TUNING.first_iterations))
        self.search.prove(relaxed.bound)
        if relaxed.bound == math.inf:
            return
        largest = (root.allowed * np.arange(root.allowed.shape[1])).max(axis=1)
        is_rounded_up = self.round(root, relaxed)[0].options > 0
        preference = relaxed.fractional[:, 0] - is_rounded_up - p.forced_open + (largest == 0)
        rank, wanted = np.argsort(np.argsort(preference)), int(is_rounded_up.sum())
        for count in (wanted, wanted + 1, 2 * wanted, len(largest)):
            options = largest * (rank < min(count, p.max_open))
            if self._anneal(options, relaxed, TUNING.first_effort) < math.inf:
                return

    def round(self, node: Node, relaxed: Relaxed) -> list[Design]:
        """The options nearest to the fractional capacities that cover the volume and reach every demand."""
        p, options = self.problem, np.zeros(len(node.allowed), np.int64)
        distance = self._distance((relaxed.fractional * self.bounder.capacity).sum(axis=1), node)
        distance[:, 0] += 1 - 2 * relaxed.fractional[:, 0]
        cheapest_cover(distance, self._cover, options)
        lanes = np.flatnonzero(node.allowed[:, 1:].sum(axis=1)[p.site])
        while len(lanes := lanes[~np.isin(p.demand[lanes], p.demand[lanes[options[p.site[lanes]] > 0]])]):
            site = np.bincount(p.site[lanes], relaxed.flows[lanes] + 1e-9).argmax()
            options[site] = 1 + distance[site, 1:].argmin()
        return [Design(options, relaxed.multipliers, relaxed.bound)]

    def neighbour(self, options: Ints) -> Ints:
        """Move all or part of a site's capacity to another. The root's solution guides the choice of both."""
        assert self.team.root is not None
        random, is_open, closed = self.random, options > 0, self.team.root.fractional[:, 0]
        giver = perturbed(is_open * (closed + TUNING.least_to_give), random).argmax()
        may_take = ~is_open if random.random() < TUNING.opening_chance else is_open
        taker = perturbed(may_take * (1 - closed + TUNING.least_to_take), random).argmax()
        wanted, options = self.bounder.capacity[np.arange(len(options)), options], options.copy()
        moved = wanted[giver] * (1.0 if random.random() < TUNING.closing_chance else random.random())
        wanted[giver] -= moved
        wanted[taker] += moved * random.uniform(*TUNING.taken)
        cheapest_cover(self._distance(wanted, self.bounder.root), self._cover, options)
        return options

    def _distance(self, wanted: Floats, node: Node) -> Floats:
        """By site and option, how far its capacity is from the wanted one; infinity where not allowed."""
        capacity = self.bounder.capacity
        misfit = ratio(capacity - wanted[:, None], capacity.max(axis=1, keepdims=True), 0.0)
        return np.where(node.allowed, misfit**2, np.inf)

    def make_plan(self, design: Design) -> None:
        relaxed = self.relax(self.node_of(design), TUNING.design, self.cutoff_for_designs())
        design.bound, design.multipliers = max(design.bound, relaxed.bound), relaxed.multipliers
        if design.bound < self.cutoff_for_designs():
            effort = min(TUNING.effort_growth ** min(design.attempts - 1, 20), TUNING.most_effort)
            effort *= TUNING.packing_effort if self.bounder.subproblem.knapsack.table.size else 1.0
            design.best_cost = min(design.best_cost, self._anneal(design.options, relaxed, effort))

    def parts(self) -> dict[Part, float]:
        weights = super().parts()
        if weights and not self._branches_on_lanes:
            weights[self.plan] = TUNING.early_plan_weight * self.heuristic_effort()
        return weights

    def solve_leaf(self, node: Node) -> None:
        """The assignment is still open, so `split` goes on."""

    def split(self, node: Node, relaxed: Relaxed) -> Parts[Node]:
        """Branch on a lane once the sites' options are integral, or nearly so with less at stake."""
        p, (allowed, fixed) = self.problem, fix_by_reduced_cost(node, relaxed, self.cutoff())
        self._branches_on_lanes = bool(node.own)
        if node.own:
            self._offer(best_lanes(p, -relaxed.flows))
        is_undecided = allowed.sum(axis=1) > 1
        fractionality = (1 - relaxed.fractional.max(axis=1)) * is_undecided
        if not allowed.any(axis=1).all() or fractionality.max() >= TUNING.nearly_integral:
            return super().split(node, relaxed)
        cost = self.bounder.lane_costs(Node(allowed, node.multipliers, own=node.own))
        lane, stake = most_fractional_lane(p, cost, relaxed) or (None, -math.inf)
        if is_undecided.any() and stake <= self.team.brancher.scores(allowed, relaxed.fractional)[1].max():
            return super().split(node, relaxed)
        if lane is None:  # One plan is left, and it costs no less than its assignment at the cheapest levels.
            return [(self._offer(best_lanes(p, cost)), None), *fixed]
        opened = allowed.copy()
        opened[p.site[lane], 0] = False
        used = child(node, relaxed, opened, own=(*node.own, (lane, True)))
        return [used, child(node, relaxed, allowed, own=(*node.own, (lane, False))), *fixed]

    # Where every cost is whole, so is the optimum, and bounds round up.

    def expand(self, node: Node) -> Parts[Node]:
        parts = super().expand(node)
        return [(math.ceil(bound - 5e-4) if self._is_whole(bound) else bound, part) for bound, part in parts]

    def cutoff(self) -> float:
        cutoff = self.search.cutoff()
        return math.ceil(cutoff) - 1 + 1e-3 if self._is_whole(cutoff) else cutoff

    def cutoff_for_designs(self) -> float:
        return self.search.cost - 0.999 * self._is_whole(self.search.cost)

    def _is_whole(self, cost: float) -> bool:
        return bool(self._costs_are_whole and abs(cost) < _LARGEST_WHOLE)

    def _anneal(self, options: Ints, relaxed: Relaxed, effort: float) -> float:
        room = np.where(options > 0, self.bounder.capacity[np.arange(len(options)), options], -1.0)
        lane_of = assign(self.problem, room, relaxed, effort, self.random)
        return math.inf if lane_of is None else self._offer(lane_of)

    def _offer(self, lane_of: Ints) -> float:
        return self.search.offer(at_cheapest_levels(self.problem, lane_of))
