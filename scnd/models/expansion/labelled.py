"""The program that `exact` solves, with the user's names on its axes."""

from scnd.models.expansion.formulation import Formulation
from scnd.models.expansion.network import Network
from scnd.solvers.names import Labelled, Labels, pick, unless_sole


def labelled(n: Network) -> Labelled:
    f = Formulation(n)
    pair = [pick(n.customers, n.pair_customer), unless_sole(n.products, n.pair_product)]
    labels: dict[str, Labels] = {
        "supplier": [n.suppliers],
        "plant": [n.plants],
        "warehouse": [n.warehouses],
        "facility": [n.facilities],
        "pair": pair,
        "lane": [pick(n.warehouses, n.lane_warehouse), *(each[n.lane_pair] for each in pair)],
        "material": [n.materials],
        "product": [unless_sole(n.products)],
        "option": [n.options],
        "period": [unless_sole(n.periods)],
        "subperiod": [unless_sole(n.subperiods)],
    }
    return Labelled(f.program, f.matrices(), labels)
