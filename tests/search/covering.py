"""The smallest model on the shared search: pick one option for each decision so that their sizes cover a
need.
"""

import math
from functools import partial
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from scnd.search.bounder import Bounder, Dual, Node
from scnd.search.branching import Brancher
from scnd.search.compiled import lean_kernel
from scnd.search.designs import Design
from scnd.search.dual_ascent import ascent_kernel
from scnd.search.hand_over import HandOver
from scnd.search.limits import Limits
from scnd.search.state import Search
from scnd.search.worker import Team, Worker
from scnd.solvers.matrices import Size


class Covering(NamedTuple):
    cost: np.ndarray  # decision, option
    size: np.ndarray
    need: float
    allowed: np.ndarray
    reduced: np.ndarray
    choice: np.ndarray


def random_covering(seed, decisions=7, options=3):
    random = np.random.default_rng(seed)
    size = np.column_stack(
        [np.zeros(decisions), random.uniform(1, 9, (decisions, options - 1)).cumsum(axis=1)]
    )
    cost = size**0.8 * random.uniform(0.7, 1.3, size.shape)
    return Covering(
        cost, size, 0.4 * size[:, -1].sum(), size >= 0, 0 * cost, np.zeros(decisions, dtype=np.int64)
    )


def check(c, options):
    cost, size = (each[np.arange(len(options)), options].sum() for each in (c.cost, c.size))
    return SimpleNamespace(objective=cost, turnover=cost, feasible=size >= c.need)


def optimum(c):
    verdicts = (check(c, list(options)) for options in product(range(c.cost.shape[1]), repeat=len(c.cost)))
    return min(verdict.objective for verdict in verdicts if verdict.feasible)


@lean_kernel
def evaluate(c, multipliers, subgradient, slack):
    bound, subgradient[0] = multipliers[0] * c.need, c.need
    for i in range(len(c.cost)):
        c.choice[i] = 0
        for j in range(c.cost.shape[1]):
            c.reduced[i, j] = c.cost[i, j] - multipliers[0] * c.size[i, j] if c.allowed[i, j] else np.inf
            c.choice[i] = j if c.reduced[i, j] < c.reduced[i, c.choice[i]] else c.choice[i]
        bound += c.reduced[i, c.choice[i]]
        subgradient[0] -= c.size[i, c.choice[i]]
    return bound


@lean_kernel
def accumulate(c, primal, weight):
    for i in range(len(c.cost)):
        primal[i * c.cost.shape[1] + c.choice[i]] += weight


ascend = ascent_kernel(evaluate, accumulate)


class Relaxation(Bounder):
    def __init__(self, c):
        own = c._replace(allowed=c.allowed.copy(), reduced=c.reduced.copy(), choice=c.choice.copy())
        super().__init__(
            Dual(ascend, evaluate, own, np.ones(1), np.zeros(1)),
            Node(c.allowed, np.zeros(1)),
            2 * c.cost.sum(),
        )

    def restrict(self, node):
        c = self.dual.subproblem
        c.allowed[:] = node.allowed
        return (c.size * node.allowed).max(axis=1).sum() >= c.need

    def reduced_costs(self):
        c = self.dual.subproblem
        return c.choice.copy(), c.reduced - c.reduced.min(axis=1, keepdims=True)


class CoveringWorker(Worker):
    def round(self, node, relaxed):
        return [Design(relaxed.fractional.argmax(axis=1), relaxed.multipliers)]

    def make_plan(self, design):
        self.search.offer(design.options)

    def solve_leaf(self, node):
        return [(self.search.offer(node.allowed.argmax(axis=1)), None)]


def new_search(c=None, threads=1, **options):
    return Search(
        Limits(gap=0.0, threads=threads, options=options), partial(check, c), False, math.inf, lambda *_: None
    )


def run(c, tuning, **limits):
    search = new_search(c, **limits)
    team = Team(search, c.allowed, Brancher(np.diff(c.cost).clip(0)))
    team.run(lambda n: CoveringWorker(team, Relaxation(c), tuning, n), HandOver(search, Size(0, 0), None, []))
    return search, team
