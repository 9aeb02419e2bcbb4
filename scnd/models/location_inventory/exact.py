"""The whole model, handed to a solver."""

from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.infeasible import explained
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import make_plan, make_problem
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
def run(network: Network, search: Search[Plan]) -> None:
    problem = make_problem(network)
    formulation = Formulation(problem)
    solve_whole(
        formulation.matrices, lambda solution: make_plan(network, *formulation.read(solution)), search
    )
