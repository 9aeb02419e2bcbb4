"""Runs the further searches that a network calls for, each in a supervised process."""

import math
import time
from collections.abc import Callable
from dataclasses import astuple, replace
from typing import Any

import polars as pl

from scnd.models.common.answers import Answers
from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.network import Network, Today
from scnd.models.supply_chain.plan_tables import to_tables
from scnd.models.supply_chain.questions import question, today_checker
from scnd.models.supply_chain.questions.comparing import compare
from scnd.search.limits import bound_tolerance
from scnd.search.process import COMPILING_NOTE, Job
from scnd.search.record import Progress, Record
from scnd.search.supervisor import supervise

_LEAST_SHARE, _LEAST_SECONDS = 0.1, 5.0  # for hedging, however much of the time limit the plan took
_TODAY_SECONDS = 60.0  # a short time limit is meant for the plan, and must not cost the saving
_NO_MEAN_DESIGN = {
    "mean_infeasible": "No design meets the mean of the inputs.",
    "infeasible": "The design made for the mean has no plan in some outcome.",
    "time_limit": "The design made for the mean was not priced in the time allowed.",
}
_UNPROVEN = "A time limit stopped the search for that design or its flows, so it may be better than shown."


def answer(
    job: Job, method: str, record: Record, alternatives: int, left: float, tell: Callable[[Progress], object]
) -> Answers:
    """`left` is what the plan's search left of the time limit. A better plan replaces that of `record`."""
    n, asker = job.network, _Asker(job, method, record, tell)
    seconds = max(left, _LEAST_SHARE * job.limits.time_limit, _LEAST_SECONDS)
    today = asker.price_today(n.today, max(job.limits.time_limit, _TODAY_SECONDS)) if n.today else None
    # A user's method takes tables, which the mean network lacks. Ours might improve on its plan unasked.
    hedges = n.has_outcomes and record.plan is not None and not job.is_users
    hedging = asker.price_mean_design(seconds) if hedges else None
    if alternatives and record.plan is not None:
        asker.rank_designs(alternatives)
    if hedging is not None:
        worth, is_known = hedging["mean_design"], hedging["mean_design"] is not None
        value = asker.sign * (worth - record.objective) + 0.0 if is_known else None
        asker.answers.details["hedging"] = hedging | {
            "value": value,
            "plan_sites": n.chosen_sites(record.plan.level),
        }
    if today and record.plan is not None:
        asker.answers.tables |= compare(today, Activity(n, record.plan))
    if asker.answers.has_better_plan:  # the times end at the plan
        record.search_seconds += sum(each.search_seconds for each in asker.searches)
        record.cpu_seconds += sum(each.cpu_seconds for each in asker.searches)
    return asker.answers


class _Asker:
    def __init__(self, job: Job, method: str, record: Record, tell: Callable[[Progress], object]) -> None:
        self._job, self._method, self._record, self._tell = job, method, record, tell
        self._n: Network = job.network
        self.sign, self.answers = -1.0 if job.maximise else 1.0, Answers()
        self.searches: list[Record] = []

    def price_today(self, today: Today, seconds: float) -> Activity | None:
        from scnd.models.supply_chain.questions import today as search

        found = self._run("Pricing today's network.", search.__name__, today_checker.__name__, today, seconds)
        verdict = None if found.plan is None else today_checker.check(today, found.plan)
        if verdict is None or not verdict.feasible:
            why = found.proof or found.reason or "the search was stopped first"
            advice = " List their inbound flows, or mark their sources as existing." * found.infeasible
            self.answers.notes.append(f"Warning: Today's network has no price: {why}.{advice}")
            return None
        if not found.details.get("is_least_cost"):
            self.answers.notes.append("Warning: Today's unlisted flows may not be the cheapest ones.")
        rows = [astuple(each) for each in today_checker.breaches(today, found.plan)]
        tables = to_tables(today.network, found.plan)
        tables["breaches"] = pl.DataFrame(
            rows, dict.fromkeys(("rule", "where", "cause"), pl.String), orient="row"
        )
        self.answers.today = verdict
        self.answers.tables |= {f"current_{name}": table for name, table in tables.items()}
        return Activity(today.network, found.plan)

    def price_mean_design(self, seconds: float) -> dict[str, Any]:
        from scnd.models.supply_chain.questions import hedging

        note = "Pricing the design for the mean of the outcomes."
        found = self._ask(note, hedging.__name__, hedging.mean_network(self._n), seconds)
        if found.plan is None:
            why = found.details.get("failure", "infeasible" if found.infeasible else "time_limit")
            note = (
                f"Pricing the design for the mean failed: {found.reason}."
                if found.reason
                else _NO_MEAN_DESIGN[why]
            )
        else:
            note = "" if found.details.get("is_proven") else _UNPROVEN
        return {"mean_design": found.objective, "sites": found.details.get("sites"), "note": note}

    def rank_designs(self, count: int) -> None:
        from scnd.models.supply_chain.questions import alternatives

        seconds = max(count - 1, 1) * self._job.limits.time_limit
        found = self._ask(
            "Looking for the next best designs.", alternatives.__name__, self._n, seconds, count
        )
        rows = [
            (rank, objective, None if math.isinf(bound) else bound, sites)
            for rank, (objective, bound, sites) in enumerate(found.details.get("ranking", ()), 1)
        ]
        columns: dict[str, Any] = {
            "rank": pl.Int64,
            "objective": pl.Float64,
            "bound": pl.Float64,
            "sites": pl.List(pl.String),
        }
        self.answers.tables["alternatives"] = pl.DataFrame(rows, columns, orient="row")
        if len(rows) < count:
            why = (
                "no more exist"
                if found.details.get("is_complete")
                else found.reason or "the search was stopped"
            )
            self.answers.notes.append(f"Of the {count} designs asked for, {len(rows)} are listed: {why}.")

    def _ask(self, note: str, module: str, searched: Network, seconds: float, count: int = 1) -> Record:
        """The module runs our method on networks like `searched`."""
        record = self._record
        bound = -math.inf if record.bound is None else self.sign * record.bound
        asked = question.Question(self._n, self._method, record.plan, bound, count)
        found = self._run(note, module, question.__name__, asked, seconds, (str(self._job.method), searched))
        if found.objective is not None and record.objective is not None:
            gain = self.sign * (record.objective - found.objective)
            # An equal plan is taken only from the ranking, whose first row must be the plan itself.
            if gain > 0 or (gain == 0 and "ranking" in found.details):
                self.answers.has_better_plan |= gain > 0
                record.plan, record.objective = found.plan, found.objective
            turnover = question.check(asked, record.plan).turnover
            if bound - self.sign * record.objective > bound_tolerance(record.objective, turnover):
                record.take("false_bound", record.bound, 0.0)
        return found

    def _run(
        self,
        note: str,
        module: str,
        checker: str,
        given: object,
        seconds: float,
        kernels_of: tuple[str, Network] | None = None,
    ) -> Record:
        if self.answers.is_interrupted:
            return Record()
        record, limits = self._record, replace(self._job.limits, time_limit=seconds)
        notes = [note]

        def tell(progress: Progress) -> None:
            if progress.note == COMPILING_NOTE:
                notes.insert(0, progress.note)
            self._tell(
                Progress(progress.seconds, record.objective, record.bound, notes.pop() if notes else None)
            )

        job = Job(module, checker, given, self._job.maximise, limits, kernels_of=kernels_of)
        found = supervise(job, time.monotonic(), tell)
        self.answers.is_interrupted = found.stopped_by == "interrupt"
        self.searches.append(found)
        return found
