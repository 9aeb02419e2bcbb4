"""The `exact` method of every model: hand the whole program to a solver."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scnd.arrays import Floats
from scnd.search.state import PlanT, Search
from scnd.solvers.matrices import Matrices, Outcome

_ROUNDING = 1e-13  # of a row's terms
_START_SHARE, _START_GAP = 0.2, 0.01  # of the time limit; and how well a start's flows are solved


def solve_whole(
    matrices: Matrices,
    read_plan: Callable[[Floats], PlanT | None],
    search: Search[PlanT],
    threads: int | None = None,
    seconds: float = math.inf,
    choices_of: Callable[[PlanT], Floats] | None = None,
) -> None:
    """`choices_of` gives the variables that a plan settles, and NaN for the rest."""
    if search.solver.name is None:
        search.solver.choose(matrices.size)
    start, threads = None, threads or search.limits.threads
    if choices_of is not None and search.start is not None and search.best is not None:
        start = _completed(matrices, choices_of(search.best), search, threads, seconds)
        search.offer(None if start is None else read_plan(start))
    gap, should_stop = search.stopping_rule()
    outcome = solve_for_plans(
        matrices,
        lambda solution: search.offer(read_plan(solution)),
        search,
        seconds,
        on_bound=search.prove,
        gap=gap,
        should_stop=should_stop,
        threads=threads,
        start=start,
    )
    if outcome.status == "infeasible":
        search.prove_infeasible(f"{search.solver.name} proved that no plan meets every constraint")
    else:
        search.prove(outcome.bound)


def _completed(
    m: Matrices, choices: Floats, search: Search[Any], threads: int, seconds: float
) -> Floats | None:
    """A solver could complete a start itself, but may then report bounds that hold only for these choices."""
    values, is_known = np.clip(choices, m.lower, m.upper), ~np.isnan(choices)
    fixed = replace(m, lower=np.where(is_known, values, m.lower), upper=np.where(is_known, values, m.upper))
    seconds = _START_SHARE * min(seconds, search.limits.time_limit)
    return search.solve(fixed, seconds, gap=_START_GAP, threads=threads).solution


def solve_for_plans(
    matrices: Matrices,
    offer: Callable[[Floats], float],
    search: Search[Any],
    seconds: float,
    on_bound: Callable[[float], object] = lambda _: None,
    **request: Any,
) -> Outcome:
    """Offer each solution, and return only a status and a bound. `offer` gives the checked cost.

    A solver counts 1e-6 as 0, so a small flow can pass through a site that it reports as closed. Where its
    optimum rests on that, we branch on the variable at fault and solve both sides.
    """
    has_flows, deadline = not (matrices.integer.all() or matrices.cones), search.clock() + seconds

    def is_attained(solution: Floats) -> bool:
        claimed = matrices.offset + float(matrices.cost @ solution)
        enough = claimed + 1e-8 * abs(claimed)
        if offer(solution) <= enough:
            return True
        if not has_flows:
            return False
        mended = search.solve(matrices.with_integers_fixed(solution), threads=request.get("threads", 1))
        return (
            mended.solution is not None and offer(mended.solution) < math.inf and mended.objective <= enough
        )

    def tell(bound: float) -> None:
        on_bound(min([bound, settled, *(bound for bound, _ in waiting)]))

    waiting, settled, statuses = [(-math.inf, matrices)], math.inf, set[str]()
    while waiting and "stopped" not in statuses:
        inherited, part = waiting.pop()
        left = max(deadline - search.clock(), 0.0)
        outcome = search.solve(part, left, on_solution=is_attained, on_bound=tell, **request)
        bound, sides = max(inherited, outcome.bound), []
        is_false = outcome.solution is not None and not is_attained(outcome.solution)
        if outcome.solution is not None and is_false and outcome.status == "optimal" and not search.done():
            sides = _branch_on_violated_row(part, outcome.solution)
        waiting += [(bound, side) for side in sides]
        if not sides:
            settled = min(settled, bound)
            statuses.add(outcome.status)
    bound = min([settled, *(bound for bound, _ in waiting)])
    if "stopped" in statuses:
        return Outcome("stopped", bound=bound)
    return Outcome("optimal" if "optimal" in statuses else "infeasible", bound=bound)


def _branch_on_violated_row(m: Matrices, solution: Floats) -> list[Matrices]:
    """Both sides of the largest integer term in the row that the rounded solution violates most, if any."""
    activity, sizes = m.matrix @ solution, abs(m.matrix)
    excess = np.maximum(m.row_lower - activity, activity - m.row_upper)
    is_free = m.integer & (m.lower < m.upper)
    terms = sizes @ np.abs(solution)
    rows = np.flatnonzero((excess > _ROUNDING * terms) & (sizes @ is_free.astype(float) > 0))
    if len(rows) == 0:
        return []
    row = rows[(excess[rows] / np.maximum(terms[rows], 1e-300)).argmax()]
    column = int((sizes[[row]].toarray()[0] * is_free).argmax())
    split = min(solution[column], m.upper[column] - 1)
    return [_within(m, column, split + 1, m.upper[column]), _within(m, column, m.lower[column], split)]


def _within(m: Matrices, column: int, low: float, high: float) -> Matrices:
    """A fixed column leaves the rows, so that its large coefficients no longer set their tolerance."""
    lower, upper = m.lower.copy(), m.upper.copy()
    lower[column], upper[column] = low, high
    if low < high:
        return replace(m, lower=lower, upper=upper)
    moved, matrix = low * m.matrix[:, [column]].toarray()[:, 0], m.matrix.copy()
    matrix.data[matrix.indices == column] = 0.0
    matrix.eliminate_zeros()
    return replace(
        m,
        lower=lower,
        upper=upper,
        matrix=matrix,
        row_lower=m.row_lower - moved,
        row_upper=m.row_upper - moved,
    )
