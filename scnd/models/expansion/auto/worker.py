"""What this model adds to the shared branch and bound: no-goods, depth-first dives, and polishing."""

import math
from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, finite
from scnd.models.expansion.auto.bounding import ScheduleBounder
from scnd.models.expansion.auto.flows import Flows
from scnd.models.expansion.auto.no_goods import NoGoods
from scnd.models.expansion.auto.problem import Problem
from scnd.models.expansion.auto.tuning import TUNING
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.plan import Plan
from scnd.search.bounder import Node, Relaxed
from scnd.search.branching import Brancher, child, fix_by_reduced_cost
from scnd.search.designs import Design
from scnd.search.dual_ascent import Rule
from scnd.search.scheduler import Part
from scnd.search.state import Search
from scnd.search.tree import Parts
from scnd.search.worker import Team, Worker


class _FractionalFirst(Brancher):
    def scores(self, allowed: Bools, fractional: Floats) -> tuple[Floats, Floats]:
        """A split of a nearly integral decision would give its pseudocost only the ascent's noise."""
        distance, score = super().scores(allowed, fractional)
        is_fractional = (score >= 0) & (distance.min(axis=0) > TUNING.integral)
        return distance, np.where(is_fractional, score, -1.0) if is_fractional.any() else score


class ScheduleTeam(Team):
    def __init__(self, whole: Formulation, problem: Problem, search: Search[Plan]) -> None:
        sites, periods = problem.sites, len(problem.money.discount)
        cost = sites.operating.max(axis=1) + finite(sites.capex).max(axis=(1, 2))
        by_threshold = np.where(np.arange(sites.operating.shape[1] - 1), TUNING.option_stake, 1.0)
        stake = np.outer(np.outer(cost, TUNING.stake_decay ** np.arange(periods)), by_threshold)
        allowed = np.ones((len(stake), sites.operating.shape[1]), dtype=bool)
        super().__init__(search, allowed, _FractionalFirst(stake), -math.inf)
        self.network, self.problem, self.reserve = whole.network, problem, TUNING.reserve
        self.no_goods = NoGoods(whole.network, whole.ceilings, sites, search)
        self.incumbent: Design | None = None  # the best that our own search has made a plan of
        self.unpolished: Flows | None = None  # its flows, until a thread takes them
        self.stake = stake[:, 0] + 1e-9
        self.plans = self.bounded_designs = 0


