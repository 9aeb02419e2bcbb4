"""Sets up the relaxation of `subproblem.py`, for nodes and for single designs."""

from typing import Any

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio
from scnd.models.supply_chain.auto import schedules, subproblem
from scnd.models.supply_chain.auto.activities import ActivityBuilder
from scnd.models.supply_chain.auto.deliveries import make_deliveries
from scnd.models.supply_chain.auto.offers import empty_offers
from scnd.models.supply_chain.auto.paths import empty_paths
from scnd.models.supply_chain.auto.pricing import BATCH, empty_pricing
from scnd.models.supply_chain.auto.requests import Subproblem, mark_cheap
from scnd.models.supply_chain.auto.rows import RowBuilder
from scnd.models.supply_chain.auto.tuning import TUNING
from scnd.models.supply_chain.formulation.ceilings import most_moved
from scnd.models.supply_chain.network import Network
from scnd.search.bounder import Bounder, Dual, Node, Relaxed
from scnd.search.dual_ascent import Ascent, Rule, start_ascent

_NO_PLAN = 1e36  # more than the largest quantities cost at the largest costs, and within a float32


class Problem:
    """What the threads share."""

    def __init__(self, network: Network) -> None:
        n = self.network = network
        self.sites, builder = schedules.Sites(n), RowBuilder(n)
        activities = ActivityBuilder(n, builder, most_moved(n), self.sites.handling_cost)
        self.activities = _plain(activities.finish())
        self.deliveries = _plain(make_deliveries(n, builder.sides))
        self.rows, self.weight, self.throughput_row = (
            builder.finish(),
            builder.weight,
            activities.throughput_row,
        )
        self.lane_ties, d = activities.lane_ties, self.deliveries
        self.sales = float(((d.quantity * n.demand.price).sum(axis=2) * self.weight).sum())
        self.allowed = self.sites.allowed.reshape(-1, self.sites.allowed.shape[2])
        self.sites.propagate(self.allowed)


