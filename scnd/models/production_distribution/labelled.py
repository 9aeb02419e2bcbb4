"""The program that `exact` solves, with the user's names on its axes."""

import numpy as np

from scnd.arrays import Ints
from scnd.models.production_distribution.formulation import formulate
from scnd.models.production_distribution.network import Network
from scnd.models.production_distribution.problem import make_problem
from scnd.solvers.names import Labelled, Labels, pick, unless_sole


def labelled(n: Network) -> Labelled:
    flows, matrices, _ = formulate(p := make_problem(n))

    def goods(product: Ints, period: Ints) -> Labels:
        return [unless_sole(n.products, product), unless_sole(n.periods, period)]

    sent, (made_in, made, plant, warehouse) = flows.deliveries, flows.transfers
    period, order = np.indices(p.demand.shape).reshape(2, -1)
    labels: dict[str, Labels] = {
        "period": [unless_sole(n.periods)],
        "plant": [n.plants],
        "warehouse": [n.warehouses],
        "source": [n.sources],
        "lane": [
            pick(n.sources, sent.origin),
            pick(n.customers, sent.destination),
            *goods(sent.product, sent.period),
        ],
        "transfer": [pick(n.plants, plant), pick(n.warehouses, warehouse), *goods(made, made_in)],
        "store": [
            pick(n.sources, p.outlet_source[flows.stores]),
            unless_sole(n.products, p.outlet_product[flows.stores]),
        ],
        "demand": [pick(n.customers, n.order_customer[order]), *goods(n.order_product[order], period)],
    }
    return Labelled(flows.program, matrices, labels)
