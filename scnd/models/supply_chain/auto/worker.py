"""This model's part in each thread of the search: rounding, local moves, and plans by the solver."""

import math
from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, Ints, ratio
from scnd.models.supply_chain.auto.charges import annealing_steps, has_charges
from scnd.models.supply_chain.auto.designs import Designer, disagreement
from scnd.models.supply_chain.auto.interchange import Interchange, descend
from scnd.models.supply_chain.auto.relaxation import Problem, Relaxation
from scnd.models.supply_chain.auto.routing import Routing
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.search.bounder import Node, Relaxed
from scnd.search.designs import Design
from scnd.search.dual_ascent import Rule
from scnd.search.scheduler import Part
from scnd.search.tree import Parts
from scnd.search.worker import Team, Worker


class ChainWorker(Worker):
    """Its designs carry only the multipliers v."""

    def __init__(self, team: Team, problem: Problem, interchange: Interchange | None, number: int) -> None:
        self._interchange = interchange
        self._problem, self._relaxation, self._designer = problem, Relaxation(problem), Designer(problem)
        super().__init__(team, self._relaxation, TUNING, number)
        self._shape, n = problem.sites.allowed.shape, problem.network
        self._has_charges, self._annealing = has_charges(n), annealing_steps(n, self.search, self.random)
        self._is_upstream = np.tile(~problem.sites.only_delivers, self._shape[0]) & problem.allowed[:, 0]
        if self._is_upstream.any():  # or a design with a lent last echelon would always have to wait
            self.ranking = self._is_upstream
        self._is_last_row = np.isin(
            np.arange(len(problem.rows.scale)), problem.throughput_row[..., problem.sites.only_delivers]
        )
        has_lots = n.production.setup_cost.any() or n.production.min_quantity.any()
        self._is_linear = not (has_lots or n.single_source.any() or len(n.lane_levels.lane))

    def first_plan(self) -> None:
        relaxed = self.relax(self.bounder.root, TUNING.root._replace(iterations=TUNING.first_iterations))
        self.search.prove(relaxed.bound)
        sites = self._problem.sites
        opens = (np.arange(self._shape[2]) > 0) + ratio(
            sites.size, sites.size.max(axis=2, keepdims=True), 0.0
        )
        for upstream, last in TUNING.first_biases:
            if relaxed.bound < math.inf and not self.search.has_found_plan() and not self.search.done():
                bias = np.where(sites.only_delivers, last, upstream)[:, None] * opens / 2
                design = self._nearest(_preference(relaxed) + bias.reshape(relaxed.fractional.shape), relaxed)
                # A design that lacks capacity has a bound that grows without end.
                hopeless = relaxed.bound + abs(relaxed.bound) if last < 1 else math.inf
                self.bound_design(design, hopeless)
                if design.bound < hopeless:
                    design.attempts = 2  # more lanes, in place of a longer ascent
                    self.make_plan(design)
                    self.designs.add(design)
        if relaxed.bound < math.inf:  # dives and local moves need not wait for the root
            self.team.root = self.team.root or relaxed

    def parts(self) -> dict[Part, float]:
        weights = super().parts()
        if not (weights and self._has_charges and self.search.best is not None):
            return weights
        is_spare = self.bounder.root.is_one_design and 0 < self.number == self.search.limits.threads - 1
        return ({} if is_spare else weights) | {self.anneal: TUNING.annealing_weight}

    def anneal(self) -> bool:
        return next(self._annealing)

    def round(self, node: Node, relaxed: Relaxed) -> list[Design]:
        is_chosen = relaxed.choice[:, None] == np.arange(self._shape[2])
        preference = _preference(relaxed)
        designs = [self._nearest(preference, relaxed), self._nearest(is_chosen + 0.5 * preference, relaxed)]
        if self._is_upstream.any() and (good := self.designs.draw(self.random)) is not None:
            # The last echelon depends little on those before it, so a good design can lend its own.
            mixed = self._nearest(
                np.where(self._is_upstream[:, None], preference, self.node_of(good).allowed), relaxed
            )
            mixed.multipliers = np.where(self._is_last_row, good.multipliers, mixed.multipliers)
            designs.append(mixed)
        return designs

    def bound_design(self, design: Design, cutoff: float, rule: Rule = TUNING.design) -> None:
        bound, design.multipliers = self._relaxation.bound_design(
            design.options, design.multipliers, rule, cutoff
        )
        design.bound = max(design.bound, bound)

    def make_plan(self, design: Design) -> None:
        if design.attempts == 1:  # the multipliers choose the lanes, so they must have settled
            self.bound_design(design, self.search.cost, TUNING.settling)
        if design.bound >= self.search.cost:
            return self.designs.revise(design, design.bound)
        effort = TUNING.widening ** min(design.attempts - 1, 8)
        margin = effort * (TUNING.lane_margin if self._is_linear else TUNING.whole_lane_margin)
        entries = self._relaxation.cheap_entries(design.options, design.multipliers, margin)
        routing = Routing(self._problem, design.options.reshape(self._shape[:2]), entries)
        least = routing.keep_kernel(self.search, int(effort * TUNING.kernel))
        if least >= self.search.cost:
            return self.designs.revise(design, least if design.attempts > 2 else design.bound)
        seconds = effort * TUNING.plan_seconds
        if routing.is_linear:  # too few lanes can make the program infeasible, which is slow to find out
            seconds = (
                math.inf if self.search.best is None else seconds + TUNING.linear_share * self.search.clock()
            )
        outcome = routing.solve(self.search, seconds, gap=self._plan_gap())
        design.best_cost = min(design.best_cost, routing.cost)
        if outcome.status == "infeasible" and design.attempts == 1 and not self.search.done():
            design.attempts = 3  # a minimum needs lanes that the relaxation, which drops it, finds dear
            return self.make_plan(design)
        # These bounds hold only for the lanes tried, but they serve only to rank the designs.
        if outcome.status == "optimal":
            is_near = routing.cost - design.bound <= self._plan_gap() * abs(routing.cost)
            self.designs.revise(
                design, routing.cost if is_near or design.attempts > 1 else (design.bound + routing.cost) / 2
            )
        elif outcome.bound < math.inf or design.attempts > 3:
            self.designs.revise(design, outcome.bound)

    def solve_leaf(self, node: Node) -> Parts[Node]:
        options, cutoff = node.allowed.argmax(axis=1), self.cutoff()
        bound, _ = self._relaxation.bound_design(
            options, node.multipliers[self._relaxation.v], TUNING.settling, cutoff
        )
        if bound >= cutoff:
            return [(bound, None)]
        seconds = node.own or TUNING.plan_seconds
        routing = Routing(self._problem, options.reshape(self._shape[:2]), None)
        outcome = routing.solve(
            self.search,
            math.inf if routing.is_linear else seconds,
            gap=self.search.limits.gap / 2,
            cutoff=cutoff,
        )
        again = replace(node, own=TUNING.widening * seconds, depth=1) if outcome.status == "stopped" else None
        return [(max(bound, outcome.bound), again)]

    def bound_neighbour(self) -> bool:
        parent = self.designs.draw(self.random)
        if parent is not None and self.team.root is not None and self.random.random() < TUNING.guided_chance:
            better, saving = self._relaxation.best_schedules(parent.options, parent.multipliers)
            options = self._designer.guided(
                parent.options.reshape(better.shape), better, saving, self.random
            ).ravel()
            if self.designs.is_new(options):
                return self.admit(Design(options, parent.multipliers))
        return super().bound_neighbour()

    def neighbour(self, options: Ints) -> Ints:
        design = options.reshape(self._shape[:2])
        for _ in range(self.random.integers(1, TUNING.shaking) if self._interchange else 1):
            design = self._designer.neighbour(design, self._root_fractional(), self.random)
        return self._descended(design.ravel())

    def neighbourhood(self, options: Ints) -> Bools:
        """Frees some sites in all periods, mostly those on which the design and the relaxation disagree."""
        design = options.reshape(self._shape[:2])
        chance = disagreement(design, self._root_fractional()) + TUNING.freed_chance * self.random.uniform(
            0.3, 2
        )
        is_free = self.random.random(len(chance)) < chance * self.random.uniform(0.5, 1.5)
        allowed = np.where(
            is_free[:, None], self._problem.sites.allowed, design[..., None] == np.arange(self._shape[2])
        )
        return allowed.reshape(len(options), -1)

    def fix(self, allowed: Bools, decision: int, option: int) -> None:
        """Takes the other options where this one would break a rule or leave too little capacity."""
        trial = allowed.copy()
        trial[decision] = np.arange(allowed.shape[1]) == option
        self._problem.sites.propagate(trial)
        if trial.any(axis=1).all() and self._relaxation.restrict(Node(trial, np.zeros(0))):
            allowed[:] = trial
        else:
            allowed[decision, option] = False

    def _nearest(self, preference: Floats, relaxed: Relaxed) -> Design:
        options = self._descended(self._designer.nearest(preference.reshape(self._shape)).ravel())
        return Design(options, self._relaxation.design_multipliers(options, relaxed))

    def _descended(self, options: Ints) -> Ints:
        if self._interchange is None:
            return options
        is_open = options > 0
        descend(self._interchange, is_open, len(options))
        return (is_open * self._interchange.option).astype(options.dtype)

    def _root_fractional(self) -> Floats:
        assert self.team.root is not None
        return self.team.root.fractional.reshape(self._shape)

    def _plan_gap(self) -> float:
        return max(self.search.limits.gap / 10, 1e-5)


def _preference(relaxed: Relaxed) -> Floats:
    """Several levels may share a site's fraction, so being open counts for each of them."""
    preference = relaxed.fractional.copy()
    preference[:, 1:] += (1 - preference[:, 0] - preference[:, 1:].max(axis=1))[:, None]
    return preference