class ScheduleWorker(Worker):
    team: ScheduleTeam
    bounder: ScheduleBounder

    def __init__(self, team: ScheduleTeam, number: int) -> None:
        super().__init__(team, ScheduleBounder(team.problem), TUNING, number)
        # Bounds overstate income a little, so the designs that look best often just miss their budget.
        # Dives therefore have a bounder of their own, which keeps a reserve.
        self._dive_bounder = ScheduleBounder(team.problem)
        self._dive_bounder.keep_reserve(team.reserve)
        self._stack: list[Node] | None = None if number < 2 else []  # None until it has taken the root
        self._nodes_left = TUNING.dive_nodes[0]
        self._shape = self.bounder.sub.may_open.shape

    def parts(self) -> dict[Part, float]:
        first = TUNING.first_plan_weight if self.team.incumbent is None else 0.0
        weights: dict[Part, float] = {
            self.dive: first or TUNING.dive_weight,
            self.bound_suggestion: TUNING.suggestion_weight,
            self.plan: first or TUNING.plan_weight,
            self.branch: 1.0,
            self.polish: TUNING.polish_weight,
        }
        return weights if len(self.team.tree) else {}

    def first_plan(self) -> None:
        """Where a dive takes long: round a short ascent, and send goods by its paths alone, without stock."""
        bounder, sub = self.bounder, self.bounder.sub
        if sub.landed.size < TUNING.early_plan_from:
            return
        relaxed = self.relax(bounder.root, TUNING.rounded, self.search.cost)
        self.search.prove(relaxed.bound)
        if relaxed.bound < self.search.cost:
            design = Design(bounder.nearest_design(relaxed), relaxed.multipliers)
            design.multipliers = self.relax(self.node_of(design), TUNING.rounded).multipliers
            lanes = bounder.likely_lanes(self.node_of(design), 0.0)
            paths = np.equal.outer(np.arange(sub.made.shape[1]), sub.source.transpose(1, 2, 0))
            only = {"sold": lanes, "shipped": paths, "stock": np.zeros_like(paths[0])}
            Flows(self.team.network, design.options, self.search, **only).find_plan(None, backtracks=0)

    def split(self, node: Node, relaxed: Relaxed) -> Parts[Node]:
        if (parts := self._split_on_no_good(node, relaxed, self.cutoff())) is not None:
            return parts
        allowed, fixed = fix_by_reduced_cost(node, relaxed, self.cutoff())
        is_chosen = np.arange(allowed.shape[1]) == relaxed.choice[:, None]
        if _is_integral(relaxed) and (others := allowed & ~is_chosen).any():
            # Pseudocosts say nothing without a fractional value, so branch on the least reduced cost.
            reduced = np.where(others, relaxed.forced - relaxed.bound + 1e-9, np.inf).min(axis=1)
            is_other = (np.arange(len(allowed)) != (reduced / self.team.stake).argmin())[:, None]
            sides = (allowed & (is_other | side) for side in (is_chosen, ~is_chosen))
            return [*(child(node, relaxed, side) for side in sides), *fixed]
        if self._stack == [] and self.random.random() < TUNING.dive_chance:
            self._stack, self._nodes_left = [replace(node, relaxed=relaxed)], TUNING.dive_nodes[1]
        return super().split(node, relaxed)

    def _split_on_no_good(self, node: Node, relaxed: Relaxed, cutoff: float) -> Parts[Node] | None:
        """If the fractional solution has settled on a no-good: a part for each first decision to differ."""
        design = relaxed.fractional.argmax(axis=1)
        is_settled = relaxed.fractional.max(axis=1) >= TUNING.settled
        self.team.no_goods.test_settled_plants(design, is_settled)
        conflict = self.team.no_goods.conflict(design)
        if conflict is None or not is_settled[conflict].all():
            return None
        agreeing, parts = fix_by_reduced_cost(node, relaxed, cutoff)
        for decision in np.flatnonzero(conflict):
            differing = agreeing.copy()
            differing[decision, design[decision]] = False
            agreeing[decision] &= ~differing[decision]
            if differing.any(axis=1).all():
                parts.append(child(node, relaxed, differing))
        return parts

    def solve_leaf(self, node: Node) -> Parts[Node]:
        """The solver takes the design's program. If time runs out, the node comes back with more."""
        design = Design(node.allowed.argmax(axis=1), node.multipliers)
        if self.team.no_goods.conflict(design.options) is not None:
            return []
        relaxed = node.relaxed or self.relax(node, TUNING.node, self.cutoff())
        if relaxed.bound >= self.cutoff():
            return [(relaxed.bound, None)]
        design.bound, seconds = relaxed.bound, node.own or TUNING.leaf_seconds
        flows = Flows(self.team.network, design.options, self.search)
        outcome = flows.solve(seconds, self.search.limits.gap / 2, self.cutoff())
        self._record(design, flows)
        if outcome.status == "infeasible":
            self.team.no_goods.learn(design.options, 2 * seconds)
        again = replace(node, relaxed=relaxed, own=TUNING.leaf_growth * seconds)
        return [(max(outcome.bound, relaxed.bound), again if outcome.status == "stopped" else None)]

    def dive(self) -> bool:
        """One node of a depth-first search; without an incumbent, as many as it takes to reach a design."""
        if self.team.root is None:
            return False
        if self._stack is None:
            self._stack = [replace(self.bounder.root, relaxed=self.team.root)]
        if self._nodes_left <= 0 or not self._stack:
            self._dive_bounder.keep_reserve(self.team.reserve * self.random.uniform(0, TUNING.reserve_growth))
            multipliers = (self.team.incumbent or self.team.root).multipliers
            start = Node(self._neighbourhood(self.team.root), multipliers)
            self._stack, self._nodes_left = [self._bounded(start, TUNING.node)[1]], TUNING.dive_nodes[2]
            self.team.dives += 1
        while self._stack and self._nodes_left > 0 and not self.search.done():
            node, cutoff = self._stack.pop(), self.cutoff_for_designs()
            if node.relaxed is None or node.relaxed.bound >= cutoff:
                continue
            self._nodes_left -= 1
            parts = self._descend(node, node.relaxed, cutoff)
            bounded = [self._bounded(part, TUNING.node) for _, part in parts or [] if part is not None]
            bounded.sort(key=lambda each: each[0])
            self._stack += [part for bound, part in reversed(bounded) if bound < cutoff]
            if parts is None or self.team.incumbent is not None:
                break
        return True

    def _descend(self, node: Node, relaxed: Relaxed, cutoff: float) -> Parts[Node] | None:
        """The parts for a dive to go on with. None if it has reached a design."""
        if (parts := self._split_on_no_good(node, relaxed, cutoff)) is not None:
            return parts
        if _is_integral(relaxed):
            for design in self.round(node, relaxed):
                self.admit(design if self.designs.is_new(design.options) else None)
            return None
        if self.number == 0 and self.team.incumbent is None:
            # Dropping all unlikely levels up to the first fractional period does the work of many splits.
            fractional = relaxed.fractional.reshape(*self._shape, -1)
            leading = fractional.max(axis=2, keepdims=True)
            is_dropped = fractional < np.minimum(leading, TUNING.round_below)
            is_dropped[:, (leading <= 1 - TUNING.integral).any(axis=(0, 2)).argmax() + 1 :] = False
            if (fractional * is_dropped).max() > TUNING.integral:
                allowed = (relaxed.forced < cutoff) & ~is_dropped.reshape(node.allowed.shape)
                bound, rounded = self._bounded(Node(allowed, relaxed.multipliers), TUNING.rounded)
                if bound < min(relaxed.bound + TUNING.large_loss * abs(relaxed.bound), cutoff):
                    return [(bound, rounded)]
        relax = self._dive_bounder.relax
        return self.team.brancher.split(
            node, relaxed, cutoff, lambda side: relax(side, TUNING.dive_node, cutoff, math.inf)
        )

    def _bounded(self, node: Node, rule: Rule) -> tuple[float, Node]:
        relaxed = node.relaxed or self._dive_bounder.relax(node, rule, self.cutoff_for_designs(), math.inf)
        return relaxed.bound, replace(node, relaxed=relaxed)

    def _neighbourhood(self, root: Relaxed) -> Bools:
        """Frees random facilities, and all after a random period. With no incumbent, the rest are closed."""
        (facilities, periods), random, allowed = self._shape, self.random, root.forced < math.inf
        if self.team.incumbent is None:
            levels = allowed.argmax(axis=1)
            is_free = np.repeat(random.random(facilities) < TUNING.free_without_incumbent, periods)
        else:
            levels = self.team.incumbent.options
            is_plant = np.arange(facilities) < len(self.team.network.plants)
            chance = np.where(is_plant, *TUNING.free_chances[random.integers(len(TUNING.free_chances))])
            is_free = (random.random(facilities) < chance)[:, None]
            is_free = (is_free | (np.arange(periods) >= random.integers(1, 2 * periods))).ravel()
        return allowed & (is_free[:, None] | (np.arange(allowed.shape[1]) == levels[:, None]))

    def round(self, node: Node, relaxed: Relaxed) -> list[Design]:
        """Only a nearly integral solution is worth it: rounding any other would break a budget."""
        if not _is_integral(relaxed):
            return []
        levels = self.bounder.nearest_design(relaxed)
        is_no_good = self.team.no_goods.conflict(levels) is not None
        return [] if is_no_good else [Design(levels, relaxed.multipliers, relaxed.bound)]

    def bound_design(self, design: Design, cutoff: float) -> None:
        expected = design.bound
        self.team.bounded_designs += 1
        super().bound_design(design, cutoff)
        if design.bound >= max(cutoff, expected + TUNING.large_loss * abs(expected)):
            self.team.no_goods.learn(design.options, 0.0)  # So large a rise comes from a budget just missed.

    def cutoff_for_designs(self) -> float:
        """Plans miss their designs' bounds by similar amounts, so a design must win by nearly that much."""
        best, cost = self.team.incumbent, self.search.cost
        if best is None:
            return cost
        return cost - min(TUNING.expected_miss * (best.best_cost - best.bound), TUNING.most_miss * abs(cost))

    def make_plan(self, design: Design) -> None:
        no_goods, levels = self.team.no_goods, design.options
        if no_goods.conflict(levels) is not None:
            return
        lanes = self.bounder.likely_lanes(self.node_of(design), TUNING.lane_margin)
        flows = Flows(self.team.network, levels, self.search, sold=lanes)
        flows.find_plan(no_goods.first_orders(levels), backtracks=0)
        # The first period needs least, so minimum orders are hardest there. The solver chooses its orders.
        is_poor = flows.cost > flows.bound + TUNING.rounding_loss * abs(flows.bound)
        if (is_poor or flows.cost == math.inf) and not no_goods.learn(levels, TUNING.test_seconds):
            flows.find_plan(no_goods.first_orders(levels), TUNING.backtracks[self.team.incumbent is not None])
        self._record(design, flows)

    def polish(self) -> bool:
        """Let the solver choose the incumbent's suppliers, which rounding chose only roughly."""
        seconds = TUNING.polish_time * self.search.clock()
        # A node limit, which then stands in for time, would not cut the solver's long root short.
        if self.search.counts_rounds and seconds < TUNING.leaf_seconds:
            return False
        flows, self.team.unpolished = self.team.unpolished, None
        if flows is not None and flows.choose_suppliers(seconds).status == "stopped":
            self.team.unpolished = self.team.unpolished or flows  # Its next turn will be longer.
        return flows is not None

    def _record(self, design: Design, flows: Flows) -> None:
        """A race between threads here could only misguide the heuristics."""
        team, design.best_cost = self.team, flows.cost
        team.plans += 1
        if flows.cost < (team.incumbent.best_cost if team.incumbent else math.inf):
            team.incumbent, team.unpolished = design, flows
        elif team.incumbent is None:
            team.reserve, self._stack = min(TUNING.reserve_growth * team.reserve, TUNING.most_reserve), []


def _is_integral(relaxed: Relaxed) -> bool:
    return bool((relaxed.fractional.max(axis=1) > 1 - TUNING.integral).all())
