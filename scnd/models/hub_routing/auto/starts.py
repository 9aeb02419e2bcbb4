"""Routes for annealing to start from: each shipment's first hub, then its last."""

import numpy as np

from scnd.arrays import Ints
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.problem import Problem


def random_ends(routes: Routes, random: np.random.Generator, t: Tuning) -> Ints:
    shipments, hubs = routes.chain.shape[:2]
    draw = random.random(routes.chain.shape) * (routes.chain >= 0) * (1 + t.one_hub_bias * np.eye(hubs))
    return np.array(np.divmod(draw.reshape(shipments, -1).argmax(axis=1), hubs))


def block_ends(p: Problem, routes: Routes, random: np.random.Generator, t: Tuning) -> Ints:
    """Each hub serves a block of the table of shipments, some origins by some destinations, so few lanes run.

    The terminals of one side form groups. Each group has hubs of its own, which divide the other side among
    them.
    """
    largest = p.capacity[: len(p.forced_open)].max(axis=1)
    hubs = np.lexsort((random.random(len(largest)), largest == 0, ~p.forced_open))
    needed = np.searchsorted(largest[hubs].cumsum(), p.quantity.sum()) + 1
    hubs = hubs[: max(min(needed + random.geometric(t.no_spare_hub) - 1, p.max_open), 1)]
    groups = int(np.clip(round(random.normal(np.sqrt(len(hubs)), t.group_spread)), 1, len(hubs)))
    group_of_hub = np.sort(np.arange(len(hubs)) % groups)
    start = np.searchsorted(group_of_hub, np.arange(groups + 1))
    places = []  # by side and shipment, from 0 to 1: where its terminal stands in a random order
    for sites in random.permutation(routes.terminal):
        terminals, terminal = np.unique(sites, return_inverse=True)
        places.append((random.permutation(len(terminals))[terminal] + 0.5) / len(terminals))
    group = group_of_hub[(places[0] * len(hubs)).astype(int)]
    hub = hubs[start[group] + (places[1] * np.diff(start)[group]).astype(int)]
    return np.where(routes.chain[np.arange(len(hub)), hub, hub] >= 0, hub, random_ends(routes, random, t))
