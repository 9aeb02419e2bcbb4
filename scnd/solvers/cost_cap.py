"""Keeps costs such as 1e12, the usual way to forbid a lane, away from a solver's fixed tolerances.

Lowering a cost relaxes the program, so bounds of the capped program hold for the real one. A solution that
pays no capped cost is worth the same in both. If it does pay one, the solver runs again with a higher cap.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, typical
from scnd.solvers.matrices import Matrices, Outcome, Request, row_maxima

Solve = Callable[[Matrices, Request], Outcome]
_HARMLESS = 1e4  # times the objective's magnitude: solvers cope with costs up to this
_CAP = 100.0  # times the objective's magnitude
_NOISE = 1e-7  # of a variable's unit; a solver's value below this means 0


def solve_capped(solve: Solve, matrices: Matrices, request: Request) -> Outcome:
    units = np.ones(len(matrices.cost)) if matrices.units is None else matrices.units
    weight = np.where((matrices.lower >= 0) & (matrices.lower < matrices.upper), matrices.cost * units, 0.0)
    magnitude, deadline = _least_magnitude(matrices, weight), time.monotonic() + request.seconds
    earlier = Outcome("stopped")
    while True:
        is_capped = (weight > _CAP * magnitude) & (weight.max(initial=0.0) > _HARMLESS * magnitude)
        money = min(typical((matrices.cost * units)[~is_capped]) / 16, magnitude / 100)
        left = replace(request, seconds=max(deadline - time.monotonic(), 0.0))
        if is_capped.any():
            outcome, is_too_low = _solve_once(
                solve, replace(matrices, money=money), left, is_capped, units, _CAP * magnitude
            )
        else:
            outcome, is_too_low = solve(replace(matrices, money=money), left), False
        outcome = replace(outcome, bound=max(outcome.bound, earlier.bound))
        if outcome.status == "stopped" and earlier.objective < outcome.objective:
            outcome = replace(earlier, bound=outcome.bound)
        if not is_too_low or time.monotonic() >= deadline or request.should_stop():
            return outcome
        earlier, magnitude = outcome, max(10 * magnitude, outcome.bound)


def _solve_once(
    solve: Solve, matrices: Matrices, request: Request, is_capped: Bools, units: Floats, cap: float
) -> tuple[Outcome, bool]:
    """The outcome in the real program's terms, and whether the cap proved too low."""
    cost = np.where(is_capped, cap / units, matrices.cost)
    offset = matrices.offset + float((matrices.cost - cost)[is_capped] @ matrices.lower[is_capped])
    highest = -np.inf

    def cleaned(solution: Floats) -> Floats:
        return np.where(is_capped & (solution < matrices.lower + _NOISE * units), matrices.lower, solution)

    def on_bound(bound: float) -> None:
        nonlocal highest
        highest = max(highest, bound)
        request.on_bound(bound)

    outcome = solve(
        replace(matrices, cost=cost, offset=offset),
        replace(
            request,
            on_solution=lambda solution: request.on_solution(cleaned(solution)),
            on_bound=on_bound,
            should_stop=lambda: highest > cap / 4 or request.should_stop(),
        ),
    )
    was_cut_short = outcome.status == "stopped" and highest > cap / 4
    if outcome.solution is None:
        return outcome, was_cut_short
    solution = cleaned(outcome.solution)
    outcome = replace(outcome, solution=solution, objective=matrices.offset + float(matrices.cost @ solution))
    if outcome.status == "optimal" and (solution > matrices.lower)[is_capped].any():
        return replace(outcome, status="stopped"), True
    return outcome, was_cut_short


def _least_magnitude(m: Matrices, weight: Floats) -> float:
    """Of the optimum, guessed from below: too low a guess costs another solve, too high a one precision."""
    is_fixed = m.lower == m.upper
    known = abs(m.offset + float(m.cost[is_fixed] @ m.lower[is_fixed]))
    income = -100 * float(weight[weight < 0].sum())  # a variable's unit is about a hundredth of its value
    # What each row with a positive right-hand side costs to meet by its cheapest column.
    with np.errstate(divide="ignore", invalid="ignore"):
        per_money = np.where(m.matrix.data > 0, m.matrix.data / np.abs(m.cost[m.matrix.indices]), 0.0)
    best = row_maxima(m.matrix, per_money)
    is_demand = (m.row_lower > 0) & (best > 0)
    needed = float((m.row_lower[is_demand] / best[is_demand]).sum())
    smallest = float(weight[weight > 0].min()) if (weight > 0).any() else 0.0
    return max(known + needed, income) or smallest or 1.0
