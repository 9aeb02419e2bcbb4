"""A hub network as arrays. Sites are the hubs followed by the terminals.

A level that does not exist has an infinite cost. Only shipments of more than 0 are listed.
"""

from dataclasses import dataclass

from scnd.arrays import Bools, Floats, Ints, Labels


@dataclass(frozen=True)
class Network:
    hubs: Labels
    terminals: Labels
    hub_levels: Labels
    lane_levels: Labels

    min_hubs: float
    max_hubs: float
    forced_open: Bools  # hub
    closed: Bools  # hub
    hub_capacity: Floats  # hub, level
    hub_cost: Floats  # hub, level

    lane: Ints  # site, site; the lane between them, or -1
    lane_origin: Ints  # lane
    lane_destination: Ints  # lane
    lane_time: Floats  # lane
    lane_capacity: Floats  # lane, level
    lane_cost: Floats  # lane, level

    # shipment
    origin: Ints
    destination: Ints
    quantity: Floats
    max_delay: Floats

    @property
    def sites(self) -> Labels:
        return self.hubs + self.terminals

    def shipment_name(self, shipment: int) -> str:
        return f"{self.sites[self.origin[shipment]]} to {self.sites[self.destination[shipment]]}"
