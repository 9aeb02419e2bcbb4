"""Shortest paths through the activities under given multipliers, and the loads on them."""

from typing import NamedTuple

import numpy as np

from scnd.arrays import Bools, Floats, Ints
from scnd.models.supply_chain.auto.activities import Activities
from scnd.search.compiled import lean_kernel


class Paths(NamedTuple):
    usable: Bools  # decision; given
    cost: Floats  # node; of a unit there, infinite if none can get there
    last: Ints  # node; the activity that brings that unit
    wanted: Floats  # node; how much is asked for there


def empty_paths(a: Activities, decisions: int) -> Paths:
    nodes = 2 * a.leaving
    return Paths(
        np.zeros(decisions, dtype=bool), np.zeros(nodes), np.zeros(nodes, dtype=np.int64), np.zeros(nodes)
    )


@lean_kernel
def find_paths(a: Activities, paths: Paths, multipliers: Floats) -> None:
    """Bellman and Ford's passes. No cost is negative, so they end."""
    paths.cost[:], paths.wanted[:], paths.last[:] = np.inf, 0.0, -1
    has_changed = True
    while has_changed:
        has_changed = False
        for activity in range(len(a.head)):
            if not paths.usable[a.decision[activity]]:
                continue
            cost = a.cost[activity]
            for i in range(a.first_input[activity], a.first_input[activity + 1]):
                cost += a.input_amount[i] * paths.cost[a.input_node[i]]
            for i in range(a.first_term[activity], a.first_term[activity + 1]):
                cost += a.term_coefficient[i] * multipliers[a.term_row[i]]
            if cost < paths.cost[a.head[activity]]:
                paths.cost[a.head[activity]], paths.last[a.head[activity]] = cost, activity
                has_changed = not a.is_ordered


@lean_kernel
def load_paths(a: Activities, paths: Paths, load: Floats) -> None:
    """Follow what is wanted back to its sources, and add it to the rows on the way."""
    has_changed = True
    while has_changed:
        has_changed = False
        for activity in range(len(a.head) - 1, -1, -1):
            amount = paths.wanted[a.head[activity]]
            if amount > 0 and paths.last[a.head[activity]] == activity:
                paths.wanted[a.head[activity]], has_changed = 0.0, not a.is_ordered
                for i in range(a.first_input[activity], a.first_input[activity + 1]):
                    paths.wanted[a.input_node[i]] += amount * a.input_amount[i]
                for i in range(a.first_term[activity], a.first_term[activity + 1]):
                    load[a.term_row[i]] += amount * a.term_coefficient[i]
