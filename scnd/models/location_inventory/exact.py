"""The whole model, handed to a solver."""

from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import evident_infeasibility, make_plan, make_problem
from scnd.search.state import Search
from scnd.search.whole import solve_whole


def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    if reason := evident_infeasibility(network, problem):
        search.prove_infeasible(reason)
        return
    formulation = Formulation(problem)
    solve_whole(
        formulation.matrices, lambda solution: make_plan(network, *formulation.read(solution)), search
    )
