"""The whole model, handed to a solver."""

from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.infeasible import explained
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.plan import Plan
from scnd.models.location_inventory.problem import make_problem
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
def run(network: Network, search: Search[Plan]) -> None:
    formulation = Formulation(make_problem(network))
    solve_whole(formulation.matrices, formulation.read, search, choices_of=formulation.choices_of)


def columns(network: Network) -> int:
    """The assignments, which are most of the program's variables."""
    return len(network.lane_cost)
