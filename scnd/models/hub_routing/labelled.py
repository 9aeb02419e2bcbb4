"""The program that `exact` solves, with the user's names on its axes."""

import numpy as np

from scnd.models.hub_routing.formulation import Formulation
from scnd.models.hub_routing.network import Network
from scnd.models.hub_routing.problem import make_problem
from scnd.solvers.names import Labelled, Labels, pick


def labelled(n: Network) -> Labelled:
    f = Formulation(p := make_problem(n))
    hubs, (k, tail, head) = len(n.hubs), f.legs
    shipment = [pick(n.sites, n.origin), pick(n.sites, n.destination)]
    level = np.full(p.cost.shape, "", dtype=object)
    level[:hubs, : len(n.hub_levels)], level[hubs:, : len(n.lane_levels)] = n.hub_levels, n.lane_levels
    labels: dict[str, Labels] = {
        "hub": [n.hubs],
        "resource": [
            [*n.hubs, *pick(n.sites, n.lane_origin)],
            [*[""] * hubs, *pick(n.sites, n.lane_destination)],
        ],
        "resource level": [level],
        "shipment": shipment,
        "leg": [*(each[k] for each in shipment), pick(n.sites, tail), pick(n.sites, head)],
    }
    return Labelled(f.program, f.matrices, labels)
