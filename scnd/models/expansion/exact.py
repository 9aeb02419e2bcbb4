"""The whole model, handed to a solver."""

import numpy as np

from scnd.models.expansion.cost_cap import with_capped_costs
from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.infeasible import explained
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.search.whole import solve_whole


@explained
@with_capped_costs
def run(network: Network, search: Search[Plan]) -> None:
    formulation = Formulation(network)
    solve_whole(formulation.matrices(), formulation.read_plan, search, choices_of=formulation.choices_of)


def columns(network: Network) -> int:
    """The flows, which are most of the program's variables."""
    n = network
    lanes = len(n.lane_pair) + np.isfinite(n.inbound_cost).sum() + np.isfinite(n.transfer_cost).sum()
    return int(lanes) * len(n.periods) * len(n.subperiods)
