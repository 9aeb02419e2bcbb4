"""What a plan may do to meet a minimum, but no planner would."""

from collections.abc import Iterator

import numpy as np

from scnd.models.supply_chain.checking.activity import Activity
from scnd.models.supply_chain.network import Network

_CAUSE = "A minimum or a volume discount can cause this."


def oddities(a: Activity) -> Iterator[str]:
    yield from _circles(a)
    n = a.network
    at_start = a.dense(n.storage, n.storage.initial_stock, 0.0)[:, 0].sum(axis=1)
    required = (a.dense(n.storage, n.storage.min_stock, 0.0)[:, -1] * a.is_open[-1, :, None]).sum(axis=1)
    at_end = a.kept[:, -1].sum(axis=1)
    unsold = np.where(
        at_end > np.maximum(at_start, required) * (1 + 1e-6), at_end - np.maximum(at_start, required), 0.0
    )
    for product in np.flatnonzero(unsold.any(axis=0))[:3]:
        outcome = unsold[:, product].argmax()
        where = ", ".join(n.names[site] for site in np.flatnonzero(a.kept[outcome, -1, :, product])[:5])
        amount = f"{unsold[outcome, product]:,.6g} units{_of(n, product)}"
        yield f"The plan ends with {amount} in stock that it never sells, at {where}. {_CAUSE}"


def _circles(a: Activity) -> Iterator[str]:
    n, flows = a.network, a.plan.flows
    inner = (flows.destination < a.shape[2]) & (flows.quantity > 0)
    if not (n.role[flows.destination[inner]] <= n.role[flows.origin[inner]]).any():
        return
    from scipy.sparse import coo_array, csgraph  # few plans get here

    start, end = (
        np.ravel_multi_index(
            (flows.outcome[inner], flows.period[inner], site[inner], flows.product[inner]), a.shape
        )
        for site in (flows.origin, flows.destination)
    )
    nodes, ends = np.unique(np.append(start, end), return_inverse=True)
    graph = coo_array((np.ones(len(start)), tuple(ends.reshape(2, -1))), (len(nodes), len(nodes)))
    component = csgraph.connected_components(graph, connection="strong")[1]
    told: set[str] = set()
    for circle in np.flatnonzero(np.bincount(component) > 1):
        _, period, sites, product = np.unravel_index(nodes[component == circle], a.shape)
        if len(told) < 3 and (names := ", ".join(n.names[site] for site in sites)) not in told:
            told.add(names)
            when = f" in period {n.periods[period[0]]}" if len(n.periods) > 1 else ""
            yield f"The plan sends goods{_of(n, product[0])} round a circle{when}, between {names}. {_CAUSE}"


def _of(n: Network, product: int) -> str:
    return f" of {n.products[product]}" if len(n.products) > 1 else ""
