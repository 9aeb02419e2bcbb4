"""One thread's share of the search: it alternates between the tree, rating designs and routing them."""

import math
from functools import partial

import numpy as np

from scnd.arrays import Bools
from scnd.models.production_distribution.auto.bounding import Bounder, Node, Relaxed
from scnd.models.production_distribution.auto.branching import Brancher
from scnd.models.production_distribution.auto.neighbours import changed, loosened
from scnd.models.production_distribution.auto.routing import best_flows
from scnd.models.production_distribution.auto.switches import Switches
from scnd.models.production_distribution.plan import Plan
from scnd.search.designs import Design, Designs
from scnd.search.shares import TimeShares
from scnd.search.state import Search
from scnd.search.tree import Parts, Tree


class Team:
    """What the threads share."""

    def __init__(self, switches: Switches, search: Search[Plan]) -> None:
        self.switches, self.search = switches, search
        self.designs = Designs()
        self.brancher = Brancher(switches)
        self.dives = 0
        self.root: Relaxed | None = None


class Worker:
    def __init__(self, team: Team, number: int) -> None:
        self.team, self.switches, self.search, self.designs = team, team.switches, team.search, team.designs
        self.bounder = Bounder(team.switches)
        self._random = np.random.default_rng([team.search.limits.seed, number])

    def first_plan(self) -> None:
        """From a rough relaxation, so that there is a plan and a target early."""
        relaxed = self._relax(self.bounder.root, 40, from_afar=True)
        self.search.prove(relaxed.bound)
        for threshold in (0.4, -1.0) if relaxed.bound < math.inf else ():
            design = self._rounded(relaxed, threshold)
            self._rate(design)
            if design.bound < math.inf and self._route() and self.search.best is not None:
                return

    def solve_root(self) -> Node:
        root = self.bounder.root
        relaxed = self._relax(root, 500, from_afar=True)
        self.search.prove(relaxed.bound)
        self.team.root = relaxed
        self.designs.suggest(self._rounded(relaxed, 0.5), 0.0)
        return Node(root.allowed, relaxed.multipliers)

    def work(self, tree: Tree[Node], until: float = math.inf) -> None:
        """Search until the search is done, or has run for `until` seconds."""
        search, clock = self.search, TimeShares()

        def branch() -> bool:
            return tree.step(self._expand)

        while len(tree) and not search.done() and search.elapsed() < until:
            # The longer plans have not improved, the more the bound is worth working on.
            keen = max(min((search.improved_at + 0.3) / search.elapsed(), 1.0), 0.2)
            clock.step(
                {
                    self._dive: 0.6 * keen,
                    self._route: 0.3,
                    self._rate_suggestion: 0.2 * keen,
                    self._rate_neighbour: 0.6 * keen,
                    branch: 1.0,
                }
            )

    def _expand(self, node: Node) -> Parts[Node]:
        if not (node.allowed[0] & node.allowed[1]).any():
            design, cutoff = node.allowed[1], self.search.cutoff()
            bound, rents = self.bounder.rate(design, node.multipliers[self.bounder.rents], 100, cutoff)
            return [
                (
                    bound
                    if bound >= cutoff
                    else best_flows(self.bounder, design, rents, self.search, cutoff)[0],
                    None,
                )
            ]
        relaxed = self._relax(node, 60, self.search.cutoff())
        self.team.brancher.learn(node, min(relaxed.bound, self.search.cost))
        if relaxed.bound >= self.search.cutoff():
            return [(relaxed.bound, None)]
        share = relaxed.estimate.share
        self.designs.suggest(self._rounded(relaxed, 0.5), float(np.minimum(share, 1 - share).sum()))
        self._suggest_choice(relaxed)
        return self.team.brancher.split(node, relaxed, self.search.cutoff())

    def _dive(self) -> bool:
        """Settle a few switches at a time, as the relaxation leans; from the root or a good design."""
        root, s, random = self.team.root, self.switches, self._random
        if root is None:
            return False
        allowed, parent = s.allowed.copy(), self.designs.good_one(random)
        if parent is not None and self.team.dives > 0 and random.random() < 0.8:
            allowed = loosened(s, root.estimate.share, random, parent.options)
            relaxed = self._relax(Node(allowed, root.multipliers), 80, self.search.cost)
        else:
            relaxed = root
        while relaxed.bound < self.search.cost and not self.search.done():
            share = relaxed.estimate.share
            allowed &= (self.search.cost > relaxed.estimate.forced.T) | ~allowed[::-1]
            doubt = np.where(allowed[0] & allowed[1], np.minimum(share, 1 - share), 0.0)
            unsettled = np.flatnonzero(doubt > 0.05)
            self._suggest_choice(relaxed)
            if len(unsettled) <= 2:
                self._rate(self._rounded(relaxed, 0.5), if_new=True)
            if len(unsettled) == 0:
                break
            lean = share[unsettled] + random.normal(0, 0.1, len(unsettled))
            for index in np.argsort(-np.abs(lean - 0.45))[: 1 + int(len(unsettled) * 0.15)]:
                self._settle(allowed, unsettled[index], int(lean[index] > 0.45))
            relaxed = self._relax(Node(allowed, relaxed.multipliers), 40, self.search.cost)
        self.team.dives += 1
        return True

    def _settle(self, allowed: Bools, switch: int, value: int) -> None:
        trial = allowed.copy()
        trial[1 - value, switch] = False
        self.switches.propagate(trial)
        if self.switches.could_hold_a_plan(trial):
            allowed[:] = trial
        else:
            allowed[value, switch] = False

    def _rounded(self, relaxed: Relaxed, threshold: float) -> Design:
        share = relaxed.estimate.share
        design = self.switches.repaired(share > threshold, share, by_swap=self._random.random() < 0.5)
        return Design(design, relaxed.multipliers[self.bounder.rents].copy(), -math.inf)

    def _suggest_choice(self, relaxed: Relaxed) -> None:
        """The subproblem's own choice fits capacity to demand more closely than rounding does."""
        share = relaxed.estimate.share
        design = Design(
            self.switches.repaired(relaxed.choice, share),
            relaxed.multipliers[self.bounder.rents].copy(),
            -math.inf,
        )
        self.designs.suggest(design, float(np.abs(design.options - share).sum()))

    def _rate_suggestion(self) -> bool:
        return self._rate(self.designs.take_unrated())

    def _rate_neighbour(self) -> bool:
        if self.team.root is None:
            return False
        change = partial(changed, self.switches, self.team.root.estimate.share, self._random)
        return self._rate(self.designs.neighbour(change, self._random))

    def _rate(self, design: Design | None, if_new: bool = False) -> bool:
        if design is None or (if_new and not self.designs.is_new(design.options)):
            return False
        # Designs a little dearer than the best are kept, as steps to others.
        cutoff = self.search.cost * 1.001
        design.bound, design.multipliers = self.bounder.rate(design.options, design.multipliers, 100, cutoff)
        if design.bound < cutoff:
            self.designs.file(design)
        return True

    def _route(self) -> bool:
        design = self.designs.take_untried(self.search.cost * (1 - 1e-8))
        if design is not None:
            bound, design.multipliers = best_flows(
                self.bounder, design.options, design.multipliers, self.search, self.search.cost
            )
            self.designs.revise(design, bound)
        return design is not None

    def _relax(
        self, node: Node, iterations: int, cutoff: float = math.inf, from_afar: bool = False
    ) -> Relaxed:
        return self.bounder.relax(node, iterations, cutoff, self.search.cost, from_afar)
