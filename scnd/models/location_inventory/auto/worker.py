"""One thread's share of the search: it alternates between the tree and annealing."""

import math
from functools import partial

import numpy as np

from scnd.arrays import Ints
from scnd.models.location_inventory.auto.assigning import assign, at_cheapest_levels
from scnd.models.location_inventory.auto.bounding import Bounder, Node, Relaxed
from scnd.models.location_inventory.auto.branching import split
from scnd.models.location_inventory.auto.neighbours import changed
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import Problem, best_lanes, unpooled_stock_cost
from scnd.search.designs import Design, Designs
from scnd.search.shares import TimeShares
from scnd.search.state import Search
from scnd.search.tree import Parts, Tree


class Worker:
    def __init__(
        self, network: Network, problem: Problem, search: Search[Plan], designs: Designs, number: int
    ) -> None:
        self.network, self.problem, self.search, self.designs = network, problem, search, designs
        self.bounder = Bounder(problem)
        self._random = np.random.default_rng([search.limits.seed, number])
        self._splits_tasks = False  # then the bound creeps, and a better plan closes the gap sooner
        self._appeal = np.full(len(problem.capacity), 0.5)  # how open the top of the tree has each site
        costs = np.concatenate([problem.cost.ravel(), problem.fixed_cost.ravel()])
        costs = costs[np.isfinite(costs)]
        is_linear = not unpooled_stock_cost(problem).any()
        self._costs_are_whole = is_linear and bool((np.abs(costs - np.round(costs)) < 1e-9).all())

    def work(self, tree: Tree[Node], until: float = math.inf) -> None:
        """Search until the search is done, or has run for `until` seconds."""
        search, clock = self.search, TimeShares()

        def branch() -> bool:
            plunges = self._random.random() < 0.05 if tree.expanded else True
            return tree.step(self._expand, lambda node: plunges and len(node.decisions) < 5)

        while len(tree) and not search.done() and search.elapsed() < until:
            # The longer plans have not improved, the more the bound is worth working on.
            keen = max(min((search.improved_at + 0.5) / search.elapsed(), 1.0), 0.25)
            clock.step(
                {
                    branch: 1.0,
                    self._rate_suggestion: 0.3 * keen,
                    self._rate_neighbour: 0.4 * keen,
                    self._anneal: 0.6 if self._splits_tasks else 0.4 * keen,
                }
            )

    def first_plan(self) -> None:
        """A rough relaxation and a short anneal, so that there is a plan and a target early."""
        p, root = self.problem, self.bounder.root
        relaxed = self._relax(root, 30, math.inf)
        self.search.prove(relaxed.bound)
        if relaxed.bound == math.inf:
            return
        largest = np.where(root.allowed[:, 1:], p.capacity, -1.0).argmax(axis=1) + 1
        by_appeal = np.argsort(
            relaxed.estimate.share[:, 0] - p.forced_open + ~root.allowed[:, 1:].any(axis=1)
        )
        wanted = int((relaxed.estimate.choice > 0).sum())
        for count in (wanted, wanted + 1, 2 * wanted, len(largest)):
            design = np.zeros(len(largest), dtype=np.int64)
            chosen = by_appeal[: min(count, p.max_open)]
            design[chosen] = (largest * root.allowed[:, 1:].any(axis=1))[chosen]
            if self._assign(design, relaxed, 0.2) < math.inf:
                return

    def _expand(self, node: Node) -> Parts[Node]:
        iterations = 600 if node.depth == 0 else 80
        relaxed = self._relax(node, iterations, self._cutoff())
        if relaxed.bound >= self._cutoff():
            return [(self._rounded(relaxed.bound), None)]
        share = relaxed.estimate.share
        doubt = (1 - share.max(axis=1)).sum()
        self.designs.suggest(
            Design(self.bounder.nearest_design(node, share), relaxed.multipliers, relaxed.bound), doubt
        )
        self._appeal += (1 - share[:, 0] - self._appeal) / (1 + node.depth) ** 2
        self._splits_tasks = bool(node.decisions)
        if node.decisions:
            self._offer(best_lanes(self.problem, -relaxed.estimate.serves))
        parts = split(self.problem, node, relaxed, self._cutoff())
        if parts is None:
            cost = np.where(node.allowed[:, 1:].any(axis=1)[self.problem.site], relaxed.within.cost, np.inf)
            # These levels are the cheapest for this assignment, so the node's one plan costs no less.
            return [(self._offer(best_lanes(self.problem, cost)), None)]
        return [(self._rounded(bound), part) for bound, part in parts]

    def _rate_suggestion(self) -> bool:
        return self._rate(self.designs.take_unrated())

    def _rate_neighbour(self) -> bool:
        change = partial(changed, self.problem, self.bounder.root.allowed, self._appeal, self._random)
        return self._rate(self.designs.neighbour(change, self._random))

    def _rate(self, design: Design | None) -> bool:
        if design is not None and design.bound < self._cutoff_for_plans():
            self._relax_design(design)
            if design.bound < self._cutoff_for_plans():
                self.designs.file(design)
        return design is not None

    def _anneal(self) -> bool:
        design = self.designs.take_hopeful(self._cutoff_for_plans())
        if design is None:
            return False
        relaxed = self._relax_design(design)
        if design.bound < self._cutoff_for_plans():
            effort = min(1.5 ** min(design.attempts - 1, 20), 10)
            cost = self._assign(design.options, relaxed, effort)
            design.best_cost = min(design.best_cost, cost)
        return True

    def _relax_design(self, design: Design) -> Relaxed:
        allowed = np.arange(self.bounder.root.allowed.shape[1]) == design.options[:, None]
        node = Node(allowed, design.multipliers, depth=1)
        relaxed = self._relax(node, 150, self._cutoff_for_plans())
        design.bound, design.multipliers = max(design.bound, relaxed.bound), relaxed.multipliers
        return relaxed

    def _relax(self, node: Node, iterations: int, cutoff: float) -> Relaxed:
        return self.bounder.relax(node, iterations, cutoff, self.search.cost)

    def _offer(self, lane_of: Ints) -> float:
        return self.search.offer(at_cheapest_levels(self.problem, lane_of))

    def _assign(self, design: Ints, relaxed: Relaxed, effort: float) -> float:
        serves = relaxed.estimate.serves
        return self.search.offer(
            assign(self.problem, design, serves, relaxed.multipliers, effort, self._random)
        )

    def _cutoff(self) -> float:
        cutoff = self.search.cutoff()
        return math.ceil(cutoff) - 1 + 1e-3 if self._costs_are_whole and cutoff < 1e9 else cutoff

    def _cutoff_for_plans(self) -> float:
        return self.search.cost - (0.999 if self._costs_are_whole else 0.0)

    def _rounded(self, bound: float) -> float:
        """Where every cost is whole, so is the optimum."""
        return math.ceil(bound - 5e-4) if self._costs_are_whole and abs(bound) < 1e9 else bound
