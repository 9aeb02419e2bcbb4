"""The lanes' levels: which one a lane takes, how many times, and the load that it then carries."""

from typing import TYPE_CHECKING

import numpy as np

from scnd.arrays import Floats, ratio, totals, typical
from scnd.models.supply_chain.network import Network
from scnd.solvers.expression import Expression
from scnd.solvers.program import Program

if TYPE_CHECKING:
    from scnd.models.supply_chain.formulation.flows import LaneFlows

_BY_LEVEL = "outcome period lane_level"
_SOLVER_SLACK = 5e-7  # relative; it is within what the checker allows a balance or a demand


class LaneLoads:
    """`count` is by outcome, period and level, and `cost` by outcome and period."""

    def __init__(self, n: Network, program: Program, flows: "LaneFlows", unit: Floats, elastic: bool) -> None:
        self._network, self._flows, levels, require = n, flows, n.lane_levels, program.require
        program.axes |= {"lane": len(levels.origin), "lane_level": len(levels.lane)}
        lane = levels.find(flows.origin, flows.destination, flows.mode)
        on = self._on = lane >= 0
        self._cell = flows.outcome[on], flows.period[on], lane[on]
        self._shape = tuple(program.sizes("outcome period lane").values())

        def most(size: Floats) -> Floats:
            return self._load(flows.ceiling, size)[..., levels.lane]

        sizes = {"capacity": (n.weight, levels.capacity)}
        if np.isfinite(levels.volume_capacity).any():
            sizes["volume_capacity"] = n.volume, levels.volume_capacity
        enough = np.max([np.ceil(ratio(most(size), room, 0.0)) for size, room in sizes.values()], axis=0)
        top = np.minimum(np.maximum(enough, 1), levels.max_count) * (most(np.ones(len(n.products))) > 0)
        count = self.count = program.counts(_BY_LEVEL, top > 0, top, name="count")
        has_rivals = np.bincount(levels.lane)[levels.lane] > 1
        is_taken = program.choices(_BY_LEVEL, has_rivals & (top > 1), name="takes_level") + count * (top == 1)
        require("level_taken", count <= is_taken * top, where=has_rivals & (top > 1))
        require("one_lane_level", self._of_lane(is_taken * has_rivals) <= 1)
        taken = self._of_lane(count).at("flow", *self._cell)
        require("level_to_carry", flows.quantity.take("flow", on) <= taken * flows.ceiling[on])

        loads = {}
        for name, (size, room) in sizes.items():
            load = loads[name] = program.amounts(
                _BY_LEVEL, top > 0, unit=typical(unit * size), name=f"{name}_used"
            )
            require(
                f"lane_{name}_split", self._of_lane(load) == flows.total(lane, "lane", size[flows.product])
            )
            require(f"lane_{name}", load <= count * np.minimum(room, most(size)))
            if elastic:  # or a level that is not taken could carry what its capacity is raised by
                require(f"lane_{name}_if_taken", load <= count * most(size))
        weight = loads["capacity"]
        require("lane_min_quantity", weight >= count * levels.min_quantity, where=levels.min_quantity > 0)
        self.cost = (count * levels.fixed_cost + weight * levels.cost_per_weight).sum("lane_level")

    def fitted(self, solution: Floats) -> Floats:
        """Each flow, such that a load within the solver's tolerance of its trucks fits them exactly.

        A plan does not say how many trucks it takes, so the checker would charge for one more.
        """
        n, levels, quantity = self._network, self._network.lane_levels, self._flows.quantity.value(solution)
        count = np.round(self.count.value(solution))
        outcome, period, row = at = np.nonzero(count)

        def in_all(per_count: Floats) -> Floats:
            amounts = count[at] * n.spread(per_count, len(levels.lane))[at]
            return totals((outcome, period, levels.lane[row]), amounts, self._shape)

        weight, volume = self._load(quantity, n.weight), self._load(quantity, n.volume)
        most = np.minimum(
            ratio(in_all(levels.capacity), weight), ratio(in_all(levels.volume_capacity), volume)
        )
        factor = np.minimum(np.maximum(ratio(in_all(levels.min_quantity), weight, 0.0), 1.0), most)
        is_off = (np.abs(factor - 1) > 1e-13) & (np.abs(factor - 1) < _SOLVER_SLACK)
        quantity[self._on] *= np.where(is_off, factor, 1.0)[self._cell]
        return quantity

    def _load(self, per_flow: Floats, size: Floats) -> Floats:
        """By outcome, period and lane."""
        return totals(self._cell, (per_flow * size[self._flows.product])[self._on], self._shape)

    def _of_lane(self, per_level: Expression) -> Expression:
        return per_level.gathered("lane_level", self._network.lane_levels.lane, "lane", self._shape[2])
