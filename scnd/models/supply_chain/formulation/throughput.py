"""The capacities and minimums of the facilities' levels, and the cost of handling."""

from typing import TYPE_CHECKING

import numpy as np

from scnd.arrays import typical
from scnd.models.supply_chain.network import PLANT, scaled
from scnd.solvers.expression import Expression

if TYPE_CHECKING:
    from scnd.models.supply_chain.formulation import Formulation

_BY_LEVEL = "outcome period facility level"


def add_throughput(f: "Formulation") -> Expression:
    """Returns the cost of handling, by outcome and period."""
    n, program, require, flows = f.network, f.program, f.program.require, f.flows
    sites, count = n.facilities, len(n.facility_names)
    at_level, share = f.sites.at_level.over(**program.sizes(_BY_LEVEL)), sites.capacity_share[..., None]
    ships = np.where(n.role[flows.origin] == PLANT, -1, flows.origin)
    throughput = flows.total(ships, "facility", n.volume[flows.product])
    throughput += (f.made * n.production.workload).gathered(
        "production", n.production.site, "facility", count
    )
    stored = (f.kept * n.volume[n.storage.product]).gathered("storage", n.storage.site, "facility", count)

    size = np.maximum(n.volume, n.production.workload.max(initial=0.0))
    # A capacity of 1e15 often stands for no limit, and would be a coefficient that no solver takes.
    ever_used, unit = (f.most @ size)[..., None, None], typical(f.unit * size)
    room, floor = np.minimum(scaled(sites.capacity, share), ever_used), sites.min_throughput * share
    space = np.minimum(sites.storage_capacity, ever_used)
    is_limited, is_short_of_space = (sites.has_level & (each < ever_used) for each in (room, space))
    is_short_of_space &= np.isin(np.arange(count), n.storage.site)[:, None]

    if f.elastic:  # each level has its own rows, so that advice names the level that the plan needs
        used, filled = (program.amounts(_BY_LEVEL, sites.has_level, unit=unit) for _ in range(2))
        for name, parts, whole in (("throughput", used, throughput), ("stock", filled, stored)):
            require(f"{name}_split", parts.sum("level") == whole)
            require(f"{name}_at_level", parts <= at_level * ever_used)
        require("capacity", used <= at_level * room, where=is_limited)
        require("min_throughput", used >= at_level * floor, where=floor > 0)
        require("storage_capacity", filled <= at_level * space, where=is_short_of_space)
        return (used * sites.handling_cost).sum("level", "facility")

    require("capacity", throughput <= (at_level * room).sum("level"), where=is_limited.sum(axis=3))
    require("min_throughput", throughput >= (at_level * floor).sum("level"), where=floor.max(axis=3) > 0)
    require("storage_capacity", stored <= (at_level * space).sum("level"), is_short_of_space.sum(axis=3))

    # Throughput is split by level only where the levels differ in their cost of handling it.
    cost = sites.handling_cost
    differs = ((cost != cost[..., :1]) & sites.has_level).any(axis=2)
    is_split = differs[..., None] & sites.has_level
    used = program.amounts(_BY_LEVEL, is_split, unit=unit, name="throughput")
    require("throughput_split", used.sum("level") == throughput, where=differs)
    require("level_capacity", used <= at_level * room, where=is_split)
    require("level_min_throughput", used >= at_level * floor, where=is_split & (floor > 0))
    return ((used * cost).sum("level") + throughput * (cost[..., 0] * ~differs)).sum("facility")
