"""What a method sees: its limits, and the place to hand in plans and bounds."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any, Generic, Protocol, TypeVar

from scnd.search.limits import PRECISION, Limits, bound_tolerance
from scnd.search.run_solver import RunSolver
from scnd.solvers.cost_cap import solve_capped
from scnd.solvers.elastic import Change
from scnd.solvers.matrices import Matrices, Outcome, Request

PlanT = TypeVar("PlanT")
Send = Callable[[str, Any], None]
_BOUND_INTERVAL = 0.02  # seconds; a bound that creeps would otherwise flood the trace
# With the option `iterations`, rounds of work stand in for the clock, and nodes for a solver's seconds.
_SECONDS_PER_ROUND, _NODES_PER_SECOND = 0.1, 100
_MOMENT = 1.0  # seconds


class Judged(Protocol):
    @property
    def objective(self) -> float: ...
    @property
    def feasible(self) -> bool: ...
    @property
    def turnover(self) -> float: ...


class Search(Generic[PlanT]):
    """Safe to share among threads. Everything here is a cost: a profit counts as its negative."""

    def __init__(
        self, limits: Limits, check: Callable[[PlanT], Judged], maximise: bool, seconds: float, send: Send
    ) -> None:
        self.limits = limits
        self.best: PlanT | None = None
        self.start: PlanT | None = None  # a plan that the user brought
        self.cost = math.inf
        self.bound = -math.inf
        self.has_false_bound = False
        self.wants_advice = True  # on what to change, should no plan exist
        self.goes_on = False  # whether the optimum is worth a moment more than the gap
        self.improved_at = 0.0  # by `clock`
        self.rounds = 0  # the scheduler counts them
        self.counts_rounds = limits.options.get("iterations") is not None
        self.clock_limit = _SECONDS_PER_ROUND * (limits.options.get("iterations") or math.inf)
        self.solver = RunSolver(limits.solver, self._tell)
        # A method that solves an equivalent problem sets this, to turn that problem's plans into ours.
        self.lift: Callable[[Any], PlanT] = lambda plan: plan
        self._highest_true_bound = math.inf
        self._stage_is_over: Callable[[], bool] = lambda: False
        self._check, self._send = check, send
        self._sign = -1.0 if maximise else 1.0
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._lock = threading.RLock()
        self._bound_sent = (-math.inf, -math.inf)  # the value and when

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def clock(self) -> float:
        """The seconds that a search may base decisions on. In a run that must repeat, they are nominal."""
        return _SECONDS_PER_ROUND * self.rounds if self.counts_rounds else self.elapsed()

    def remaining(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def extend(self, seconds: float) -> None:
        self._deadline += seconds

    def has_found_plan(self) -> bool:
        """The user's start does not count: it may be far worse than a method's first plan."""
        return self.best is not self.start

    def cutoff(self) -> float:
        """A bound at least this high would prove the gap that was asked for."""
        if self.best is None:
            return math.inf
        # A tree cannot take back what it has pruned, so its moment comes first.
        is_early = self.goes_on and self.elapsed() < min(_MOMENT, self.remaining())
        gap = 0.0 if is_early else self.limits.gap
        return self.cost - max(gap * (1 - 1e-6), PRECISION / 2) * abs(self.cost)

    def done(self) -> bool:
        self.flush(_BOUND_INTERVAL)
        is_spent = self.remaining() == 0 or self.clock() >= self.clock_limit
        return self.bound >= self.cutoff() or is_spent or self._stage_is_over()

    def stopping_rule(self) -> tuple[float, Callable[[], bool]]:
        """For a solver with the whole model: the gap to ask of it, and when to stop it."""
        if not self.goes_on:
            return self.limits.gap * 0.999, self.done  # the solver's own measure may round the other way
        until = math.inf

        def should_stop() -> bool:
            nonlocal until
            if self.bound < self.cutoff():
                return self.done()
            until = min(until, self.elapsed() + min(_MOMENT, self.remaining()) / 2)
            return self.elapsed() >= until

        return 0.0, should_stop

    @contextmanager
    def stage(self, is_over: Callable[[], bool]) -> Iterator[None]:
        """Within this block the search also counts as done once `is_over` says so."""
        before, self._stage_is_over = self._stage_is_over, is_over
        try:
            yield
        finally:
            self._stage_is_over = before

    def nested(self, check: Callable[[Any], Judged], seconds: float, **limits: Any) -> "Search[Any]":
        """A silent search of another problem, within the time that is left. `limits` replace ours."""
        own, seconds = replace(self.limits, **limits), min(seconds, self.remaining())
        search: Search[Any] = Search(own, check, self._sign < 0, seconds, lambda *_: None)
        search.wants_advice = False
        return search

    def offer(self, plan: PlanT | None) -> float:
        """Keep the plan if the checker passes it and it is the best so far. Returns its cost."""
        plan = None if plan is None else self.lift(plan)
        verdict = None if plan is None else self._check(plan)
        if verdict is None or not verdict.feasible:
            return math.inf
        cost = self._sign * verdict.objective
        with self._lock:
            if cost < self.cost:
                self.cost, self.best, self.improved_at = cost, plan, self.clock()
                self._highest_true_bound = cost + bound_tolerance(cost, verdict.turnover)
                self._test_bound()
                self._send("plan", (verdict.objective, plan))
        return cost

    def prove(self, bound: float) -> None:
        """Record that no plan of the whole problem costs less than `bound`; infinity means none exists.

        Never cap `bound` at the incumbent's cost first: that would hide a false one.
        """
        with self._lock:
            if bound > self.bound and not self.has_false_bound:
                self.bound = bound
                self._test_bound()
                self.flush(0.0 if bound >= self.cutoff() else _BOUND_INTERVAL)

    def _test_bound(self) -> None:
        """After one false bound, none of this run's can be trusted."""
        if self.bound > self._highest_true_bound:
            self._send("false_bound", self._sign * self.bound)
            self.bound, self.has_false_bound = -math.inf, True

    def prove_infeasible(self, reason: str) -> None:
        with self._lock:
            self._send("proof", reason)
            self.prove(math.inf)

    def advise(self, sentence: str, changes: Sequence[Change] = ()) -> None:
        """What to do about a proven infeasibility. Later advice replaces earlier."""
        with self._lock:
            self._send("advice", sentence)
            if changes:
                self._send("details", {"changes": [asdict(change) for change in changes]})

    def flush(self, unless_sent_within: float = 0.0) -> None:
        with self._lock:
            value, when = self._bound_sent
            if self.bound > value and time.monotonic() - when >= unless_sent_within:
                self._bound_sent = (self.bound, time.monotonic())
                self._send("bound", self._sign * self.bound)

    def record(self, **details: object) -> None:
        """Figures about the run, such as iterations, for the summary."""
        with self._lock:
            self._send("details", details)

    def solve(self, matrices: Matrices, seconds: float = math.inf, **request: Any) -> Outcome:
        """Solve a program on this run's solver, within the time that is left."""
        settings: dict[str, Any] = {"seed": self.limits.seed, "should_stop": self.done} | request
        if self.counts_rounds and seconds < math.inf:
            settings["nodes"], seconds = 1 + int(_NODES_PER_SECOND * seconds), math.inf
        return solve_capped(self.solver.solve, matrices, Request(min(seconds, self.remaining()), **settings))

    def solve_linear(self, matrices: Matrices) -> Outcome:
        """A linear program inside a method, with duals."""
        return solve_capped(self.solver.solve_linear, matrices, Request(self.remaining()))

    def _tell(self, kind: str, payload: Any) -> None:
        with self._lock:
            self._send(kind, payload)

    def finish(self) -> None:
        with self._lock:
            self._send("finished", "time_limit" if self.remaining() == 0 else "finished")
