"""The next best designs, by Lawler's (1972) partition. A design is a set of sites that are ever open.

Once the best design D of a part is known, the rest of that part splits into a part for each site of D (it is
never open, and those before it are) and one more (all of D are open, and some other site too). The best
design among all parts is the next in rank, and the least of their bounds holds for all that are left.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scnd.arrays import Bools
from scnd.models import get_model
from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.network import Network
from scnd.models.supply_chain.plan import check
from scnd.models.supply_chain.questions.question import Question
from scnd.models.supply_chain.questions.restricting import closing, opening, opening_one_of
from scnd.search.limits import PRECISION
from scnd.search.state import Search


@dataclass(frozen=True, eq=False)
class Part:
    """The designs that have none of `closed`, all of `opened`, and at least one of each of `one_of`."""

    closed: Bools
    opened: Bools
    one_of: tuple[Bools, ...] = ()
    bound: float = -math.inf
    plan: Plan | None = None
    cost: float = math.inf

    def holds(self, design: Bools) -> bool:
        has_each = all((design & sites).any() for sites in self.one_of)
        return has_each and not (design & self.closed).any() and bool(design[self.opened].all())

    def restrict(self, n: Network) -> Network:
        n = opening(closing(n, self.closed), self.opened & ~n.facilities.forced_open)
        for sites in self.one_of:
            n = n if (sites & self.opened).any() else opening_one_of(n, sites & ~self.closed)
        return n


def run(question: Question, search: Search[Plan]) -> None:
    f, ranking = question.network.facilities, _Ranking(question, search)
    ranking.admit(Part(f.closed, f.forced_open, (), question.bound), question.plan)
    while (best := ranking.rank_best()) and len(ranking.ranked) < question.count:
        ranking.split(best)
    search.record(is_complete=all(part.bound == math.inf for part in ranking.parts))


class _Ranking:
    def __init__(self, question: Question, search: Search[Plan]) -> None:
        self._n, self._count, self._search = question.network, question.count, search
        self._method = get_model("supply_chain").module(question.method)
        self._sign = -1.0 if self._n.is_profit else 1.0
        self.ranked: list[Part] = []
        self.parts: list[Part] = []  # with the ranked designs, they cover every design that counts
        self._waiting: list[Part] = []  # those of them that have not been searched
        self._useless: dict[bytes, Bools] = {}  # by design, the sites that it would leave unused

    def rank_best(self) -> Part | None:
        """Searches the waiting parts, and moves the best design of all parts to the ranking."""
        until = self._search.remaining() * (1 - 1 / max(self._count - len(self.ranked), 1))
        while self._waiting:
            seconds = (self._search.remaining() - until) / len(self._waiting)
            part = self._waiting.pop()
            found = self._solve(part.restrict(self._n), seconds, self._cutoff()) if seconds > 0 else None
            if found and not found.has_false_bound:
                part = replace(part, bound=max(part.bound, found.bound))
            self.admit(part, found.best if found else None)
        best = min(self.parts, key=lambda part: part.cost, default=None)
        if best is None or best.plan is None:
            return None
        self.parts.remove(best)
        self.ranked = sorted([*self.ranked, best], key=lambda part: part.cost)
        self._report()
        return best

    def admit(self, part: Part, plan: Plan | None) -> None:
        """Keeps the part with its best plan, unless that only adds unused sites to a better design."""
        if plan is not None:
            lean = self._without_unused(plan)
            if part.holds(_design(lean)):
                part = replace(part, plan=lean, cost=self._search.offer(lean))
            elif (useless := self._useless_for(lean, _design(plan) & ~_design(lean))) is not None:
                return self._split(part, _design(lean), useless)
            else:  # a better plan of these sites might use them, so only the part's bound speaks for them
                self.parts.append(replace(part, plan=None))
                return self._split(part, _design(lean), _design(plan) & ~_design(lean))
        self.parts.append(part)

    def split(self, ranked: Part) -> None:
        assert ranked.plan is not None
        self._split(ranked, _design(ranked.plan), np.zeros_like(ranked.closed))

    def _split(self, part: Part, design: Bools, ignored: Bools) -> None:
        """Queues all of the part but the designs from `design` up to `design` with all of `ignored`."""
        part, sites = replace(part, plan=None, cost=math.inf), np.arange(len(design))
        children = []
        for site in np.flatnonzero(design & ~part.opened):
            children.append(replace(part, closed=part.closed | (sites == site)))
            part = replace(part, opened=part.opened | (sites == site))
        children.append(replace(part, one_of=(*part.one_of, ~design & ~ignored)))
        self._waiting += [each for each in children if each.holds(~each.closed)]

    def _useless_for(self, lean: Plan, unused: Bools) -> Bools | None:
        """These sites, and those found before if they are of no use together either. None if unproven.

        Without this, each subset of the useless sites would take a search of its own.
        """
        design = _design(lean)
        known = self._useless.get(design.tobytes(), unused)
        # In a single period a limit on the count bears on no flow, but could forbid all these sites at once.
        is_single = len(self._n.periods) == 1
        limits = tuple(each for each in self._n.limits if not (is_single and each.measure == "open_sites"))
        for sites, n in ((known | unused, replace(self._n, limits=limits)), (unused, self._n)):
            seconds = self._search.remaining() / (len(self._waiting) + 2) / self._count
            found = self._solve(Part(~design & ~sites, design | sites).restrict(n), seconds, gap=0.0)
            if found.best and found.bound >= found.cutoff() and not (_used(found.best) & sites).any():
                self._useless[design.tobytes()] = sites
                return sites
        return None

    def _without_unused(self, plan: Plan) -> Plan:
        cost = self._sign * check(self._n, plan).objective
        for site in np.flatnonzero(_design(plan) & ~_used(plan)):
            lean = replace(plan, level=np.where(np.arange(plan.level.shape[1]) == site, -1, plan.level))
            verdict = check(self._n, lean)
            if verdict.feasible and self._sign * verdict.objective <= cost + PRECISION * abs(cost):
                plan, cost = lean, self._sign * verdict.objective
        return plan

    def _cutoff(self) -> float:
        """A part whose bound is this high holds none of the designs asked for."""
        costs = sorted(part.cost for part in (*self.ranked, *self.parts))
        return costs[self._count - 1] if len(costs) >= self._count else math.inf

    def _solve(self, n: Network, seconds: float, cutoff: float = math.inf, **limits: float) -> Search[Plan]:
        search = self._search.nested(partial(check, n), seconds, **limits)
        with search.stage(lambda: search.bound > cutoff):
            self._method.run(n, search)
        return search

    def _report(self) -> None:
        rows = []
        for rank, part in enumerate(self.ranked):
            assert part.plan is not None
            # Once a ranked part is split, its own bound holds for its design with better flows.
            bound = min(each.bound for each in (*self.ranked[rank:], *self.parts))
            is_near = math.isclose(bound, part.cost, rel_tol=PRECISION)
            bound = part.cost if is_near else bound if bound < part.cost else -math.inf
            sites = [self._n.names[site] for site in np.flatnonzero(_design(part.plan))]
            rows.append((self._sign * part.cost, self._sign * bound, sites))
        self._search.record(ranking=rows)


def _design(plan: Plan) -> Bools:
    return np.asarray((plan.level >= 0).any(axis=0))


def _used(plan: Plan) -> Bools:
    sites = (plan.flows.origin, plan.flows.destination, plan.production.site, plan.stock.site)
    return np.isin(np.arange(plan.level.shape[1]), np.concatenate(sites))
