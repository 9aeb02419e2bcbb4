"""Says why a network has no plan: by simple checks before a method runs, or an elastic solve after it."""

import math
import traceback
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from scnd.search.state import Search
from scnd.search.wording import SHOWN, instruction, listing
from scnd.solvers.choice import solve_with
from scnd.solvers.elastic import Change, Elastic
from scnd.solvers.matrices import Request

Run = Callable[[Any, Search[Any]], None]
_GAP = 0.01
_PATIENCE = 10.0  # seconds, after which changes that suffice are better than a wait for the smallest
_TIME_FRACTION = 0.8  # of the time that is left; the rest is for the last linear program
_OUT_OF_TIME = "Which limits to relax was not worked out; a longer time limit may tell."
_FAILED = "Which limits to relax could not be worked out."


def explainer(
    evident: Callable[[Any], Iterable[str]], relax: Callable[[Any], Elastic]
) -> Callable[[Run], Run]:
    """A decorator for the `run` of each of a model's methods. Both arguments take the network."""

    def explained(method: Run) -> Run:
        @wraps(method)
        def run(network: Any, search: Search[Any]) -> None:
            if reasons := list(evident(network)):
                search.prove_infeasible("; ".join(reasons))
                return
            method(network, search)
            if search.bound == math.inf and search.best is None and search.wants_advice:
                search.advise(_OUT_OF_TIME)  # stands if this process is killed
                try:
                    if search.remaining() > 0:
                        _advise(relax(network), search)
                except Exception:  # the proof stands without its explanation
                    traceback.print_exc()
                    search.advise(_FAILED)
            search.solver.close()  # a token server may be slow to notice that this process has ended

        return run

    return explained


def _advise(elastic: Elastic, search: Search[Any]) -> None:
    matrices, limits = elastic.matrices, search.limits
    found, enough = list[object](), search.elapsed() + _PATIENCE
    request = Request(
        _TIME_FRACTION * search.remaining(),
        _GAP,
        limits.threads,
        limits.seed,
        on_solution=lambda _: found.append(None),
        should_stop=lambda: bool(found) and search.elapsed() > enough,
    )
    outcome = search.solver.solve_explanation(matrices, request)
    if outcome.solution is None:
        search.advise(_FAILED if outcome.status == "infeasible" else _OUT_OF_TIME)
        return
    # A choice that is whole only within the solver's tolerance would leave the amounts short.
    exact = solve_with("highs", matrices.with_integers_fixed(outcome.solution), Request(search.remaining()))
    changes = elastic.changes(outcome.solution if exact.solution is None else exact.solution)
    search.advise(_sentence(changes, outcome.status == "optimal") if changes else _FAILED, changes)


def _sentence(changes: list[Change], is_least: bool) -> str:
    rest = " (the summary lists all, under details)" if len(changes) > SHOWN else ""
    caveat = "" if is_least else " Smaller changes may do."
    return f"To get one, {listing(changes, instruction, '; ')}{rest}.{caveat}"
