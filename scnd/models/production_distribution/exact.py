"""The whole model, handed to a solver."""

import math

from scnd.models.production_distribution.formulation import formulate, size_of
from scnd.models.production_distribution.infeasible import explained
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.plan import Plan
from scnd.models.production_distribution.problem import Problem, make_problem
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    solve_problem(problem, search)


def solve_problem(
    problem: Problem, search: Search[Plan], threads: int | None = None, seconds: float = math.inf
) -> None:
    flows, matrices, choices_of = formulate(problem)
    solve_whole(matrices, flows.read_plan, search, threads, seconds, choices_of)


def columns(network: Network) -> int:
    return size_of(make_problem(network)).columns
