"""Each facility's best levels over time: a longest path through its states."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.expansion.auto.problem import Sites
from scnd.search.compiled import kernel, lean_kernel


class Schedules(NamedTuple):
    earning: Floats  # facility, period, level; given
    capex_weight: Floats  # period; given
    to_go: Floats  # facility, period + 1, state; the most that it earns from this state before the period
    design: Ints  # facility, period
    capex: Floats  # period


@lean_kernel
def choose_schedules(sites: Sites, allowed: Bools, s: Schedules) -> float:
    """Fill in the design and its capital spending, and return what it earns."""
    (count, states), periods, total = sites.level.shape, len(s.capex), 0.0
    s.capex[:] = 0.0
    for f in range(count):
        for k in range(periods - 1, -1, -1):
            for state in range(states):
                s.to_go[f, k, state] = _best_move(sites, allowed, s, f, k, state)[0]
        state = sites.start[f]
        total += s.to_go[f, 0, state]
        for k in range(periods):
            after = _best_move(sites, allowed, s, f, k, state)[1]
            s.capex[k] += sites.capex[f, state, after]
            s.design[f, k], state = sites.level[f, after], after
    return total


@lean_kernel
def _best_move(sites: Sites, allowed: Bools, s: Schedules, f: int, k: int, state: int) -> tuple[float, int]:
    best, choice = -np.inf, state
    for after in range(sites.level.shape[1]):
        capex, level = sites.capex[f, state, after], sites.level[f, after]
        if capex < np.inf and allowed[f, k, level]:
            value = s.earning[f, k, level] - s.capex_weight[k] * capex + s.to_go[f, k + 1, after]
            if value > best:
                best, choice = value, after
    return best, choice


@kernel
def find_reduced_costs(sites: Sites, allowed: Bools, s: Schedules, reduced: Floats) -> None:
    """What forcing each level would lose against the schedules last chosen, which this overwrites."""
    best = s.to_go.copy()
    for k, level in np.ndindex(allowed.shape[1:]):
        forced = allowed.copy()
        for f in range(len(allowed)):
            forced[f, k] = False
            forced[f, k, level] = allowed[f, k, level]
        choose_schedules(sites, forced, s)
        for f, start in enumerate(sites.start):
            reduced[f, k, level] = best[f, 0, start] - s.to_go[f, 0, start]
