"""The whole model, handed to a solver."""

import math

from scnd.models.supply_chain.decisions import Plan
from scnd.models.supply_chain.formulation import Formulation
from scnd.models.supply_chain.infeasible import explained
from scnd.models.supply_chain.network import Network
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
def run(network: Network, search: Search[Plan]) -> None:
    solve_whole_network(network, search)


def solve_whole_network(
    network: Network, search: Search[Plan], threads: int | None = None, seconds: float = math.inf
) -> None:
    formulation = Formulation(network)
    solve_whole(formulation.matrices, formulation.read_plan, search, threads, seconds, formulation.choices_of)


def columns(network: Network) -> int:
    """The flows, which are most of the program's variables."""
    return len(network.arcs.origin) * len(network.periods) * len(network.outcomes)