class Relaxation(Bounder):
    def __init__(self, problem: Problem) -> None:
        p, sites, d = problem, problem.sites, problem.deliveries
        self._problem, self.v = p, slice(len(p.rows.scale))
        self._subproblem = s = Subproblem(
            rows=p.rows,
            activities=p.activities,
            deliveries=p.deliveries,
            weight=p.weight,
            fixed_cost=sites.fixed_cost,
            extra_handling=sites.extra_handling,
            sales=p.sales,
            allowed=sites.allowed.copy(),
            paths=empty_paths(p.activities, len(p.allowed)),
            offers=empty_offers(p.deliveries.site, sites.shipping_capacity),
            schedules=schedules.empty_schedules(sites, p.network.discount),
            pricing=empty_pricing(d, len(p.network.products), len(sites.role)),
            cheapest=np.zeros(d.units.shape),
            room=np.zeros(len(sites.role)),
            unlimited=np.full(BATCH, np.inf),
        )
        scale = np.append(p.rows.scale, ratio(p.weight[..., None], d.units, 0.0))
        self._upper = np.append(p.rows.upper, np.full(d.units.size, np.inf))
        # A design's capacities imply the lanes' ties, so their multipliers stay at 0 there.
        self._design_scale, self._design_upper = p.rows.scale.copy(), p.rows.upper.copy()
        self._design_scale[p.lane_ties] = self._design_upper[p.lane_ties] = 0.0
        first = d.first_order[:-1]
        self._unmet_cost = np.where(d.unmet_share == 1, d.unmet_cost * p.weight[..., None], np.inf)[
            ..., first
        ]
        multipliers = self._first_multipliers()
        # The knapsack holds all the throughput of a site that only delivers, so a node needs no row for it.
        in_knapsack = p.throughput_row[(p.throughput_row >= 0) & sites.only_delivers]
        multipliers[in_knapsack] = scale[in_knapsack] = 0.0
        request = np.flatnonzero(np.diff(p.deliveries.first_entry[0]))
        # A plan seldom serves all from the nearest site, which in some networks costs nothing.
        near = d.least_cost[
            np.minimum(d.first_entry[0, request] + TUNING.partners, d.first_entry[0, request + 1] - 1)
        ]
        likely = (
            multipliers[self.v.stop :] @ d.units.ravel() + (d.units[..., request] @ near * p.weight).sum()
        )
        self.unit_cost = float(likely / max((d.units.sum(axis=2) * p.weight).sum(), 1e-300)) or 1.0
        dual = Dual(subproblem.ascend, subproblem.evaluate, s, scale, np.zeros(len(scale)))
        rise = TUNING.rise * float(likely or sites.fixed_cost.max() or 1.0)
        super().__init__(dual, Node(p.allowed, multipliers), _NO_PLAN, rise)
        self.rise = rise

    def start(self, node: Node, rule: Rule) -> tuple[Ascent, Floats]:
        ascent, primal = super().start(node, rule)
        for multipliers in (ascent.best, ascent.trial):  # the tree stores them rounded, perhaps upwards
            np.minimum(multipliers, self._upper, out=multipliers)
        return ascent._replace(upper=self._upper), primal

    def restrict(self, node: Node) -> bool:
        s, sites = self._subproblem, self._problem.sites
        s.allowed[:], s.paths.usable[:] = (
            node.allowed.reshape(s.allowed.shape),
            node.allowed[:, 1:].any(axis=1),
        )
        largest = (sites.size * s.allowed).max(axis=2)
        return bool(
            (
                np.array([largest[:, sites.role == role].sum(axis=1) for role in range(3)])
                >= sites.needed * (1 - 1e-12)
            ).all()
        )

    def reduced_costs(self) -> tuple[Ints, Floats]:
        plan = self._subproblem.schedules
        return plan.choice.flatten(), schedules.reduced_costs(plan).reshape(self.root.allowed.shape)

    def design_multipliers(self, options: Ints, relaxed: Relaxed) -> Floats:
        """The v of the node last relaxed, with the prices that its knapsacks put on these levels."""
        p, s, v = self._problem, self._subproblem, relaxed.multipliers[self.v].astype(float)
        outcome, period, site = at = np.nonzero(p.throughput_row >= 0)
        option = np.maximum(options.reshape(s.allowed.shape[:2]), 1)[period, site]
        handling = p.weight[outcome, period] * s.extra_handling[period, site, option]
        v[p.throughput_row[at]] += np.maximum(s.offers.least_gain[*at, option] - handling, 0.0)
        return v

    def bound_design(self, options: Ints, v: Floats, rule: Rule, cutoff: float) -> tuple[float, Floats]:
        if not self._install(options):
            return np.inf, v
        scale, upper = self._design_scale, self._design_upper
        ascent = start_ascent(np.minimum(v, upper), scale, 0 * scale, rule.step, upper)
        rule = rule if len(v) else rule._replace(iterations=1)
        cutoff = min(cutoff, _NO_PLAN)
        return subproblem.ascend_design(
            self._subproblem, ascent, rule, np.zeros(0), cutoff, cutoff, self.rise
        ), ascent.best

    def best_schedules(self, options: Ints, v: Floats) -> tuple[Ints, Floats]:
        """Each facility's best schedule at a design's prices, and what it would save if they did not move."""
        p, s, plan = self._problem, self._subproblem, self._subproblem.schedules
        self._install(options)
        subproblem.evaluate_design(s, v, np.zeros(len(v)), 0.0)
        multipliers = np.append(v, finite(np.minimum(s.cheapest, self._unmet_cost))) * (self.dual.scale > 0)
        design, is_free = options.reshape(plan.choice.shape), np.tile(p.sites.only_delivers, len(plan.choice))
        is_chosen = options[:, None] == np.arange(p.allowed.shape[1])
        self.restrict(Node(np.where(is_free[:, None], p.allowed, is_chosen), v))
        subproblem.evaluate(s, multipliers, np.zeros(len(multipliers)), 0.0)
        period, site = np.arange(len(design))[:, None], np.arange(len(plan.initial))
        investment = plan.investment[period, site, np.vstack([plan.initial, design[:-1]]), design]
        present = (plan.cost[period, site, design] + finite(investment) * plan.investment_weight).sum(axis=0)
        return plan.through.argmin(axis=2), finite(finite(present) - plan.through[0].min(axis=1)).clip(0)

    def cheap_entries(self, options: Ints, v: Floats, margin: float) -> Bools:
        """By outcome, period and entry, the deliveries within a fraction of the mean unit cost of the
        cheapest.
        """
        s, subgradient = self._subproblem, np.zeros(len(v))
        self._install(options)
        subproblem.evaluate_design(s, v, subgradient, 0.0)
        marks = np.zeros((*s.weight.shape, len(s.deliveries.arc)), dtype=bool)
        mark_cheap(s, v, margin * self.unit_cost, marks)
        return marks

    def _install(self, options: Ints) -> bool:
        choice = self._subproblem.schedules.choice
        choice[:] = options.reshape(choice.shape)
        return self.restrict(Node(options[:, None] == np.arange(self._problem.allowed.shape[1]), np.zeros(0)))

    def _first_multipliers(self) -> Floats:
        """v spreads each site's fixed cost over its capacities, and u is each request's cheapest source under
        it.
        """
        p, rows, s = self._problem, self._problem.rows, self._subproblem
        options, v = p.allowed.shape[1], np.full(len(rows.scale), np.inf)
        is_capacity = (rows.option_coefficient < 0) & (rows.constant[rows.option_row] == 0)
        is_capacity &= rows.option_row < p.lane_ties.start
        row, option, room = (
            rows.option_row[is_capacity],
            rows.option[is_capacity],
            -rows.option_coefficient[is_capacity],
        )
        # Where a site has a throughput row, that bears it all.
        is_main = np.isin(row, p.throughput_row)
        bears = is_main | ~np.isin(option // options, option[is_main] // options)
        sharers = np.bincount(option, bears, p.allowed.size)[option]
        np.minimum.at(v, row, ratio(p.sites.fixed_cost.ravel()[option] * bears, room * sharers, 0.0))
        v = np.minimum(finite(v), rows.upper)
        self._install(options - 1 - p.allowed[:, ::-1].argmax(axis=1))
        subproblem.evaluate_design(s, v, np.zeros(len(v)), 0.0)
        return np.append(v, finite(np.minimum(s.cheapest, self._unmet_cost)).clip(0))


def _plain(arrays: Any) -> Any:
    """A kernel is compiled again for each other layout of an array."""
    return type(arrays)(
        *(np.require(each, requirements=["C", "W"]) if np.ndim(each) else each for each in arrays)
    )
