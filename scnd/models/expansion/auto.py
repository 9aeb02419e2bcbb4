"""The default method: `exact`, after the plan that opens nothing, so that there is one at once."""

import numpy as np

from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.models.expansion.plan import Plan
from scnd.search.state import Search
from scnd.search.whole import solve_whole


def run(network: Network, search: Search[Plan]) -> None:
    formulation = Formulation(network)
    matrices = formulation.matrices()
    search.choose_solver(matrices.size)
    search.offer(formulation.read_plan(np.maximum(matrices.lower, 0.0)))
    solve_whole(matrices, formulation.read_plan, search)
