"""A network with some of its sites settled, which any of the model's methods can solve."""

from dataclasses import replace
from typing import Any

import numpy as np

from scnd.arrays import Bools
from scnd.models.supply_chain.network import Limit, Network


def closing(n: Network, sites: Bools) -> Network:
    """These facilities are never open. Their arcs go, which makes the network quicker to solve."""
    f, is_gone = n.facilities, np.append(sites, np.zeros(len(n.sites) - len(sites), dtype=bool))
    kept = ~is_gone[n.arcs.origin] & ~is_gone[n.arcs.destination]
    return replace(_decided(n, sites, closed=f.closed | sites), arcs=n.arcs.only(kept))


def opening(n: Network, sites: Bools) -> Network:
    """Each of these facilities is open in some period."""
    if len(n.periods) == 1:
        return opening_throughout(n, sites)
    return _counting(n, sites, ("site",)) if sites.any() else n


def opening_throughout(n: Network, sites: Bools) -> Network:
    return _decided(n, sites, forced_open=n.facilities.forced_open | sites)


def opening_one_of(n: Network, sites: Bools) -> Network:
    """At least one of these facilities is open in some period."""
    return _counting(n, sites, ())


def _counting(n: Network, sites: Bools, each: tuple[str, ...]) -> Network:
    counted = {"site": np.append(sites, np.zeros(len(n.sites) - len(sites), dtype=bool))}
    span = np.zeros(len(n.periods), dtype=np.int64)
    limit = Limit("ever open", "open_sites", counted, each, span, len(n.periods) > 1, 1.0, np.inf, np.inf)
    return replace(_decided(n, sites), limits=(*n.limits, limit))


def _decided(n: Network, sites: Bools, **status: Any) -> Network:
    f = n.facilities
    f = replace(f, is_free=f.is_free & ~sites, needs_decision=f.needs_decision | sites, **status)
    return replace(n, facilities=f, today=None)
