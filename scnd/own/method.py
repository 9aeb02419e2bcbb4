"""A user's file in the shape of one of our methods, and the `search` that its `run` is given."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import polars as pl

from scnd.errors import InputError
from scnd.models import get_model
from scnd.own.source import import_method, located, uses_numba
from scnd.results.check import read_plan
from scnd.results.network import Network
from scnd.results.result import Result
from scnd.search.state import Search


class OwnSearch:
    """Plans are tables here, and money has the model's own sense. Safe to share among threads."""

    def __init__(self, network: Network, search: Search[Any], options: Mapping[str, Any]) -> None:
        self.seed, self.threads, self.options = search.limits.seed, search.limits.threads, dict(options)
        self.rejection: str | None = None  # why the latest offer was not accepted
        self._network, self._search, self._model = network, search, get_model(network.model)
        self._sign = -1.0 if self._model.maximises(network._arrays) else 1.0
        self._offers = self._rejected = 0

    @property
    def objective(self) -> float | None:
        """Of the best plan so far."""
        return None if self._search.best is None else self._sign * self._search.cost

    @property
    def best(self) -> dict[str, pl.DataFrame] | None:
        """That plan's tables."""
        plan, tables = self._search.best, self._model.module("plan_tables")
        return None if plan is None else tables.to_tables(self._network._arrays, plan)

    def offer(self, tables: Mapping[str, Any] | Result) -> bool:
        """Whether the checker accepts the plan. It is kept if it is also the best so far."""
        if not isinstance(tables, Mapping | Result):
            raise TypeError(f"offer takes a dict of the plan's tables, not {type(tables).__name__}")
        faults: list[object] = []
        try:
            plan, _ = read_plan(self._network, tables.tables if isinstance(tables, Result) else tables)
        except InputError as error:
            faults += error.problems
        else:
            if self._search.offer(plan) == math.inf:
                faults += self._model.module("plan").check(self._network._arrays, plan).violations
        more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
        self.rejection = rejection = f"{faults[0]}{more}" if faults else None
        self._offers, self._rejected = self._offers + 1, self._rejected + bool(faults)
        why = {"last_rejection": rejection} if faults else {}
        self._search.record(offers=self._offers, rejected=self._rejected, **why)
        return not faults

    def prove(self, bound: float | None) -> None:
        """No plan costs less than this, or earns more. None, as in a result without a bound, says nothing."""
        if bound is None:
            return
        if not isinstance(bound, Real) or math.isnan(bound):
            raise ValueError(f"prove takes a number, not {bound!r}")
        self._search.prove(self._sign * float(bound))
        self._search.flush()  # the method may never call again

    def done(self) -> bool:
        """Whether the time is up, or the gap that was asked for is proven."""
        return self._search.done()

    def remaining(self) -> float:
        return self._search.remaining()


@dataclass(frozen=True)
class OwnMethod:
    """Sent to the search's process, which alone imports the file."""

    path: Path
    network: Network
    options: Mapping[str, Any]

    def prepare(self, announce: Callable[[], object]) -> tuple[Callable[[Any, Search[Any]], None], float]:
        """Returns `run`, and the seconds that are outside the time limit."""
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
        found: list[Any] = []
        # Kernels with a signature compile as they are imported.
        outside = self._compiling(lambda: found.append(import_method(self.path)), announce)
        if hasattr(module := found[0], "warm_up"):
            started = time.monotonic()
            with located(self.path):
                self._compiling(module.warm_up, announce)
            outside += time.monotonic() - started
        return partial(self._run, module.run), outside

    def _compiling(self, work: Callable[[], object], announce: Callable[[], object]) -> float:
        if not uses_numba(self.path):
            work()
            return 0.0
        from scnd.search.compiled import time_compiling

        return time_compiling(work, announce)

    def _run(self, run: Callable[[Network, OwnSearch], object], _: object, search: Search[Any]) -> None:
        with located(self.path):
            run(self.network, OwnSearch(self.network, search, self.options))


def warm_up(path: Path) -> None:
    module = import_method(path)
    with located(path):
        getattr(module, "warm_up", lambda: None)()
