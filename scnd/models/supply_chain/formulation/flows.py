"""The flows on lanes: what each arc carries, and single sourcing."""

import numpy as np

from scnd.arrays import Floats, Ints, ratio
from scnd.models.supply_chain.formulation.loads import LaneLoads
from scnd.models.supply_chain.formulation.sites import SiteDecisions
from scnd.models.supply_chain.network import ANY_ORIGINS, BY_PRODUCT, PLANT, Network, pick
from scnd.solvers.expression import Expression
from scnd.solvers.program import Program


class LaneFlows:
    """A flow is an arc in an outcome and period in which it can carry something."""

    def __init__(
        self, n: Network, program: Program, sites: SiteDecisions, most: Floats, unit: Floats, elastic: bool
    ) -> None:
        self._network, self._program, arcs = n, program, n.arcs
        order = n.demand.find(arcs.destination, arcs.product)
        wanted = pick(
            n.demand.quantity, np.arange(len(most))[:, None, None], np.arange(most.shape[1])[:, None], order
        )
        ceiling = np.where(order >= 0, wanted, most[..., arcs.product])
        works = np.dstack([n.facilities.capacity_share > 0, np.ones(most.shape[:2], dtype=bool)])
        usable = np.isfinite(arcs.unit_cost) & (ceiling > 0) & works[..., arcs.origin]
        usable &= works[..., np.minimum(arcs.destination, works.shape[2] - 1)]
        self.outcome, self.period, self.arc = at = np.nonzero(usable)
        self.origin, self.destination = arcs.origin[self.arc], arcs.destination[self.arc]
        self.mode, self.product, self.order = arcs.mode[self.arc], arcs.product[self.arc], order[self.arc]
        self.ceiling = ceiling[at] if elastic else np.minimum(ceiling[at], self._most_sent())
        program.axes["flow"] = len(self.arc)

        self.origin_open = sites.is_open.at("flow", self.period, self.origin)
        is_single = n.single_source[self.destination] != ANY_ORIGINS
        chosen = self._choose_sources(np.flatnonzero(is_single), sites)
        # Where one origin must bring all of a demand by one mode, the choice of it is the flow.
        pairs = np.column_stack([self.outcome, self.period, self.order, self.origin])[is_single]
        _, pair, modes = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
        is_whole = (
            is_single & (pick(n.demand.min_share, self.outcome, self.period, self.order) == 1) & (not elastic)
        )
        is_whole[is_single] &= modes[pair] == 1
        whole = chosen * np.where(is_whole, ceiling[at], 0.0)
        self.quantity = program.amounts("flow", ~is_whole, unit=unit[self.product], name="flow") + whole
        program.require("chosen_source", self.quantity <= chosen * self.ceiling, where=is_single & ~is_whole)
        is_delivery = (self.order >= 0) & ~is_single & sites.is_decided[self.origin]
        program.require(
            "open_to_deliver", self.quantity <= self.origin_open * self.ceiling, where=is_delivery
        )
        self.loads = LaneLoads(n, program, self, unit, elastic)
        self.cost = self.by_time(self.quantity * self.of_arcs(arcs.unit_cost)) + self.loads.cost

    def of_arcs(self, varies: Floats) -> Floats:
        return pick(varies, self.outcome, self.period, self.arc)

    def by_time(self, per_flow: Expression) -> Expression:
        return per_flow.grouped((self.outcome, self.period), **self._program.sizes("outcome period"))

    def total(self, rows: Ints, axis: str, per_unit: Floats | float = 1.0) -> Expression:
        """By outcome, period and the given axis. A flow whose row is -1 is left out."""
        counts = rows >= 0
        index = (self.outcome[counts], self.period[counts], rows[counts])
        return (
            (self.quantity * per_unit)
            .take("flow", counts)
            .grouped(index, **self._program.sizes(f"outcome period {axis}"))
        )

    def _most_sent(self) -> Floats:
        """What the origin's capacities allow. It tightens the rows that tie a flow to a decision."""
        n, when = self._network, (self.outcome, self.period)
        capacity = n.facilities.capacity.max(axis=2)[self.period, self.origin]
        by_throughput = np.where(
            n.role[self.origin] == PLANT, np.inf, ratio(capacity, n.volume[self.product])
        )
        offered = pick(n.supply.capacity, *when, n.supply.find(self.origin, self.product), np.inf)
        return np.minimum(by_throughput, offered)

    def _choose_sources(self, flows: Ints, sites: SiteDecisions) -> Expression:
        """For each flow, whether its origin is the one source of its customer or order."""
        n, program = self._network, self._program
        product = self.product * (n.single_source[self.destination] == BY_PRODUCT)
        keys = np.column_stack([self.outcome, self.period, self.destination, product, self.origin])[flows]
        options, option = np.unique(keys, axis=0, return_inverse=True)
        groups, group = np.unique(options[:, :4], axis=0, return_inverse=True)
        self.sources, self.sourced = options, groups
        program.axes["source"] = len(options)
        source = program.choices("source", name="source")
        program.require("one_source", source.grouped((group,), group=len(groups)) <= 1)
        is_open = sites.is_open.at("source", options[:, 1], options[:, 4])
        program.require("open_source", source <= is_open, where=sites.is_decided[options[:, 4]])
        return source.take("source", option).grouped((flows,), flow=len(self.arc))
