"""The program that `exact` solves, with the user's names on its axes."""

from scnd.models.location_inventory.formulation import Formulation
from scnd.models.location_inventory.network import Network
from scnd.models.location_inventory.problem import make_problem
from scnd.solvers.names import Labelled, Labels, pick, unless_sole


def labelled(n: Network) -> Labelled:
    f = Formulation(p := make_problem(n))
    demand = [pick(n.customers, n.customer), unless_sole(n.products, n.product)]
    site, customer, product = pick(n.warehouses, p.site), *(each[p.demand] for each in demand)
    labels: dict[str, Labels] = {
        "site": [n.warehouses],
        "level": [n.levels],
        "demand": demand,
        "lane": [site, customer, product],
        "pool": [site[p.first_lane[:-1]], product[p.first_lane[:-1]]],
    }
    return Labelled(f.program, f.matrices, labels)
