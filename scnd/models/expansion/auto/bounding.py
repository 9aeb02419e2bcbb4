"""Sets up the relaxation and drives it."""

import numpy as np

from scnd.arrays import Bools, Floats, Ints, ratio, typical
from scnd.models.expansion.auto.problem import NEVER, Problem, turnover
from scnd.models.expansion.auto.relaxation import Rows, Workspace, ascend, evaluate
from scnd.models.expansion.auto.schedules import choose_schedules, empty_schedules, find_regrets
from scnd.search.volume import FAILURES, STEP, VALUE, start_ascent


class Bounder:
    """One for each thread. Bounds are on the negative of profit."""

    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        steps, (plants, warehouses, products) = len(p.goods.demand), p.goods.transfer.shape
        periods, materials = len(p.money.discount), p.goods.bom.shape[1]
        scales = _scales(p)
        scale = np.concatenate([part.ravel() for part in scales])
        self.ascent = start_ascent(np.zeros(len(scale)), scale, np.zeros(len(scale)), 0.1)
        subgradient, schedules = np.zeros(len(scale)), empty_schedules(p.sites, periods)
        self.work = Workspace(
            prices=_views(self.ascent.trial, scales),
            excess=_views(subgradient, scales),
            subgradient=subgradient,
            schedules=schedules,
            average=np.zeros(schedules.earning.shape),
            may_open=np.zeros(schedules.design.shape, dtype=bool),
            weight=np.zeros(periods),
            income=np.zeros(periods),
            site_income=np.zeros(schedules.earning.shape),
            material_cost=np.zeros(materials),
            supplier=np.zeros((steps, plants, materials), dtype=np.int64),
            landed=np.zeros((steps, plants, warehouses, products)),
            delivered=np.zeros((steps, warehouses, products)),
            source=np.zeros((steps, warehouses, products), dtype=np.int64),
            is_carried=np.zeros((steps, plants, warehouses, products), dtype=bool),
            margin=np.zeros(p.goods.demand.shape),
            made=np.zeros((steps, plants, products)),
        )
        self._lift = 0.002 * turnover(p)
        self.allowed = np.ones(schedules.earning.shape, dtype=bool)

    def start(self, allowed: Bools, prices: Floats, step: float) -> None:
        self.allowed = np.ascontiguousarray(allowed)
        self.ascent.trial[:] = prices
        self.ascent.state[[VALUE, STEP, FAILURES]] = -np.inf, step, 0

    def improve(self, iterations: int, enough: float) -> float:
        hopeless, patience = self.problem.money.worst_loss, max(iterations // 40, 5)
        ascend(
            self.problem,
            self.allowed,
            self.work,
            self.ascent,
            iterations,
            min(enough, hopeless),
            self._lift,
            patience,
        )
        bound = float(self.ascent.state[VALUE])
        return np.inf if bound >= hopeless else bound

    def press_budget(self, enough: float) -> bool:
        """Double the price of the most exceeded budget while that helps: small steps would take too long."""
        ascent, price = self.ascent, self.work.prices.budget
        excess = _views(ascent.direction, self.work.prices).budget * self.problem.money.has_budget
        period, has_helped = excess.argmax(), False
        for _ in range(12 if excess[period] > 0 else 0):
            ascent.trial[:] = ascent.best
            price[period] = 2 * price[period] + 0.5
            value = -evaluate(self.problem, self.allowed, self.work)
            if not ascent.state[VALUE] < value:
                break
            ascent.best[:], ascent.state[VALUE], has_helped = ascent.trial, value, True
            if value >= enough:
                break
        return has_helped

    def regrets(self) -> Floats:
        """By facility, period and level, how much the bound would rise. Ends the ascent."""
        self.ascent.trial[:] = self.ascent.best
        evaluate(self.problem, self.allowed, self.work)
        schedules, regret = self.work.schedules, np.zeros(self.allowed.shape)
        find_regrets(self.problem.sites, self.allowed, schedules, schedules.to_come[0].copy(), regret)
        return regret

    def nearest_design(self, allowed: Bools, average: Floats) -> Ints:
        schedules = self.work.schedules
        schedules.earning[:], schedules.capex_weight[:] = average, 0.0
        choose_schedules(self.problem.sites, allowed, schedules)
        return schedules.design.copy()

    def likely_sales(self, allowed: Bools, prices: Floats) -> Bools:
        """By lane and step, whether the lane is nearly the best way to its customer."""
        self.start(allowed, prices, 0.0)
        evaluate(self.problem, self.allowed, self.work)
        goods, lanes = self.problem.goods, self.problem.lanes
        delivered = self.work.delivered.reshape(len(goods.price), -1).T
        cost = (
            np.repeat(delivered, np.diff(lanes.first_lane).astype(int).ravel(), axis=0)
            + goods.outbound[:, None]
        )
        least = np.full(goods.price.T.shape, np.inf)
        np.minimum.at(least, lanes.pair, cost)
        return (cost <= (least + 0.02 * goods.price.T)[lanes.pair])[np.argsort(lanes.in_network)]


def _views(vector: Floats, like: Rows) -> Rows:
    parts = np.split(vector, np.cumsum([part.size for part in like])[:-1])
    return Rows(*(part.reshape(model.shape) for part, model in zip(parts, like, strict=True)))


def _scales(p: Problem) -> Rows:
    """Each price moves with its row's relative excess. An unlimited row's price never moves."""
    g, sites, money = p.goods, p.sites, p.money
    (steps, plants), periods = (len(g.demand), len(g.making)), len(money.discount)
    wanted, price = g.wanted, typical(g.price * (g.demand > 0))
    size = np.append(np.full(plants, typical(g.workload)), np.full(len(g.holding), typical(g.volume)))
    units = typical(g.bom.sum(axis=1))
    return Rows(
        demand=ratio(np.array(1.0), g.demand, 0.0),
        supply=ratio(np.array(0.5 / units), g.supply * (g.offer < NEVER), 0.0),
        throughput=np.tile(ratio(1.0 / size, sites.throughput.max(axis=1), 0.0), (steps, 1)),
        storage=np.tile(ratio(1.0 / size, sites.storage.max(axis=1), 0.0)[plants:], (steps, 1)),
        share=np.repeat(ratio(np.array(0.3), wanted, 0.0)[:, None], plants, axis=1),
        budget=np.full(periods, 40.0 * money.has_budget / price / turnover(p)),
        opened=np.full((periods, 2), 0.01 * turnover(p) / price / len(g.holding)),
    )
