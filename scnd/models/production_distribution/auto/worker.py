"""This model's part in each thread of the search: rounding, local moves, and plans by linear programs."""

import math

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.production_distribution.auto.decisions import ON, Decisions
from scnd.models.production_distribution.auto.relaxation import Relaxation
from scnd.models.production_distribution.auto.routing import Router
from scnd.models.production_distribution.auto.tuning import TUNING
from scnd.search.bounder import Node, Relaxed
from scnd.search.designs import Design
from scnd.search.rng import perturbed
from scnd.search.tree import Parts
from scnd.search.worker import Team, Worker


class DistributionWorker(Worker):
    """Its designs carry only the multipliers of the capacities."""

    def __init__(self, team: Team, decisions: Decisions, number: int) -> None:
        relaxation = Relaxation(decisions)
        super().__init__(team, relaxation, TUNING, number)
        self._decisions, self._router, self._v = decisions, Router(relaxation), relaxation.v

    def first_plan(self) -> None:
        relaxed = self.relax(self.bounder.root, TUNING.root._replace(iterations=TUNING.first_iterations))
        self.search.prove(relaxed.bound)
        for threshold in (TUNING.first_threshold, -1.0):
            if relaxed.bound < math.inf and not self.search.has_found_plan():
                self.admit(self._repaired(relaxed.fractional[:, ON] > threshold, relaxed))
                self.plan()

    def round(self, node: Node, relaxed: Relaxed) -> list[Design]:
        """The subproblem's own choice fits capacity to demand more closely than rounding does."""
        return [self._repaired(on, relaxed) for on in (relaxed.fractional[:, ON] > 0.5, relaxed.choice > 0)]

    def bound_design(self, design: Design, cutoff: float) -> None:
        design.bound, design.multipliers = self._router.bound(design.options > 0, design.multipliers, cutoff)

    def make_plan(self, design: Design) -> None:
        on, search = design.options > 0, self.search
        bound, design.multipliers = self._router.route(on, design.multipliers, search, search.cost)
        self.designs.revise(design, bound)

    def solve_leaf(self, node: Node) -> Parts[Node]:
        design, cutoff = node.allowed[:, ON], self.cutoff()
        bound, v = self._router.bound(design, node.multipliers[self._v], cutoff)
        return [(bound if bound >= cutoff else self._router.route(design, v, self.search, cutoff)[0], None)]

    def neighbour(self, options: Ints) -> Ints:
        """Flip or swap a decision or two, mostly where the design and the root's relaxation disagree."""
        d, random, design, index = self._decisions, self.random, options > 0, np.arange(len(options))
        chance = (self._disagreement(options) + TUNING.base_chance) * d.allowed.all(axis=1)
        weight = perturbed(chance, random)
        weight[d.plant_openings] = 0
        for _ in range(1 + (random.random() < TUNING.second_move)):
            first = int(weight.argmax())
            if first >= d.warehouses.start:
                alike = index >= d.warehouses.start
            else:
                periods_apart = np.abs(index // d.plants - first // d.plants)
                alike = (periods_apart <= random.integers(2)) & (index < d.setups.stop)
            partners = weight * alike * (design != design[first])
            is_swap = partners.any() and random.random() < TUNING.swap
            flipped = [first, int(partners.argmax())] if is_swap else [first]
            design[flipped] ^= True
            weight[flipped] = 0
        return d.repaired(design, np.where(design, 1 - weight, weight), random)

    def neighbourhood(self, options: Ints) -> Bools:
        """Frees the setups of a few periods, the warehouses, or both."""
        d, random, is_free = self._decisions, self.random, np.zeros(len(options), dtype=bool)
        kind, length = random.random(), int(random.integers(*TUNING.freed_periods))
        first = int(random.integers(1 - length, d.periods))
        is_free[max(first, 0) * d.plants : min(first + length, d.periods) * d.plants] = (
            kind < TUNING.freed_kinds[1]
        )
        is_free[d.warehouses] = kind > TUNING.freed_kinds[0]
        is_free &= random.random(len(options)) < self._disagreement(options) + TUNING.freed_chance
        is_free[d.plant_openings] = True
        return np.where(is_free[:, None], d.allowed, options[:, None] == np.arange(2))

    def fix(self, allowed: Bools, decision: int, option: int) -> None:
        """Takes the other option where this one would leave too little capacity."""
        trial = allowed.copy()
        trial[decision, 1 - option] = False
        self._decisions.propagate(trial)
        if self._decisions.could_hold_a_plan(trial):
            allowed[:] = trial
        else:
            allowed[decision, option] = False

    def _repaired(self, on: Bools, relaxed: Relaxed) -> Design:
        design = self._decisions.repaired(on, relaxed.fractional[:, ON], self.random)
        return Design(design, relaxed.multipliers[self._v].copy())

    def _disagreement(self, options: Ints) -> Floats:
        assert self.team.root is not None
        return np.abs(options - self.team.root.fractional[:, ON])
