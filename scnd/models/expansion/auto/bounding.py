"""The relaxation as the search uses it: a decision is a facility in a period, and its options are levels."""

from dataclasses import replace

import numpy as np

from scnd.arrays import Bools, Floats, Ints, finite, ratio, typical
from scnd.models.expansion.auto.problem import IMPOSSIBLE, Problem
from scnd.models.expansion.auto.relaxation import Rows, Subproblem, ascend, evaluate
from scnd.models.expansion.auto.schedules import Schedules, choose_schedules, find_reduced_costs
from scnd.models.expansion.auto.tuning import TUNING
from scnd.search.bounder import Bounder, Dual, Node, Relaxed
from scnd.search.dual_ascent import BOUND, Ascent, Rule


class ScheduleBounder(Bounder):
    def __init__(self, problem: Problem) -> None:
        self.problem, scales = problem, _scales(problem)
        scale = np.concatenate([part.ravel() for part in scales])
        # It has its own copy of the investment, from which `keep_reserve` subtracts.
        money = problem.money._replace(investment=problem.money.investment.copy())
        sub = self.sub = _subproblem(problem._replace(money=money), scales)
        root = Node(np.ones((sub.may_open.size, sub.allowed.shape[2]), dtype=bool), np.zeros(len(scale)))
        dual = Dual(ascend, evaluate, sub, scale, np.zeros(len(scale)))
        super().__init__(dual, root, money.worst_loss, TUNING.rise * money.turnover)

    def keep_reserve(self, fraction: float) -> None:
        """Expect this fraction of turnover less from each period. The bounds are then only estimates."""
        money = self.problem.money
        reserve = fraction * money.turnover * np.arange(len(money.investment))
        self.sub.problem.money.investment[:] = money.investment - reserve

    def restrict(self, node: Node) -> bool:
        allowed, sites, money = self.sub.allowed, self.problem.sites, self.problem.money
        allowed[:] = node.allowed.reshape(allowed.shape)
        if money.has_budget:  # The first is known, and a multiplier would be slow to show a small excess.
            facilities, capex = np.arange(len(allowed)), np.full(allowed[:, 0].shape, np.inf)
            np.minimum.at(capex, (facilities[:, None], sites.level), sites.capex[facilities, sites.start])
            least = finite(np.where(allowed[:, 0], capex, np.inf).min(axis=1, keepdims=True))
            allowed[:, 0] &= capex - least + least.sum() <= money.investment[0] * (1 + 1e-9)
        self.sub.may_open[:] = allowed[..., 1:].any(axis=2)
        return True

    def reduced_costs(self) -> tuple[Ints, Floats]:
        sub, choice, reduced = self.sub, self.sub.choice.copy(), np.zeros(self.sub.allowed.shape)
        find_reduced_costs(sub.problem.sites, sub.allowed, sub.schedules, reduced)
        return choice, reduced.reshape(self.root.allowed.shape)

    def start(self, node: Node, rule: Rule) -> tuple[Ascent, Floats]:
        self._restart = rule._replace(iterations=rule.iterations // 2)
        return super().start(node, rule)

    def conclude(self, ascent: Ascent, primal: Floats, cutoff: float) -> Relaxed:
        """Ascend again while a budget's multiplier is far too low. The estimate omits fixed levels."""
        for _ in range(TUNING.budget_restarts):
            if ascent.state[BOUND] >= cutoff or not self._double_budget_multiplier(ascent, cutoff):
                break
            ascent.trial[:], ascent.state[:] = ascent.best, (-np.inf, self._restart.step, 0)
            self.ascend(ascent, primal, self._restart, cutoff, np.inf)
        relaxed = super().conclude(ascent, primal, cutoff)
        kept = (relaxed.fractional + 1e-9) * (relaxed.forced < cutoff)
        return replace(relaxed, fractional=ratio(kept, kept.sum(axis=1, keepdims=True), 0.0))

    def _double_budget_multiplier(self, ascent: Ascent, cutoff: float) -> bool:
        """That of the most exceeded budget, while the bound rises: subgradient steps would take too long."""
        rows, before = self.sub.multipliers, ascent.state[BOUND]
        excess = _views(ascent.direction, rows).budget * self.problem.money.has_budget
        budget, period = _views(ascent.trial, rows).budget, excess.argmax()
        for _ in range(TUNING.budget_doublings if excess[period] > 0 else 0):
            ascent.trial[:] = ascent.best
            budget[period] = 2 * budget[period] + TUNING.budget_increment
            value = evaluate(self.sub, ascent.trial, ascent.subgradient, 0.0)
            if not ascent.state[BOUND] < min(value, cutoff):
                break
            ascent.best[:], ascent.state[BOUND] = ascent.trial, value
        return bool(ascent.state[BOUND] > before)

    def nearest_design(self, relaxed: Relaxed) -> Ints:
        """The schedules that agree most with the fractional solution."""
        schedules, fractional = self.sub.schedules, relaxed.fractional.reshape(self.sub.allowed.shape)
        schedules.earning[:], schedules.capex_weight[:] = fractional, 0.0
        choose_schedules(self.problem.sites, fractional > 0, schedules)
        return schedules.design.flatten()

    def likely_lanes(self, node: Node, margin: float) -> Bools:
        """By the network's lane and step, whether it is within `margin` x price of its pair's cheapest."""
        ascent, _ = self.start(node, TUNING.node)
        evaluate(self.sub, ascent.best, ascent.subgradient, 0.0)
        goods, lanes = self.problem.goods, self.problem.lanes
        path_cost = self.sub.path_cost.reshape(len(goods.price), -1).T
        lane_counts = np.diff(lanes.first_lane).astype(int).ravel()
        cost = path_cost.repeat(lane_counts, axis=0) + goods.outbound[:, None]
        least = np.full(goods.price.T.shape, np.inf)
        np.minimum.at(least, lanes.pair, cost)
        return (cost <= (least + margin * goods.price.T)[lanes.pair])[np.argsort(lanes.in_network)]


def _subproblem(p: Problem, rows: Rows) -> Subproblem:
    (plants, warehouses, products), (steps, materials, _) = p.goods.transfer.shape, p.goods.supply.shape
    (facilities, states), periods = p.sites.level.shape, len(p.money.discount)
    by_level = facilities, periods, p.sites.operating.shape[1]
    vectors = np.zeros((2, sum(part.size for part in rows)))
    to_go, design = np.zeros((facilities, periods + 1, states)), np.zeros(by_level[:2], dtype=np.int64)
    return Subproblem(
        problem=p,
        allowed=np.ones(by_level, dtype=bool),
        vectors=vectors,
        multipliers=_views(vectors[0], rows),
        excess=_views(vectors[1], rows),
        schedules=Schedules(np.zeros(by_level), np.zeros(periods), to_go, design, np.zeros(periods)),
        choice=design.ravel(),
        may_open=np.zeros(design.shape, dtype=bool),
        weight=np.zeros(periods),
        income=np.zeros(periods),
        site_income=np.zeros(by_level),
        material_cost=np.zeros(materials),
        supplier=np.zeros((steps, plants, materials), dtype=np.int64),
        landed=np.zeros((steps, plants, warehouses, products)),
        is_carried=np.zeros((steps, plants, warehouses, products), dtype=bool),
        path_cost=np.zeros((steps, warehouses, products)),
        source=np.zeros((steps, warehouses, products), dtype=np.int64),
        net_price=np.zeros(p.goods.demand.shape),
        made=np.zeros((steps, plants, products)),
    )


def _views(vector: Floats, like: Rows) -> Rows:
    parts = np.split(vector, np.cumsum([part.size for part in like])[:-1])
    return Rows(*(part.reshape(model.shape) for part, model in zip(parts, like, strict=True)))


def _scales(p: Problem) -> Rows:
    """Each multiplier moves with its row's relative excess. That of an unlimited row never moves."""
    g, sites, money = p.goods, p.sites, p.money
    steps, plants, periods = len(g.demand), len(g.making), len(money.discount)
    price, units = typical(g.price * (g.demand > 0)), typical(g.bom.sum(axis=1))
    size = np.append(np.full(plants, typical(g.workload)), np.full(len(g.holding), typical(g.volume)))
    return Rows(
        demand=ratio(1.0, g.demand, 0.0),
        supply=ratio(TUNING.supply_scale / units, g.supply * (g.purchase < IMPOSSIBLE), 0.0),
        throughput=np.tile(ratio(1.0 / size, sites.throughput.max(axis=1), 0.0), (steps, 1)),
        storage=np.tile(ratio(1.0 / size, sites.storage.max(axis=1), 0.0)[plants:], (steps, 1)),
        linking=np.repeat(ratio(TUNING.linking_scale, g.wanted, 0.0)[:, None], plants, axis=1),
        budget=np.full(periods, TUNING.budget_scale * money.has_budget / price / money.turnover),
        site_count=np.full((periods, 2), TUNING.count_scale * money.turnover / price / len(g.holding)),
    )
