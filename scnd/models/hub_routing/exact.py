"""The whole model, handed to a solver."""

import math

from scnd.models.hub_routing.formulation import Formulation, size_of
from scnd.models.hub_routing.infeasible import explained
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.plan import Plan
from scnd.models.hub_routing.problem import Problem, make_plan, make_problem
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    solve_problem(problem, search)


def solve_problem(
    problem: Problem, search: Search[Plan], threads: int | None = None, seconds: float = math.inf
) -> None:
    formulation = Formulation(problem)
    solve_whole(
        formulation.matrices,
        lambda x: make_plan(problem, formulation.read_paths(x)),
        search,
        threads,
        seconds,
        formulation.choices_of,
    )


def columns(network: Network) -> int:
    return size_of(make_problem(network)).columns
